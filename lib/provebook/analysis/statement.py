"""This module makes a calibration's statement of conformity, by the decision rule that the job names."""

from provebook.basis.messages import say
from provebook.inputs.jobs.loading import Verification
from provebook.inputs.jobs.schema import Conformity
from provebook.reports.numbers import printed_u95
from provebook.results.accessors import results_by_path
from provebook.results.content import ConformityStatement, JudgedError, Results
from provebook.results.limits import holds

_DECISIONS_WORST_FIRST = ("reject", "undecided", "accept")


def decision_on(error: float, expanded: float, asked: Conformity) -> str:
    """Return `accept`, `undecided` or `reject` for an error with its expanded uncertainty, both in %.

    - `guarded` accepts within the limit less U, and rejects beyond the limit plus U.
    - `jjf1094` does the same, unless U is at most a third of the limit. It then decides at the limit itself.
    - `simple` decides at the limit itself. It accepts nothing whose U is larger than the limit.
    """
    limit = asked.limit
    is_negligible = asked.rule == "jjf1094" and holds(expanded, "<=", limit / 3)
    guard_band = 0.0 if is_negligible or asked.rule == "simple" else expanded
    if holds(abs(error), ">", limit + guard_band):
        return "reject"
    is_inside = holds(abs(error) + guard_band, "<=", limit)
    return "accept" if is_inside and holds(expanded, "<=", limit) else "undecided"


def conformity_statement(verification: Verification, results: Results) -> ConformityStatement | None:
    """Return the statement on each flow point or main result, or None if the job asks for none or has no results."""
    asked = verification.job.conformity
    if not asked or not results["main"]:
        return None
    by_path = dict(results_by_path(results))
    point_count = len(results.get("points", []))
    point_errors = [f"points.{index}.error" for index in range(point_count)]
    paths = point_errors or results["main"]
    statement = ConformityStatement(limit=asked.limit, rule=asked.rule, errors=[], decision="")
    if asked.specification:
        statement["specification"] = asked.specification
    for path in paths:
        result = by_path[path]
        error = result["value"]
        # With few runs, the interval of 95 % is wider than 2u.
        expanded = max(result["U"], printed_u95(result))
        if result["unit"] != "%":
            nominal = asked.nominal or results["item"].get("nominal_volume")
            if not nominal:
                raise verification.bad_input(say("is needed to judge a volume"), "conformity", "nominal")
            statement["nominal"] = nominal
            error = 100 * (error / nominal - 1)
            expanded = 100 * expanded / nominal
        if path.startswith("benches."):  # A rig has no error of its own to judge, but only its U.
            statement["rule"] = "uncertainty"
            decision = "accept" if holds(expanded, "<=", asked.limit) else "reject"
        else:
            decision = decision_on(error, expanded, asked)
        statement["errors"].append(JudgedError(path=path, error=error, U=expanded, decision=decision))
    decisions = [judged["decision"] for judged in statement["errors"]]
    statement["decision"] = min(decisions, key=_DECISIONS_WORST_FIRST.index)
    return statement
