"""A calibration (校准) uses a regulation's equations, but neither its limits nor the force of its plan.

The regulation's rules are judged as for a verification. This module then decides what each finding means for a
calibration, by the traits that `words.toml` gives its rule:

| The rule | In a calibration |
|---|---|
| has the trait `of_the_class` | It does not apply, since there is no class and no verdict. |
| has the trait `spoils_results` | Its breach makes the test invalid. |
| has the trait `of_the_plan` | Its breach is a deviation, which the certificate prints. |
| is any other rule on the item | Its breach is printed too. |
| is any other rule on the test | Its breach makes the test invalid, as in a verification. |

So a new rule on the test stops a certificate until someone has decided that it need not.
"""

from collections.abc import Iterable
from dataclasses import replace

from provebook.basis.catalogue import has_trait

from .findings import GENERAL, Finding, Findings
from .procedure import Measurement
from .rules import is_exact

_FEWEST_RUNS = 2  # One run has no scatter, so its U would be too small.


def _in_a_calibration(finding: Finding) -> Finding:
    """Return a finding with the outcome that it has in a calibration."""
    if finding.outcome in ("pass", "note"):
        return finding
    if has_trait(finding.rule, "spoils_results") and finding.basis != "omitted":
        return replace(finding, outcome="invalid")
    is_single_run = finding.observed is not None and finding.observed < _FEWEST_RUNS
    if has_trait(finding.rule, "counts_runs") and is_single_run:
        return replace(finding, limit=_FEWEST_RUNS)
    if finding.outcome == "fail":
        return replace(finding, outcome="warning", basis="")
    if has_trait(finding.rule, "of_the_plan"):
        basis = "omitted" if finding.basis == "unattested" else finding.basis
        return replace(finding, outcome="warning", basis=basis)
    return finding


def calibration_findings(findings: Iterable[Finding]) -> list[Finding]:
    """Return what a verification's findings become in a calibration. None of them has the outcome `fail`."""
    kept = []
    for finding in findings:
        # The only findings that are both omitted and invalid are those of inspections, which a calibration may skip.
        is_skipped_inspection = finding.basis == "omitted" and finding.outcome == "invalid"
        if not is_skipped_inspection and not has_trait(finding.rule, "of_the_class"):
            kept.append(_in_a_calibration(finding))
    return kept


def judge_calibration(measurement: Measurement, findings: Findings) -> None:
    """Turn a verification's findings into a calibration's, and require that every reference has an uncertainty."""
    findings[:] = calibration_findings(findings)
    measurement.permitted = []
    for name, reference in measurement.references.items():
        if is_exact(reference):
            findings.add(GENERAL, "reference_needs_uncertainty", "invalid", name)
