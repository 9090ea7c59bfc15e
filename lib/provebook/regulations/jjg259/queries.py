"""What is not credible in the verification of a tank."""

from collections import Counter
from statistics import median

from provebook.equations.jjg259 import volume_at_mark
from provebook.inputs.sheets.grids import cell_text
from provebook.inputs.sheets.tables import Row, Table
from provebook.inputs.sheets.text import last_digit, split_number
from provebook.inputs.sheets.units import convert
from provebook.regulations.common.queries import discordance, physics
from provebook.regulations.common.queries.query import Queries, quantity_text
from provebook.uncertainty.number import nominal

from .measure import TankMeasurement, Test, level_of_nominal_volume, neck_limit
from .schema import TUBES

_PAST_THE_SCALE = 0.1  # of its length; the lines often go on a little
_TUBES_APART, _TUBE_MOVES = 20.0, 3.0  # mm: by the tank's tilt; and from run to run, while it stands still


def _levels(test: Test, queries: Queries, table: Table) -> None:
    length = test.job.item.scale_length
    for column in (each for each in ("level", *TUBES, "level_low", "level_high") if each in table.columns and length):
        assert length
        rows = [row for row in table.rows if abs(row.get(column, 0.0) / length - 0.5) > 0.5 + _PAST_THE_SCALE]
        if rows and not queries.has(table, rows):
            queries.on_rows(
                "level_off_scale",
                table,
                rows,
                column,
                quantity_text(rows[0][column], "mm"),
                quantity_text(length, "mm"),
            )


def _tubes(queries: Queries, table: Table, runs: list[list[Row]]) -> None:
    """The tank's tilt sets the tubes apart, by the same amount in every run."""
    read = [rows for rows in runs if "level" not in rows[0]]
    tilts = [[rows[0][tube] - median(rows[0][each] for each in TUBES) for tube in TUBES] for rows in read]
    usual = [median(each) for each in zip(*tilts, strict=True)]
    for rows, tilt in zip(read, tilts, strict=True):
        moves = [own - other for own, other in zip(tilt, usual, strict=True)]
        moves = [each - median(moves) for each in moves]
        off = tilt if max(tilt) - min(tilt) > _TUBES_APART else moves if max(map(abs, moves)) > _TUBE_MOVES else None
        if off and not queries.has(table, rows):
            at = max(range(3), key=lambda index: abs(off[index]))
            level = rows[0][TUBES[at]]
            queries.on_rows(
                "tube_discordant",
                table,
                rows,
                TUBES[at],
                quantity_text(level, "mm"),
                quantity_text(level - off[at], "mm", 4),
            )


def _swings(queries: Queries, table: Table) -> None:
    """The first and third turning points lie on one side, a little apart by the damping."""
    for row in (each for each in table.rows if "swing_1a" in each and "mass" not in each):
        for weighing in "123":
            first, second, third = (row[f"swing_{weighing}{turn}"] for turn in "abc")
            if abs(first - third) > max(2.0, 0.6 * min(abs(second - first), abs(second - third))):
                queries.on_rows(
                    "swing_discordant", table, [row], f"swing_{weighing}a", quantity_text(first), quantity_text(third)
                )


def _neck(queries: Queries, table: Table, measured: TankMeasurement) -> None:
    factors = [each["row_neck_factor"] for each in measured.sheets["neck"].rows]
    runs = [discordance.RunValue(factor, [row]) for factor, row in zip(factors, table.rows, strict=True)]
    usual = 0.002 * median(factors)
    discordance.query_runs(queries, table, [runs], "volume_added", ("row_neck_factor", "mL/mm"), usual, 5 * usual)


def _neck_size(test: Test, queries: Queries, table: Table, measured: TankMeasurement) -> None:
    """Necks are built near the limit of 5.2; a class 3 tank may have that of a class 2."""
    factor, limit = nominal(measured.results["neck_factor"].number), neck_limit(test.job, test.job.item.accuracy_class)
    least = min(0.15 * limit, 0.24 * neck_limit(test.job, "2"))
    if not least <= factor <= 3 * limit and not queries.has(table, table.rows):
        found, permitted = quantity_text(factor, "mL/mm", 4), quantity_text(limit, "mL/mm", 4)
        queries.on_rows("neck_unlikely", table, table.rows, "volume_added", found, permitted)


def _runs(test: Test, queries: Queries, table: Table, measured: TankMeasurement) -> None:
    item, weighed = test.job.item, test.job.procedure == "tank_gravimetric"
    groups = [[row] for row in table.rows] if weighed else table.groups("run")
    _tubes(queries, table, groups)
    _swings(queries, table)
    (usual, _), *_ = Counter(map(len, groups)).most_common()
    if "spread" not in measured.results:
        return
    values, first = [row["volume_at_mark"] for row in measured.sheets["runs"].rows], 0
    limit, runs = item.nominal_volume * (measured.results["spread"].upper or 0.0) / 100, []
    for rows in groups:
        runs.append(discordance.RunValue(values[first], rows))
        first += len(rows)
    middle = median(run.value for run in runs)
    for run in (each for each in runs if len(each.rows) != usual and abs(each.value - middle) > 5 * limit):
        queries.on_rows("fill_count", table, run.rows, "run", str(len(run.rows)), str(usual))
    column = next(each for each in ("mass", "weights", "level", "level_1") if each in table.columns)
    discordance.query_runs(queries, table, [runs], column, ("volume_at_mark", "L"), limit / 7, limit / 2)


def _whole(test: Test, queries: Queries, measured: TankMeasurement) -> None:
    item, results = test.job.item, measured.results
    volume, length = nominal(results["volume"].number), item.scale_length
    level = level_of_nominal_volume(test, measured)
    if abs(level / length - 0.5) > 1 if length else abs(volume / item.nominal_volume - 1) > 0.01 or abs(level) > 1000:
        found = f"{quantity_text(volume, 'L')} ({quantity_text(results['mark'].number, 'mm', 4)})"
        queries.on_key("far_from_nominal", ("item", "nominal_volume"), found, quantity_text(item.nominal_volume, "L"))
    upstream = test.verification.previous.get(("previous",))
    earlier = upstream.results["results"] if upstream else {}
    if "mark" in earlier and "neck_factor" in results and not queries:
        neck = nominal(results["neck_factor"].number)
        now = volume_at_mark(volume, neck, earlier["mark"]["value"], results["mark"].number)
        if 100 * abs(now / earlier["volume"]["value"] - 1) > 4 * item.permitted(item.accuracy_class):
            queries.on_key(
                "large_move", ("previous",), quantity_text(now, "L"), quantity_text(earlier["volume"]["value"], "L")
            )
        elif abs(neck / earlier["neck_factor"]["value"] - 1) > 0.05 if "neck_factor" in earlier else False:
            before = quantity_text(earlier["neck_factor"]["value"], "mL/mm", 4)
            queries.on_key("large_move", ("previous",), quantity_text(neck, "mL/mm", 4), before)


def _figures_on_the_sheet(queries: Queries, table: Table, measured: TankMeasurement) -> None:
    """The sheet's own sums are not used. One that differs shows a correction or a sign that the job has otherwise."""
    calculated = {row.line: row for row in measured.sheets["runs"].rows} if "runs" in measured.sheets else {}
    for name, title, unit in (
        ("hydrometer_correction", "密度计(示值)?修正值|hydrometercorrection", "g/cm3"),
        ("water_mass", "watermass", "kg"),
    ):
        for row in (each for each in table.rows if name in calculated.get(each.line, ())):
            beside = table.beside(row, title)
            if beside is None:
                continue
            cell, place = beside
            try:
                amount, written = split_number(cell_text(cell))
                scale = convert(1.0, written or unit, unit)
            except ValueError:
                continue
            own, division = calculated[row.line][name], calculated[row.line].get("division_value", 0.0) / 1000
            if abs(amount * scale - own) > max(
                0.501 * last_digit([amount]) * scale if amount else 1e-9, division * (unit == "kg")
            ):
                found, expected = quantity_text(amount * scale, unit), quantity_text(own, unit)
                queries.add("sheet_figure_disagrees", place, [found, expected], name, found, expected)
                break


def query(test: Test, measured: TankMeasurement, queries: Queries) -> None:
    physics.query_body(queries, ("item",), test.job.item, None)
    for table in test.tables.values():
        _levels(test, queries, table)
    if "neck" in test.tables:
        _neck(queries, test.tables["neck"], measured)
        _neck_size(test, queries, test.tables["neck"], measured)
    if "runs" in test.tables:
        _runs(test, queries, test.tables["runs"], measured)
        _figures_on_the_sheet(queries, test.tables["runs"], measured)
    if "volume" in measured.results and not any(queries.has(each, each.rows) for each in test.tables.values()):
        _whole(test, queries, measured)
