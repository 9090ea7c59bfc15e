"""This module converts a job, as it was understood, to and from the form in which a record stores it.

Values are in the units of results, and defaults are written out, so no parser is needed to get the job back.
"""

import dataclasses
import datetime
import math
import types
import typing
from collections.abc import Mapping
from typing import Any, TypeVar

from .fields import Section
from .quantities import Curve, Quantity, Uncertainty
from .renamed_keys import stored_name
from .upstream import Upstream

AnySection = TypeVar("AnySection", bound=Section)

# This key lists the keys of a block that the user left out. Some rules tell a default from a stated value.
_DEFAULTS = "(defaults)"


def stored_keys(section: Section) -> dict[str, Any]:
    """Return a job, or one of its blocks of keys, as JSON data.

    Parameters
    ----------
    section
        The validated job or block.
    """
    stored: dict[str, Any] = {}
    defaults = []
    for name, field in type(section).model_fields.items():
        key = stored_name(field.alias or name)
        value = getattr(section, name)
        if value is None:
            continue
        stored[key] = _stored_value(value)
        if name not in section.model_fields_set:
            defaults.append(key)
    if defaults:
        stored[_DEFAULTS] = defaults
    return stored


def _stored_value(value: Any) -> Any:
    if isinstance(value, Section):
        return stored_keys(value)
    if isinstance(value, Quantity | Uncertainty):
        return _stored_quantity(value)
    if isinstance(value, Curve):
        return {"values": _stored_value(value.values), "at": _stored_value(value.at)}
    if isinstance(value, dict):
        return {key: _stored_value(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return [_stored_value(member) for member in value]
    if isinstance(value, datetime.date):
        return value.isoformat()
    return value


def _stored_quantity(quantity: Quantity | Uncertainty) -> dict[str, Any]:
    """Return the fields of a quantity. One that another record certified is stored as its name in that record."""
    if isinstance(quantity, Quantity) and quantity.linked:
        return {"certified": quantity.linked.id, "instrument": quantity.linked.instrument}
    stored = {field.name: getattr(quantity, field.name) for field in dataclasses.fields(quantity)}
    stored.pop("key", None)
    stored.pop("assumed_exact", None)  # Only an override sets it, and a record has none.
    # JSON has no infinity, which is the default of the degrees of freedom.
    return {name: value for name, value in stored.items() if value not in (None, math.inf)}


def restored_keys(model: type[AnySection], stored: Mapping[str, Any], standards: Mapping[str, Upstream]) -> AnySection:
    """Return the job or block that `stored_keys` was given. Nothing is parsed or validated again.

    Parameters
    ----------
    model
        The class of the job or block.
    stored
        What `stored_keys` returned.
    standards
        The records that certified the job's standards, by equipment identifier.
    """
    values = {}
    stated = set()
    for name, field in model.model_fields.items():
        key = stored_name(field.alias or name)
        if key not in stored:
            continue
        values[name] = _restored_value(field.annotation, stored[key], standards)
        if key not in stored.get(_DEFAULTS, ()):
            stated.add(name)
    return typing.cast(AnySection, model.model_construct(stated, **values))


def _restored_value(annotation: Any, stored: Any, standards: Mapping[str, Upstream]) -> Any:
    if stored is None:
        return None
    kind = plain_type(annotation)
    if typing.get_origin(kind) is dict:
        member_kind = typing.get_args(kind)[1]
        return {key: _restored_value(member_kind, member, standards) for key, member in stored.items()}
    if isinstance(kind, type) and issubclass(kind, Section):
        return restored_keys(kind, stored, standards)
    if kind is Quantity:
        return _restored_quantity(stored, standards)
    if kind is Uncertainty:
        return Uncertainty(**stored)
    if kind is Curve:
        values = [_restored_quantity(point, standards) for point in stored["values"]]
        return Curve(values, [(amount, unit) for amount, unit in stored["at"]])
    if kind is datetime.date:
        return datetime.date.fromisoformat(stored)
    return stored


def plain_type(annotation: Any) -> Any:
    """Return T for an annotation such as `Annotated[T, reader] | None`."""
    while typing.get_origin(annotation) in (typing.Annotated, typing.Union, types.UnionType):
        annotation = typing.get_args(annotation)[0]
    return annotation


def _restored_quantity(stored: Mapping[str, Any], standards: Mapping[str, Upstream]) -> Quantity:
    if "certified" not in stored:
        return Quantity(**stored)
    upstream = standards[stored["instrument"]]
    name = stored["certified"].removeprefix(f"{upstream.results['id']}/")
    quantity = upstream.quantity(name, stored["instrument"])
    if quantity is None:
        raise KeyError(stored["certified"])
    return quantity
