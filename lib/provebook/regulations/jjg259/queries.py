"""This module queries the readings and results of a tank that are not credible.

A query's wording is under its name in this folder's `words.toml`, or in `basis/words/` if regulations share it.
"""

from statistics import median, mode

from provebook.equations.jjg259 import volume_at_mark
from provebook.inputs.sheets.grids import cell_text
from provebook.inputs.sheets.tables import Row, Table
from provebook.inputs.sheets.text import last_digit, split_number
from provebook.inputs.sheets.units import convert
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.queries import discordance, physics
from provebook.regulations.common.queries.query import Queries, quantity_text
from provebook.uncertainty.number import nominal

from .measure import TankMeasurement, level_of_nominal_volume, neck_factor_limit
from .schema import LEVEL_TUBES, TankJob

# A level may lie past the scale by this fraction of its length, since the lines often go on a little.
_PAST_THE_SCALE = 0.1
# The tank's tilt may set its level tubes this many mm apart.
_TUBES_APART = 20.0
# One tube may move against the others by this many mm from run to run, while the tank stands still.
_TUBE_MOVES = 3.0
# The neck factor may change by this fraction from one period to the next.
_NECK_FACTOR_MOVES = 0.05
# A run's volume rests mostly on the first of these columns that its table has.
_MAIN_COLUMNS = ("mass", "weights", "level", "level_1")
# A sheet may hold its own figure for these calculated values. Each has a pattern for its header, and its unit.
_SHEET_FIGURES = (
    ("hydrometer_correction", "密度计(示值)?修正值|hydrometercorrection", "g/cm3"),
    ("water_mass", "watermass", "kg"),
)


def query(evaluation: Evaluation[TankJob], measurement: TankMeasurement, queries: Queries) -> None:
    """Add the queries that only a tank can have."""
    job = evaluation.job
    tables = evaluation.tables
    physics.query_body(queries, ("item",), job.item, None)
    if job.item.scale_length:
        for table in tables.values():
            _query_levels_off_scale(queries, table, job.item.scale_length)
    if "neck" in tables:
        _query_neck_rows(queries, tables["neck"], measurement)
        _query_neck_size(job, queries, tables["neck"], measurement)
    if "runs" in tables:
        _query_runs(job, queries, tables["runs"], measurement)
        _query_sheet_figures(queries, tables["runs"], measurement)
    # A reading that is already queried would also explain a strange result.
    has_queried_row = any(queries.has(table, table.rows) for table in tables.values())
    if "volume" in measurement.results and not has_queried_row:
        _query_far_from_nominal(job, queries, measurement)
        _query_large_move(evaluation, queries, measurement)


def _distance_from_middle(level: float, scale_length: float) -> float:
    """Return how far a level lies from the middle of the scale, as a fraction of its length. Each end is at 0.5."""
    return abs(level / scale_length - 0.5)


def _query_levels_off_scale(queries: Queries, table: Table, scale_length: float) -> None:
    furthest = 0.5 + _PAST_THE_SCALE
    for column in ("level", *LEVEL_TUBES, "level_low", "level_high"):
        if column not in table.columns:
            continue
        rows = [row for row in table.rows if _distance_from_middle(row.get(column, 0.0), scale_length) > furthest]
        if rows and not queries.has(table, rows):
            found = quantity_text(rows[0][column], "mm")
            queries.on_rows("level_off_scale", table, rows, column, found, quantity_text(scale_length, "mm"))


def _less_median(values: list[float]) -> list[float]:
    middle = median(values)
    return [value - middle for value in values]


def _query_level_tubes(queries: Queries, table: Table, runs: list[list[Row]]) -> None:
    """Query a level tube that disagrees with the other two.

    The tank's tilt sets the tubes a little apart, but by the same amount in every run.
    """
    runs_with_tubes = [rows for rows in runs if "level" not in rows[0]]
    # A run's tilt is the offset of each tube from the median of the three.
    tilts = []
    for rows in runs_with_tubes:
        tilts.append(_less_median([rows[0][tube] for tube in LEVEL_TUBES]))
    usual_tilt = [median(offsets_of_tube) for offsets_of_tube in zip(*tilts, strict=True)]
    for rows, tilt in zip(runs_with_tubes, tilts, strict=True):
        moves = _less_median([offset - usual for offset, usual in zip(tilt, usual_tilt, strict=True)])
        if max(tilt) - min(tilt) > _TUBES_APART:
            deviations = tilt
        elif max(abs(move) for move in moves) > _TUBE_MOVES:
            deviations = moves
        else:
            continue
        if not queries.has(table, rows):
            worst_deviation = max(deviations, key=abs)
            tube = LEVEL_TUBES[deviations.index(worst_deviation)]
            level = rows[0][tube]
            expected = quantity_text(level - worst_deviation, "mm", 4)
            queries.on_rows("tube_discordant", table, rows, tube, quantity_text(level, "mm"), expected)


def _query_swings(queries: Queries, table: Table) -> None:
    """Query a weighing whose first and third turning points lie far apart.

    They are on the same side of the swing, so only the damping should separate them.
    """
    for row in table.rows:
        if "swing_1a" not in row or "mass" in row:
            continue
        for weighing in "123":
            first, second, third = (row[f"swing_{weighing}{turn}"] for turn in "abc")
            shorter_swing = min(abs(second - first), abs(second - third))
            most_damping = max(2.0, 0.6 * shorter_swing)  # This is in divisions of the balance.
            if abs(first - third) > most_damping:
                column = f"swing_{weighing}a"
                queries.on_rows("swing_discordant", table, [row], column, quantity_text(first), quantity_text(third))


def _query_neck_rows(queries: Queries, table: Table, measurement: TankMeasurement) -> None:
    """Query a measurement of the neck that disagrees with the others."""
    factors = [row["row_neck_factor"] for row in measurement.sheets["neck"].rows]
    runs = [discordance.RunValue(factor, [row]) for factor, row in zip(factors, table.rows, strict=True)]
    usual_scatter = 0.002 * median(factors)
    harmless_difference = 5 * usual_scatter
    result = ("row_neck_factor", "mL/mm")
    discordance.query_runs(queries, table, [runs], "volume_added", result, usual_scatter, harmless_difference)


def _query_neck_size(job: TankJob, queries: Queries, table: Table, measurement: TankMeasurement) -> None:
    """Query a neck factor that is far from the limit of 5.2, near which necks are built."""
    neck_factor = nominal(measurement.results["neck_factor"].number)
    limit = neck_factor_limit(job, job.item.accuracy_class)
    # A class 3 tank may have the narrower neck of class 2.
    least_likely = min(0.15 * limit, 0.24 * neck_factor_limit(job, "2"))
    is_likely = least_likely <= neck_factor <= 3 * limit
    if not is_likely and not queries.has(table, table.rows):
        found = quantity_text(neck_factor, "mL/mm", 4)
        queries.on_rows("neck_unlikely", table, table.rows, "volume_added", found, quantity_text(limit, "mL/mm", 4))


def _query_runs(job: TankJob, queries: Queries, table: Table, measurement: TankMeasurement) -> None:
    """Query the tubes and swings of each run, and then a run whose volume disagrees with the others."""
    is_weighed = job.procedure == "tank_gravimetric"
    rows_by_run = [[row] for row in table.rows] if is_weighed else table.groups("run")
    _query_level_tubes(queries, table, rows_by_run)
    _query_swings(queries, table)
    if "spread" not in measurement.results:
        return

    # The calculated table has its rows run by run, and every row of a run has the run's volume.
    calculated_rows = measurement.sheets["runs"].rows
    runs = []
    first_row = 0
    for rows in rows_by_run:
        runs.append(discordance.RunValue(calculated_rows[first_row]["volume_at_mark"], rows))
        first_row += len(rows)
    spread_limit = job.item.nominal_volume * (measurement.results["spread"].upper or 0.0) / 100
    _query_fill_counts(queries, table, runs, 5 * spread_limit)

    column = next(name for name in _MAIN_COLUMNS if name in table.columns)
    usual_scatter = spread_limit / 7
    harmless_difference = spread_limit / 2
    discordance.query_runs(queries, table, [runs], column, ("volume_at_mark", "L"), usual_scatter, harmless_difference)


def _query_fill_counts(queries: Queries, table: Table, runs: list[discordance.RunValue], tolerance: float) -> None:
    """Query a run with an unusual number of fills, if its volume also differs by more than `tolerance`, in L."""
    usual_count = mode(len(run.rows) for run in runs)
    usual_volume = median(run.value for run in runs)
    for run in runs:
        if len(run.rows) != usual_count and abs(run.value - usual_volume) > tolerance:
            queries.on_rows("fill_count", table, run.rows, "run", str(len(run.rows)), str(usual_count))


def _query_sheet_figures(queries: Queries, table: Table, measurement: TankMeasurement) -> None:
    """Query the first row in which the sheet's own figure differs from the calculated one.

    The sheet's figures are not used. One that differs shows that the job has another correction or another sign.
    """
    if "runs" not in measurement.sheets:
        return
    calculated_by_line = {row.line: row for row in measurement.sheets["runs"].rows}
    for name, header_pattern, unit in _SHEET_FIGURES:
        for row in table.rows:
            calculated = calculated_by_line.get(row.line)
            if calculated is None or name not in calculated:
                continue
            cell_and_place = table.beside(row, header_pattern)
            if cell_and_place is None:
                continue
            cell, place = cell_and_place
            try:
                amount, written_unit = split_number(cell_text(cell))
                unit_factor = convert(1.0, written_unit or unit, unit)
            except ValueError:
                continue
            # The sheet's figure is rounded to its last digit. A mass may also differ by a division of the balance.
            tolerance = 0.501 * last_digit([amount]) * unit_factor if amount else 1e-9
            if unit == "kg":
                tolerance = max(tolerance, calculated.get("division_value", 0.0) / 1000)
            if abs(amount * unit_factor - calculated[name]) > tolerance:
                found = quantity_text(amount * unit_factor, unit)
                expected = quantity_text(calculated[name], unit)
                queries.add("sheet_figure_disagrees", place, [found, expected], name, found, expected)
                break


def _query_far_from_nominal(job: TankJob, queries: Queries, measurement: TankMeasurement) -> None:
    """Query a volume that is further from the nominal volume than the neck could hold."""
    item = job.item
    volume = nominal(measurement.results["volume"].number)
    level = level_of_nominal_volume(job, measurement)
    if item.scale_length:
        is_far = _distance_from_middle(level, item.scale_length) > 1
    else:
        is_far = abs(volume / item.nominal_volume - 1) > 0.01 or abs(level) > 1000
    if is_far:
        mark = measurement.results["mark"].number
        found = f"{quantity_text(volume, 'L')} ({quantity_text(mark, 'mm', 4)})"
        queries.on_key("far_from_nominal", ("item", "nominal_volume"), found, quantity_text(item.nominal_volume, "L"))


def _query_large_move(evaluation: Evaluation[TankJob], queries: Queries, measurement: TankMeasurement) -> None:
    """Query a volume or a neck factor that is far from the last record's, if nothing else has been queried."""
    item = evaluation.job.item
    results = measurement.results
    previous_record = evaluation.verification.previous.get(("previous",))
    previous = previous_record.results["results"] if previous_record else {}
    if evaluation.job.is_adjusted:  # The runs from before the adjustment are judged against the last record instead.
        return
    if queries or "mark" not in previous or "neck_factor" not in results:
        return
    neck_factor = nominal(results["neck_factor"].number)
    volume = nominal(results["volume"].number)
    # Each verification gives another mark, so the volumes are compared at the previous mark.
    at_previous_mark = volume_at_mark(volume, neck_factor, previous["mark"]["value"], results["mark"].number)
    previous_volume = previous["volume"]["value"]
    if 100 * abs(at_previous_mark / previous_volume - 1) > 4 * item.mpe_of_class(item.accuracy_class):
        found = quantity_text(at_previous_mark, "L")
        queries.on_key("large_move", ("previous",), found, quantity_text(previous_volume, "L"))
    elif "neck_factor" in previous:
        previous_factor = previous["neck_factor"]["value"]
        if abs(neck_factor / previous_factor - 1) > _NECK_FACTOR_MOVES:
            found = quantity_text(neck_factor, "mL/mm", 4)
            queries.on_key("large_move", ("previous",), found, quantity_text(previous_factor, "mL/mm", 4))
