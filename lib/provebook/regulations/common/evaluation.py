"""An evaluation turns a job's stated quantities and readings into numbers that carry their uncertainties."""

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
from provebook.inputs.jobs.adjustment import tables_as_left
from provebook.inputs.jobs.equipment import Equipment
from provebook.inputs.jobs.loading import Verification
from provebook.inputs.jobs.old_units import convert_stated
from provebook.inputs.jobs.quantities import Curve, Quantity, Uncertainty
from provebook.inputs.jobs.schema import Job
from provebook.inputs.jobs.workbook import sha256
from provebook.inputs.sheets.columns import Column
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

# These are standard uncertainties, in steps of the last digit.
PULSE_RESOLUTION = 6**-0.5  # A count or a register is the difference of two readings, each within ±½ step.
_READING_RESOLUTION = 12**-0.5  # One reading is within ±½ step.

# A full name starts with JOB@DATE/ or FILE#CERTIFICATE/, as in `prover@2026-03-12/item.diameter`.
_FULL_NAME = re.compile("[^/]*[@#][^/]*/")


def full_name(verification: Verification, name: str) -> str:
    """Return the full name of an input. One of the job's own inputs may be given by its key alone."""
    return name if _FULL_NAME.match(name) else f"{verification.id}/{name}"


def _register_input_name(register: str, certificate: str, key: str) -> str:
    return f"{register}#{certificate}".replace("/", ":") + f"/{key}"


def scenario_of(verification: Verification, scenario: Scenario | None = None) -> Scenario:
    """Return the scenario that applies the job's own `what_if` first, and then `scenario`."""
    what_if = verification.job.what_if
    scenario = scenario or Scenario()
    job_changes = {name: Change(**dict(keys)) for name, keys in what_if.inputs.items()} if what_if else {}
    changes: dict[str, Change] = {}
    for name, change in [*job_changes.items(), *scenario.changes.items()]:
        identifier = full_name(verification, name)
        changes[identifier] = changes.get(identifier, Change()).followed_by(change)
    runs = scenario.runs or (what_if.runs if what_if else None)
    return Scenario(changes, runs, scenario.equations, applies("what_if_correlation"))


def _find_column(table: Table, name: str) -> Column | None:
    """Return the table's column of numbers that a name in `reads` means, such as `t_meter` or `runs.t_meter`."""
    prefix, _, column_name = name.casefold().rpartition(".")
    column = table.spec.by_name.get(column_name)
    if not column and not column_name.isascii():
        column = column_named(column_name, table.spec)
    if not (column and column.name in table.columns and column.plausible):
        return None
    table_name = table.name.casefold()
    return column if prefix in ("", table_name.rpartition("/")[2], table_name.replace("/", ".")) else None


class Evaluation(Generic[AnyJob]):
    """One pass of a job through its equations, with the numbers of one propagation.

    Attributes
    ----------
    instruments
        By table and column, the identifiers of the instruments that read that column.
    unread
        Pairs of an instrument and a column in its `reads` that no table has.
    exact_columns
        The columns whose readings got no uncertainty. Like the other dictionaries of None, it is an ordered set.
    fills
        For each fill of a standard tank, its row, its tank and its volume in L.
    beyond_corrections
        The instruments with a reading outside the range of their list of corrections.
    bench_corrections
        By rig, the corrections that were added to masses, in kg.
    untimed_benches
        The rigs whose diverter's offset could not be applied.
    """

    def __init__(self, verification: Verification, propagation: Propagation) -> None:
        self.verification = verification
        self.propagation = propagation
        self.tables = tables_as_left(verification)
        job: Any = verification.job
        self.job: AnyJob = job
        self.steps = Steps(propagation)
        self.instruments: dict[tuple[str, str], list[str]] = defaultdict(list)
        self.unread: list[tuple[str, str]] = []
        self.exact_columns: dict[str, None] = {}
        self.fills: list[tuple[Row, str, float]] = []
        self.beyond_corrections: dict[str, None] = {}
        self.bench_corrections: dict[str, list[float]] = defaultdict(list)
        self.untimed_benches: dict[str, None] = {}
        self._error_units: dict[str, str] = {}  # An instrument's error is in the unit of the first column it reads.
        for identifier, entry in self.job.equipment.items():
            for name in entry.reads or self.job.implied_reads(identifier):
                self._attach_instrument(identifier, name)

    def _attach_instrument(self, identifier: str, name: str) -> None:
        """Record that an instrument reads the named column, in every table that has that column."""
        entry = self.job.equipment[identifier]
        is_attached = False
        for table in self.tables.values():
            column = _find_column(table, name)
            if column is None:
                continue
            is_attached = True
            if identifier not in self.instruments[table.name, column.name]:
                self.instruments[table.name, column.name].append(identifier)
            error_unit = self._error_units.setdefault(identifier, column.unit)
            if entry.error and not entry.error.relative:
                # The two conversions are made only to refuse a unit that does not fit the column.
                with self.blaming_keys("equipment", identifier, "error", about=column.name):
                    entry.error.at(0.0, column.unit)
                    convert(1.0, error_unit, column.unit, difference=True)
        if entry.reads and not is_attached:
            self.unread.append((identifier, name))

    @contextmanager
    def blaming_keys(self, *keys: str, about: str = "") -> Iterator[None]:
        """Blame these keys of the job for a unit that does not fit or a value out of range."""
        try:
            yield
        except ValueError as error:
            reason = say("{error} (for {about})", error=error, about=about) if about else str(error)
            raise self.verification.bad_input(reason, *keys) from None

    @contextmanager
    def at(self, table: Table, row: Row) -> Iterator[None]:
        """Blame this row for a value that is outside the range of a formula."""
        try:
            yield
        except OutOfRange as error:
            raise BadInput(located(table.where(row), error)) from None

    def equipment_of(self, *types: str) -> dict[str, Equipment]:
        """Return the entries of `equipment` that have one of these types, by identifier."""
        return {name: entry for name, entry in self.job.equipment.items() if entry.type in types}

    def own(self, key: str) -> str:
        """Return the full name of one of the job's own inputs."""
        return f"{self.verification.id}/{key}"

    def _input(self, stated: Quantity) -> Input:
        """Return a stated quantity as an input of the budget, with its name, instrument and certificate."""
        section, _, inner_key = stated.key.partition(".")
        identifier = self.own(stated.key)
        instrument = f"({section})"
        origin = ""
        if section == "benches":
            instrument = "(buoyancy)" if inner_key.endswith("air_density") else "(density)"
        if section == "equipment":
            # An instrument's identifier may contain a dot, so the longest match is the right one.
            instrument = max((name for name in self.job.equipment if inner_key.startswith(f"{name}.")), key=len)
            origin = self.job.equipment[instrument].certificate or ""
            key = inner_key.removeprefix(f"{instrument}.")
            register, register_keys = self.verification.registers.get(instrument, ("", set()))
            if key.partition(".")[0] in register_keys:
                # The value is certified, so it is the same variable in every job that loads it.
                identifier = _register_input_name(register, origin, key)
        quantity = Input(
            identifier, stated.value, stated.u, stated.unit, stated.distribution, stated.dof, origin, instrument
        )
        return quantity._replace(relative=stated.relative and applies("relative_what_if"))

    def quantity(self, stated: Quantity | None) -> Number:
        """Return a stated quantity as a number to calculate with, or None if the job does not state it."""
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
                certified_name = _register_input_name(register[0], quantity.origin, key)
                names[identifier] = error_name(certified_name, quantity.origin)
        return names

    def identifier(self, stated: Quantity) -> str:
        """Return the full name that a stated quantity has in the budget."""
        return (stated.linked or self._input(stated)).id

    def _under_scenario(self, quantity: Input) -> Input:
        return self.propagation.scenario.changes.get(quantity.id, Change()).applied_to(quantity)

    def curve(self, points: Sequence[tuple[float, Quantity]], position: float) -> Number:
        """Interpolate between the points of a certificate, each of which is a position and its quantity.

        The points of one certificate err together, so interpolating must not average their errors down. They all
        take a share of the error of the most uncertain point.
        """
        positions = [point_position for point_position, _ in points]
        quantities = [stated for _, stated in points]
        most_uncertain = max(quantities, key=lambda stated: stated.u)
        if len(quantities) == 1 or most_uncertain.linked or not most_uncertain.u:
            return interpolate(position, positions, [self.quantity(stated) for stated in quantities])
        number = self.quantity(most_uncertain)
        share = interpolate(position, positions, [stated.u / most_uncertain.u for stated in quantities])
        values = [self._under_scenario(self._input(stated)).value for stated in quantities]
        return interpolate(position, positions, values) + share * (number - nominal(number))

    def _deviation(self, key: str, stated: Uncertainty | None, unit: str, instrument: str) -> Input:
        """Return an input of value zero with the stated uncertainty. It is in % if that uncertainty is relative."""
        entry = self.job.equipment.get(instrument)
        origin = ""
        if entry and key.startswith("equipment.") and key.endswith(".error"):
            origin = entry.certificate or ""
        if stated is None:
            return Input(self.own(key), 0.0, 0.0, unit, origin=origin, instrument=instrument)
        if stated.relative:
            unit = "%"
            u = stated.at(100.0, unit)
        else:
            u = stated.at(0.0, unit)
        return Input(self.own(key), 0.0, u, unit, stated.distribution, stated.dof, origin, instrument)

    def with_error(self, number: Number, unit: str, key: str, stated: Uncertainty | None, instrument: str) -> Number:
        """Return `number` with an error of value zero. A relative error scales it, and an absolute one is added."""
        with self.blaming_keys(*key.split(".")):
            deviation = self._deviation(key, stated, unit, instrument)
        error = self.propagation.number(deviation)
        if stated and stated.relative:
            return number * (1 + error / 100)
        return number + error

    def with_extra(self, number: Number, unit: str) -> Number:
        """Return `number` with the further uncertainties that the job lists under `extra`."""
        for name, stated in self.job.extra.items():
            number = self.with_error(number, unit, f"extra.{name}", stated, name)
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
        """Return the number of runs that a what-if assumes, or else the number that was counted."""
        return self.propagation.runs(counted)

    def corrected(self, table: Table, row: Row, column: str) -> Number:
        """Return a reading with the corrections of the instruments that read its column."""
        number = row[column]
        unit = table.spec.by_name[column].unit
        for identifier in self.instruments.get((table.name, column), ()):
            entry = self.job.equipment[identifier]
            if entry.correction:
                number = number + self._correction(identifier, entry.correction, row, column, unit)
            if column == "mass" and entry.type == "rig" and applies("bench_correction"):
                number = number + self._bench_correction(identifier, table, row)
        return number

    def _correction(self, identifier: str, correction: Curve, row: Row, column: str, unit: str) -> Number:
        """Return what an instrument's `correction` adds to one reading, in the unit of the reading."""
        with self.blaming_keys("equipment", identifier, "correction", about=column):
            # A master meter's certificate lists its corrections by flow.
            by_flow = column == "master_volume" and any(
                is_common_unit(position_unit, "L/min") for _, position_unit in correction.at
            )
            position = row["set_flow" if by_flow else column]
            points = correction.points("L/min" if by_flow else unit)
            correction_unit = correction.values[0].unit
            if any(stated.unit != correction_unit for stated in correction.values):
                raise ValueError(say("give every correction of the list in one unit"))
            if correction_unit in RELATIVE:
                scale = row[column] * RELATIVE[correction_unit]
            else:
                scale = convert_stated(1, correction_unit, unit, difference=True)
        if correction.at and not points[0][0] <= position <= points[-1][0]:
            self.beyond_corrections[identifier] = None
        return scale * self.curve(points, position)

    def _bench_correction(self, identifier: str, table: Table, row: Row) -> float:
        """Return what a rig's certificate adds to a mass, in kg, for its scale's error and its diverter's offset."""
        bench = bench_details(self.verification.standards[identifier].results, self.job.equipment[identifier].bench)
        if bench is None:
            return 0.0
        mass = true_load(bench, row["mass"])
        offset = bench.get("diverter_offset")
        # A table without durations is that of a tank, which is emptied onto the scale with no diverter.
        if offset and "duration" in table.spec.by_name:
            if seconds := collection_time(table, row, self.job.liquid):
                mass = mass_in_time(mass, seconds, offset)
            else:
                self.untimed_benches[identifier] = None
        correction = float(mass - row["mass"])
        if correction:
            self.bench_corrections[identifier].append(correction)
        return correction

    def reading(self, table: Table, row: Row, column: str) -> Number:
        """Return a corrected reading with its instruments' errors. All readings of one instrument share its error."""
        corrected = self.corrected(table, row, column)
        number = corrected
        unit = table.spec.by_name[column].unit
        is_uncertain = False
        for identifier in self.instruments.get((table.name, column), ()):
            entry = self.job.equipment[identifier]
            class_error = class_limit(entry)
            if class_error and entry.type == "weights" and column in ("mass", "weights"):
                number = self.with_error(number, unit, f"equipment.{identifier}.class", class_error, identifier)
                is_uncertain = True
            if entry.error or entry.type == "sensor":
                deviation = self._instrument_error(identifier)
                error = self.propagation.number(deviation)
                scale = corrected / 100 if deviation.unit == "%" else convert(1, deviation.unit, unit, difference=True)
                is_unscaled = isinstance(scale, int | float) and scale == 1
                number = number + (error if is_unscaled else scale * error)
                is_uncertain = is_uncertain or self.propagation.inputs[deviation.id].u > 0
            if entry.type == "rig" and column == "mass":
                if bench_error := self.bench_error(identifier):
                    number = number * (1 + self.quantity(bench_error) / 100)
                is_uncertain = True
            # Any other standard's stability belongs to its volume or factor.
            if entry.stability and entry.type in ("scale", "rig", "weights", "sensor"):
                number = self.with_error(number, unit, f"equipment.{identifier}.stability", entry.stability, identifier)
        if not is_uncertain:
            self.exact_columns[column] = None
        return number

    def bench_error(self, identifier: str) -> Quantity | None:
        """Return the relative error, in %, of a mass weighed on a verified rig's bench."""
        bench = self.job.equipment[identifier].bench
        return self.verification.standards[identifier].quantity(f"{bench}.mass", identifier)

    def bench_density_factor(self, identifier: str) -> Quantity | None:
        """Return C_ρ, which tells how much denser the water in a verified rig is than pure water."""
        upstream = self.verification.standards[identifier]
        bench_name = (self.job.equipment[identifier].bench or "").partition(":")[0]
        return upstream.stated_input(f"benches.{bench_name}.water.density_factor", identifier)

    def mean_reading(self, table: Table, row: Row, *columns: str) -> Number:
        """Return the mean of the row's readings in these columns. A column that the row lacks is left out."""
        return mean([self.reading(table, row, column) for column in columns if column in row])

    def _instrument_error(self, identifier: str) -> Input:
        stated = self.job.equipment[identifier].error
        return self._deviation(f"equipment.{identifier}.error", stated, self._error_units[identifier], identifier)

    def _limit(self, quantity: Input, limit_factor: float) -> float | None:
        """Return u times `limit_factor`, as a what-if has changed them, or None if the input is exact."""
        assumed = self._under_scenario(quantity)
        if assumed.distribution != quantity.distribution:
            limit_factor = HALF_WIDTH.get(assumed.distribution, 2.0)
        return (limit_factor * assumed.u) or None

    def quantity_limit(self, stated: Quantity) -> float | None:
        """Return the quantity's `mpe` or 2u, which a demand on accuracy is compared with, or None if it is exact."""
        quantity = self._input(stated)._replace(id=self.identifier(stated))
        return self._limit(quantity, stated.limit_factor)

    def error_limit(self, identifier: str, reading: float, unit: str) -> float | None:
        """Return an instrument's `mpe` or 2u at a reading, in `unit`, or None if the instrument is exact."""
        stated = self.job.equipment[identifier].error
        deviation = self._instrument_error(identifier)
        limit = self._limit(deviation, stated.limit_factor if stated else 2.0)
        if limit is None:
            return None
        if deviation.unit == "%":
            return limit * abs(reading) / 100
        return convert(limit, deviation.unit, unit, difference=True)
