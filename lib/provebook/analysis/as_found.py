"""This module joins the calculation of an item as it was found to that of the item as it was left."""

from dataclasses import replace
from typing import Any, cast

from provebook.basis.catalogue import has_trait
from provebook.regulations.common.calibration import calibration_findings
from provebook.regulations.common.findings import GENERAL, Findings
from provebook.results.accessors import table_after_adjustment
from provebook.results.content import AsFound, Results

_STORED_KEYS = ("item", "results", "main", "points", "benches", "inputs", "details", "statement")


def store_as_found(results: Results, found: Results, table_names: list[str]) -> None:
    """Add the values and the tables of `found` to `results`. `table_names` has the names of all the job's tables."""
    found_by_key = cast(dict[str, Any], found)
    stored = {key: found_by_key[key] for key in _STORED_KEYS if key in found}
    results["as_found"] = cast(AsFound, stored | {"out_of_tolerance": False})
    for name in table_names:
        as_left = table_after_adjustment(name)
        if as_left and as_left in found["tables"]:
            results["tables"][name] = found["tables"][as_left]


def judge_as_found(results: Results, findings: Findings, found_findings: Findings) -> None:
    """Add to `findings` what is wrong only with the readings before the adjustment, and whether the item was out.

    Those readings decide no verdict, but the certificate states them. So they are held to what a calibration needs.
    """
    as_found = results["as_found"]
    breaches = [finding for finding in found_findings if finding.outcome == "fail"]
    missed_class = any(has_trait(finding.rule, "of_the_class") for finding in breaches)
    missed_limit = "statement" in as_found and as_found["statement"]["decision"] == "reject"
    as_found["out_of_tolerance"] = missed_class or missed_limit

    own_findings = [finding for finding in found_findings if finding not in findings]
    for finding in calibration_findings(own_findings):
        if finding.outcome in ("invalid", "warning") and finding not in findings:
            findings.append(replace(finding, as_found=True))
    if as_found["out_of_tolerance"]:
        findings.add(GENERAL, "found_out_of_tolerance", "note")
