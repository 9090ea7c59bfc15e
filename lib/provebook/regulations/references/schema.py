"""The job of a meter that is tested against a reference."""

from typing import Self

from pydantic import model_validator

from provebook.basis.errors import suggestion
from provebook.basis.messages import say
from provebook.inputs.jobs.fields import Text
from provebook.inputs.jobs.schema import Job


class JobWithReference(Job):
    reference: Text | None = None
    """The entry of `equipment` that gives Q_s."""

    @property
    def reference_type(self) -> str:
        """A rig's bench serves as a scale."""
        return self.equipment[self.reference].type.replace("rig", "scale") if self.reference else ""

    @model_validator(mode="after")
    def _has_reference(self) -> Self:
        standard = [name for name, entry in self.equipment.items() if entry.type not in ("sensor", "weights")]
        hint = suggestion(self.reference or "", standard)
        if self.reference and self.reference not in standard:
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
        entry = self.equipment.get(self.reference or "")
        return entry is not None and entry.type == "master_meter" and not (entry.k_factor or entry.from_record)

    def implied_reads(self, identifier: str) -> list[str]:
        """The reference reads the mass that it weighs, or the volume that it shows."""
        if identifier != self.reference:
            return []
        return {"scale": ["mass"], "master_meter": ["master_volume"]}.get(self.reference_type, [])
