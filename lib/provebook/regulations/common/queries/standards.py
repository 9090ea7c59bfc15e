"""This module queries a job's standards against their own certificates."""

from collections.abc import Iterable
from typing import Any

from provebook.inputs.jobs import accuracy_classes
from provebook.inputs.jobs.equipment import Equipment
from provebook.inputs.jobs.fields import class_name
from provebook.inputs.jobs.quantities import Curve, Quantity
from provebook.inputs.jobs.register import date_in
from provebook.inputs.sheets.text import bare_serial, folded
from provebook.regulations import PROCEDURES
from provebook.regulations.common import rules
from provebook.regulations.common.evaluation import Evaluation
from provebook.results.limits import holds

from .full_scale import query_full_scale
from .query import Queries, quantity_text

# A job may replace these keys of a register or a record, since no certificate vouches for them.
_NOT_CERTIFIED = ("name", "model", "maker", "range", "issuer", "reads", "stability", "bench", "from")
_ROUNDED_LIMIT = 1.1  # A limit that is stated as an absolute one has been rounded, and may be this much larger.


def _as_text(written: Any) -> str:
    """Return the value of a key as a query shows it."""
    if isinstance(written, Quantity):
        text = quantity_text(written.value, written.unit)
        if written.u:
            text += f" (u {quantity_text(written.u, written.unit, 2)})"
        return text
    if isinstance(written, Curve):
        return ", ".join(map(_as_text, written.values))
    if isinstance(written, list):
        return ", ".join(map(_as_text, written))
    if isinstance(written, dict):
        parts = [_as_text(value) if key == "value" else f"{key} {_as_text(value)}" for key, value in written.items()]
        return ", ".join(parts)
    return str(written)


def _query_replaced_keys(evaluation: Evaluation[Any], queries: Queries) -> None:
    """Query each key for which the job gives another value than the standard's register or record does."""
    verification = evaluation.verification
    for (name, key), certified in verification.replaced.items():
        written = verification.file.data["equipment"][name].get(key)
        if key == "valid_until":
            # A laboratory may trust a standard for a shorter time than its certificate does.
            valid_until = evaluation.job.equipment[name].valid_until
            is_harmless = valid_until <= (date_in({key: certified}, key) or valid_until)
        elif key == "class":
            is_harmless = class_name(str(written)) == class_name(str(certified))
        else:
            is_harmless = key in _NOT_CERTIFIED
        if not is_harmless:
            queries.on_key("certificate_overridden", ("equipment", name, key), _as_text(written), _as_text(certified))


def _relative_limits(quantities: Iterable[Quantity]) -> list[float]:
    """Return the `mpe` or 2u of each quantity in %, leaving out those that another record certified."""
    return [100 * stated.u * stated.limit_factor / stated.value for stated in quantities if not stated.linked]


def _query_class_against_uncertainty(queries: Queries, name: str, entry: Equipment) -> None:
    """Query a standard whose stated uncertainty is larger than its class permits."""
    if entry.type == "tank" and entry.volume:
        limits = _relative_limits([entry.volume])
        mpe = accuracy_classes.tank_class_mpe(entry)
    elif entry.type == "master_meter" and entry.k_factor:
        limits = _relative_limits(entry.k_factor.values)
        mpe = rules.gauge_class(entry)
    elif entry.type == "weights" and entry.error and entry.error.relative:
        limits = [entry.error.at(100.0, "%") * entry.error.limit_factor]
        mpe = accuracy_classes.weights_class_mpe(entry)
    else:
        return
    if mpe and limits and not holds(max(limits), "<=", _ROUNDED_LIMIT * mpe):
        keys = ("equipment", name, "class")
        queries.on_key("class_against_uncertainty", keys, quantity_text(max(limits), "%", 3), quantity_text(mpe, "%"))


def _query_item_as_standard(evaluation: Evaluation[Any], queries: Queries, name: str, entry: Equipment) -> None:
    """Query a standard that seems to be the item itself, by its kind, its maker and its serial number."""
    job = evaluation.job
    upstream = evaluation.verification.standards.get(name)
    serial = upstream.results["item"]["serial"] if upstream else (entry.serial or name)
    makers = {folded(maker) for maker in (entry.maker, job.item.maker) if maker}
    is_same_kind = entry.type in PROCEDURES[job.procedure].serves_as and len(makers) < 2
    if is_same_kind and bare_serial(serial) == bare_serial(job.item.serial):
        queries.on_key("own_standard", ("equipment", name), serial)


def _liquid_family(name: str) -> str:
    """Return one name for the oils on which a meter's factor is the same, as far as their names can tell."""
    return "product" if name in ("jet_fuel", "fuel_oil") else name


def _query_certified_liquid(evaluation: Evaluation[Any], queries: Queries, name: str, entry: Equipment) -> None:
    """Query a rig or a master meter that was verified with another liquid than this job's."""
    upstream = evaluation.verification.standards.get(name)
    if not upstream or entry.type not in ("rig", "master_meter"):
        return
    liquid = evaluation.job.liquid.name
    certified_liquid = upstream.results["liquid"]["name"]
    if _liquid_family(certified_liquid) != _liquid_family(liquid):
        queries.on_key("outside_certified_liquid", ("equipment", name), liquid, certified_liquid)


def query_standards(evaluation: Evaluation[Any], queries: Queries) -> None:
    """Query every standard that is stated or used otherwise than its certificate allows."""
    job = evaluation.job
    verification = evaluation.verification
    _query_replaced_keys(evaluation, queries)
    for name, entry in job.equipment.items():
        _query_class_against_uncertainty(queries, name, entry)
        if name in evaluation.bench_corrections and entry.correction:
            queries.on_key("corrected_twice", ("equipment", name, "correction"), _as_text(entry.correction))
        _query_item_as_standard(evaluation, queries, name, entry)
        _query_certified_liquid(evaluation, queries, name, entry)
        query_full_scale(evaluation, queries, name)
    standard_records = {("equipment", name): upstream for name, upstream in verification.standards.items()}
    for keys, upstream in (standard_records | verification.previous).items():
        if upstream.results["record"]["specimen"] and not job.record.specimen:
            queries.on_key("specimen_standard", (*keys, "from"), upstream.results["job"])
