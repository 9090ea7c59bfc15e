"""This module judges a tank and its test by the rules of JJG 259.

Each function's docstring names the clauses that it judges. A finding is added with its clause and its rule's name.
Its wording is under that name in this folder's `words.toml`, or in `basis/words/` if regulations share it. A breach
makes the test invalid, unless the call gives another outcome.

The standards' certificates (7.2.2.2) are judged for every regulation alike, by `common.rules.judge_equipment`.

A class is one of the texts "1", "2" and "3". They compare as their numbers do, so the smaller is the better.
"""

from provebook.basis.releases import applies
from provebook.inputs.jobs import accuracy_classes
from provebook.inputs.jobs.fields import class_name
from provebook.regulations.common import rules, standards
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.findings import Findings
from provebook.regulations.common.procedure import Grant
from provebook.results.limits import holds
from provebook.uncertainty.number import nominal

from .measure import TankMeasurement, level_of_nominal_volume, neck_factor_limit
from .schema import LEVEL_TUBES, Tank, TankJob

_INSPECTION_CLAUSES = {
    "appearance": "6.1",
    "leak_tightness": "6.4",
    "venting_draining": "6.5",
    "material_wall": "6.6",
    "mechanical_strength": "6.7",
}
# Table 4 requires these inspections in each kind of test.
_REQUIRED_INSPECTIONS = {
    "in_service": ("appearance", "leak_tightness", "venting_draining"),
    "initial": ("appearance", "leak_tightness", "venting_draining", "material_wall"),
    "subsequent": ("appearance", "leak_tightness", "venting_draining", "material_wall"),
    "calibration": (),
    "type_evaluation": tuple(_INSPECTION_CLAUSES),
}
# Table 1 lists these nominal volumes, in L.
_SIZES = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000)
# Table 2 gives the wall's thickness in mm, by the nominal volume in L.
_WALL_THICKNESS = {20: 1.5, 50: 2.0, 100: 2.5, 200: 3.0, 500: 4.0, 1000: 4.5, 2000: 5.0, 5000: 5.0}
_WALL_TOLERANCE = 0.2  # A wall may be thinner by this many mm.
# Table 3 gives the balance's permissible error in g, by its capacity in kg.
_BALANCE_MPE = {5: 0.005, 20: 0.02, 50: 0.05, 300: 0.3, 5000: 5.0}
# By class, 7.2.2.1 allows the room to differ from 20 °C, and the water from the room, by this many °C.
_ROOM_TOLERANCE = {"1": 2, "2": 5, "3": 10}
_WATER_TO_ROOM_TOLERANCE = {"1": 2, "2": 5, "3": 5}
# By class, 7.2.4.6 allows this many fills of the standard in one run.
_MOST_FILLS = {"2": 5, "3": 10}
_WATER_TEMPERATURES = ("t_water", "t_standard", "t_tank")


def judge(evaluation: Evaluation[TankJob], measurement: TankMeasurement, findings: Findings) -> Grant:
    """Add the findings of every rule, and return the interval and the class that the tank gets if it passes.

    This function itself judges the inspections (6.1, 6.4, 6.5, 6.6, 6.7, table 4), and the presence of the tables of
    runs (7.2.4.6) and of the neck (7.2.4.7).
    """
    job = evaluation.job
    has_runs = "runs" in evaluation.tables
    rules.judge_inspections(evaluation, findings, _INSPECTION_CLAUSES, _REQUIRED_INSPECTIONS[job.kind])
    granted_class = _granted_class(job, measurement)
    _judge_construction(evaluation, findings, granted_class)
    _judge_wall(job.item, findings)
    _judge_inspection_methods(job, findings)
    if job.kind != "in_service":
        rules.judge_tables_present(evaluation, findings, "7.2.4.6", "runs")
    if job.is_calibration and job.item.neck_factor and "neck" not in evaluation.tables:
        findings.add("7.2.4.7", "neck_not_measured", "warning")
    elif job.kind != "in_service" or has_runs:
        rules.judge_tables_present(evaluation, findings, "7.2.4.7", "neck")
    if has_runs:
        _judge_conditions(evaluation, findings)
        _judge_method(evaluation, measurement, findings)
        _judge_instruments(evaluation, findings)
    _judge_neck_measurement(evaluation, findings)
    _judge_results(job, measurement, findings, granted_class)
    if not job.is_calibration:
        _store_limits_of_class(job, measurement, granted_class)
    return Grant(_interval_months(job, granted_class), granted_class)


def _interval_months(job: TankJob, granted_class: str) -> int:
    if job.kind == "initial":
        return 12
    return 36 if granted_class == "1" else 24


def _granted_class(job: TankJob, measurement: TankMeasurement) -> str:
    """Return the class that was asked for or, if the job allows it, the best lower class that is met (7.2.5.3)."""
    item = job.item
    results = measurement.results
    may_downgrade = job.options.allow_downgrade and job.kind in ("initial", "subsequent")
    if not may_downgrade or "spread" not in results or "neck_factor" not in results:
        return item.accuracy_class
    candidates = [candidate for candidate in ("1", "2", "3") if candidate >= item.accuracy_class]
    for candidate in candidates:
        meets_spread = holds(results["spread"].number, "<=", item.mpe_of_class(candidate))
        meets_neck = holds(nominal(results["neck_factor"].number), "<=", neck_factor_limit(job, candidate))
        meets_material = candidate == "3" or item.material != "carbon_steel"
        if meets_spread and meets_neck and meets_material:
            return candidate
    return item.accuracy_class


def _is_listed_size(nominal_volume: float, accuracy_class: str) -> bool:
    """Tell whether table 1 has this nominal volume, in L, in this class."""
    if accuracy_class == "3":
        return 1 <= nominal_volume <= 5000
    if accuracy_class == "2":
        return nominal_volume in _SIZES
    return nominal_volume in _SIZES and nominal_volume <= 1000


def _in_hours(seconds: float | None) -> float | None:
    return None if seconds is None else seconds / 3600


def _judge_construction(evaluation: Evaluation[TankJob], findings: Findings, granted_class: str) -> None:
    """Judge how the tank is built.

    That covers its size (5.1), its body (6.1.1, 6.1.5, 6.1.6), its level tube and scale (6.2.2, 6.2.3, 6.2.4), the
    level tubes of a tank on a vehicle (6.3.1) and its venting (6.5).
    """
    item = evaluation.job.item
    findings.require("5.1", "listed_size", _is_listed_size(item.nominal_volume, granted_class), "warning")
    if item.material and granted_class != "3":
        findings.require("6.1.1", "stainless", item.material == "stainless", "fail")
    findings.compare("6.1.5", "cone_angle", item.cone_angle, "<=", 120, "°", "fail")
    # The job holds the spirit level's division in %, and 1 % is 10 mm/m.
    division = None if item.spirit_level is None else 10 * item.spirit_level
    findings.compare("6.1.6", "spirit_level", division, "<=", 0.05, "mm/m", "fail")
    findings.within("6.2.2", "tube_bore", item.tube_bore, (8, 16), "mm", "fail")
    findings.compare("6.2.3", "line_width", item.line_width, "<=", 0.25, "mm", "fail")
    findings.compare("6.2.4", "ring_line_width", item.ring_line_width, "<", 0.25, "mm", "fail")
    if item.vehicle_mounted:
        were_tubes_read = "runs" in evaluation.tables and "level_1" in evaluation.tables["runs"].columns
        findings.require("6.3.1", "vehicle_compensated", item.level_compensated or were_tubes_read, "warning")
    level_change = evaluation.job.test_conditions.venting_level_change
    if level_change:
        level_change = abs(level_change)
    findings.compare("6.5", "venting_level_change", level_change, "<=", 0.2, "mm", "fail")


def _judge_wall(item: Tank, findings: Findings) -> None:
    """Judge the wall's thickness (6.6, table 2).

    A tank between two sizes of the table must meet the smaller size, and gets a warning if it misses the larger.
    """
    size_below = max((size for size in _WALL_THICKNESS if size <= item.nominal_volume), default=min(_WALL_THICKNESS))
    size_above = min((size for size in _WALL_THICKNESS if size >= item.nominal_volume), default=max(_WALL_THICKNESS))
    required = _WALL_THICKNESS[size_below] - _WALL_TOLERANCE
    advised = _WALL_THICKNESS[size_above] - _WALL_TOLERANCE
    is_met = findings.compare("6.6", "wall_thickness", item.wall_thickness, ">=", required, "mm", "fail")
    if is_met and advised > required:
        findings.compare("6.6", "wall_next_size", item.wall_thickness, ">=", advised, "mm", "warning")


def _judge_inspection_methods(job: TankJob, findings: Findings) -> None:
    """Judge the soak time (7.2.2.1), the drip time (7.2.4.6) and a type evaluation's pressure test (7.2.4.5)."""
    conditions = job.test_conditions
    needs_short_soak = job.item.accuracy_class == "3" or job.item.vehicle_mounted
    soak_hours = 0.5 if needs_short_soak else 4.0
    findings.compare("7.2.2.1", "soak_time", _in_hours(conditions.soak_time), ">=", soak_hours, "h")
    findings.compare("7.2.4.6", "drip_time", conditions.drip_time, ">=", 120, "s")
    if job.kind == "type_evaluation":
        findings.compare("7.2.4.5", "test_pressure", conditions.test_pressure, ">=", 50, "kPa")
        findings.compare("7.2.4.5", "test_pressure_time", conditions.test_pressure_time, ">=", 600, "s")


def _judge_conditions(evaluation: Evaluation[TankJob], findings: Findings) -> None:
    """Judge the room's temperature, and the water's temperature, standing time and purity (7.2.2.1)."""
    clause = "7.2.2.1"
    job = evaluation.job
    table = evaluation.tables["runs"]
    asked_class = job.item.accuracy_class
    t_room = rules.stated_value(job.ambient.temperature)
    tolerance = _ROOM_TOLERANCE[asked_class]
    findings.within(clause, "ambient_temperature", t_room, (20 - tolerance, 20 + tolerance), "°C")

    water_temperatures = []
    for row in table.rows:
        for column in _WATER_TEMPERATURES:
            if column in row:
                water_temperatures.append(nominal(evaluation.corrected(table, row, column)))
    difference = None
    if t_room is not None:
        difference = max(abs(t_water - t_room) for t_water in water_temperatures)
    findings.compare(clause, "water_to_room", difference, "<=", _WATER_TO_ROOM_TOLERANCE[asked_class], "°C")

    if asked_class != "3":  # Class 3 may take its water straight from the tap.
        standing_hours = _in_hours(job.test_conditions.water_standing_time)
        findings.compare(clause, "water_standing_time", standing_hours, ">=", 24, "h")
    if asked_class == "1" and job.item.nominal_volume <= 10:
        findings.assume(clause, "distilled_water", job.uses_distilled_water, stated=bool(job.liquid.source))
    if job.procedure == "tank_gravimetric" and job.uses_distilled_water:
        findings.compare(clause, "conductivity", job.liquid.conductivity, "<=", 0.1, "mS/m")


def _judge_method(evaluation: Evaluation[TankJob], measurement: TankMeasurement, findings: Findings) -> None:
    """Judge the choice of method and the runs (7.2.4.6), and warn of water that lies outside appendix A."""
    clause = "7.2.4.6"
    job = evaluation.job
    table = evaluation.tables["runs"]
    is_weighed = job.procedure == "tank_gravimetric"
    is_class_1 = job.item.accuracy_class == "1"
    # Class 1 is verified by weighing, and the other classes by comparison.
    findings.require(clause, "method_of_class", is_weighed == is_class_1)
    run_count = len(table.rows) if is_weighed else len(table.groups("run"))
    findings.compare(clause, "run_count", evaluation.runs(run_count), ">=", 3)
    if job.item.level_compensated:
        were_all_tubes_read = all(tube in row for row in table.rows for tube in LEVEL_TUBES)
        findings.require(clause, "three_tubes", were_all_tubes_read)
    if is_weighed and not job.uses_distilled_water:
        findings.require(clause, "tap_water_measured", "hydrometer" in table.columns)
    if measurement.is_beyond_appendix_a:
        findings.add("A", "beyond_appendix_a", "warning")
    if not is_weighed and not is_class_1:
        _judge_comparison(evaluation, measurement, findings)


def _judge_comparison(evaluation: Evaluation[TankJob], measurement: TankMeasurement, findings: Findings) -> None:
    """Judge the number of fills in a run, and that each standard is of a better class than the tank (7.2.4.6)."""
    clause = "7.2.4.6"
    asked_class = evaluation.job.item.accuracy_class
    most_fills = max(len(run) for run in evaluation.tables["runs"].groups("run"))
    is_met = findings.compare(clause, "fill_count", most_fills, "<=", _MOST_FILLS[asked_class])
    if is_met and asked_class == "2":
        findings.compare(clause, "single_fill", most_fills, "<=", 1, breach="warning")
    for name in measurement.references:
        standard = evaluation.job.equipment[name]
        standard_class = class_name(standard.accuracy_class or "")
        if standard_class in accuracy_classes.TANK_MPE:
            findings.require(clause, "higher_class", standard_class < asked_class, subject=name)
        else:
            # A standard without a class must be as accurate as the next better class.
            next_better_class = str(int(asked_class) - 1)
            limit = accuracy_classes.TANK_MPE[next_better_class]
            accuracy = standards.tank_accuracy(evaluation, standard)
            findings.compare(clause, "tank", accuracy, "<=", limit, "%", subject=name)


def _judge_instruments(evaluation: Evaluation[TankJob], findings: Findings) -> None:
    """Judge the accuracy of the thermometers, the glassware and what a weighing needs (7.2.2.2, table 3)."""
    clause = "7.2.2.2"
    job = evaluation.job
    thermometer_limit = 0.01 if job.item.accuracy_class == "1" else 0.1
    rules.judge_accuracy(evaluation, findings, clause, "thermometer", _WATER_TEMPERATURES, thermometer_limit, "°C")
    for name in rules.rows_by_instrument(evaluation, ("volume_added",)):
        glassware_class = class_name(job.equipment[name].accuracy_class or "") if name else ""
        is_good_enough = None
        if glassware_class.isdigit():
            is_good_enough = glassware_class in ("1", "2")
        findings.require(clause, "glassware_class", is_good_enough, subject=name)
    if job.procedure != "tank_gravimetric":
        return

    for name, weights in evaluation.equipment_of("weights").items():
        accuracy = accuracy_classes.weights_accuracy(weights)
        findings.compare(clause, "weights", accuracy, "<=", accuracy_classes.WEIGHT_MPE["F2"], "%", subject=name)
    # The balance carries the vessel as well as the water, so its capacity lies above the nominal volume in kg.
    large_enough = [capacity for capacity in _BALANCE_MPE if capacity > job.item.nominal_volume]
    balance_limit = _BALANCE_MPE[min(large_enough, default=max(_BALANCE_MPE))]
    rules.judge_accuracy(evaluation, findings, clause, "balance", ("mass", "weights"), balance_limit, "g")
    rules.judge_accuracy(evaluation, findings, clause, "air_densimeter", ("air_density",), 0.0002, "kg/m3")
    rules.judge_accuracy(evaluation, findings, clause, "densimeter", ("hydrometer",), 0.00002, "g/cm3")
    rules.warn_of_exact_density(evaluation, findings, clause)


def _judge_neck_measurement(evaluation: Evaluation[TankJob], findings: Findings) -> None:
    """Judge how often the neck was measured, and over how much of its scale (7.2.4.7)."""
    table = evaluation.tables.get("neck")
    if table is None:
        return
    findings.compare("7.2.4.7", "neck_count", evaluation.runs(len(table.rows)), ">=", 3)
    if scale_length := evaluation.job.item.scale_length:
        spans = [row["level_high"] - row["level_low"] for row in table.rows]
        findings.compare_all("7.2.4.7", "neck_span", spans, ">=", 2 * scale_length / 3, "mm")
    else:
        findings.require("7.2.4.7", "neck_span_unknown", None)


def _judge_results(job: TankJob, measurement: TankMeasurement, findings: Findings, granted_class: str) -> None:
    """Judge the spread of the runs (5.1), the neck factor (5.2) and the mark. Warn of a lower class (7.2.5.3)."""
    item = job.item
    results = measurement.results
    if "spread" in results:
        findings.compare("5.1", "spread", results["spread"].number, "<=", item.mpe_of_class(granted_class), "%", "fail")
    if "neck_factor" in results:
        limit = neck_factor_limit(job, granted_class)
        findings.compare("5.2", "neck_factor", nominal(results["neck_factor"].number), "<=", limit, "mL/mm", "fail")
    if "mark" in results:
        _judge_mark(job, measurement, findings)
    if job.as_found and item.mark == job.as_found.mark and "volume" in results:
        error = 100 * (nominal(results["volume"].number) / (job.as_found.volume or item.nominal_volume) - 1)
        mpe = item.mpe_of_class(granted_class)
        findings.within("5.1", "volume_as_found", error, (-mpe, mpe), "%", "fail")
    if granted_class != item.accuracy_class:
        findings.add("7.2.5.3", "downgraded", "warning", asked=item.accuracy_class, granted=granted_class)


def _judge_mark(job: TankJob, measurement: TankMeasurement, findings: Findings) -> None:
    """Judge that the level of the nominal volume lies on the scale, and in its middle half (6.2.1)."""
    if applies("nominal_level"):
        level = level_of_nominal_volume(job, measurement)
    else:
        level = measurement.results["mark"].number
    length = job.item.scale_length
    if length is not None:
        is_on_scale = findings.within("6.2.1", "mark_on_scale", level, (0, length), "mm", "fail")
        if is_on_scale:
            findings.within("6.2.1", "mark_in_middle", level, (length / 4, 3 * length / 4), "mm", "warning")
    elif level >= 0:
        findings.require("6.2.1", "mark_on_scale", None)
    else:
        # A level below zero is off a scale of any length.
        findings.require("6.2.1", "mark_on_scale", False, "fail")


def _store_limits_of_class(job: TankJob, measurement: TankMeasurement, granted_class: str) -> None:
    """Give the measurement the limits of the granted class, which may be lower than the class that was asked for."""
    results = measurement.results
    mpe = job.item.mpe_of_class(granted_class)
    if "spread" in results:
        results["spread"] = results["spread"]._replace(upper=mpe)
    if "neck_factor" in results:
        results["neck_factor"] = results["neck_factor"]._replace(upper=neck_factor_limit(job, granted_class))
    if "mark" in results:
        measurement.permitted = [(results["volume"], job.item.nominal_volume * mpe / 100)]
    measurement.details["mpe"] = mpe
    measurement.certified_keys["mpe"] = f"{mpe} %"
