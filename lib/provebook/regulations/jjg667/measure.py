"""A meter's errors and factors, flow point by flow point."""

import math
from dataclasses import dataclass, field
from statistics import fmean
from typing import NamedTuple

from provebook.basis.messages import say
from provebook.basis.releases import applies
from provebook.equations import jjg667
from provebook.inputs.sheets.tables import Row, Table
from provebook.inputs.sheets.text import last_digit
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.liquid import LiquidProperties
from provebook.regulations.common.procedure import CalculatedTable, Measurement, Result, calculated_row, exact_result
from provebook.regulations.common.steps import StepLabel, label_of_row
from provebook.regulations.references.delivery import Delivered, Reference
from provebook.uncertainty.budget import uncertainty_of
from provebook.uncertainty.number import Number, nominal, settled

from .schema import MeterJob

Test = Evaluation[MeterJob]
_UNITS = dict.fromkeys(("reference_volume", "compensated_volume", "meter_volume", "fill_volume"), "L") | {
    **dict.fromkeys(("run_error", "point_error", "point_repeatability"), "%"),
    **dict.fromkeys(("run_k_factor", "point_k_factor", "master_k_factor"), "/L"),
    **dict.fromkeys(("working_density", "air_density"), "kg/m3"),
    "run_flow": "L/min",
    "temperature_factor": "",
    "compressibility": "/MPa",
    "liquid_expansion": "/°C",
}


class MeterRun(NamedTuple):
    row: Row
    delivered: Delivered
    volume: Number  # Q_s, or for a compensated meter that volume at its base temperature.
    exactness: float  # the physical Q_s over the regulation's
    shown: Row

    @property
    def duration(self) -> float:
        """In s: as it was timed, or else from the flow that was read."""
        return float(self.row.get("duration") or 60 * self.shown["reference_volume"] / self.shown["run_flow"])

    @property
    def reference_uncertainty(self) -> float:
        """In %, k = 2: of the volume that the reference gives at its own conditions (7.1.3.3)."""
        delivered = self.delivered.volume(settled)
        return 200 * uncertainty_of(delivered) / nominal(delivered)


@dataclass
class MeterMeasurement(Measurement):
    runs: list[MeterRun] = field(default_factory=list)


def measure(test: Test) -> MeterMeasurement:
    by_factor = test.job.procedure == "meter_k_factor"
    # Equation (7) takes a master meter's volume at its own temperature, which a compensated one does not give.
    can_be_master = by_factor and test.job.item.compensated_to is None
    measurement = MeterMeasurement(serves_as="master_meter" if can_be_master else None)
    table = test.tables.get("runs")
    if table is None:
        return measurement
    liquid = LiquidProperties(test)
    reference = Reference(test, table, liquid)
    points = [[_run(test, table, row, reference) for row in rows] for rows in table.groups("set_flow")]
    measurement.runs, measurement.references = [run for runs in points for run in runs], reference.standards
    for runs in points:
        flow = test.steps.apply(jjg667.mean_flow, _point(runs), q=[run.shown["run_flow"] for run in runs])
        measurement.points.append(
            {"set_flow": exact_result(runs[0].row["set_flow"], "L/min"), "flow": exact_result(flow, "L/min")}
        )
    (_by_factor if by_factor else _by_error)(test, table, points, measurement)
    _summarise(test, points, measurement)
    measurement.results |= liquid.results()
    measurement.sheets["runs"] = CalculatedTable([run.shown for run in measurement.runs], _UNITS)
    return measurement


def _run(test: Test, table: Table, row: Row, reference: Reference) -> MeterRun:
    """β, κ and ρ are taken at the reference's temperature and pressure, where the record forms put them."""
    liquid = reference.liquid
    with test.at(table, row):
        given = reference.delivered(row)
        t, p = test.reading(table, row, "t_meter"), test.reading(table, row, "p_meter")
        expansion, compressibility = liquid.expansion(given.t, given.p), liquid.compressibility(given.t)
        swelling = liquid.swelling((given.t, given.p), (t, p))
        density = liquid.working_density(given.t, given.p)
    place, at_meter = label_of_row(table, row), {"beta": expansion, "t_m": t, "kappa": compressibility, "p_m": p}
    volume = test.with_extra(test.steps.apply(given.equation, place, **given.symbols, **at_meter), "L")
    if "duration" in row:
        seconds = nominal(test.corrected(table, row, "duration"))
        flow = test.steps.apply(jjg667.flow, place, Q_s=nominal(volume), t=seconds)
    else:
        flow = test.corrected(table, row, "actual_flow")
    calculated = {"compressibility": compressibility, "working_density": density, "liquid_expansion": expansion}
    shown = calculated_row(row, **(calculated | given.shown), reference_volume=volume, run_flow=flow)
    physical = (given.physical or given.volume(nominal)) * swelling
    exactness = physical / nominal(volume)
    if (base := test.job.item.compensated_to) is not None:
        with test.at(table, row):
            factor = liquid.temperature_factor(t, base)
        volume = settled(test.steps.apply(jjg667.compensated_volume, place, Q_s=volume, C_t=factor))
        shown.update(temperature_factor=nominal(factor), compensated_volume=nominal(volume))
    return MeterRun(row, given, volume, exactness, shown)


def master_steps(test: Test, runs: list[MeterRun]) -> list[float]:
    """A master meter's pulse or last digit, over the count of each run; zero for any other reference."""
    pulse = test.job.equipment[test.job.reference or ""].pulse_resolution or 1
    if applies("written_resolution"):
        digit = test.tables["runs"].last_digit("master_volume", [run.row for run in runs])
    else:
        digit = last_digit(run.row.get("master_volume", 0.0) for run in runs)
    return [
        pulse / run.row.get("master_pulses", math.inf) or digit / run.row.get("master_volume", math.inf) for run in runs
    ]


def relative_step(test: Test, runs: list[MeterRun]) -> float:
    """One pulse or register step, over the count of a run; a master meter's adds to it."""
    item, steps = test.job.item, []
    for row, of_master in zip((run.row for run in runs), master_steps(test, runs), strict=True):
        own = (
            (item.pulse_resolution or 1) / row["pulses"]
            if "pulses" in row
            else (item.resolution or 0) / row["indicated"]
        )
        steps.append(math.hypot(own, of_master))
    return fmean(steps)


def _point_name(runs: list[MeterRun]) -> str:
    return f"{runs[0].row['set_flow']:.12g} L/min"


def _point(runs: list[MeterRun]) -> StepLabel:
    return StepLabel(_point_name(runs))


def _checked(table: Table, run: MeterRun, error: Number) -> Number:
    if not -90 < nominal(error) < 900:
        column = "pulses" if "pulses" in run.row else "indicated"
        reason = say(
            "an error of {error:.0f} % is not plausible; check the units of the readings and of item.k_factor",
            error=nominal(error),
        )
        raise table.refuse(run.row, column, reason)
    run.shown["run_error"] = nominal(error)
    return error


def _by_error(test: Test, table: Table, points: list[list[MeterRun]], measurement: MeterMeasurement) -> None:
    """7.4."""
    original = test.quantity(test.job.item.k_factor)
    if "pulses" in table.columns and original is None:
        raise test.verification.bad(
            say("is needed to turn pulses into a volume; without it, use meter_k_factor"), "item", "k_factor"
        )
    for runs, point in zip(points, measurement.points, strict=True):
        errors, apply = [], test.steps.apply
        for run in runs:
            place = label_of_row(table, run.row)
            if "pulses" in run.row:
                indicated = apply(
                    jjg667.indicated_volume, place, N=test.reading(table, run.row, "pulses"), K_0=original
                )
                run.shown["meter_volume"] = nominal(indicated)
            else:
                indicated = test.reading(table, run.row, "indicated")
            errors.append(_checked(table, run, apply(jjg667.error, place, Q=indicated, Q_s=run.volume)))
        step = (100 + fmean(map(nominal, errors))) * relative_step(test, runs)
        centre = settled(apply(jjg667.mean_error, _point(runs), E=errors))
        point["error"] = Result(test.with_scatter(_point_name(runs), centre, errors, "%", step), "%")
        if len(runs) > 1:
            values, d_n = [nominal(each) for each in errors], jjg667.range_coefficient(len(runs))
            spread = apply(jjg667.repeatability, _point(runs), E_max=max(values), E_min=min(values), d_n=d_n)
            point["repeatability"] = exact_result(spread, "%")


def _by_factor(test: Test, table: Table, points: list[list[MeterRun]], measurement: MeterMeasurement) -> None:
    """7.5."""
    apply = test.steps.apply
    for runs, point in zip(points, measurement.points, strict=True):
        factors = [
            apply(
                jjg667.run_factor,
                label_of_row(table, run.row),
                N=test.reading(table, run.row, "pulses"),
                Q_s=run.volume,
            )
            for run in runs
        ]
        values = [nominal(each) for each in factors]
        centre = settled(apply(jjg667.mean_factor, _point(runs), K=factors))
        factor = test.with_scatter(_point_name(runs), centre, factors, "/L", fmean(values) * relative_step(test, runs))
        point["k_factor"] = Result(factor, "/L")
        for run, value in zip(runs, values, strict=True):
            run.shown.update(run_k_factor=value, point_k_factor=nominal(factor))
        if len(runs) > 1:
            symbols = {"K_max": max(values), "K_min": min(values), "d_n": jjg667.range_coefficient(len(runs))}
            spread = apply(jjg667.factor_repeatability, _point(runs), K_i=nominal(factor), **symbols)
            point["repeatability"] = exact_result(spread, "%")
    ordered = sorted((point["k_factor"].number for point in measurement.points), key=nominal)
    extremes = {"K_max": ordered[-1], "K_min": ordered[0]}
    overall, mpe = apply(jjg667.meter_factor, StepLabel(""), **extremes), test.job.item.mpe
    measurement.results["k_factor"] = Result(overall, "/L")
    measurement.results["linearity"] = Result(apply(jjg667.linearity, StepLabel(""), **extremes), "%", upper=mpe)
    original = test.quantity(test.job.item.k_factor) if test.job.item.k_factor else nominal(overall)
    for runs, point in zip(points, measurement.points, strict=True):
        point["error"] = Result(apply(jjg667.factor_error, _point(runs), K=point["k_factor"].number, K_0=original), "%")
        measurement.certified[f"k_factor.{_point_name(runs)}"] = point["k_factor"]
        for run in runs:
            place = label_of_row(table, run.row)
            _checked(table, run, apply(jjg667.factor_error, place, K=run.shown["run_k_factor"], K_0=nominal(original)))


def _summarise(test: Test, points: list[list[MeterRun]], measurement: MeterMeasurement) -> None:
    mpe, viscosity = test.job.item.mpe, test.quantity(test.job.item.viscosity_correction)
    for index, (runs, point) in enumerate(zip(points, measurement.points, strict=True)):
        error = point["error"].number if viscosity is None else point["error"].number + viscosity
        point["error"] = Result(error, "%", -mpe, mpe, target=mpe / 3)
        measurement.permitted.append((point["error"], mpe))
        shift = fmean((100 + run.shown["run_error"]) * (1 / run.exactness - 1) for run in runs)
        measurement.physical[f"points.{index}.error"] = nominal(error) + shift
        if "repeatability" in point:
            point["repeatability"] = point["repeatability"]._replace(upper=mpe / 3)
        for run in runs:
            run.shown["point_error"] = nominal(error)
            if "repeatability" in point:
                run.shown["point_repeatability"] = point["repeatability"].number
    worst = {"error": max((point["error"] for point in measurement.points), key=lambda each: abs(nominal(each.number)))}
    if repeatabilities := [point["repeatability"] for point in measurement.points if "repeatability" in point]:
        worst["repeatability"] = max(repeatabilities, key=lambda each: each.number)
    measurement.results = worst | measurement.results
    measurement.main = ["results.k_factor" if "k_factor" in measurement.results else "results.error"]
