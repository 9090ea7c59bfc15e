"""This module calculates a prover's volume from its readings, by any of the three methods of JJG 209.

A run is one determination of the volume. It has one pass of the displacer, or two if the prover is bidirectional. A
pass may take several rows of the table, one for each fill or weighing.

Each volume is also calculated without the regulation's linear approximations. That one is called the physical volume.
It is never certified, and only shows whether the approximations matter.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, NamedTuple

from provebook.basis.messages import say
from provebook.equations import jjg209
from provebook.equations.rig import buoyancy_factor
from provebook.inputs.jobs.quantities import Quantity
from provebook.inputs.sheets.tables import Row, Table, grouped
from provebook.regulations.common import standards
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.liquid import LiquidProperties
from provebook.regulations.common.procedure import CalculatedTable, Measurement, Result, calculated_row, exact_result
from provebook.regulations.common.standards import ProverBody
from provebook.regulations.common.steps import StepLabel, label_of_row
from provebook.uncertainty.number import Number, mean, nominal, settled, total

from .schema import ProverJob

REPEATABILITY_LIMIT = 0.02  # This is in %, from 5.1.
REPRODUCIBILITY_LIMIT = 0.05  # This is in %, from 5.2.
_UNITS = {"t_prover": "°C", "fill_volume": "L", "row_volume": "L", "run_volume": "L", "run_k_factor": "/L"}


@dataclass
class ProverMeasurement(Measurement):
    """A prover's results, with the intermediate values that its rules and queries need."""

    # The repeatability of each table's runs, in %.
    repeatabilities: dict[str, float] = field(default_factory=dict)
    # The volume in L that each tank took, by the pass (its run and direction) and then by the tank's name.
    tank_volumes_by_pass: dict[tuple[Any, ...], dict[str, float]] = field(default_factory=dict)
    # The amount that each row adds to its run, by the table's name and then by the row's line.
    row_amounts: dict[str, dict[int, float]] = field(default_factory=dict)


class ProverState(NamedTuple):
    """The conditions in the prover and the constants of its steel, under their symbols in the equations."""

    symbols: dict[str, Number]
    is_piston: bool

    @property
    def temperature(self) -> Number:
        return self.symbols["t_p"]

    @property
    def pressure(self) -> Number:
        return self.symbols["p_p"]

    def steel_growth(self) -> float:
        """Return the factor by which the steel has grown. Its thermal and elastic parts are multiplied, not added."""
        steel = {symbol: nominal(number) for symbol, number in self.symbols.items()}
        if self.is_piston:
            # The bore widens with the tube, and the detectors move apart with the rod.
            thermal = 2 * steel["alpha_p"] * (steel["t_p"] - 20) + steel["alpha_r"] * (steel["t_r"] - 20)
        else:
            thermal = steel["beta_p"] * (steel["t_p"] - 20)
        elastic = steel["p_p"] * steel["D"] / (steel["E"] * steel["e"])
        return (1 + thermal) * (1 + elastic)


class RowAmount(NamedTuple):
    """The amount that one row adds to its run: a volume in L or, on the master prover, a number of pulses."""

    amount: Number
    physical: float  # The amount without the approximations. With a master meter it is always a number of pulses.
    calculated_columns: dict[str, Number]  # The further values that the record prints in this row.


_RowMethod = Callable[[Table, Row, ProverState], RowAmount]


def measure(evaluation: Evaluation[ProverJob]) -> ProverMeasurement:
    """Return the prover's volume, its repeatability and its change, as far as the job has readings for them."""
    item = evaluation.job.item
    measurement = ProverMeasurement(serves_as="piston_prover" if item.type == "piston" else "ball_prover")
    if evaluation.tables:
        _VolumeCalculation(evaluation, measurement).calculate()
    return measurement


class _VolumeCalculation:
    """The calculation of one prover, which writes its results into `measurement`."""

    def __init__(self, evaluation: Evaluation[ProverJob], measurement: ProverMeasurement) -> None:
        self.evaluation = evaluation
        self.measurement = measurement
        self.job = evaluation.job
        self.liquid = LiquidProperties(evaluation)
        self.k_factor: Number = 1.0  # Only the master meter method has another K-factor.

    def calculate(self) -> None:
        evaluation = self.evaluation
        measurement = self.measurement
        item = self.job.item
        method = self.job.procedure.removeprefix("prover_")
        physical_k_factor = 1.0
        if method == "volumetric":
            self.tanks = standards.Tanks(evaluation)
            measurement.references = self.tanks.volumes
        elif method == "master_meter":
            self.k_factor, physical_k_factor = self._master_meter_k_factor()
        if "runs" not in evaluation.tables or self.k_factor is None:
            return

        row_methods = {"volumetric": self._by_tank, "gravimetric": self._by_weighing, "master_meter": self._by_pulses}
        body = ProverBody(evaluation, item)
        volume, physical = self._mean_of_runs("runs", body, row_methods[method], 1.0, "volume", "L")
        volume = evaluation.with_extra(volume, "L")
        measurement.results = {"volume": Result(volume, "L")} | measurement.results | self.liquid.results()
        measurement.main = ["results.volume"]
        measurement.physical = {"results.volume": physical / physical_k_factor}
        if "runs" in measurement.repeatabilities:
            repeatability = measurement.repeatabilities["runs"]
            measurement.results["repeatability"] = exact_result(repeatability, "%", REPEATABILITY_LIMIT)
        self._compare_with_previous(volume)

        measurement.certified = {"volume": Result(volume, "L")}
        for key in item.needed_dimensions():
            dimension = getattr(item, key)
            measurement.certified[key] = Result(evaluation.quantity(dimension), dimension.unit)
        measurement.certified_keys = {"method": method}

    def _mean_of_runs(
        self, table_name: str, body: ProverBody, row_method: _RowMethod, divisor: Number, scatter_name: str, unit: str
    ) -> tuple[Number, float]:
        """Return the mean of a table's runs with its scatter, and the mean of the runs' physical amounts.

        Parameters
        ----------
        table_name
            The table, which is `runs`, `before` or `after`.
        body
            The prover through which the liquid passed.
        row_method
            The function that returns the amount of one row.
        divisor
            The number by which each run's sum is divided. It is 1 for a volume, and the master prover's volume for a
            K-factor. The physical amounts are not divided.
        scatter_name
            The name of the scatter in the budget.
        unit
            `L` for a volume, or `/L` for a K-factor.
        """
        evaluation = self.evaluation
        table = evaluation.tables[table_name]
        master_meters = evaluation.equipment_of("master_meter").values()
        pulse_resolution = max((meter.pulse_resolution or 1.0 for meter in master_meters), default=1)
        run_values = []
        physical_values = []
        resolutions = []
        sheet_rows = []
        for run in table.groups("run"):
            self._check_directions(table, run)
            states = []
            amounts = []
            for row in run:
                with evaluation.at(table, row):
                    state = self._prover_state(table, row, body)
                    states.append(state)
                    amounts.append(row_method(table, row, state))
            run_value = settled(total(row_amount.amount for row_amount in amounts) / divisor)
            run_values.append(run_value)
            physical_values.append(sum(row_amount.physical for row_amount in amounts))
            for row, row_amount in zip(run, amounts, strict=True):
                self.measurement.row_amounts.setdefault(table_name, {})[row.line] = nominal(row_amount.amount)
            sheet_rows += _calculated_rows(run, states, amounts, run_value, is_volume=unit == "L")
            if "pulses" in table.columns:
                pulses = sum(row["pulses"] for row in run)
                resolutions.append(pulse_resolution * len(run) ** 0.5 * nominal(run_value) / pulses)
        self.measurement.sheets[table_name] = CalculatedTable(sheet_rows, _UNITS)

        label = StepLabel(table_name)
        mean_value = settled(evaluation.steps.apply(jjg209.mean_volume, label, V=run_values))
        if len(run_values) > 1:
            self.measurement.repeatabilities[table_name] = self._repeatability(label, run_values, nominal(mean_value))
        resolution = fmean(resolutions) if resolutions else 0.0
        with_scatter = evaluation.with_scatter(scatter_name, mean_value, run_values, unit, resolution)
        return with_scatter, fmean(physical_values)

    def _repeatability(self, label: StepLabel, run_values: list[Number], mean_value: float) -> float:
        """Return the repeatability in %, by equations (6) and (7)."""
        steps = self.evaluation.steps
        t_95 = jjg209.coverage_factor(self.evaluation.runs(len(run_values)))
        values = [nominal(value) for value in run_values]
        sigma = steps.apply(jjg209.standard_deviation, label, V=values, V_bar=mean_value)
        return float(steps.apply(jjg209.repeatability, label, t_95=t_95, sigma=sigma, V_bar=mean_value))

    def _check_directions(self, table: Table, run: list[Row]) -> None:
        """Refuse a run with the wrong number of passes. A bidirectional run has two, and any other has one (7.3.4)."""
        if table.name == "runs":
            expected_passes = 2 if self.job.item.type == "bidirectional" else 1
        else:
            # This table is of the master prover, so its runs need only agree with each other.
            expected_passes = len(table.groups("direction"))
        if len(grouped(run, "direction")) == expected_passes:
            return
        if expected_passes == 2:
            reason = say("run {run} needs both directions, forward and reverse", run=run[0]["run"])
        else:
            reason = say(
                "run {run} has both directions, but the prover is {type}", run=run[0]["run"], type=self.job.item.type
            )
        raise table.refuse(run[0], "direction", reason)

    def _prover_state(self, table: Table, row: Row, body: ProverBody) -> ProverState:
        temperature = self.evaluation.mean_reading(table, row, "t_inlet", "t_outlet", "t_prover")
        pressure = self.evaluation.reading(table, row, "pressure")
        symbols = {"t_p": temperature, "p_p": pressure, "D": body.diameter, "E": body.modulus, "e": body.wall}
        if body.has_rod:
            t_rod = self.evaluation.reading(table, row, "t_rod")
            symbols |= {"alpha_p": body.linear_expansion, "alpha_r": body.rod_expansion, "t_r": t_rod}
        else:
            symbols["beta_p"] = body.expansion
        return ProverState(symbols, body.has_rod)

    def _open_vessel_symbols(self, t_standard: Number, prover: ProverState) -> dict[str, Number]:
        """Return the symbols that equations (1) to (4) share. β_w is taken at the mean temperature, and F_w at t_p."""
        expansion = self.liquid.expansion((prover.temperature + t_standard) / 2)
        compressibility = self.liquid.compressibility(prover.temperature)
        return prover.symbols | {"t_s": t_standard, "beta_w": expansion, "F_w": compressibility}

    def _open_vessel_factor(self, t_standard: Number, prover: ProverState) -> float:
        """Return the exact factor for the liquid and the prover, which the bracket of (1) to (4) approximates."""
        liquid_growth = self.liquid.volume_growth_factor((t_standard, 0.0), (prover.temperature, prover.pressure))
        return liquid_growth / prover.steel_growth()

    def _by_tank(self, table: Table, row: Row, prover: ProverState) -> RowAmount:
        """Return the volume of one fill of a standard tank, by equation (1) or (2)."""
        fill = self.tanks.fill(table, row)
        t_standard = self.evaluation.reading(table, row, "t_standard")
        symbols = self._open_vessel_symbols(t_standard, prover)
        exact_factor = self._open_vessel_factor(t_standard, prover)
        equation = jjg209.piston_waterdraw if prover.is_piston else jjg209.waterdraw
        label = label_of_row(table, row)
        volume = self.evaluation.steps.apply(equation, label, V_s=fill.volume, beta_s=fill.expansion, **symbols)

        this_pass = (row["run"], row.get("direction"))
        tank_volumes = self.measurement.tank_volumes_by_pass.setdefault(this_pass, defaultdict(float))
        tank_volumes[fill.tank] += nominal(fill.volume)
        physical = nominal(fill.volume) * standards.thermal_growth(fill.expansion, t_standard) * exact_factor
        calculated_columns = {} if "volume" in row else {"fill_volume": fill.as_certified}
        return RowAmount(volume, physical, calculated_columns)

    def _by_weighing(self, table: Table, row: Row, prover: ProverState) -> RowAmount:
        """Return the volume of one weighing, by equation (3) or (4)."""
        evaluation = self.evaluation
        label = label_of_row(table, row)
        mass = evaluation.reading(table, row, "mass")
        t_standard = evaluation.reading(table, row, "t_standard")
        scales = evaluation.equipment_of("scale", "rig")
        scale_name = next((name for name in evaluation.instruments[table.name, "mass"] if name in scales), "")
        if "density" in row:
            density = evaluation.reading(table, row, "density")
        else:
            density = self.liquid.weighed_density(t_standard, scale_name)
        self.measurement.references[scale_name] = mass

        if "air_density" in row:
            air_density = evaluation.reading(table, row, "air_density")
            weights_density = standards.weights_density(evaluation, scales.get(scale_name))
            epsilon = evaluation.steps.apply(
                jjg209.buoyancy, label, rho_a=air_density, rho_w=density, rho_we=weights_density
            )
        else:
            air_density = standards.CONVENTIONAL_AIR
            weights_density = standards.CONVENTIONAL_WEIGHTS
            epsilon = jjg209.EPSILON

        symbols = self._open_vessel_symbols(t_standard, prover)
        exact_factor = self._open_vessel_factor(t_standard, prover)
        equation = jjg209.piston_weighing if prover.is_piston else jjg209.weighing
        volume = evaluation.steps.apply(equation, label, M=mass, rho_w=density, epsilon=epsilon, **symbols)
        true_mass = nominal(mass) * buoyancy_factor(nominal(air_density), nominal(weights_density), nominal(density))
        physical = 1000 * true_mass / nominal(density) * exact_factor
        return RowAmount(volume, physical, {})

    def _by_pulses(self, table: Table, row: Row, prover: ProverState) -> RowAmount:
        """Return the amount of one pass by (B.1), with β and F at the mean conditions of the meter and the prover."""
        pulses = self.evaluation.reading(table, row, "pulses")
        t_meter = self.evaluation.reading(table, row, "t_meter")
        p_meter = self.evaluation.reading(table, row, "p_meter")
        t_mean = settled((t_meter + prover.temperature) / 2)
        expansion = self.liquid.expansion(t_mean, (p_meter + prover.pressure) / 2)
        compressibility = self.liquid.compressibility(t_mean)
        symbols = prover.symbols | {"F_l": compressibility, "p_m": p_meter, "beta_l": expansion, "t_m": t_meter}
        equation = jjg209.piston_master_meter if prover.is_piston else jjg209.master_meter
        # On the master prover the K-factor is the unknown. With k = 1 the equation gives the corrected pulses.
        k = self.k_factor if table.name == "runs" else 1.0
        amount = self.evaluation.steps.apply(equation, label_of_row(table, row), N=pulses, k=k, **symbols)
        liquid_growth = self.liquid.volume_growth_factor((t_meter, p_meter), (prover.temperature, prover.pressure))
        physical = nominal(pulses) * liquid_growth / prover.steel_growth()
        return RowAmount(amount, physical, {})

    def _master_meter_k_factor(self) -> tuple[Number, float]:
        """Return the master meter's K-factor in pulses per litre, and its physical value.

        The factor is the mean of those found on the master prover before and after the runs (B.3.3). It is None if
        the job has neither of those tables.
        """
        evaluation = self.evaluation
        results = self.measurement.results
        masters = evaluation.equipment_of("ball_prover", "piston_prover")
        if len(masters) != 1:
            reason = say(
                "this procedure needs one master prover (ball_prover or piston_prover), not {count}", count=len(masters)
            )
            raise evaluation.verification.bad_input(reason, "equipment")
        name, master = masters.popitem()
        master_volume = standards.with_class_and_stability(evaluation, name, evaluation.quantity(master.volume), "L")
        self.measurement.references[name] = master_volume
        volume_at_20 = master_volume * standards.factor_to_20(master, evaluation.quantity)
        body = ProverBody(evaluation, master)

        factors = []
        physical_pulses = []
        for stage in ("before", "after"):
            if stage in evaluation.tables:
                factor, pulses = self._mean_of_runs(stage, body, self._by_pulses, volume_at_20, f"k_{stage}", "/L")
                factors.append(factor)
                physical_pulses.append(pulses)
        if not factors:
            return None, 1.0
        k_factor = mean(factors)
        results["k_factor"] = Result(k_factor, "/L")
        if len(factors) == 2:
            before, after = factors
            change = 100 * abs(nominal(after) - nominal(before)) / nominal(k_factor)
            results["k_factor_change"] = exact_result(change, "%", REPEATABILITY_LIMIT)
        return k_factor, fmean(physical_pulses) / nominal(volume_at_20)

    def _stated_previous_volume(self) -> Quantity | None:
        """Return the last period's volume, from the job or else from the last record. None means not to compare."""
        job = self.job
        if job.kind == "initial" or job.is_altered or not job.previous:
            return None
        previous_record = self.evaluation.verification.previous.get(("previous",))
        if not previous_record:
            return job.previous.volume
        previous_side = previous_record.results["item"].get("side")
        if job.item.side and previous_side not in (None, job.item.side):
            raise self.evaluation.verification.bad_input(
                say("that record is of the piston's other side"), "previous", "from"
            )
        return job.previous.volume or previous_record.quantity("volume", "(previous)")

    def _compare_with_previous(self, volume: Number) -> None:
        """Add the change since the last period and, in a subsequent verification, the reproducibility of (8)."""
        stated = self._stated_previous_volume()
        if not stated:
            return
        if not 0.5 < stated.value / nominal(volume) < 2:
            reason = say(
                "{value:g} L is not plausible beside today's {volume:g} L; check the units",
                value=stated.value,
                volume=nominal(volume),
            )
            raise self.evaluation.verification.bad_input(reason, "previous", "volume")
        results = self.measurement.results
        previous_volume = self.evaluation.quantity(stated)
        if self.job.kind == "subsequent":
            reproducibility = self.evaluation.steps.apply(
                jjg209.reproducibility, StepLabel("runs"), V_bar=volume, V_0=previous_volume
            )
            results["reproducibility"] = exact_result(reproducibility, "%", REPRODUCIBILITY_LIMIT)
        # Unlike the reproducibility, the change keeps its sign, so that the review can show a trend.
        change = 100 * (volume / previous_volume - 1)
        results["volume_change"] = Result(change, "%", -REPRODUCIBILITY_LIMIT, REPRODUCIBILITY_LIMIT)
        self.measurement.details["previous_volume"] = stated.value


def _calculated_rows(
    run: list[Row], states: list[ProverState], amounts: list[RowAmount], run_value: Number, is_volume: bool
) -> list[Row]:
    """Return the rows of one run, each with the calculated values that the record prints beside its readings."""
    rows = []
    for row, state, row_amount in zip(run, states, amounts, strict=True):
        columns = {}
        if "t_prover" not in row:
            columns["t_prover"] = state.temperature
        columns |= row_amount.calculated_columns
        if is_volume and len(run) > 1:
            columns["row_volume"] = row_amount.amount
        columns["run_volume" if is_volume else "run_k_factor"] = run_value
        rows.append(calculated_row(row, **columns))
    return rows
