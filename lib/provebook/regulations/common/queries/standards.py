"""A job's standards against their own certificates."""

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

from .query import Queries, quantity_text

_NOT_CERTIFIED = ("name", "model", "maker", "range", "issuer", "reads", "stability", "bench", "from")


def _as_text(written: Any) -> str:
    if isinstance(written, Quantity):
        return quantity_text(written.value, written.unit) + (
            f" (u {quantity_text(written.u, written.unit, 2)})" if written.u else ""
        )
    if isinstance(written, Curve | list):
        return ", ".join(map(_as_text, written.values if isinstance(written, Curve) else written))
    if isinstance(written, dict):
        return ", ".join(
            _as_text(each) if key == "value" else f"{key} {_as_text(each)}" for key, each in written.items()
        )
    return str(written)


def _replaced_keys(test: Evaluation[Any], queries: Queries) -> None:
    for (name, key), certified in test.verification.replaced.items():
        entry, written = test.job.equipment[name], test.verification.file.data["equipment"][name].get(key)
        harmless = key in _NOT_CERTIFIED or (key == "class" and class_name(str(written)) == class_name(str(certified)))
        if key == "valid_until":  # a laboratory may trust a standard for less long
            harmless = entry.valid_until <= (date_in({key: certified}, key) or entry.valid_until)
        if not harmless:
            queries.on_key("certificate_overridden", ("equipment", name, key), _as_text(written), _as_text(certified))


def _class_against_uncertainty(queries: Queries, name: str, entry: Equipment) -> None:
    stated, mpe = [], None
    if entry.type == "tank" and entry.volume:
        stated, mpe = [entry.volume], accuracy_classes.tank_class_mpe(entry)
    elif entry.type == "master_meter" and entry.k_factor:
        stated, mpe = entry.k_factor.values, rules.gauge_class(entry)
    limits = [100 * each.u * each.limit_factor / each.value for each in stated if not each.linked]
    if entry.type == "weights" and entry.error and entry.error.relative:
        limits, mpe = [entry.error.at(100.0, "%") * entry.error.limit_factor], accuracy_classes.weights_class_mpe(entry)
    # A limit that is stated as an absolute one has been rounded.
    if mpe and limits and not holds(max(limits), "<=", 1.1 * mpe):
        keys = ("equipment", name, "class")
        queries.on_key("class_against_uncertainty", keys, quantity_text(max(limits), "%", 3), quantity_text(mpe, "%"))


def query_standards(test: Evaluation[Any], queries: Queries) -> None:
    job, verification = test.job, test.verification
    _replaced_keys(test, queries)
    for name, entry in job.equipment.items():
        _class_against_uncertainty(queries, name, entry)
        if name in test.bench_corrections and entry.correction:
            queries.on_key("corrected_twice", ("equipment", name, "correction"), _as_text(entry.correction))
        upstream = verification.standards.get(name)
        serial = upstream.results["item"]["serial"] if upstream else entry.serial or name
        makers = {folded(each) for each in (entry.maker, job.item.maker) if each}
        same_kind = entry.type in PROCEDURES[job.procedure].serves_as and len(makers) < 2
        if same_kind and bare_serial(serial) == bare_serial(job.item.serial):
            queries.on_key("own_standard", ("equipment", name), serial)
        if (
            upstream
            and entry.type in ("rig", "master_meter")
            and _liquid(upstream.results["liquid"]["name"]) != _liquid(job.liquid.name)
        ):
            queries.on_key(
                "outside_certified_liquid", ("equipment", name), job.liquid.name, upstream.results["liquid"]["name"]
            )
    linked = {("equipment", name): each for name, each in verification.standards.items()} | verification.previous
    for keys, upstream in linked.items():
        if upstream.results["record"]["specimen"] and not job.record.specimen:
            queries.on_key("specimen_standard", (*keys, "from"), upstream.results["job"])


def _liquid(name: str) -> str:
    """A factor found on one refined oil serves on another, as far as the name can tell."""
    return "product" if name in ("jet_fuel", "fuel_oil") else name
