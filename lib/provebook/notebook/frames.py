"""Results as DataFrames."""

import inspect
from collections.abc import Mapping

import pandas as pd

from provebook.analysis.phrases import phrases_of
from provebook.regulations.common.steps import Equation
from provebook.reports.phrases import with_clause
from provebook.results.accessors import results_by_path
from provebook.results.content import Results, StoredEquation, StoredTable


def readings_frame(stored: StoredTable) -> pd.DataFrame:
    frame = pd.DataFrame(stored["rows"], pd.Index(stored["lines"], name="row"), list(stored["units"]))
    frame.attrs["units"] = dict(stored["units"])
    return frame


def arguments_frame(equation: Equation, stored: StoredEquation | None) -> pd.DataFrame:
    symbols = list(inspect.signature(equation).parameters)
    if stored is None:
        return pd.DataFrame(columns=symbols, dtype=float)
    index = pd.Index(stored["lines"], name="row") if stored["table"] else pd.Index(stored["labels"])
    given = stored["constants"] | stored["arguments"]
    return pd.DataFrame({symbol: given[symbol] for symbol in symbols}, index)


def findings_frame(results: Results) -> pd.DataFrame:
    columns = ["clause", "outcome", "rule", "subject", "observed", "relation", "lower_limit", "limit", "unit"]
    return pd.DataFrame(results["findings"], columns=[*columns, "basis", "message"])


def queries_frame(results: Results) -> pd.DataFrame:
    columns = ["name", "status", "rule", "where", "what", "found", "expected", "confirmation", "message"]
    return pd.DataFrame(results["queries"], columns=columns)


def comparison_frame(cases: Mapping[str, Results]) -> pd.DataFrame:
    """The first case is the baseline."""
    baseline, rows = next(iter(cases.values())), list[dict[str, object]]()
    before = dict(results_by_path(baseline))
    for case, results in cases.items():
        found, words = dict(results_by_path(results)), phrases_of(results)
        breaches = (with_clause(each) for each in results["findings"] if each["outcome"] in ("invalid", "fail"))
        outcome = {"verdict": results["verdict"], "reasons": "; ".join(breaches)}
        for path in [*results["main"], *(f"results.{each}" for each in words.kind.moved if each in results["results"])]:
            member = found[path]
            # A meter's error is that of its worst point, which a change may move.
            path = next((e for e, point in found.items() if e.startswith("points.") and point == member), path)
            change = member["value"] - before[path]["value"] if path in before else None
            figures = {"value": member["value"], "change": change, "U": member.get("U"), "unit": member["unit"]}
            rows.append({"case": case, "result": words.result_name(path), **figures, **outcome})
        if not results["main"]:
            rows.append({"case": case, **outcome})
    columns = ["case", "result", "value", "change", "U", "unit", "verdict", "reasons"]
    return pd.DataFrame(rows, columns=columns).set_index("case")
