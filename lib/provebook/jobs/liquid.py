"""The `liquid` of a job."""

from typing import Annotated, Self

from pydantic import model_validator

from ..properties.petroleum import OILS
from ..sheets.plausible import Range
from . import ranges
from .fields import Section, Text, choice, exact, quantity
from .quantities import Quantity


class Liquid(Section):
    name: Annotated[
        str,
        choice("product", "other", water="水", gasoline="汽油", jet_fuel="喷气燃料", fuel_oil="燃油", crude_oil="原油"),
    ] = "water"
    description: Text | None = None
    """What the documents call it."""
    expansion: Annotated[Quantity, quantity(Range("/°C", -1e-4, 5e-3))] | None = None
    """Replaces the built-in value."""
    compressibility: Annotated[Quantity, quantity(Range("/MPa", 0, 2e-2))] | None = None
    """Replaces the built-in value."""
    density_15: Annotated[Quantity, quantity(ranges.LIQUID_DENSITY)] | None = None
    density_20: Annotated[Quantity, quantity(ranges.LIQUID_DENSITY)] | None = None
    hydrometer: Annotated[Quantity, quantity(ranges.LIQUID_DENSITY)] | None = None
    """Petroleum: the reading of a glass hydrometer, at `temperature`."""
    temperature: Annotated[Quantity, quantity(ranges.TEMPERATURE)] | None = None
    viscosity: Annotated[Quantity, quantity(ranges.VISCOSITY)] | None = None
    vapour_pressure: Annotated[float, exact(Range("MPa", 0, 5))] | None = None
    """Absolute, at the highest temperature of the test."""

    @model_validator(mode="after")
    def _described(self) -> Self:
        densities = [key for key in ("density_15", "density_20", "hydrometer") if getattr(self, key)]
        stated = self.expansion and self.compressibility
        if len(densities) > 1:
            raise ValueError(f"give only one of {' and '.join(densities)}")
        if bool(self.hydrometer) != bool(self.temperature):
            raise ValueError("hydrometer and temperature go together")
        if self.name == "other" and not stated:
            raise ValueError("the liquid `other` needs expansion and compressibility")
        if self.name in OILS and not densities and not stated:
            raise ValueError(f"{self.name} needs density_15, density_20, or hydrometer with temperature")
        if self.name == "water" and densities and not 950 <= getattr(self, densities[0]).value <= 1100:
            raise ValueError(f"this {densities[0]} is not that of water; give the liquid's name")
        return self
