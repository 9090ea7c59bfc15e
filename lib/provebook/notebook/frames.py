"""This module turns parts of the results into pandas DataFrames."""

import inspect
from collections.abc import Mapping

import pandas as pd

from provebook.analysis.phrases import phrases_of
from provebook.regulations.common.steps import Equation
from provebook.reports.phrases import with_clause
from provebook.results.accessors import results_by_path
from provebook.results.content import Results, StoredEquation, StoredResult, StoredTable


def readings_frame(stored: StoredTable) -> pd.DataFrame:
    frame = pd.DataFrame(stored["rows"], index=pd.Index(stored["lines"], name="row"), columns=list(stored["units"]))
    frame.attrs["units"] = dict(stored["units"])
    return frame


def arguments_frame(equation: Equation, stored: StoredEquation | None) -> pd.DataFrame:
    symbols = list(inspect.signature(equation).parameters)
    if stored is None:
        return pd.DataFrame(columns=symbols, dtype=float)
    index = pd.Index(stored["lines"], name="row") if stored["table"] else pd.Index(stored["labels"])
    arguments = stored["constants"] | stored["arguments"]
    return pd.DataFrame({symbol: arguments[symbol] for symbol in symbols}, index)


def findings_frame(results: Results) -> pd.DataFrame:
    columns = ["clause", "outcome", "rule", "subject", "observed", "relation", "lower_limit", "limit", "unit"]
    return pd.DataFrame(results["findings"], columns=[*columns, "basis", "message"])


def queries_frame(results: Results) -> pd.DataFrame:
    columns = ["name", "status", "rule", "where", "what", "found", "expected", "confirmation", "message"]
    return pd.DataFrame(results["queries"], columns=columns)


def comparison_frame(cases: Mapping[str, Results]) -> pd.DataFrame:
    """Return the main results and the verdict of each case, with each result's change from the first case."""
    baseline = next(iter(cases.values()))
    baseline_by_path = dict(results_by_path(baseline))
    rows: list[dict[str, object]] = []
    for case, results in cases.items():
        by_path = dict(results_by_path(results))
        words = phrases_of(results)
        breaches = [finding for finding in results["findings"] if finding["outcome"] in ("invalid", "fail")]
        outcome = {"verdict": results["verdict"], "reasons": "; ".join(map(with_clause, breaches))}
        # A what-if may move another result in place of the main one, such as a tank's mark.
        movable = [f"results.{name}" for name in words.kind.moved if name in results["results"]]
        for path in [*results["main"], *movable]:
            result = by_path[path]
            # A meter's error is that of its worst point, and a change may make another point the worst.
            path = _path_of_point(result, by_path) or path
            change = result["value"] - baseline_by_path[path]["value"] if path in baseline_by_path else None
            figures = {"value": result["value"], "change": change, "U": result.get("U"), "unit": result["unit"]}
            rows.append({"case": case, "result": words.result_name(path), **figures, **outcome})
        if not results["main"]:
            rows.append({"case": case, **outcome})
    columns = ["case", "result", "value", "change", "U", "unit", "verdict", "reasons"]
    return pd.DataFrame(rows, columns=columns).set_index("case")


def _path_of_point(result: StoredResult, by_path: Mapping[str, StoredResult]) -> str | None:
    """Return the path of the flow point's result that equals this result, if there is one."""
    for path, candidate in by_path.items():
        if path.startswith("points.") and candidate == result:
            return path
    return None
