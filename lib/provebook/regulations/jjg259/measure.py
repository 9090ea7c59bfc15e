"""A tank's mark, volume and neck factor from its readings."""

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

from .schema import TUBES, TankJob

Test = Evaluation[TankJob]
DIVISION_LIMIT = {"1": 2.5e-5, "2": 5e-5, "3": 2e-4}  # 5.2: the volume of 1 mm over the nominal volume
_UNITS = dict.fromkeys(("volume_20", "volume_at_mark", "fill_volume"), "L") | {
    **dict.fromkeys(("mean_level", "nominal_level"), "mm"),
    **dict.fromkeys(("water_density", "air_density"), "kg/m3"),
    **dict.fromkeys(("rest_1", "rest_2", "rest_3"), ""),
    "division_value": "g",
    "water_mass": "kg",
    "hydrometer_correction": "g/cm3",
    "row_neck_factor": "mL/mm",
}


@dataclass
class TankMeasurement(Measurement):
    beyond_table: bool = False  # appendix A does not reach a water temperature


class TankRun(NamedTuple):
    level: Number
    volume: Number  # V20 at that level
    physical: float
    rows: list[Row]
    place: StepLabel


def neck_limit(job: TankJob, accuracy_class: str) -> float:
    """In mL/mm."""
    return 1000 * job.item.nominal_volume * DIVISION_LIMIT[accuracy_class]


def level_of_nominal_volume(test: Test, measured: TankMeasurement) -> float:
    """In mm. By comparison that is the mark; by weighing, the mark is wherever the tank was filled to."""
    results = measured.results
    if test.job.procedure != "tank_gravimetric" or "neck_factor" not in results:
        return float(results["mark"].number)
    volume, factor = (nominal(results[each].number) for each in ("volume", "neck_factor"))
    return float(jjg259.nominal_level(results["mark"].number, test.job.item.nominal_volume, volume, factor))


def measure(test: Test) -> TankMeasurement:
    measurement, item = TankMeasurement(serves_as="tank"), test.job.item
    factor = _neck_factor(test, measurement)
    if factor is not None:
        measurement.results["neck_factor"] = Result(factor, "mL/mm", upper=neck_limit(test.job, item.accuracy_class))
    if table := test.tables.get("runs"):
        weighed = test.job.procedure == "tank_gravimetric"
        runs = _weighings(test, table, measurement) if weighed else _comparisons(test, table, measurement)
        for run, rows in zip(
            runs, table.groups("run") if "run" in table.columns else [[r] for r in table.rows], strict=True
        ):
            if not 0.05 < nominal(run.volume) / item.nominal_volume < 3:
                raise BadInput(
                    say(
                        "{where}: the run gives {volume:g} L, which is not plausible for a tank of "
                        "{nominal_volume:g} L; check the units",
                        where=table.where(rows[0]),
                        volume=nominal(run.volume),
                        nominal_volume=item.nominal_volume,
                    )
                )
        if factor is not None or weighed:
            _reduce_to_mark(test, runs, 0.0 if factor is None else factor, weighed, measurement)
        measurement.sheets["runs"] = CalculatedTable([row for run in runs for row in run.rows], _UNITS)
    return measurement


def _neck_factor(test: Test, measurement: TankMeasurement) -> Number:
    table = test.tables.get("neck")
    if table is None:
        return test.quantity(test.job.item.neck_factor)
    factors = []
    for row in table.rows:
        if row["level_high"] <= row["level_low"]:
            reason = say(
                "found {high:g}, expected more than level_low ({low:g})", high=row["level_high"], low=row["level_low"]
            )
            raise table.refuse(row, "level_high", reason)
        added, low, high = (test.reading(table, row, each) for each in ("volume_added", "level_low", "level_high"))
        factors.append(test.steps.apply(jjg259.neck_factor, label_of_row(table, row), V=added, H_b=high, H_a=low))
    rows = [calculated_row(row, row_neck_factor=each) for row, each in zip(table.rows, factors, strict=True)]
    measurement.sheets["neck"] = CalculatedTable(rows, _UNITS)
    return test.with_scatter("neck_factor", mean(factors), factors, "mL/mm")


def _level(test: Test, table: Table, row: Row) -> tuple[Number, dict[str, Number]]:
    if "level" in row:
        return test.reading(table, row, "level"), {}
    level = test.mean_reading(table, row, *TUBES)
    return level, {"mean_level": level}


def _weighings(test: Test, table: Table, measurement: TankMeasurement) -> list[TankRun]:
    weights = test.equipment_of("weights")
    readers = {name for column in ("mass", "weights") for name in test.instruments[table.name, column]}
    used = {name: entry for name, entry in weights.items() if name in readers} or weights
    if len({entry.density.value for entry in used.values() if entry.density}) != 1:
        reason = say("equation (5) needs one density of weights: an entry of type weights that reads mass or weights")
        raise test.verification.bad(reason, "equipment")
    name = next(iter(used))
    weights_density, expansion = test.quantity(used[name].density), test.quantity(test.job.item.expansion)
    runs = []
    for row in table.rows:
        with test.at(table, row):
            t, (level, shown) = test.reading(table, row, "t_water"), _level(test, table, row)
            mass = measurement.references[name] = _apparent_mass(test, table, row, shown)
            air_density = (
                test.reading(table, row, "air_density")
                if "air_density" in row
                else standards.ambient_air(test, air.density_cipm)
            )
            density, exact = _water_density(test, table, row, t, measurement, shown)
        symbols = {"M": mass, "rho_B": weights_density, "rho_a": air_density, "beta": expansion, "t": t}
        volume = settled(test.steps.apply(jjg259.weighed_volume, label_of_row(table, row), rho_w=density, **symbols))
        physical = jjg259.weighed_volume(rho_w=exact, **{symbol: nominal(each) for symbol, each in symbols.items()})
        shown |= {} if "air_density" in row else {"air_density": air_density}
        shown_row = calculated_row(row, **shown, water_density=density, volume_20=volume)
        runs.append(TankRun(level, volume, physical, [shown_row], label_of_row(table, row)))
    return runs


def _apparent_mass(test: Test, table: Table, row: Row, shown: dict[str, Number]) -> Number:
    """In kg."""
    if "mass" in row:
        return test.reading(table, row, "mass")
    place, rests = label_of_row(table, row), []
    for weighing in "123":
        l_1, l_2, l_3 = (test.reading(table, row, f"swing_{weighing}{turn}") for turn in "abc")
        rests.append(test.steps.apply(jjg259.rest_point, place, l_1=l_1, l_2=l_2, l_3=l_3))
    if abs(nominal(rests[2]) - nominal(rests[1])) < 1e-9:
        raise BadInput(
            say(
                "{where}, columns swing_2a to swing_3c: the sensitivity weight did not move the pointer",
                where=table.where(row),
            )
        )
    weights, trim, added = (test.reading(table, row, column) for column in ("weights", "trim", "sensitivity_weight"))
    division = test.steps.apply(jjg259.division_value, place, r=added, L_3=rests[2], L_2=rests[1])
    mass = (
        test.steps.apply(jjg259.apparent_mass, place, B=weights, b=trim, L_2=rests[1], L_1=rests[0], S=division) / 1000
    )
    shown |= {
        "rest_1": rests[0],
        "rest_2": rests[1],
        "rest_3": rests[2],
        "division_value": division,
        "water_mass": mass,
    }
    return mass


def _water_density(
    test: Test, table: Table, row: Row, t: Number, measurement: TankMeasurement, shown: dict[str, Number]
) -> tuple[Number, float]:
    """The regulation's value, and the best known one."""
    if "hydrometer" in row:
        reading = test.reading(table, row, "hydrometer")
        shown["hydrometer_correction"] = correction = nominal(reading) - row["hydrometer"]
        symbols = {"rho_20": reading - correction, "Delta_rho": correction, "t": t, "beta_d": jjg259.BETA_D}
        density = 1000 * test.steps.apply(jjg259.hydrometer_density, label_of_row(table, row), **symbols)
        return density, nominal(density)
    tanaka = water.density(t)
    if test.job.options.water_density == "tanaka":
        return tanaka, nominal(tanaka)
    if not water.TABLE_RANGE[0] <= nominal(t) <= water.TABLE_RANGE[1]:
        measurement.beyond_table = True
        return tanaka, nominal(tanaka)
    return water.density_table(t), nominal(tanaka)


def _comparisons(test: Test, table: Table, measurement: TankMeasurement) -> list[TankRun]:
    tanks, expansion = standards.Tanks(test), test.quantity(test.job.item.expansion)
    stated = test.quantity(test.job.liquid.expansion)
    measurement.references, runs = tanks.volumes, []
    for rows in table.groups("run"):
        t, (level, shown) = test.reading(table, rows[0], "t_tank"), _level(test, table, rows[0])
        parts, physical, fills = [], 0.0, []
        for row in rows:
            fill, t_standard = tanks.fill(table, row), test.reading(table, row, "t_standard")
            symbols = {"V_B": fill.volume, "beta_1": fill.expansion, "t_1": t_standard, "beta_2": expansion, "t_2": t}
            symbols["beta_w"] = jjg259.BETA_W if stated is None else stated
            parts.append(test.steps.apply(jjg259.transferred_volume, label_of_row(table, row), **symbols))
            with test.at(table, row):
                held = nominal(fill.volume) * water.density(nominal(t_standard)) / water.density(nominal(t))
            physical += (
                held * standards.thermal_growth(fill.expansion, t_standard) / standards.thermal_growth(expansion, t)
            )
            fills.append({} if "volume" in row else {"fill_volume": fill.as_certified})
        volume = total(parts)
        shown_rows = [
            calculated_row(row, **fill, **shown, volume_20=volume) for row, fill in zip(rows, fills, strict=True)
        ]
        runs.append(TankRun(level, volume, physical, shown_rows, label_of_row(table, rows[0])))
    return runs


def _volume_of_last_digit(table: Table, factor: Number) -> float:
    """Return f·d in L, for the last written digit d of the levels. Runs that agree exactly may differ by this."""
    digit = min(table.last_digit(column) for column in ("level", *TUBES) if column in table.columns)
    return nominal(factor) * digit / 1000


def _reduce_to_mark(
    test: Test, runs: list[TankRun], factor: Number, weighed: bool, measurement: TankMeasurement
) -> None:
    item, results = test.job.item, measurement.results
    levels, apply = [nominal(run.level) for run in runs], test.steps.apply
    if not weighed:
        levels = [
            apply(
                jjg259.nominal_level,
                run.place,
                h=h,
                V_N=item.nominal_volume,
                V_20=nominal(run.volume),
                f=nominal(factor),
            )
            for h, run in zip(levels, runs, strict=True)
        ]
    centre = fmean(levels) if weighed else apply(jjg259.mean_level, StepLabel("runs"), H=levels)
    # The mark is a fixed number, and the volume at it carries the uncertainty. A recalculation may hold it in place.
    mark = test.propagation.number(Input(test.own("mark"), centre, unit="mm", instrument="(item)"))
    reduced = [
        settled(apply(jjg259.volume_at_mark, run.place, V_20=run.volume, f=factor, H=mark, h=run.level)) for run in runs
    ]
    step = _volume_of_last_digit(test.tables["runs"], factor) if len(runs) > 1 and applies("level_floor") else 0.0
    volume = test.with_scatter("volume", mean(reduced), reduced, "L", step, "rectangular")
    volume = test.with_extra(volume, "L")
    for run, level, at_mark in zip(runs, levels, reduced, strict=True):
        for row in run.rows:
            row |= {} if weighed else {"nominal_level": level}
            row["volume_at_mark"] = nominal(at_mark)
    permitted = item.nominal_volume * item.permitted(item.accuracy_class) / 100
    measurement.results = results = {
        "volume": Result(volume, "L", target=permitted),
        "mark": exact_result(mark, "mm"),
    } | results
    if len(runs) > 1:
        for name, values in (("spread", reduced), ("raw_spread", [run.volume for run in runs] if weighed else [])):
            if found := [nominal(value) for value in values]:
                limit = item.permitted(item.accuracy_class) if name == "spread" else None
                results[name] = exact_result(100 * (max(found) - min(found)) / item.nominal_volume, "%", limit)
    measurement.main = ["results.volume"]
    measurement.physical = {
        "results.volume": nominal(volume) + fmean(run.physical - nominal(run.volume) for run in runs)
    }
    measurement.certified = {name: results[name] for name in ("volume", "mark", "neck_factor") if name in results}
    measurement.certified["expansion"] = Result(test.quantity(item.expansion), "/°C")
