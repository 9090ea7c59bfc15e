"""The rules of JJG 259."""

from provebook.basis.releases import applies
from provebook.inputs.jobs import accuracy_classes
from provebook.inputs.jobs.fields import class_name
from provebook.regulations.common import rules, standards
from provebook.regulations.common.findings import Findings
from provebook.regulations.common.procedure import Grant
from provebook.results.limits import holds
from provebook.uncertainty.number import nominal

from .measure import TankMeasurement, Test, level_of_nominal_volume, neck_limit
from .schema import TUBES

_INSPECTIONS = {
    "appearance": "6.1",
    "leak_tightness": "6.4",
    "venting_draining": "6.5",
    "material_wall": "6.6",
    "mechanical_strength": "6.7",
}
_INSPECTIONS_REQUIRED = {"in_service": 3, "initial": 4, "subsequent": 4, "type_evaluation": 5}  # table 4: the first n
_SIZES = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000)  # L, table 1
_WALL = {20: 1.5, 50: 2.0, 100: 2.5, 200: 3.0, 500: 4.0, 1000: 4.5, 2000: 5.0, 5000: 5.0}  # L → mm, table 2
_WALL_TOLERANCE = 0.2
_BALANCE_MPE = {5: 0.005, 20: 0.02, 50: 0.05, 300: 0.3, 5000: 5.0}  # kg → g, table 3
_ROOM_TOLERANCE, _WATER_TO_ROOM = {"1": 2, "2": 5, "3": 10}, {"1": 2, "2": 5, "3": 5}  # °C, 7.2.2.1
_MOST_FILLS = {"2": 5, "3": 10}


def judge(test: Test, measured: TankMeasurement, findings: Findings) -> Grant:
    job = test.job
    rules.judge_inspections(test, findings, _INSPECTIONS, list(_INSPECTIONS)[: _INSPECTIONS_REQUIRED[job.kind]])
    granted = _granted_class(test, measured)
    _judge_build(test, findings, granted)
    _judge_inspection_methods(test, findings)
    if job.kind != "in_service":
        rules.judge_tables_present(test, findings, "7.2.4.6", "runs")
    if job.kind != "in_service" or "runs" in test.tables:
        rules.judge_tables_present(test, findings, "7.2.4.7", "neck")
    if "runs" in test.tables:
        _judge_conditions(test, findings)
        _judge_method(test, measured, findings)
        _judge_equipment(test, measured, findings)
    _judge_neck(test, findings)
    _judge_results(test, measured, findings, granted)
    return Grant(12 if job.kind == "initial" else 36 if granted == "1" else 24, granted)


def _granted_class(test: Test, measured: TankMeasurement) -> str:
    """The class asked for or, if allowed, the best lower one that is met."""
    job, item, results = test.job, test.job.item, measured.results
    if (
        job.options.allow_downgrade
        and job.kind in ("initial", "subsequent")
        and {"spread", "neck_factor"} <= set(results)
    ):
        for name in (each for each in "123" if each >= item.accuracy_class):
            spread = holds(results["spread"].number, "<=", item.permitted(name))
            neck = holds(nominal(results["neck_factor"].number), "<=", neck_limit(job, name))
            if spread and neck and (name == "3" or item.material != "carbon_steel"):
                return name
    return item.accuracy_class


def _judge_build(test: Test, findings: Findings, granted: str) -> None:
    item, size = test.job.item, test.job.item.nominal_volume
    listed = 1 <= size <= 5000 if granted == "3" else size in _SIZES and (granted == "2" or size <= 1000)
    findings.require("5.1", "listed_size", listed, "warning")
    if item.material and granted != "3":
        findings.require("6.1.1", "stainless", item.material == "stainless", "fail")
    findings.compare("6.1.5", "cone_angle", item.cone_angle, "<=", 120, "°", "fail")
    findings.compare("6.1.6", "spirit_level", item.spirit_level and 10 * item.spirit_level, "<=", 0.05, "mm/m", "fail")
    findings.within("6.2.2", "tube_bore", item.tube_bore, (8, 16), "mm", "fail")
    findings.compare("6.2.3", "line_width", item.line_width, "<=", 0.25, "mm", "fail")
    findings.compare("6.2.4", "ring_line_width", item.ring_line_width, "<", 0.25, "mm", "fail")
    if item.vehicle_mounted:
        three_tubes = "runs" in test.tables and "level_1" in test.tables["runs"].columns
        findings.require("6.3.1", "vehicle_compensated", item.level_compensated or three_tubes, "warning")
    change = test.job.test_conditions.venting_level_change
    findings.compare("6.5", "venting_level_change", change and abs(change), "<=", 0.2, "mm", "fail")
    # A size between two rows of table 2 must meet the smaller's, and is warned if it misses the larger's.
    least = _WALL[max((each for each in _WALL if each <= size), default=20)]
    ample = _WALL[min((each for each in _WALL if each >= size), default=5000)]
    met = findings.compare("6.6", "wall_thickness", item.wall_thickness, ">=", least - _WALL_TOLERANCE, "mm", "fail")
    if met and ample > least:
        findings.compare("6.6", "wall_next_size", item.wall_thickness, ">=", ample - _WALL_TOLERANCE, "mm", "warning")


def _judge_inspection_methods(test: Test, findings: Findings) -> None:
    job, conditions = test.job, test.job.test_conditions
    soak = 30 * 60 if job.item.accuracy_class == "3" or job.item.vehicle_mounted else 4 * 3600
    findings.compare(
        "7.2.2.1", "soak_time", conditions.soak_time and conditions.soak_time / 3600, ">=", soak / 3600, "h"
    )
    findings.compare("7.2.4.6", "drip_time", conditions.drip_time, ">=", 120, "s")
    if job.kind == "type_evaluation":
        findings.compare("7.2.4.5", "test_pressure", conditions.test_pressure, ">=", 50, "kPa")
        findings.compare("7.2.4.5", "test_pressure_time", conditions.test_pressure_time, ">=", 600, "s")


def _judge_conditions(test: Test, findings: Findings) -> None:
    job, table, asked, clause = test.job, test.tables["runs"], test.job.item.accuracy_class, "7.2.2.1"
    room, tolerance = rules.stated_value(job.ambient.temperature), _ROOM_TOLERANCE[asked]
    findings.within(clause, "ambient_temperature", room, (20 - tolerance, 20 + tolerance), "°C")
    waters = [
        nominal(test.corrected(table, row, c))
        for row in table.rows
        for c in ("t_water", "t_standard", "t_tank")
        if c in row
    ]
    apart = None if room is None else max(abs(each - room) for each in waters)
    findings.compare(clause, "water_to_room", apart, "<=", _WATER_TO_ROOM[asked], "°C")
    standing = job.test_conditions.water_standing_time
    if asked != "3":  # class 3 may take water straight from the tap
        findings.compare(clause, "water_standing_time", standing and standing / 3600, ">=", 24, "h")
    if asked == "1" and job.item.nominal_volume <= 10:
        findings.assume(clause, "distilled_water", job.distilled, stated=bool(job.liquid.source))
    if job.procedure == "tank_gravimetric" and job.distilled:
        findings.compare(clause, "conductivity", job.liquid.conductivity, "<=", 0.1, "mS/m")


def _judge_method(test: Test, measured: TankMeasurement, findings: Findings) -> None:
    job, table, asked, clause = test.job, test.tables["runs"], test.job.item.accuracy_class, "7.2.4.6"
    weighed = job.procedure == "tank_gravimetric"
    findings.require(clause, "method_of_class", weighed == (asked == "1"))
    runs = [[row] for row in table.rows] if weighed else table.groups("run")
    findings.compare(clause, "run_count", test.runs(len(runs)), ">=", 3)
    if job.item.level_compensated:
        findings.require(clause, "three_tubes", all(tube in row for row in table.rows for tube in TUBES))
    if weighed and not job.distilled:
        findings.require(clause, "tap_water_measured", "hydrometer" in table.columns)
    if measured.beyond_table:
        findings.add("A", "beyond_appendix_a", "warning")
    if weighed or asked == "1":
        return
    fills = max(map(len, runs))
    if findings.compare(clause, "fill_count", fills, "<=", _MOST_FILLS[asked]) and asked == "2":
        findings.compare(clause, "single_fill", fills, "<=", 1, breach="warning")
    for name in measured.references:
        entry = job.equipment[name]
        if (rank := class_name(entry.accuracy_class or "")) in accuracy_classes.TANK_MPE:
            findings.require(clause, "higher_class", rank < asked, subject=name)
        else:
            needed = accuracy_classes.TANK_MPE[str(int(asked) - 1)]
            findings.compare(clause, "tank", standards.tank_accuracy(test, entry), "<=", needed, "%", subject=name)


def _judge_equipment(test: Test, measured: TankMeasurement, findings: Findings) -> None:
    """Table 3."""
    job, clause, first_class = test.job, "7.2.2.2", test.job.item.accuracy_class == "1"
    thermometers = ("t_water", "t_standard", "t_tank")
    rules.judge_accuracy(test, findings, clause, "thermometer", thermometers, 0.01 if first_class else 0.1, "°C")
    for name in rules.instruments_reading(test, ("volume_added",)):
        rank = class_name(job.equipment[name].accuracy_class or "") if name else ""
        findings.require(clause, "glassware_class", rank in ("1", "2") if rank.isdigit() else None, subject=name)
    if job.procedure != "tank_gravimetric":
        return
    for name, entry in test.equipment_of("weights").items():
        permitted = accuracy_classes.weights_accuracy(entry)
        findings.compare(clause, "weights", permitted, "<=", accuracy_classes.WEIGHT_MPE["F2"], "%", subject=name)
    # The balance carries the vessel as well as the water, so its capacity lies above the nominal volume in kg.
    capacity = min((each for each in _BALANCE_MPE if each > job.item.nominal_volume), default=5000)
    rules.judge_accuracy(test, findings, clause, "balance", ("mass", "weights"), _BALANCE_MPE[capacity], "g")
    rules.judge_accuracy(test, findings, clause, "air_densimeter", ("air_density",), 0.0002, "kg/m3")
    rules.judge_accuracy(test, findings, clause, "densimeter", ("hydrometer",), 0.00002, "g/cm3")
    rules.warn_of_exact_density(test, findings, clause)


def _judge_neck(test: Test, findings: Findings) -> None:
    if table := test.tables.get("neck"):
        findings.compare("7.2.4.7", "neck_count", test.runs(len(table.rows)), ">=", 3)
        if length := test.job.item.scale_length:
            spans = (row["level_high"] - row["level_low"] for row in table.rows)
            findings.compare_all("7.2.4.7", "neck_span", spans, ">=", 2 * length / 3, "mm")
        else:
            findings.require("7.2.4.7", "neck_span_unknown", None)


def _judge_results(test: Test, measured: TankMeasurement, findings: Findings, granted: str) -> None:
    item, results = test.job.item, measured.results
    if "spread" in results:
        findings.compare("5.1", "spread", results["spread"].number, "<=", item.permitted(granted), "%", "fail")
        results["spread"] = results["spread"]._replace(upper=item.permitted(granted))
    if "neck_factor" in results:
        limit = neck_limit(test.job, granted)
        findings.compare("5.2", "neck_factor", nominal(results["neck_factor"].number), "<=", limit, "mL/mm", "fail")
        results["neck_factor"] = results["neck_factor"]._replace(upper=limit)
    if "mark" in results:
        mark = level_of_nominal_volume(test, measured) if applies("nominal_level") else results["mark"].number
        length = item.scale_length
        measured.permitted = [(results["volume"], item.nominal_volume * item.permitted(granted) / 100)]
        if length is None:
            findings.require("6.2.1", "mark_on_scale", None if mark >= 0 else False, "invalid" if mark >= 0 else "fail")
        elif findings.within("6.2.1", "mark_on_scale", mark, (0, length), "mm", "fail"):
            findings.within("6.2.1", "mark_in_middle", mark, (length / 4, 3 * length / 4), "mm", "warning")
    if granted != item.accuracy_class:
        findings.add("7.2.5.3", "downgraded", "warning", asked=item.accuracy_class, granted=granted)
    measured.details["mpe"] = item.permitted(granted)
    measured.certified_keys["mpe"] = f"{item.permitted(granted)} %"
