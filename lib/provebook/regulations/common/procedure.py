"""These types describe a regulation's procedure, and what its `measure` and `judge` return."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from provebook.inputs.jobs.schema import Job
from provebook.inputs.sheets.columns import TableSpec
from provebook.inputs.sheets.tables import Row
from provebook.results.details import Details
from provebook.uncertainty.number import Number, nominal


class Result(NamedTuple):
    """One calculated quantity. `lower` and `upper` are the limits that it is judged against."""

    number: Number
    unit: str
    lower: float | None = None
    upper: float | None = None
    has_budget: bool = True
    target: float | None = None  # This is the U that the item's class calls for.


def exact_result(number: Number, unit: str, upper: float | None = None) -> Result:
    """Return a result that is given without an uncertainty."""
    return Result(nominal(number), unit, None, upper, has_budget=False)


class CalculatedTable(NamedTuple):
    """Readings as they were read, beside what was calculated from them."""

    rows: list[Row]
    units: Mapping[str, str]


def calculated_row(readings: Row, **calculated: Number) -> Row:
    """Return a copy of a row with the estimates of these calculated values. A value of None is left out."""
    row = Row(readings, **{name: nominal(number) for name, number in calculated.items() if number is not None})
    row.line = readings.line
    return row


@dataclass
class Measurement:
    """Everything that a procedure's `measure` has calculated.

    Parameters
    ----------
    results, points, benches
        The results by name: those of the whole item, of each flow point, and of each bench.
    main
        The paths of the headline results.
    sheets
        By name, the tables with their calculated columns.
    references
        By standard, a number that carries the uncertainty of that standard.
    physical
        By path, the value that a result would have without the regulation's approximations.
    permitted
        Pairs of a result and its permissible error.
    serves_as
        The type of equipment as which the item may serve in a later job.
    certified, certified_keys
        The quantities and the further keys that such a later job takes from this record.
    """

    results: dict[str, Result] = field(default_factory=dict)
    points: list[dict[str, Result]] = field(default_factory=list)
    benches: dict[str, dict[str, Result]] = field(default_factory=dict)
    main: list[str] = field(default_factory=list)
    sheets: dict[str, CalculatedTable] = field(default_factory=dict)
    details: Details = field(default_factory=Details)
    references: dict[str, Number] = field(default_factory=dict)
    physical: dict[str, float] = field(default_factory=dict)
    permitted: list[tuple[Result, float]] = field(default_factory=list)
    serves_as: str | None = None
    certified: dict[str, Result] = field(default_factory=dict)
    certified_keys: dict[str, str] = field(default_factory=dict)

    def groups(self) -> list[dict[str, Result]]:
        """Return the results of the whole item, of each flow point and of each bench, which the caller may change."""
        return [self.results, *self.points, *self.benches.values()]

    def by_path(self) -> dict[str, Result]:
        """Return every result by its path in `results.json`, such as `points.0.error`."""
        groups = {"results": self.results}
        groups |= {f"points.{index}": point for index, point in enumerate(self.points)}
        groups |= {f"benches.{name}": bench for name, bench in self.benches.items()}
        return {f"{path}.{name}": result for path, group in groups.items() for name, result in group.items()}


class Grant(NamedTuple):
    """The months of validity and the class that an item gets if it passes."""

    months: int
    accuracy_class: str | None = None
    # Each further duty has its name, the months after which it is due, and the part of the item that it is for.
    due: tuple[tuple[str, int, str], ...] = ()


class Procedure(NamedTuple):
    """How a regulation's job is read and calculated."""

    job: type[Job]
    tables: Callable[[Any], Mapping[str, TableSpec]]  # It takes the job, and returns the tables that it may have.
    measure: Callable[..., Measurement]  # It takes the evaluation, and applies the equations.
    judge: Callable[..., Grant]  # It takes the evaluation, the measurement and the findings, and applies the rules.
    query: Callable[..., None]  # It takes the evaluation, the measurement and the queries, and adds its own.
