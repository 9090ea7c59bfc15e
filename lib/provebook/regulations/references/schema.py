"""This module defines the job of a meter that is tested against a reference."""

from typing import Self

from pydantic import model_validator

from provebook.basis.errors import suggestion
from provebook.basis.messages import say
from provebook.inputs.jobs.fields import Text
from provebook.inputs.jobs.schema import Job


class JobWithReference(Job):
    reference: Text | None = None
    """This names the entry of `equipment` that gives the reference volume Q_s."""

    @property
    def reference_type(self) -> str:
        """Return the reference's type of equipment, or "" if there is no reference. A rig's bench serves as a scale."""
        if not self.reference:
            return ""
        equipment_type = self.equipment[self.reference].type
        return "scale" if equipment_type == "rig" else equipment_type

    @model_validator(mode="after")
    def _has_reference(self) -> Self:
        standards = [name for name, entry in self.equipment.items() if entry.type not in ("sensor", "weights")]
        hint = suggestion(self.reference or "", standards)
        if self.reference and self.reference not in standards:
            raise ValueError(
                say(
                    "reference: found '{name}', which is no standard in equipment{hint}", name=self.reference, hint=hint
                )
            )
        if not self.reference and self.table_paths():
            raise ValueError(say("reference: is missing; it names the standard in equipment{hint}", hint=hint))
        return self

    @property
    def master_shows_litres(self) -> bool:
        """Tell whether the reference is a master meter that has no K-factor, and so is read in litres."""
        entry = self.equipment.get(self.reference or "")
        return entry is not None and entry.type == "master_meter" and not (entry.k_factor or entry.from_record)

    def implied_reads(self, identifier: str) -> list[str]:
        """Return the columns that an entry reads without saying so: the mass or the volume of the reference."""
        if identifier != self.reference:
            return []
        return {"scale": ["mass"], "master_meter": ["master_volume"]}.get(self.reference_type, [])
