"""This module defines the `liquid` of a job."""

import re
from typing import Annotated, Any, Self

from pydantic import model_validator

from provebook.basis.messages import say
from provebook.inputs.sheets.plausible import Range
from provebook.inputs.sheets.text import to_halfwidth
from provebook.properties.petroleum import OILS, density_from_api

from . import ranges
from .fields import Reader, Section, Text, choice, exact, quantity
from .quantities import Quantity

# This matches the grade before the name of a fuel, such as `国VI 92号车用` or `-10#`. Every part is optional.
_GRADE = r"(?:国\s*[IVX四五六]+[AB]?\s*)?(?:[-+负]?\d{1,2}\s*[#号]?\s*)?(?:车用|普通|无铅|轻)?"
# These match the everyday words for each liquid, such as `0号柴油`, `92#汽油` or `自来水`.
# A `product` takes the row of JJG 667 table C.1 that holds its density, because that row varies for diesel.
_EVERYDAY_WORDS = {
    "product": rf"{_GRADE}(?:柴油|航空煤油|航煤|煤油)|\d\s*[#号]\s*喷气燃料|成品油|diesel|kerosene",
    "gasoline": rf"{_GRADE}汽油|petrol",
    "fuel_oil": r"燃料油|重油",
    "crude_oil": r"crude",
    "water": r"(?:自来|清洁?|洁净|循环|纯净?|[二三]?次?蒸馏|去离子|软化)水|(?:tap|distilled|clean) water",
}
_NAMES = choice("product", "other", water="水", gasoline="汽油", jet_fuel="喷气燃料", fuel_oil="燃油", crude_oil="原油")
_API = Range("", -10, 100)
# This matches the unit at the end of `35.2 °API`, `35.2 API度` or `35.2°`.
_API_UNIT = re.compile(r"(?i)\s*[°º]?\s*API\s*度?$|\s*[°º度]$")
_LOWEST_WATER_DENSITY = 950  # kg/m3
_HIGHEST_WATER_DENSITY = 1100  # kg/m3


def everyday_liquid(written: object) -> str | None:
    """Return the `name` that an everyday word such as 0号柴油 stands for, or None if the word is not known."""
    text = to_halfwidth(written) if isinstance(written, str) else ""
    for name, pattern in _EVERYDAY_WORDS.items():
        if re.fullmatch(pattern, text, re.IGNORECASE):
            return name
    return None


def _read_name(written: object) -> Any:
    return everyday_liquid(written) or _NAMES.read(written)


def _without_api_unit(written: object) -> object:
    return _API_UNIT.sub("", written) if isinstance(written, str) else written


def _read_api(written: object) -> Quantity:
    """Return an API gravity. Its value and its uncertainty may each be written with a unit such as °API."""
    if isinstance(written, dict):
        return Quantity.read({key: _without_api_unit(value) for key, value in written.items()}, _API)
    return Quantity.read(_without_api_unit(written), _API)


class Liquid(Section):
    """The liquid with which the test is made."""

    name: Annotated[str, Reader(_read_name, _NAMES.form, {"anyOf": [_NAMES.schema, {"type": "string"}]})] = "water"
    """An everyday word also works, such as 0号柴油, 92#汽油, 航空煤油 or 自来水. It is then the `description` too."""
    description: Text | None = None
    """The documents call the liquid by this text."""
    expansion: Annotated[Quantity, quantity(Range("/°C", -1e-4, 5e-3))] | None = None
    """This replaces the built-in expansion coefficient."""
    compressibility: Annotated[Quantity, quantity(Range("/MPa", 0, 2e-2))] | None = None
    """This replaces the built-in compressibility."""
    density_15: Annotated[Quantity, quantity(ranges.LIQUID_DENSITY)] | None = None
    density_20: Annotated[Quantity, quantity(ranges.LIQUID_DENSITY)] | None = None
    hydrometer: Annotated[Quantity, quantity(ranges.LIQUID_DENSITY)] | None = None
    """For petroleum, this is the reading of a glass hydrometer at `temperature`."""
    api_gravity: Annotated[Quantity, Reader(_read_api, quantity(_API).form, quantity(_API).schema)] | None = None
    """For petroleum, this is the gravity in degrees API at 60 °F."""
    temperature: Annotated[Quantity, quantity(ranges.TEMPERATURE)] | None = None
    viscosity: Annotated[Quantity, quantity(ranges.VISCOSITY)] | None = None
    vapour_pressure: Annotated[float, exact(Range("MPa", 0, 5))] | None = None
    """This is the absolute vapour pressure at the highest temperature of the test."""

    @property
    def stated_density(self) -> Quantity | None:
        """Return the density or API gravity from whichever key states one."""
        return self.density_15 or self.density_20 or self.hydrometer or self.api_gravity

    @property
    def rough_density(self) -> float | None:
        """Return the density in kg/m3, at whatever temperature it is stated for."""
        stated = self.stated_density
        if stated is None:
            return None
        if self.api_gravity:
            return float(density_from_api(stated.value))
        return stated.value

    @model_validator(mode="before")
    @classmethod
    def _describe_by_everyday_word(cls, data: Any) -> Any:
        """Take an everyday word in `name` as the default `description`. 汽油 is the standard word, and needs none."""
        if isinstance(data, dict) and everyday_liquid(data.get("name")) and data["name"] != "汽油":
            return data | {"description": data.get("description") or data["name"]}
        return data

    @model_validator(mode="after")
    def _check_liquid_is_described(self) -> Self:
        densities = [key for key in ("density_15", "density_20", "hydrometer", "api_gravity") if getattr(self, key)]
        has_coefficients = self.expansion and self.compressibility
        if len(densities) > 1:
            raise ValueError(say("give only one of {one} and {other}", one=densities[0], other=densities[1]))
        if bool(self.hydrometer) != bool(self.temperature):
            raise ValueError(say("hydrometer and temperature go together"))
        if self.name == "other" and not has_coefficients:
            raise ValueError(say("the liquid `other` needs expansion and compressibility"))
        if self.name in OILS and not densities and not has_coefficients:
            raise ValueError(
                say("{name} needs density_15, density_20, api_gravity, or hydrometer with temperature", name=self.name)
            )
        if self.api_gravity and self.name not in OILS:
            raise ValueError(say("api_gravity is for petroleum; give the liquid's name"))
        if self.name == "water" and densities:
            density = getattr(self, densities[0]).value
            if not _LOWEST_WATER_DENSITY <= density <= _HIGHEST_WATER_DENSITY:
                raise ValueError(say("this {key} is not that of water; give the liquid's name", key=densities[0]))
        return self
