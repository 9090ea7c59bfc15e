"""This module calculates a tank's mark, volume and neck factor from its readings, by JJG 259.

The mark is the level on the neck's scale at which the volume is certified. The neck factor is the volume of 1 mm of
that scale. Each run gives a volume at its own level, and the neck factor reduces that volume to the mark.

Each volume is also calculated without the regulation's approximations. That one is called the physical volume. It is
never certified, and only shows whether the approximations matter.
"""

from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.basis.releases import applies
from provebook.equations import jjg259
from provebook.inputs.sheets.tables import Row, Table
from provebook.properties import air, water
from provebook.regulations.common import standards
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.procedure import CalculatedTable, Measurement, Result, calculated_row, exact_result
from provebook.regulations.common.steps import StepLabel, label_of_row
from provebook.uncertainty.inputs import Input
from provebook.uncertainty.number import Number, mean, nominal, settled, total

from .schema import LEVEL_TUBES, TankJob

# By class, 5.2 limits the volume of 1 mm of the neck to this fraction of the nominal volume.
_NECK_FRACTION_LIMIT = {"1": 2.5e-5, "2": 5e-5, "3": 2e-4}
_UNITS = {
    "volume_20": "L",
    "volume_at_mark": "L",
    "fill_volume": "L",
    "mean_level": "mm",
    "nominal_level": "mm",
    "water_density": "kg/m3",
    "air_density": "kg/m3",
    "rest_1": "",
    "rest_2": "",
    "rest_3": "",
    "division_value": "g",
    "water_mass": "kg",
    "hydrometer_correction": "g/cm3",
    "row_neck_factor": "mL/mm",
}


@dataclass
class TankMeasurement(Measurement):
    """A tank's results, with what its rules need to know of the calculation."""

    is_beyond_appendix_a: bool = False  # Some water temperature lies outside that table of densities.


class TankRun(NamedTuple):
    """One filling of the tank, before it is reduced to the mark."""

    level: Number  # The level h that the water reached, in mm.
    volume: Number  # The volume V20 at that level, in L.
    physical: float  # The same volume without the approximations.
    rows: list[Row]  # The run's rows, with the calculated values that the record prints.
    label: StepLabel


def neck_factor_limit(job: TankJob, accuracy_class: str) -> float:
    """Return the largest neck factor that 5.2 allows in this class, in mL/mm."""
    return 1000 * job.item.nominal_volume * _NECK_FRACTION_LIMIT[accuracy_class]


def level_of_nominal_volume(job: TankJob, measurement: TankMeasurement) -> float:
    """Return the level at which the tank holds its nominal volume, in mm.

    In the comparison method that level is the mark. In the gravimetric method the mark is wherever the tank was
    filled to, so the level is calculated from it.
    """
    results = measurement.results
    mark = results["mark"].number
    is_nominal_level = job.procedure == "tank_comparison" and job.item.mark is None
    if is_nominal_level or "neck_factor" not in results:
        return float(mark)
    volume = nominal(results["volume"].number)
    neck_factor = nominal(results["neck_factor"].number)
    return float(jjg259.nominal_level(mark, job.item.nominal_volume, volume, neck_factor))


def measure(evaluation: Evaluation[TankJob]) -> TankMeasurement:
    """Return the tank's neck factor, mark and volume, as far as the job has readings for them."""
    job = evaluation.job
    measurement = TankMeasurement(serves_as="tank")
    neck_factor = _neck_factor(evaluation, measurement)
    if neck_factor is not None:
        limit = neck_factor_limit(job, job.item.accuracy_class)
        measurement.results["neck_factor"] = Result(neck_factor, "mL/mm", upper=limit)
    table = evaluation.tables.get("runs")
    if table is None:
        return measurement

    is_weighed = job.procedure == "tank_gravimetric"
    if is_weighed:
        runs = _runs_by_weighing(evaluation, table, measurement)
    else:
        runs = _runs_by_comparison(evaluation, table, measurement)
    _check_volumes_plausible(table, runs, job.item.nominal_volume)
    if neck_factor is not None:
        _reduce_to_mark(evaluation, runs, neck_factor, measurement)
    elif is_weighed and job.item.mark is None:
        # The mark of weighed runs is their mean level, which can be had without a neck factor.
        _reduce_to_mark(evaluation, runs, 0.0, measurement)
    sheet_rows = [row for run in runs for row in run.rows]
    measurement.sheets["runs"] = CalculatedTable(sheet_rows, _UNITS)
    return measurement


def _check_volumes_plausible(table: Table, runs: list[TankRun], nominal_volume: float) -> None:
    """Refuse a run whose volume is so far from the nominal volume that a unit must be wrong."""
    rows_by_run = table.groups("run") if "run" in table.columns else [[row] for row in table.rows]
    for run, rows in zip(runs, rows_by_run, strict=True):
        if not 0.05 < nominal(run.volume) / nominal_volume < 3:
            raise BadInput(
                say(
                    "{where}: the run gives {volume:g} L, which is not plausible for a tank of "
                    "{nominal_volume:g} L; check the units",
                    where=table.where(rows[0]),
                    volume=nominal(run.volume),
                    nominal_volume=nominal_volume,
                )
            )


def _neck_factor(evaluation: Evaluation[TankJob], measurement: TankMeasurement) -> Number:
    """Return the neck factor in mL/mm by equation (12). Without a neck table, return the stated one or None."""
    table = evaluation.tables.get("neck")
    if table is None:
        return evaluation.quantity(evaluation.job.item.neck_factor)
    factors = []
    sheet_rows = []
    for row in table.rows:
        if row["level_high"] <= row["level_low"]:
            reason = say(
                "found {high:g}, expected more than level_low ({low:g})", high=row["level_high"], low=row["level_low"]
            )
            raise table.refuse(row, "level_high", reason)
        added = evaluation.reading(table, row, "volume_added")
        low = evaluation.reading(table, row, "level_low")
        high = evaluation.reading(table, row, "level_high")
        factor = evaluation.steps.apply(jjg259.neck_factor, label_of_row(table, row), V=added, H_b=high, H_a=low)
        factors.append(factor)
        sheet_rows.append(calculated_row(row, row_neck_factor=factor))
    measurement.sheets["neck"] = CalculatedTable(sheet_rows, _UNITS)
    return evaluation.with_scatter("neck_factor", mean(factors), factors, "mL/mm")


def _level(evaluation: Evaluation[TankJob], table: Table, row: Row, calculated: dict[str, Number]) -> Number:
    """Return the row's level in mm. If that is the mean of the level tubes, also add it to `calculated`."""
    if "level" in row:
        return evaluation.reading(table, row, "level")
    level = evaluation.mean_reading(table, row, *LEVEL_TUBES)
    calculated["mean_level"] = level
    return level


def _name_of_weights(evaluation: Evaluation[TankJob], table: Table) -> str:
    """Return the entry of `equipment` that gives equation (5) its density of weights."""
    all_weights = evaluation.equipment_of("weights")
    readers = evaluation.instruments[table.name, "mass"] + evaluation.instruments[table.name, "weights"]
    used_weights = {name: entry for name, entry in all_weights.items() if name in readers}
    if not used_weights:
        used_weights = all_weights
    densities = {entry.density.value for entry in used_weights.values() if entry.density}
    if len(densities) != 1:
        reason = say("equation (5) needs one density of weights: an entry of type weights that reads mass or weights")
        raise evaluation.verification.bad_input(reason, "equipment")
    return next(iter(used_weights))


def _runs_by_weighing(evaluation: Evaluation[TankJob], table: Table, measurement: TankMeasurement) -> list[TankRun]:
    """Return the runs of the gravimetric method, by equation (5). Each row is one run."""
    weights_name = _name_of_weights(evaluation, table)
    weights_density = evaluation.quantity(evaluation.job.equipment[weights_name].density)
    expansion = evaluation.quantity(evaluation.job.item.expansion)
    runs = []
    for row in table.rows:
        calculated: dict[str, Number] = {}  # These are the values that the record prints beside the readings.
        with evaluation.at(table, row):
            t_water = evaluation.reading(table, row, "t_water")
            level = _level(evaluation, table, row, calculated)
            mass = _apparent_mass(evaluation, table, row, calculated)
            measurement.references[weights_name] = mass
            if "air_density" in row:
                air_density = evaluation.reading(table, row, "air_density")
            else:
                air_density = standards.ambient_air(evaluation, air.density_cipm)
            density, best_density = _water_density(evaluation, table, row, t_water, measurement, calculated)

        label = label_of_row(table, row)
        symbols = {"M": mass, "rho_B": weights_density, "rho_a": air_density, "beta": expansion, "t": t_water}
        volume = settled(evaluation.steps.apply(jjg259.weighed_volume, label, rho_w=density, **symbols))
        estimates = {symbol: nominal(number) for symbol, number in symbols.items()}
        physical = jjg259.weighed_volume(rho_w=best_density, **estimates)
        if "air_density" not in row:
            calculated["air_density"] = air_density
        sheet_row = calculated_row(row, **calculated, water_density=density, volume_20=volume)
        runs.append(TankRun(level, volume, physical, [sheet_row], label))
    return runs


def _apparent_mass(evaluation: Evaluation[TankJob], table: Table, row: Row, calculated: dict[str, Number]) -> Number:
    """Return the water's apparent mass in kg.

    On a swinging-pointer balance it comes from equations (1), (2) and (4), whose results are added to `calculated`.
    """
    if "mass" in row:
        return evaluation.reading(table, row, "mass")
    steps = evaluation.steps
    label = label_of_row(table, row)
    rest_points = []
    for weighing in "123":
        l_1, l_2, l_3 = (evaluation.reading(table, row, f"swing_{weighing}{turn}") for turn in "abc")
        rest_points.append(steps.apply(jjg259.rest_point, label, l_1=l_1, l_2=l_2, l_3=l_3))
    # The balance weighed the weights, then the water, and then the water with the sensitivity weight.
    rest_1, rest_2, rest_3 = rest_points
    if abs(nominal(rest_3) - nominal(rest_2)) < 1e-9:
        raise BadInput(
            say(
                "{where}, columns swing_2a to swing_3c: the sensitivity weight did not move the pointer",
                where=table.where(row),
            )
        )
    weights = evaluation.reading(table, row, "weights")
    trim = evaluation.reading(table, row, "trim")
    sensitivity_weight = evaluation.reading(table, row, "sensitivity_weight")
    division = steps.apply(jjg259.division_value, label, r=sensitivity_weight, L_3=rest_3, L_2=rest_2)
    grams = steps.apply(jjg259.apparent_mass, label, B=weights, b=trim, L_2=rest_2, L_1=rest_1, S=division)
    mass = grams / 1000
    calculated.update(rest_1=rest_1, rest_2=rest_2, rest_3=rest_3, division_value=division, water_mass=mass)
    return mass


def _water_density(
    evaluation: Evaluation[TankJob],
    table: Table,
    row: Row,
    t_water: Number,
    measurement: TankMeasurement,
    calculated: dict[str, Number],
) -> tuple[Number, float]:
    """Return the water's density in kg/m3 twice: as the regulation takes it, and as it is best known.

    A hydrometer's correction is added to `calculated`.
    """
    if "hydrometer" in row:
        corrected = evaluation.reading(table, row, "hydrometer")
        correction = nominal(corrected) - row["hydrometer"]
        calculated["hydrometer_correction"] = correction
        symbols = {"rho_20": corrected - correction, "Delta_rho": correction, "t": t_water, "beta_d": jjg259.BETA_D}
        density = 1000 * evaluation.steps.apply(jjg259.hydrometer_density, label_of_row(table, row), **symbols)
        return density, nominal(density)
    by_tanaka = water.density(t_water)
    if evaluation.job.options.water_density == "tanaka":
        return by_tanaka, nominal(by_tanaka)
    coldest, warmest = water.TABLE_RANGE
    if not coldest <= nominal(t_water) <= warmest:
        measurement.is_beyond_appendix_a = True
        return by_tanaka, nominal(by_tanaka)
    return water.density_table(t_water), nominal(by_tanaka)


def _runs_by_comparison(evaluation: Evaluation[TankJob], table: Table, measurement: TankMeasurement) -> list[TankRun]:
    """Return the runs of the comparison method, by equation (6). Each row is one fill of a standard tank."""
    tanks = standards.Tanks(evaluation)
    tank_expansion = evaluation.quantity(evaluation.job.item.expansion)
    water_expansion = evaluation.quantity(evaluation.job.liquid.expansion)
    if water_expansion is None:
        water_expansion = jjg259.BETA_W
    measurement.references = tanks.volumes
    runs = []
    for rows in table.groups("run"):
        calculated: dict[str, Number] = {}  # These are the values that the record prints in every row of the run.
        t_tank = evaluation.reading(table, rows[0], "t_tank")
        level = _level(evaluation, table, rows[0], calculated)
        transferred_volumes = []
        physical = 0.0
        fill_columns = []
        for row in rows:
            fill = tanks.fill(table, row)
            t_standard = evaluation.reading(table, row, "t_standard")
            transferred = evaluation.steps.apply(
                jjg259.transferred_volume,
                label_of_row(table, row),
                V_B=fill.volume,
                beta_1=fill.expansion,
                t_1=t_standard,
                beta_2=tank_expansion,
                t_2=t_tank,
                beta_w=water_expansion,
            )
            transferred_volumes.append(transferred)
            with evaluation.at(table, row):
                in_tank = nominal(fill.volume) * water.density(nominal(t_standard)) / water.density(nominal(t_tank))
            standard_growth = standards.thermal_growth(fill.expansion, t_standard)
            physical += in_tank * standard_growth / standards.thermal_growth(tank_expansion, t_tank)
            fill_columns.append({} if "volume" in row else {"fill_volume": fill.as_certified})

        volume = total(transferred_volumes)
        sheet_rows = []
        for row, fill_column in zip(rows, fill_columns, strict=True):
            sheet_rows.append(calculated_row(row, **fill_column, **calculated, volume_20=volume))
        runs.append(TankRun(level, volume, physical, sheet_rows, label_of_row(table, rows[0])))
    return runs


def _volume_of_last_digit(table: Table, neck_factor: Number) -> float:
    """Return f·d in L, for the last written digit d of the levels. Runs that agree exactly may differ by this."""
    digit = min(table.last_digit(column) for column in ("level", *LEVEL_TUBES) if column in table.columns)
    return nominal(neck_factor) * digit / 1000


def _find_mark(evaluation: Evaluation[TankJob], runs: list[TankRun], neck_factor: Number) -> float:
    """Return the mark in mm.

    In the gravimetric method it is the mean level of the runs. In the comparison method it is the mean of the runs'
    levels of the nominal volume, by equations (8) to (11). Those levels are added to the runs' rows.
    """
    if evaluation.job.procedure == "tank_gravimetric":
        return fmean([nominal(run.level) for run in runs])
    nominal_levels = []
    for run in runs:
        nominal_level = evaluation.steps.apply(
            jjg259.nominal_level,
            run.label,
            h=nominal(run.level),
            V_N=evaluation.job.item.nominal_volume,
            V_20=nominal(run.volume),
            f=nominal(neck_factor),
        )
        nominal_levels.append(nominal_level)
        for row in run.rows:
            row["nominal_level"] = nominal_level
    mark: float = evaluation.steps.apply(jjg259.mean_level, StepLabel("runs"), H=nominal_levels)
    return mark


def _reduce_to_mark(
    evaluation: Evaluation[TankJob], runs: list[TankRun], neck_factor: Number, measurement: TankMeasurement
) -> None:
    """Reduce each run's volume to the mark, and add the mark, the mean volume and the spreads to the measurement."""
    item = evaluation.job.item
    mark_level = _find_mark(evaluation, runs, neck_factor) if item.mark is None else item.mark
    # The mark is a fixed number, and the volume at it carries the uncertainty. A recalculation may hold it in place.
    mark = evaluation.propagation.number(Input(evaluation.own("mark"), mark_level, unit="mm", instrument="(item)"))
    volumes_at_mark = []
    for run in runs:
        at_mark = evaluation.steps.apply(
            jjg259.volume_at_mark, run.label, V_20=run.volume, f=neck_factor, H=mark, h=run.level
        )
        volumes_at_mark.append(settled(at_mark))
        for row in run.rows:
            row["volume_at_mark"] = nominal(at_mark)

    resolution = 0.0
    if len(runs) > 1 and applies("level_floor"):
        resolution = _volume_of_last_digit(evaluation.tables["runs"], neck_factor)
    volume = evaluation.with_scatter("volume", mean(volumes_at_mark), volumes_at_mark, "L", resolution, "rectangular")
    volume = evaluation.with_extra(volume, "L")

    mpe = item.mpe_of_class(item.accuracy_class)
    results = {
        "volume": Result(volume, "L", target=item.nominal_volume * mpe / 100),
        "mark": exact_result(mark, "mm"),
        **measurement.results,
    }
    if len(runs) > 1:
        results["spread"] = exact_result(_spread(volumes_at_mark, item.nominal_volume), "%", mpe)
        if evaluation.job.procedure == "tank_gravimetric":
            results["raw_spread"] = exact_result(_spread([run.volume for run in runs], item.nominal_volume), "%")
    measurement.results = results
    measurement.main = ["results.volume"]
    approximation = fmean(run.physical - nominal(run.volume) for run in runs)
    measurement.physical = {"results.volume": nominal(volume) + approximation}
    measurement.certified = {name: results[name] for name in ("volume", "mark", "neck_factor") if name in results}
    measurement.certified["expansion"] = Result(evaluation.quantity(item.expansion), "/°C")


def _spread(volumes: list[Number], nominal_volume: float) -> float:
    """Return the largest volume less the smallest, in % of the nominal volume."""
    values = [nominal(volume) for volume in volumes]
    return 100 * (max(values) - min(values)) / nominal_volume
