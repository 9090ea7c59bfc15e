"""The `liquid` of a job."""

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

_GRADE = r"(?:国\s*[IVX四五六]+[AB]?\s*)?(?:[-+负]?\d{1,2}\s*[#号]?\s*)?(?:车用|普通|无铅|轻)?"
# As people call them. `product` takes the row of JJG 667 table C.1 that holds the density, which for diesel varies.
_EVERYDAY = {
    "product": rf"{_GRADE}(?:柴油|航空煤油|航煤|煤油)|\d\s*[#号]\s*喷气燃料|成品油|diesel|kerosene",
    "gasoline": rf"{_GRADE}汽油|petrol",
    "fuel_oil": r"燃料油|重油",
    "crude_oil": r"crude",
    "water": r"(?:自来|清洁?|洁净|循环|纯净?|[二三]?次?蒸馏|去离子|软化)水|(?:tap|distilled|clean) water",
}
_NAMES = choice("product", "other", water="水", gasoline="汽油", jet_fuel="喷气燃料", fuel_oil="燃油", crude_oil="原油")
_API = Range("", -10, 100)


def everyday_liquid(written: object) -> str | None:
    """The `name` that a word such as 0号柴油 stands for."""
    text = to_halfwidth(written) if isinstance(written, str) else ""
    return next((name for name, pattern in _EVERYDAY.items() if re.fullmatch(pattern, text, re.IGNORECASE)), None)


def _read_name(written: object) -> Any:
    return everyday_liquid(written) or _NAMES.read(written)


def _read_api(written: object) -> Quantity:
    def bare(text: object) -> object:
        return re.sub(r"(?i)\s*[°º]?\s*API\s*度?$|\s*[°º度]$", "", text) if isinstance(text, str) else text

    return Quantity.read({k: bare(v) for k, v in written.items()} if isinstance(written, dict) else bare(written), _API)


class Liquid(Section):
    name: Annotated[str, Reader(_read_name, _NAMES.form, {"anyOf": [_NAMES.schema, {"type": "string"}]})] = "water"
    """Or as it is called, such as 0号柴油, 92#汽油, 航空煤油 or 自来水, which is then also its `description`."""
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
    api_gravity: Annotated[Quantity, Reader(_read_api, quantity(_API).form, quantity(_API).schema)] | None = None
    """Petroleum: in degrees API, at 60 °F."""
    temperature: Annotated[Quantity, quantity(ranges.TEMPERATURE)] | None = None
    viscosity: Annotated[Quantity, quantity(ranges.VISCOSITY)] | None = None
    vapour_pressure: Annotated[float, exact(Range("MPa", 0, 5))] | None = None
    """Absolute, at the highest temperature of the test."""

    @property
    def stated_density(self) -> Quantity | None:
        """Whichever key gives it."""
        return self.density_15 or self.density_20 or self.hydrometer or self.api_gravity

    @property
    def rough_density(self) -> float | None:
        """In kg/m3, at whatever temperature it is stated for."""
        stated = self.stated_density
        return None if stated is None else float(density_from_api(stated.value)) if self.api_gravity else stated.value

    @model_validator(mode="before")
    @classmethod
    def _called_so(cls, data: Any) -> Any:
        if isinstance(data, dict) and everyday_liquid(data.get("name")) and data["name"] != "汽油":
            return data | {"description": data.get("description") or data["name"]}
        return data

    @model_validator(mode="after")
    def _described(self) -> Self:
        densities = [key for key in ("density_15", "density_20", "hydrometer", "api_gravity") if getattr(self, key)]
        stated = self.expansion and self.compressibility
        if len(densities) > 1:
            raise ValueError(say("give only one of {one} and {other}", one=densities[0], other=densities[1]))
        if bool(self.hydrometer) != bool(self.temperature):
            raise ValueError(say("hydrometer and temperature go together"))
        if self.name == "other" and not stated:
            raise ValueError(say("the liquid `other` needs expansion and compressibility"))
        if self.name in OILS and not densities and not stated:
            raise ValueError(
                say("{name} needs density_15, density_20, api_gravity, or hydrometer with temperature", name=self.name)
            )
        if self.api_gravity and self.name not in OILS:
            raise ValueError(say("api_gravity is for petroleum; give the liquid's name"))
        if self.name == "water" and densities and not 950 <= getattr(self, densities[0]).value <= 1100:
            raise ValueError(say("this {key} is not that of water; give the liquid's name", key=densities[0]))
        return self
