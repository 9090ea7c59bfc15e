"""A result of a stored record, as an input of another calculation."""

import math
from collections.abc import Mapping
from typing import Any

from provebook.basis.errors import suggestion
from provebook.basis.messages import say

from .inputs import Input, Linked
from .shared_errors import error_names


def restored_input(identifier: str, stored: Mapping[str, Any]) -> Input:
    """Return an elementary input from its entry under `inputs` in `results.json`."""
    dof = math.inf if stored["dof"] is None else stored["dof"]
    return Input(
        identifier,
        stored["value"],
        stored["u"],
        stored["unit"],
        stored["distribution"],
        dof,
        stored["origin"],
        stored["instrument"],
    )


def _results_with_a_budget(results: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    groups = {"results": results["results"]}
    groups |= {f"points.{index}": point for index, point in enumerate(results.get("points", []))}
    groups |= {f"benches.{name}": bench for name, bench in results.get("benches", {}).items()}
    by_path: dict[str, Mapping[str, Any]] = {}
    for prefix, group in groups.items():
        by_path |= {f"{prefix}.{name}": result for name, result in group.items() if "budget" in result}
    return by_path


def from_record(name: str, results: Mapping[str, Any], path: str | None = None) -> Linked:
    """Return a record's result as an input of a `Model`, with every correlation that it has.

    The input keeps the elementary errors behind it. So two tanks that were verified against one standard stay
    correlated, in the first-order budget and in Monte Carlo. The record's verdict and validity are not looked at.

    Parameters
    ----------
    name : str
        The input's name, which is that of the equation's argument.
    results : dict
        The content of the record's `results.json`, or what `provebook.calculate` returns.
    path : str, optional
        Which result to take, such as `volume` or `points.0.error`. By default it is the first main result.

    Returns
    -------
    Linked
        An input with the result's value and unit.

    Raises
    ------
    ValueError
        If the record has no such result with an uncertainty.

    Examples
    --------
    >>> import provebook
    >>> from provebook.uncertainty import Model
    >>> tank = provebook.calculate("params/example-tank-comparison.yaml")
    >>> twice = Model(lambda V: V + V, from_record("V", tank, "volume"), unit="L").budget()
    >>> round(twice.U / tank["results"]["volume"]["U"], 9)
    2.0
    """
    by_path = _results_with_a_budget(results)
    wanted = path or next(iter(results.get("main", ())), "")
    result = by_path.get(wanted) or by_path.get(f"results.{wanted}")
    if result is None:
        raise ValueError(say("no result '{path}'{hint}", path=wanted, hint=suggestion(wanted, by_path)))
    inputs = {identifier: restored_input(identifier, stored) for identifier, stored in results["inputs"].items()}
    shared_names = error_names(inputs.values())
    sensitivities = []
    for row in result["budget"]:
        ancestor = inputs[row["input"]]._replace(id=shared_names[row["input"]])
        sensitivities.append((ancestor, row["sensitivity"]))
    origin = results["record"].get("certificate") or results["job"]
    return Linked(name, result["value"], result["unit"], tuple(sensitivities), origin, name)
