"""What a procedure is made of, and what it hands back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from provebook.inputs.jobs.schema import Job
from provebook.inputs.sheets.columns import TableSpec
from provebook.inputs.sheets.tables import Row
from provebook.results.details import Details
from provebook.uncertainty.number import Number, nominal


class Result(NamedTuple):
    number: Number
    unit: str
    lower: float | None = None  # the limits that it is judged against
    upper: float | None = None
    has_budget: bool = True
    target: float | None = None  # the U that its class calls for


def exact_result(number: Number, unit: str, upper: float | None = None) -> Result:
    """A result that is given without an uncertainty."""
    return Result(nominal(number), unit, None, upper, has_budget=False)


class CalculatedTable(NamedTuple):
    """Readings as they were read, beside what was calculated from them."""

    rows: list[Row]
    units: Mapping[str, str]


def calculated_row(readings: Row, **calculated: Number) -> Row:
    row = Row(readings, **{name: nominal(number) for name, number in calculated.items() if number is not None})
    row.line = readings.line
    return row


@dataclass
class Measurement:
    results: dict[str, Result] = field(default_factory=dict)
    points: list[dict[str, Result]] = field(default_factory=list)
    benches: dict[str, dict[str, Result]] = field(default_factory=dict)
    main: list[str] = field(default_factory=list)  # paths of the headline results
    sheets: dict[str, CalculatedTable] = field(default_factory=dict)
    details: Details = field(default_factory=Details)
    references: dict[str, Number] = field(default_factory=dict)  # standard → a number that carries its uncertainty
    physical: dict[str, float] = field(default_factory=dict)  # path → the value without the regulation's approximations
    permitted: list[tuple[Result, float]] = field(default_factory=list)  # with the permissible error of each
    serves_as: str | None = None  # the type of equipment that the item is to a later job
    certified: dict[str, Result] = field(default_factory=dict)
    certified_keys: dict[str, str] = field(default_factory=dict)

    def by_path(self) -> dict[str, Result]:
        """Every result by its path in `results.json`."""
        groups = {"results": self.results, **{f"points.{index}": point for index, point in enumerate(self.points)}}
        groups |= {f"benches.{name}": bench for name, bench in self.benches.items()}
        return {f"{path}.{name}": result for path, group in groups.items() for name, result in group.items()}


class Grant(NamedTuple):
    """What the item gets if it passes."""

    months: int
    accuracy_class: str | None = None
    due: tuple[tuple[str, int, str], ...] = ()  # further duties: what, after how many months, for which part


class Procedure(NamedTuple):
    """How a regulation's job is read and calculated."""

    job: type[Job]
    tables: Callable[[Any], Mapping[str, TableSpec]]  # It takes the job, and returns the tables that it may have.
    measure: Callable[..., Measurement]  # It takes the evaluation, and applies the equations.
    judge: Callable[..., Grant]  # It takes the evaluation, the measurement and the findings, and applies the rules.
    query: Callable[..., None]  # It takes the evaluation, the measurement and the queries, and adds its own.
