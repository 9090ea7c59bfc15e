"""This module queries a job that the stored records of its own item contradict."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from provebook.inputs.jobs.as_read import stored_keys
from provebook.inputs.jobs.history import ITEM, HistoryFact
from provebook.inputs.jobs.loading import Verification
from provebook.inputs.jobs.quantities import Quantity
from provebook.inputs.jobs.schema import Job
from provebook.regulations import PROCEDURES
from provebook.regulations.common.findings import GENERAL, INSPECTION, Findings, verdict_of
from provebook.results.content import Results

from .query import Queries, quantity_text

Keys = tuple[str, ...]
# A verification sets these terms. A calibration has neither a class nor a use in trade.
_TERMS_OF_A_VERIFICATION = ("class", "trade_use")
# A value that is copied from a certificate is rounded. These are the shares of the value that it may then be off by.
_ROUNDED_FACTOR = 2e-4
_ROUNDED_VOLUME = 5e-5
_ROUNDED_POINT = 0.05
_LAST_DIGIT = {"scale": 0.0005, "diverter": 0.0001}  # A scale's error is in %, and a diverter's timing in s.
_SAME_POINT = 0.05  # Two loads or flows are the same point if they differ by no more than this share.
# For each list of a bench's last values, these are the unit of its points, and their two keys in the bench's details.
_LAST_POINTS = {"scale": ("kg", "load", "error"), "diverter": ("m3/h", "flow", "timing")}


def _stated_values(block: Any, pattern: list[str], keys: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    """Yield the keys and the value of whatever a job states under a path such as `benches.*.class`."""
    if not pattern:
        yield keys, block
    elif isinstance(block, Mapping):
        for key, member in block.items():
            if pattern[0] in (key, "*"):
                yield from _stated_values(member, pattern[1:], (*keys, key))


def _item_values(procedure: str, job_keys: Mapping[str, Any]) -> Iterator[tuple[Keys, Any, str]]:
    """Yield the keys, the value and the unit of what a job states of its item, and the next job should repeat."""
    for path, unit in PROCEDURES[procedure].remembered:
        for keys, value in _stated_values(job_keys, path.split(".")):
            yield keys, value, unit


def remembered_values(results: Results) -> dict[str, Any]:
    """Return what the item's next job is compared with: by dotted key, what a record stated and what it found."""
    job_keys = results["as_read"]["job"] if "as_read" in results else {"item": results["item"]}
    values = {}
    for keys, stated, _ in _item_values(results["procedure"], job_keys):
        values[".".join(keys)] = stated["value"] if isinstance(stated, Mapping) else stated
    if results["class"]:
        values["granted_class"] = results["class"]
    failures = [finding for finding in results["findings"] if finding["outcome"] == "fail"]
    if any(finding.get("basis") != INSPECTION for finding in failures):
        values["failed_on_results"] = True
    for name in ("volume", "k_factor"):
        if name in results["results"]:
            values[f"results.{name}"] = results["results"][name]["value"]
    for bench_name, bench in results["details"].get("benches", {}).items():
        details: Mapping[str, Any] = bench
        for device, (_, position, value) in _LAST_POINTS.items():
            values[f"results.{bench_name}.{device}"] = [[row[position], row[value]] for row in details.get(device, ())]
    return values


def incoming_factor(job: Job) -> tuple[Keys, Quantity | None]:
    """Return the keys and the value of the K-factor that a meter had when it came in, before any adjustment."""
    as_found = getattr(job, "as_found", None)
    if factor_as_found := getattr(as_found, "k_factor", None):
        return ("as_found", "k_factor"), factor_as_found
    return ("item", "k_factor"), getattr(job.item, "k_factor", None)


def _part_with(job: Job, keys: Keys) -> Any:
    """Return the item, or the part of it, that has this key."""
    part: Any = job
    for key in keys[:-1]:
        part = part[key] if isinstance(part, dict) else getattr(part, key)
    return part


def _is_altered(part: Any) -> bool:
    """Tell whether the job says that an item, or a part of it, was repaired or changed."""
    return bool(getattr(part, "altered", False))


def _ask(queries: Queries, rule: str, keys: Keys, found: str, last: str, fact: HistoryFact) -> None:
    """Query a key against a record. The query keeps its name if that record is amended, or is followed by another."""
    verification = queries.verification
    if ".".join(keys) in verification.overrides:  # An override differs from the record on purpose.
        return
    document = f"{fact.number}, {fact.date}" if fact.number else fact.date
    expected = f"{last} ({document})" if last else document
    queries.add(rule, verification.file.where(*keys), [keys, found, last], "", found, expected)


def _query_factor(queries: Queries, last: HistoryFact) -> None:
    """Query a K-factor that is neither the last one stated nor the last one found. A large error gets adjusted."""
    keys, factor = incoming_factor(queries.verification.job)
    stated = last.values.get("item.k_factor")
    measured = last.values.get("results.k_factor")
    expected = stated or measured
    if not factor or not expected or last.values.get("failed_on_results"):
        return
    is_as_stated = stated and math.isclose(factor.value, stated, rel_tol=_ROUNDED_FACTOR / 10)
    is_as_measured = measured and math.isclose(factor.value, measured, rel_tol=_ROUNDED_FACTOR)
    if not (is_as_stated or is_as_measured):
        found = quantity_text(factor.value, factor.unit)
        _ask(queries, "factor_not_as_last", keys, found, quantity_text(expected, factor.unit), last)


def _query_value(queries: Queries, keys: Keys, stated: Any, unit: str, fact: HistoryFact) -> None:
    """Query one key of the item. A dimension that is measured again may differ by the limit that is stated with it."""
    last = fact.values.get(".".join(keys))
    if last is None or stated == last:
        return
    if keys[-1] == "trade_use":
        _ask(queries, "trade_use_begun" if stated else "trade_use_ended", keys, "", "", fact)
    elif isinstance(stated, str):
        was_downgraded_to_it = keys == ("item", "class") and stated == fact.values.get("granted_class")
        if not was_downgraded_to_it:
            _ask(queries, "not_as_last_record", keys, stated, last, fact)
    else:
        quantity = Quantity(**stated) if isinstance(stated, Mapping) else Quantity(stated, unit)
        is_same = math.isclose(quantity.value, last, rel_tol=1e-3, abs_tol=quantity.u * quantity.limit_factor)
        if not is_same and not _is_altered(_part_with(queries.verification.job, keys)):
            found = quantity_text(quantity.value, unit)
            _ask(queries, "not_as_last_record", keys, found, quantity_text(last, unit), fact)


def _query_item(queries: Queries, facts: Mapping[str, HistoryFact]) -> None:
    job = queries.verification.job
    for keys, stated, unit in _item_values(job.procedure, stored_keys(job)):
        is_term = keys[-1] in _TERMS_OF_A_VERIFICATION
        fact = facts.get("last_verification" if is_term else "last_record")
        if not fact or (is_term and job.is_calibration):
            continue
        if keys[-1] != "k_factor":
            _query_value(queries, keys, stated, unit, fact)
    _query_factor(queries, facts["last_record"])


def _query_last_volume(queries: Queries, sources: list[HistoryFact]) -> None:
    """Query a typed last volume that none of these records found."""
    job = queries.verification.job
    typed = getattr(job.previous, "volume", None)
    volumes = [(fact.values["results.volume"], fact) for fact in sources if "results.volume" in fact.values]
    if not typed or not volumes or _is_altered(job.item):
        return
    if not any(math.isclose(typed.value, volume, rel_tol=_ROUNDED_VOLUME) for volume, _ in volumes):
        volume, fact = volumes[0]
        found = quantity_text(typed.value, "L")
        _ask(queries, "last_value_contradicted", ("previous", "volume"), found, quantity_text(volume, "L"), fact)


def _query_last_points(queries: Queries, bench_name: str, bench: Any, device: str, sources: list[HistoryFact]) -> None:
    """Query the first typed point of a bench's scale or diverter for which these records found something else."""
    typed_points = getattr(bench.previous, device, None)
    if not typed_points:
        return
    unit, _, _ = _LAST_POINTS[device]
    for position, typed in typed_points.points(unit):
        stored = []
        for fact in sources:
            points = fact.values.get(f"results.{bench_name}.{device}", ())
            stored += [(value, fact) for at, value in points if math.isclose(at, position, rel_tol=_SAME_POINT)]
        tolerances = {"rel_tol": _ROUNDED_POINT, "abs_tol": _LAST_DIGIT[device]}
        if stored and not any(math.isclose(typed.value, value, **tolerances) for value, _ in stored):
            value, fact = stored[0]
            found = f"{quantity_text(typed.value, typed.unit)} ({quantity_text(position, unit)})"
            keys = ("benches", bench_name, "previous", device)
            _ask(queries, "last_value_contradicted", keys, found, quantity_text(value, typed.unit, 3), fact)
            return


def query_last_record(verification: Verification, queries: Queries) -> None:
    """Query the date, the kind of test, the item's keys and the typed last values against the item's records."""
    job = verification.job
    facts: dict[str, HistoryFact] = {fact.what: fact for fact in verification.history if fact.subject == ITEM}
    if later := facts.get("later_record"):
        _ask(queries, "dated_before_last_record", ("date",), job.date.isoformat(), "", later)
    if "last_record" not in facts:
        return
    _query_item(queries, facts)

    certificate = facts.get("last_certificate")
    if certificate and job.kind == "initial" and not _is_altered(job.item):  # An altered item is as good as new.
        _ask(queries, "initial_again", ("kind",), "", "", certificate)

    # The last values are those of a certificate, or of a check or calibration since then. A notice certifies none.
    sources = [certificate] if certificate else []
    last = facts["last_record"]
    if last.reason != "notice" and last.date < job.date.isoformat():
        sources.append(last)
    _query_last_volume(queries, sources)
    for bench_name, bench in getattr(job, "benches", {}).items():
        for device in _LAST_POINTS:
            _query_last_points(queries, bench_name, bench, device, sources)


def note_retest(verification: Verification, findings: Findings) -> None:
    """Warn that a pass is taken to follow a fail of the same day, if the job does not itself say so."""
    job = verification.job
    if job.previous_records() or verdict_of(findings) != "pass":
        return
    for fact in verification.history:
        if fact.what == "last_record" and fact.reason == "notice" and fact.date == job.date.isoformat():
            findings.add(GENERAL, "taken_as_retest", "warning", number=fact.number or "—")
