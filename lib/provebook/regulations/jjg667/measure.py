"""This module calculates a meter's errors and factors, flow point by flow point."""

import math
from dataclasses import dataclass, field
from statistics import fmean
from typing import NamedTuple

from provebook.basis.messages import say
from provebook.basis.releases import applies
from provebook.equations import jjg667, rig
from provebook.inputs.sheets.tables import Row, Table
from provebook.inputs.sheets.text import last_digit
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.liquid import LiquidProperties
from provebook.regulations.common.procedure import CalculatedTable, Measurement, Result, calculated_row, exact_result
from provebook.regulations.common.steps import StepLabel, label_of_row
from provebook.regulations.references.delivery import Delivery, Reference
from provebook.uncertainty.budget import uncertainty_of
from provebook.uncertainty.number import Number, nominal, settled

from .schema import MeterJob

MeterEvaluation = Evaluation[MeterJob]

_CALCULATED_UNITS = {
    "reference_volume": "L",
    "compensated_volume": "L",
    "meter_volume": "L",
    "fill_volume": "L",
    "run_error": "%",
    "point_error": "%",
    "point_repeatability": "%",
    "run_k_factor": "/L",
    "point_k_factor": "/L",
    "master_k_factor": "/L",
    "working_density": "kg/m3",
    "air_density": "kg/m3",
    "run_flow": "L/min",
    "temperature_factor": "",
    "compressibility": "/MPa",
    "liquid_expansion": "/°C",
}
_MASS_UNITS = {"reference_volume": "kg", "meter_volume": "kg", "run_flow": "kg/min"}
_MASS_UNITS |= {"run_k_factor": "/kg", "point_k_factor": "/kg"}
# Beyond these errors, in %, the meter and the reference differ by a factor of ten, so a unit must be wrong.
_LOWEST_PLAUSIBLE_ERROR = -90
_HIGHEST_PLAUSIBLE_ERROR = 900


class MeterRun(NamedTuple):
    """One run of a meter against its reference."""

    row: Row
    delivery: Delivery
    # This is Q_s. For a compensated meter it is at the base temperature, and for one that shows mass it is in kg.
    volume: Number
    physical_ratio: float  # This is the physically exact Q_s divided by the regulation's.
    shown: Row  # This has the row's readings, and the calculated columns of the table of runs.

    @property
    def duration(self) -> float:
        """Return the run's duration in s, as it was timed or else from the flow that was read."""
        return float(self.row.get("duration") or 60 * self.shown["reference_volume"] / self.shown["run_flow"])

    @property
    def reference_uncertainty(self) -> float:
        """Return U (k = 2), in %, of the volume that the reference gives at its own conditions (7.1.3.3)."""
        volume = self.delivery.volume(settled)
        return 200 * uncertainty_of(volume) / nominal(volume)


@dataclass
class MeterMeasurement(Measurement):
    runs: list[MeterRun] = field(default_factory=list)

    @property
    def set_flows(self) -> list[float]:
        """Return the set flow of each point, in the order of the test."""
        return [point["set_flow"].number for point in self.points]


def measure(evaluation: MeterEvaluation) -> MeterMeasurement:
    """Return a meter's results at each flow point, and its worst results over all points."""
    by_factor = evaluation.job.procedure == "meter_k_factor"
    item = evaluation.job.item
    # Equation (7) takes a master meter's volume at its own temperature, which not every meter gives.
    can_be_master = by_factor and item.compensated_to is None and not item.shows_mass
    measurement = MeterMeasurement(serves_as="master_meter" if can_be_master else None)
    table = evaluation.tables.get("runs")
    if table is None:
        return measurement
    liquid = LiquidProperties(evaluation)
    reference = Reference(evaluation, table, liquid)
    measure_run = _measure_run_by_mass if item.shows_mass else _measure_run
    runs_by_point = []
    for rows in table.groups("set_flow"):
        runs_by_point.append([measure_run(evaluation, table, row, reference) for row in rows])
    measurement.references = reference.standards
    for runs in runs_by_point:
        measurement.runs += runs
        run_flows = [run.shown["run_flow"] for run in runs]
        flow = evaluation.steps.apply(jjg667.mean_flow, _point_label(evaluation, runs), q=run_flows)
        flows = {"set_flow": runs[0].row["set_flow"], "flow": flow}
        measurement.points.append({name: exact_result(value, item.units.flow) for name, value in flows.items()})
    if by_factor:
        _measure_by_factor(evaluation, table, runs_by_point, measurement)
    else:
        _measure_by_error(evaluation, table, runs_by_point, measurement)
    _complete_points(evaluation, runs_by_point, measurement)
    measurement.results = _worst_results(measurement.points) | measurement.results | liquid.results()
    measurement.main = ["results.k_factor" if by_factor else "results.error"]
    units = _CALCULATED_UNITS | _MASS_UNITS if item.shows_mass else _CALCULATED_UNITS
    measurement.sheets["runs"] = CalculatedTable([run.shown for run in measurement.runs], units)
    return measurement


def _run_flow(evaluation: MeterEvaluation, table: Table, row: Row, amount: Number) -> Number:
    """Return a run's flow per minute, from the amount that passed and the duration, or else as it was read."""
    if "duration" not in row:
        return evaluation.corrected(table, row, "actual_flow")
    seconds = nominal(evaluation.corrected(table, row, "duration"))
    return evaluation.steps.apply(jjg667.flow, label_of_row(table, row), Q_s=nominal(amount), t=seconds)


def _measure_run_by_mass(evaluation: MeterEvaluation, table: Table, row: Row, reference: Reference) -> MeterRun:
    """Return one run of a meter that shows mass. The liquid's density enters only through the air's buoyancy."""
    apply = evaluation.steps.apply
    place = label_of_row(table, row)
    with evaluation.at(table, row):
        delivery = reference.delivery(row)
    weighing = delivery.symbols
    densities = {"rho_a": weighing["rho_a"], "rho_B": reference.weights_density, "rho_w": weighing["rho"]}
    buoyancy_factor = apply(rig.buoyancy_factor, place, **densities)
    mass = apply(rig.accumulated_mass, place, m_c=weighing["m"], C_b=buoyancy_factor)
    mass = evaluation.with_extra(mass, "kg")
    flow = _run_flow(evaluation, table, row, mass)
    shown = calculated_row(row, **delivery.shown, reference_volume=mass, run_flow=flow)
    return MeterRun(row, delivery, mass, 1.0, shown)


def _measure_run(evaluation: MeterEvaluation, table: Table, row: Row, reference: Reference) -> MeterRun:
    """Return one run, with the reference's volume Q_s at the meter's conditions and the run's flow."""
    liquid = reference.liquid
    apply = evaluation.steps.apply
    with evaluation.at(table, row):
        delivery = reference.delivery(row)
        t_meter = evaluation.reading(table, row, "t_meter")
        p_meter = evaluation.reading(table, row, "p_meter")
        # β, κ and ρ are taken at the reference's temperature and pressure, where the record forms put them.
        expansion = liquid.expansion(delivery.t, delivery.p)
        compressibility = liquid.compressibility(delivery.t)
        growth_factor = liquid.volume_growth_factor((delivery.t, delivery.p), (t_meter, p_meter))
        density = liquid.working_density(delivery.t, delivery.p)
    place = label_of_row(table, row)
    meter_symbols = {"beta": expansion, "t_m": t_meter, "kappa": compressibility, "p_m": p_meter}
    volume = apply(delivery.equation, place, **delivery.symbols, **meter_symbols)
    volume = evaluation.with_extra(volume, "L")
    flow = _run_flow(evaluation, table, row, volume)
    calculated = {"compressibility": compressibility, "working_density": density, "liquid_expansion": expansion}
    shown = calculated_row(row, **(calculated | delivery.shown), reference_volume=volume, run_flow=flow)
    # This is the volume without the regulation's approximations, for comparison.
    physical_volume = (delivery.physical or delivery.volume(nominal)) * growth_factor
    physical_ratio = physical_volume / nominal(volume)
    base_temperature = evaluation.job.item.compensated_to
    if base_temperature is not None:
        with evaluation.at(table, row):
            factor = liquid.temperature_factor(t_meter, base_temperature)
        volume = settled(apply(jjg667.compensated_volume, place, Q_s=volume, C_t=factor))
        shown.update(temperature_factor=nominal(factor), compensated_volume=nominal(volume))
    return MeterRun(row, delivery, volume, physical_ratio, shown)


def master_steps(evaluation: MeterEvaluation, runs: list[MeterRun]) -> list[float]:
    """Return a master meter's pulse or last digit as a fraction of its count in each run.

    The fraction is zero for any other reference.
    """
    job = evaluation.job
    pulse = job.equipment[job.reference or ""].pulse_resolution or 1
    rows = [run.row for run in runs]
    if applies("written_resolution"):
        digit = evaluation.tables["runs"].last_digit("master_volume", rows)
    else:
        digit = last_digit(row.get("master_volume", 0.0) for row in rows)
    steps = []
    for row in rows:
        if "master_pulses" in row:
            steps.append(pulse / row["master_pulses"])
        elif "master_volume" in row:
            steps.append(digit / row["master_volume"])
        else:
            steps.append(0.0)
    return steps


def relative_step(evaluation: MeterEvaluation, runs: list[MeterRun]) -> float:
    """Return one pulse or register step as a fraction of a run's count, averaged over the runs.

    A master meter's step is added to the meter's in quadrature.
    """
    item = evaluation.job.item
    steps = []
    for run, master_step in zip(runs, master_steps(evaluation, runs), strict=True):
        if "pulses" in run.row:
            meter_step = (item.pulse_resolution or 1) / run.row["pulses"]
        else:
            meter_step = (item.resolution or 0) / run.row["indicated"]
        steps.append(math.hypot(meter_step, master_step))
    return fmean(steps)


def _point_name(evaluation: MeterEvaluation, runs: list[MeterRun]) -> str:
    return f"{runs[0].row['set_flow']:.12g} {evaluation.job.item.units.flow}"


def _point_label(evaluation: MeterEvaluation, runs: list[MeterRun]) -> StepLabel:
    return StepLabel(_point_name(evaluation, runs))


def _record_run_error(table: Table, run: MeterRun, error: Number) -> None:
    """Enter a run's error in the table of runs, or refuse its row if the error is not plausible."""
    if not _LOWEST_PLAUSIBLE_ERROR < nominal(error) < _HIGHEST_PLAUSIBLE_ERROR:
        column = "pulses" if "pulses" in run.row else "indicated"
        reason = say(
            "an error of {error:.0f} % is not plausible; check the units of the readings and of the K-factor",
            error=nominal(error),
        )
        raise table.refuse(run.row, column, reason)
    run.shown["run_error"] = nominal(error)


def _run_error(evaluation: MeterEvaluation, table: Table, run: MeterRun, original_factor: Number) -> Number:
    """Return the error of indication in one run, in %, from the meter's pulses or its register."""
    apply = evaluation.steps.apply
    place = label_of_row(table, run.row)
    if "pulses" in run.row:
        pulses = evaluation.reading(table, run.row, "pulses")
        indicated = apply(jjg667.indicated_volume, place, N=pulses, K_0=original_factor)
        run.shown["meter_volume"] = nominal(indicated)
    else:
        indicated = evaluation.reading(table, run.row, "indicated")
    error = apply(jjg667.error, place, Q=indicated, Q_s=run.volume)
    _record_run_error(table, run, error)
    return error


def _measure_by_error(
    evaluation: MeterEvaluation, table: Table, runs_by_point: list[list[MeterRun]], measurement: MeterMeasurement
) -> None:
    """Add each point's error and repeatability, from the errors of its runs (7.4)."""
    apply = evaluation.steps.apply
    original_factor = evaluation.quantity(evaluation.job.item.k_factor)
    if "pulses" in table.columns and original_factor is None:
        raise evaluation.verification.bad_input(
            say("is needed to turn pulses into a volume; without it, use meter_k_factor"), "item", "k_factor"
        )
    for runs, point in zip(runs_by_point, measurement.points, strict=True):
        place = _point_label(evaluation, runs)
        errors = [_run_error(evaluation, table, run, original_factor) for run in runs]
        values = [nominal(error) for error in errors]
        step = (100 + fmean(values)) * relative_step(evaluation, runs)
        mean_error = settled(apply(jjg667.mean_error, place, E=errors))
        with_scatter = evaluation.with_scatter(place.label, mean_error, errors, "%", step)
        point["error"] = Result(with_scatter, "%")
        if len(runs) > 1:
            d_n = jjg667.range_coefficient(len(runs))
            repeatability = apply(jjg667.repeatability, place, E_max=max(values), E_min=min(values), d_n=d_n)
            point["repeatability"] = exact_result(repeatability, "%")


def _factor_at_point(evaluation: MeterEvaluation, table: Table, runs: list[MeterRun]) -> dict[str, Result]:
    """Return the K-factor at one flow point, and its repeatability if the point has several runs."""
    apply = evaluation.steps.apply
    unit = evaluation.job.item.units.factor
    factors = []
    for run in runs:
        pulses = evaluation.reading(table, run.row, "pulses")
        factors.append(apply(jjg667.run_factor, label_of_row(table, run.row), N=pulses, Q_s=run.volume))
    values = [nominal(factor) for factor in factors]
    place = _point_label(evaluation, runs)
    mean_factor = settled(apply(jjg667.mean_factor, place, K=factors))
    step = fmean(values) * relative_step(evaluation, runs)
    point_factor = evaluation.with_scatter(_point_name(evaluation, runs), mean_factor, factors, unit, step)
    results = {"k_factor": Result(point_factor, unit)}
    for run, value in zip(runs, values, strict=True):
        run.shown.update(run_k_factor=value, point_k_factor=nominal(point_factor))
    if len(runs) > 1:
        symbols = {"K_max": max(values), "K_min": min(values), "d_n": jjg667.range_coefficient(len(runs))}
        repeatability = apply(jjg667.factor_repeatability, place, K_i=nominal(point_factor), **symbols)
        results["repeatability"] = exact_result(repeatability, "%")
    return results


def _measure_by_factor(
    evaluation: MeterEvaluation, table: Table, runs_by_point: list[list[MeterRun]], measurement: MeterMeasurement
) -> None:
    """Add each point's factor, repeatability and error, and the meter's factor and linearity (7.5)."""
    apply = evaluation.steps.apply
    item = evaluation.job.item
    for runs, point in zip(runs_by_point, measurement.points, strict=True):
        point.update(_factor_at_point(evaluation, table, runs))

    factors = sorted((point["k_factor"].number for point in measurement.points), key=nominal)
    extremes = {"K_max": factors[-1], "K_min": factors[0]}
    meter_factor = apply(jjg667.meter_factor, StepLabel(""), **extremes)
    linearity = apply(jjg667.linearity, StepLabel(""), **extremes)
    measurement.results["k_factor"] = Result(meter_factor, item.units.factor)
    measurement.results["linearity"] = Result(linearity, "%", upper=item.mpe)

    # A meter with no original factor has its errors taken against the factor that was just found.
    original_factor = evaluation.quantity(item.k_factor) if item.k_factor else nominal(meter_factor)
    for runs, point in zip(runs_by_point, measurement.points, strict=True):
        point_error = apply(
            jjg667.factor_error, _point_label(evaluation, runs), K=point["k_factor"].number, K_0=original_factor
        )
        point["error"] = Result(point_error, "%")
        measurement.certified[f"k_factor.{_point_name(evaluation, runs)}"] = point["k_factor"]
        for run in runs:
            place = label_of_row(table, run.row)
            run_error = apply(jjg667.factor_error, place, K=run.shown["run_k_factor"], K_0=nominal(original_factor))
            _record_run_error(table, run, run_error)


def _complete_points(
    evaluation: MeterEvaluation, runs_by_point: list[list[MeterRun]], measurement: MeterMeasurement
) -> None:
    """Give each point its correction for viscosity, its limits, and its error without the approximations."""
    mpe = evaluation.job.item.mpe
    viscosity_correction = evaluation.quantity(evaluation.job.item.viscosity_correction)
    for index, (runs, point) in enumerate(zip(runs_by_point, measurement.points, strict=True)):
        error = point["error"].number
        if viscosity_correction is not None:
            error = error + viscosity_correction
        point["error"] = Result(error, "%", -mpe, mpe, target=mpe / 3)
        measurement.permitted.append((point["error"], mpe))
        physical_shift = fmean((100 + run.shown["run_error"]) * (1 / run.physical_ratio - 1) for run in runs)
        measurement.physical[f"points.{index}.error"] = nominal(error) + physical_shift
        if "repeatability" in point:
            point["repeatability"] = point["repeatability"]._replace(upper=mpe / 3)
        for run in runs:
            run.shown["point_error"] = nominal(error)
            if "repeatability" in point:
                run.shown["point_repeatability"] = point["repeatability"].number


def _worst_results(points: list[dict[str, Result]]) -> dict[str, Result]:
    """Return the error that is furthest from zero, and the largest repeatability if any point has one."""
    errors = [point["error"] for point in points]
    worst = {"error": max(errors, key=lambda error: abs(nominal(error.number)))}
    repeatabilities = [point["repeatability"] for point in points if "repeatability" in point]
    if repeatabilities:
        worst["repeatability"] = max(repeatabilities, key=lambda repeatability: repeatability.number)
    return worst
