"""A job's quantities and readings as numbers to calculate with."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

from provebook.basis.errors import BadInput
from provebook.basis.messages import located, say
from provebook.basis.releases import applies
from provebook.inputs.jobs.accuracy_classes import class_limit
from provebook.inputs.jobs.equipment import Equipment
from provebook.inputs.jobs.loading import Verification
from provebook.inputs.jobs.old_units import convert_stated
from provebook.inputs.jobs.quantities import Quantity, Uncertainty
from provebook.inputs.jobs.schema import Job
from provebook.inputs.jobs.workbook import sha256
from provebook.inputs.sheets.headers import column_named
from provebook.inputs.sheets.tables import Row, Table
from provebook.inputs.sheets.units import RELATIVE, convert, is_common_unit
from provebook.properties import OutOfRange
from provebook.results.accessors import bench_details
from provebook.uncertainty.inputs import HALF_WIDTH, Change, Input
from provebook.uncertainty.number import Number, interpolate, mean, nominal, settled
from provebook.uncertainty.propagation import Propagation, Scenario
from provebook.uncertainty.shared_errors import error_name, error_names

from .benches import collection_time, mass_in_time, true_load
from .steps import Steps

AnyJob = TypeVar("AnyJob", bound=Job)
PULSE_RESOLUTION = 6**-0.5  # a count or a register is the difference of two readings, each ±½ step
_READING_RESOLUTION = 12**-0.5  # One reading is within ±½ step.


def full_name(verification: Verification, name: str) -> str:
    """An input of the job itself may be named by its key alone."""
    return name if re.match("[^/]*[@#][^/]*/", name) else f"{verification.id}/{name}"


def _register_input(register: str, certificate: str, key: str) -> str:
    return f"{register}#{certificate}".replace("/", ":") + f"/{key}"


def scenario_of(verification: Verification, scenario: Scenario | None = None) -> Scenario:
    """The job's own `what_if`, then `scenario`."""
    saved, asked = verification.job.what_if, scenario or Scenario()
    changes: dict[str, Change] = {}
    stored = {name: Change(**dict(each)) for name, each in saved.inputs.items()} if saved else {}
    for name, change in [*stored.items(), *asked.changes.items()]:
        identifier = full_name(verification, name)
        changes[identifier] = changes.get(identifier, Change()).followed_by(change)
    runs = asked.runs or (saved.runs if saved else None)
    return Scenario(changes, runs, asked.equations, applies("what_if_correlation"))


class Evaluation(Generic[AnyJob]):
    def __init__(self, verification: Verification, propagation: Propagation) -> None:
        self.verification, self.propagation, self.tables = verification, propagation, verification.tables
        job: Any = verification.job
        self.job: AnyJob = job
        self.steps = Steps(propagation)
        self.instruments: dict[tuple[str, str], list[str]] = defaultdict(list)  # by table and column
        self.unread: list[tuple[str, str]] = []  # instrument, and a column of its `reads` that no table has
        self.exact_columns: dict[str, None] = {}
        self.fills: list[tuple[Row, str, float]] = []  # each with its tank and its volume
        self.beyond_corrections: dict[str, None] = {}
        self.bench_corrections: dict[str, list[float]] = defaultdict(list)  # By rig: what was added to masses, in kg.
        self.untimed_benches: dict[str, None] = {}  # The rigs whose diverter's offset could not be applied.
        self._error_units: dict[str, str] = {}
        for identifier, entry in self.job.equipment.items():
            for name in entry.reads or self.job.implied_reads(identifier):
                self._attach(identifier, name, stated=bool(entry.reads))

    def _attach(self, identifier: str, name: str, stated: bool) -> None:
        prefix, _, written = name.casefold().rpartition(".")
        tables = [
            (table, found.name)
            for table in self.tables.values()
            if (
                found := table.spec.by_name.get(written)
                or (None if written.isascii() else column_named(written, table.spec))
            )
            and found.name in table.columns
            and found.plausible
            and prefix in ("", table.name.casefold().rpartition("/")[2], table.name.casefold().replace("/", "."))
        ]
        if stated and not tables:
            self.unread.append((identifier, name))
        for table, column in tables:
            if identifier not in self.instruments[table.name, column]:
                self.instruments[table.name, column].append(identifier)
            unit = table.spec.by_name[column].unit
            first = self._error_units.setdefault(identifier, unit)
            entry = self.job.equipment[identifier]
            if entry.error and not entry.error.relative:
                with self.stating("equipment", identifier, "error", about=column):
                    entry.error.at(0.0, unit)
                    convert(1.0, first, unit, difference=True)

    @contextmanager
    def stating(self, *keys: str, about: str = "") -> Iterator[None]:
        """Blame these keys of the job for a unit that does not fit or a value out of range."""
        try:
            yield
        except ValueError as error:
            raise self.verification.bad(
                say("{error} (for {about})", error=error, about=about) if about else str(error), *keys
            ) from None

    @contextmanager
    def at(self, table: Table, row: Row) -> Iterator[None]:
        """Blame this row for what cannot be calculated."""
        try:
            yield
        except OutOfRange as error:
            raise BadInput(located(table.where(row), error)) from None

    def equipment_of(self, *types: str) -> dict[str, Equipment]:
        return {name: entry for name, entry in self.job.equipment.items() if entry.type in types}

    def own(self, key: str) -> str:
        return f"{self.verification.id}/{key}"

    def _input(self, stated: Quantity) -> Input:
        section, _, rest = stated.key.partition(".")
        identifier, instrument, origin = self.own(stated.key), f"({section})", ""
        if section == "benches":
            instrument = "(buoyancy)" if rest.endswith("air_density") else "(density)"
        if section == "equipment":
            instrument = max((name for name in self.job.equipment if rest.startswith(f"{name}.")), key=len)
            origin, key = self.job.equipment[instrument].certificate or "", rest[len(instrument) + 1 :]
            register, keys = self.verification.registers.get(instrument, ("", set()))
            if key.partition(".")[0] in keys:  # certified, so the same variable in every job that loads it
                identifier = _register_input(register, origin, key)
        quantity = Input(
            identifier, stated.value, stated.u, stated.unit, stated.distribution, stated.dof, origin, instrument
        )
        return quantity._replace(relative=stated.relative and applies("relative_what_if"))

    def quantity(self, stated: Quantity | None) -> Number:
        return None if stated is None else self.propagation.number(stated.linked or self._input(stated))

    def error_names(self) -> dict[str, str]:
        """Return, by input, the name under which its error is the same one in other analyses."""
        names = error_names(self.propagation.inputs.values())
        readings = json.dumps([table.rows for table in self.tables.values()])
        for identifier, quantity in self.propagation.inputs.items():
            register = self.verification.registers.get(quantity.instrument)
            key = identifier.removeprefix(self.own(f"equipment.{quantity.instrument}."))
            if identifier.startswith(self.own("")) and identifier.endswith(".scatter"):
                names[identifier] += sha256(readings.encode())  # Other readings have another scatter.
            elif register and key != identifier and key not in ("error", "stability", "class"):
                # An override has made a register's value the job's own. Its certificate's error is still the same.
                names[identifier] = error_name(_register_input(register[0], quantity.origin, key), quantity.origin)
        return names

    def identifier(self, stated: Quantity) -> str:
        return (stated.linked or self._input(stated)).id

    def _assumed(self, quantity: Input) -> Input:
        return self.propagation.scenario.changes.get(quantity.id, Change()).applied_to(quantity)

    def curve(self, points: Sequence[tuple[float, Quantity]], at: float) -> Number:
        """Interpolate. The points of one certificate err together, so interpolating does not average them down."""
        places, stated = [place for place, _ in points], [each for _, each in points]
        widest = max(stated, key=lambda each: each.u)
        if len(stated) == 1 or widest.linked or not widest.u:
            return interpolate(at, places, [self.quantity(each) for each in stated])
        number = self.quantity(widest)
        share = interpolate(at, places, [each.u / widest.u for each in stated])
        return interpolate(at, places, [self._assumed(self._input(each)).value for each in stated]) + share * (
            number - nominal(number)
        )

    def _deviation(self, key: str, stated: Uncertainty | None, unit: str, instrument: str) -> Input:
        """An input of value zero, in % if it is relative."""
        entry = self.job.equipment.get(instrument) if key.startswith("equipment.") else None
        origin = entry.certificate or "" if entry and key.endswith(".error") else ""
        if stated is None:
            return Input(self.own(key), 0.0, 0.0, unit, origin=origin, instrument=instrument)
        u, unit = (stated.at(100.0, "%"), "%") if stated.relative else (stated.at(0.0, unit), unit)
        return Input(self.own(key), 0.0, u, unit, stated.distribution, stated.dof, origin, instrument)

    def deviated(self, number: Number, unit: str, key: str, stated: Uncertainty | None, instrument: str) -> Number:
        """`number` with an error that has no value of its own: a relative one scales it, an absolute one adds."""
        with self.stating(*key.split(".")):
            deviation = self._deviation(key, stated, unit, instrument)
        error = self.propagation.number(deviation)
        return number * (1 + error / 100) if stated and stated.relative else number + error

    def with_extra(self, number: Number, unit: str) -> Number:
        for name, stated in self.job.extra.items():
            number = self.deviated(number, unit, f"extra.{name}", stated, name)
        return settled(number)

    def with_scatter(
        self,
        name: str,
        centre: Number,
        values: Sequence[Number],
        unit: str,
        step: float = 0.0,
        step_shape: str = "triangular",
    ) -> Number:
        """Return the mean of the runs with its scatter, or with the resolution of a reading where that is larger.

        Parameters
        ----------
        name
            What the scatter is called in the budget.
        centre
            The mean.
        values
            The result of each run.
        unit
            The unit of those results.
        step
            What one pulse or one last digit amounts to, in that unit.
        step_shape
            `triangular` for a count, which is the difference of two readings, or `rectangular` for one reading.
        """
        zero = Input(self.own(f"{name}.scatter"), 0.0, unit=unit, distribution=step_shape, instrument="(scatter)")
        resolution = step * (PULSE_RESOLUTION if step_shape == "triangular" else _READING_RESOLUTION)
        return settled(centre + self.propagation.scatter(zero, values, resolution))

    def runs(self, counted: int) -> int:
        return self.propagation.runs(counted)

    def corrected(self, table: Table, row: Row, column: str) -> Number:
        """A reading with its instruments' corrections."""
        number, unit = row[column], table.spec.by_name[column].unit
        for identifier in self.instruments.get((table.name, column), ()):
            if correction := self.job.equipment[identifier].correction:
                with self.stating("equipment", identifier, "correction", about=column):
                    # A master meter's certificate lists its corrections by flow.
                    by_flow = column == "master_volume" and any(
                        is_common_unit(each, "L/min") for _, each in correction.at
                    )
                    at = row["set_flow" if by_flow else column]
                    points, written = correction.points("L/min" if by_flow else unit), correction.values[0].unit
                    if any(each.unit != written for each in correction.values):
                        raise ValueError(say("give every correction of the list in one unit"))
                    if written in RELATIVE:
                        scale = row[column] * RELATIVE[written]
                    else:
                        scale = convert_stated(1, written, unit, difference=True)
                number = number + scale * self.curve(points, at)
                if correction.at and not points[0][0] <= at <= points[-1][0]:
                    self.beyond_corrections[identifier] = None
            if column == "mass" and self.job.equipment[identifier].type == "rig" and applies("bench_correction"):
                number = number + self._bench_correction(identifier, table, row)
        return number

    def _bench_correction(self, identifier: str, table: Table, row: Row) -> float:
        """Return what a rig's certificate adds to a mass, in kg, for its scale's error and its diverter's offset."""
        bench = bench_details(self.verification.standards[identifier].results, self.job.equipment[identifier].bench)
        if bench is None:
            return 0.0
        mass = true_load(bench, row["mass"])
        # A tank is emptied onto the scale, with no diverter.
        if (offset := bench.get("diverter_offset")) and "duration" in table.spec.by_name:
            if seconds := collection_time(table, row, self.job.liquid):
                mass = mass_in_time(mass, seconds, offset)
            else:
                self.untimed_benches[identifier] = None
        correction = float(mass - row["mass"])
        if correction:
            self.bench_corrections[identifier].append(correction)
        return correction

    def reading(self, table: Table, row: Row, column: str) -> Number:
        """A corrected reading with its instruments' errors, each shared by all the readings that it took."""
        number = corrected = self.corrected(table, row, column)
        unit, uncertain = table.spec.by_name[column].unit, False
        for identifier in self.instruments.get((table.name, column), ()):
            entry = self.job.equipment[identifier]
            if (by_class := class_limit(entry)) and entry.type == "weights" and column in ("mass", "weights"):
                number, uncertain = (
                    self.deviated(number, unit, f"equipment.{identifier}.class", by_class, identifier),
                    True,
                )
            if entry.error or entry.type == "sensor":
                deviation = self._error(identifier)
                error = self.propagation.number(deviation)
                scale = corrected / 100 if deviation.unit == "%" else convert(1, deviation.unit, unit, difference=True)
                number = number + (error if isinstance(scale, int | float) and scale == 1 else scale * error)
                uncertain = uncertain or self.propagation.inputs[deviation.id].u > 0
            if entry.type == "rig" and column == "mass":
                bench = self.bench_error(identifier)
                number, uncertain = number * (1 + self.quantity(bench) / 100) if bench else number, True
            # Any other standard's stability belongs to its volume or factor.
            if entry.stability and entry.type in ("scale", "rig", "weights", "sensor"):
                number = self.deviated(number, unit, f"equipment.{identifier}.stability", entry.stability, identifier)
        if not uncertain:
            self.exact_columns[column] = None
        return number

    def bench_error(self, identifier: str) -> Quantity | None:
        """The relative error, in %, of a mass weighed on a verified rig's bench."""
        return self.verification.standards[identifier].quantity(
            f"{self.job.equipment[identifier].bench}.mass", identifier
        )

    def bench_density_factor(self, identifier: str) -> Quantity | None:
        """C_ρ of the water in a verified rig: how much denser it is than pure water."""
        upstream, bench = self.verification.standards[identifier], self.job.equipment[identifier].bench or ""
        return upstream.own_input(f"benches.{bench.partition(':')[0]}.water.density_factor", identifier)

    def mean_reading(self, table: Table, row: Row, *columns: str) -> Number:
        """The mean of those of the columns that the row has."""
        return mean([self.reading(table, row, column) for column in columns if column in row])

    def _error(self, identifier: str) -> Input:
        stated = self.job.equipment[identifier].error
        return self._deviation(f"equipment.{identifier}.error", stated, self._error_units[identifier], identifier)

    def _limit(self, quantity: Input, factor: float) -> float | None:
        assumed = self._assumed(quantity)
        factor = factor if assumed.distribution == quantity.distribution else HALF_WIDTH.get(assumed.distribution, 2.0)
        return factor * assumed.u or None

    def quantity_limit(self, stated: Quantity) -> float | None:
        """What an accuracy demand is compared with: the `mpe`, or 2u. None if the quantity is exact."""
        quantity = self._input(stated)._replace(id=self.identifier(stated))
        return self._limit(quantity, stated.limit_factor)

    def error_limit(self, identifier: str, reading: float, unit: str) -> float | None:
        """The same for an instrument's error at a reading, in `unit`."""
        stated, deviation = self.job.equipment[identifier].error, self._error(identifier)
        limit = self._limit(deviation, stated.limit_factor if stated else 2.0)
        if limit is None:
            return None
        return (
            limit * abs(reading) / 100
            if deviation.unit == "%"
            else convert(limit, deviation.unit, unit, difference=True)
        )
