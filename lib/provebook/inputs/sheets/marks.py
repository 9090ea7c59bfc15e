"""What a sheet itself says against the way that it was read. Each doubt becomes a query; no row is dropped for it."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from provebook.basis.places import Place

from .cells import is_empty
from .grids import Cell, cell_text
from .headers import is_unit
from .layout import is_number
from .places import place_of_cell, place_of_line
from .rejections import reason_columns
from .tables import Row, Table
from .text import folded, shortened_text, split_number
from .units import convert
from .void_words import says_void

_AFFIRMED = ("是", "√", "✓", "×", "✗", "x", "y", "yes", "true", "1")
_NEGATED = ("否", "n", "no", "false", "0")
_VALIDITY = re.compile(r"(?i)是否(有效|采用)|^有效|^(valid|used?)\??$")
_ABSOLUTE = re.compile(r"(?i)(?<!大气)(?<!汽)(?<!气)压力(值|读数)?均?[为是]绝对?压|pressures? (is|are) absolute")
_LATER = r"复测|重测|复检|调整后|更正|最终|retest|corrected|final"
_SERIAL = (
    r"(?:表号|器号|出厂编号|仪表编号|被检\w{0,6}编号|(?<!标准)流量计编号|serial(?: n\w*\.?)?|s/n|meter (?:no\.?|id))"
)
_STAGES = {
    "before": re.compile(r"(?i)(调整|调修|调校|修理|维修|调|修)前|as[ -]found|before (adjust|repair)"),
    "after": re.compile(r"(?i)(调整|调修|调校|修理|维修|调|修)后|as[ -]left|after (adjust|repair)"),
}
_NEWER = (
    r"[\s_-]*(\(\d+\)|\(?(副本|新|改|修改|修正|更正|最终|复测|重测|copy|new|final|corrected|rev\w*|v\d+)\)?.*)|[\s_]+\d"
)


class SheetDoubt(NamedTuple):
    rule: str
    place: Place
    found: str
    rows: list[Row]  # those that it is about; a confirmation lapses if they change


def _at(table: Table, line: int, at: int) -> Place:
    return place_of_cell(table.layout.grid, table.layout.grid.place(line - 1, at))


def _marks_on_rows(table: Table) -> Iterator[SheetDoubt]:
    grid, used = table.layout.grid, {row.line: row for row in table.rows}
    for index, header in table.layout.readings:
        if (row := used.get(index + 1)) is None:
            continue
        cells, line = grid.rows[index], index + 1
        if _is_hidden(table, row):
            yield SheetDoubt("row_hidden", table.where(row), "", [row])
        for at, cell in enumerate(cells):
            if cell != "" and at in header.columns and grid.place(index, at) in grid.marks.struck:
                yield SheetDoubt("row_struck", _at(table, line, at), "", [row])
                break
        for at in (
            each for each in range(len(cells)) if each not in header.columns or header.columns[each][0].name == "run"
        ):
            if at in header.echoes or (
                at and cells[at] == cells[at - 1] and header.unused.get(at) == header.unused.get(at - 1)
            ):
                continue  # one merged cell
            column, text = (
                header.unused.get(at, ""),
                f"{cells[at]:g}" if isinstance(cells[at], float) else cell_text(cells[at]),
            )
            ticked = says_void(column) and text.casefold() in _AFFIRMED and at not in reason_columns(header)
            ticked = ticked or bool(_VALIDITY.search(column) and text.casefold() in _NEGATED)
            if ticked or says_void(cells[at]):
                yield SheetDoubt(
                    "row_remarked", _at(table, line, at), shortened_text(f"{column}: {text}" if ticked else text), [row]
                )
    shown_in = defaultdict(list)  # a place in the sheet → the rows that it has been moved to
    for (index, _), place in grid.places.items() if grid.marks.comments else ():
        shown_in[place].append(index)
    for place, comment in grid.marks.comments.items():
        if says_void(comment):
            rows = shown_in.get(place) or ([] if grid.rearranged else [place[0]])
            about = [used[index + 1] for index in rows if index + 1 in used]
            if about or not set(rows).isdisjoint(table.layout.other_rows):
                yield SheetDoubt(
                    "row_remarked", place_of_cell(grid, place), shortened_text(comment), about or table.rows
                )


def _is_hidden(table: Table, row: Row) -> bool:
    grid = table.layout.grid
    if not grid.rearranged:
        return row.line - 1 in grid.marks.hidden
    hidden = grid.marks.hidden_columns if grid.turned else grid.marks.hidden
    return any(place[grid.turned] in hidden for place in table.layout.cells_of(row.line))


def _hidden_readings(table: Table) -> Iterator[SheetDoubt]:
    """A hidden column, or in a turned table a hidden row, whose readings were used."""
    grid, seen = table.layout.grid, set[int]()
    hidden = grid.marks.hidden if grid.turned else grid.marks.hidden_columns
    for index, header in table.layout.readings if hidden else ():
        for at, (column, _) in sorted(header.columns.items()):
            across = grid.place(index, at)[not grid.turned]
            if column.name in table.columns and grid.has_place(index, at) and across in hidden - seen:
                seen.add(across)
                line = header.row + 1 if grid.has_place(header.row, at) and at < header.width else index + 1
                yield SheetDoubt("column_hidden", _at(table, line, at), column.name, table.rows)
        if not grid.rearranged:
            return


def _notes(table: Table) -> Iterator[tuple[int, int, str]]:
    """Line, position and text of the cells of titles, headings and footnotes."""
    known = table.layout.headers[:50]
    headers = {text for header in known for text in header.unused.values()}
    for index in table.layout.other_rows[:2000]:
        cells = table.layout.grid.rows[index]
        for at, cell in enumerate(cells):
            if isinstance(cell, str) and cell and cell not in cells[:at] and " ".join(cell.split()) not in headers:
                yield index + 1, at, cell


def _serials(table: Table) -> Iterator[tuple[str, str]]:
    """A label, and the number that follows it in its cell, in the next one, or down its column."""
    rows = table.layout.grid.rows
    for line, at, text in _notes(table):
        if found := re.match(rf"(?i)(?:.*\s)??({_SERIAL})\s*[:#]?\s*(\S*)", text):
            beside = (each for each in rows[line - 1][at + 1 : at + 4] if each not in ("", text))
            yield f"{at} {found[1]}", found[2] or shortened_text(next(beside, ""))
    for at, text in table.layout.best.unused.items():
        if re.fullmatch(_SERIAL, text, re.IGNORECASE):
            yield from (
                (text, shortened_text(rows[row.line - 1][at])) for row in table.rows if at < len(rows[row.line - 1])
            )


def _several_tests(table: Table) -> Iterator[SheetDoubt]:
    serials: dict[str, dict[str, str]] = defaultdict(dict)
    for label, serial in _serials(table):
        if re.search(r"\d", serial):  # or it is a blank, or the next label
            serials[label].setdefault(folded(serial), serial)
    several = next((each for each in serials.values() if len(each) > 1), None)
    first, last, grid = table.rows[0].line, table.rows[-1].line, table.layout.grid
    texts = [text for line, _, text in _notes(table) if line < last or re.search("[前后第].{1,2}次", text)]
    texts += [
        c for row in table.rows[:2000] for c in grid.rows[row.line - 1] if isinstance(c, str) and not is_number(c)
    ]
    stages = [next(filter(None, map(pattern.search, texts)), None) for pattern in _STAGES.values()]
    midway = any(first < line < last and _STAGES["after"].search(text) for line, _, text in _notes(table))
    if several:
        yield SheetDoubt("two_items", table.place, ", ".join(list(several.values())[:5]), table.rows)
    elif stages[1] and (stages[0] or midway):
        yield SheetDoubt("before_and_after", table.place, stages[1][0], table.rows)
    elif second := _second_test(table):
        yield SheetDoubt("second_test", table.where(second), "", table.rows)


def _second_test(table: Table) -> Row | None:
    """The first row of a block, under a heading of its own, that is the whole test once more."""
    names = [each.name for each in table.spec.columns if each.scope == "group" or each.name == "standard"]
    headings, blocks, last = set(table.layout.other_rows), list[list[Row]](), 0
    for row in table.rows:
        if not blocks or not headings.isdisjoint(range(last, row.line - 1)):
            blocks.append([])
        blocks[-1].append(row)
        last = row.line
    seen = []
    for block in blocks:
        counts = Counter(tuple(map(row.get, names)) for row in block)
        if len(counts) > 1 and ("run" in table.columns or min(counts.values()) >= 3):
            if set(counts) in seen:
                return block[0]
            seen.append(set(counts))
    return None


def _columns_beside(table: Table) -> Iterator[SheetDoubt]:
    grid, header = table.layout.grid, table.layout.best
    read = {at: column for at, (column, _) in header.columns.items() if column.name in table.columns}
    hidden = grid.marks.hidden if grid.turned else grid.marks.hidden_columns
    for at in (each for each in range(header.width) if each not in header.columns and each not in header.echoes):
        title = header.unused.get(at, "")
        newer = re.fullmatch(f".+?(?:{_NEWER})|(?:{_LATER}).+", title, re.IGNORECASE) and "修正值" not in title
        for other in (each for each in (read if newer else (at - 1, at + 1)) if each in read and read[each].plausible):
            if grid.place(header.row, at)[not grid.turned] in hidden or newer:
                pairs = [
                    (cells[at], cells[other])
                    for row in table.rows
                    if len(cells := grid.rows[row.line - 1]) > max(at, other)
                ]
                numbers = [(a, b) for a, b in pairs if isinstance(a, float) and isinstance(b, float)]
                if any(a != b for a, b in numbers) and all(abs(a - b) <= 0.1 * abs(b) for a, b in numbers):
                    yield SheetDoubt(
                        "column_beside", _at(table, table.layout.header_row, at), read[other].name, table.rows
                    )
                    break


def _written_unit(cell: Cell) -> str:
    try:
        unit = split_number(cell, ",")[1] if isinstance(cell, str) else ""
    except ValueError:
        return ""
    return unit if is_unit(unit) else ""


def unstated_units(table: Table) -> Iterator[tuple[str, list[Row], dict[str, Row]]]:
    """Each column with cells whose unit was assumed: those rows, and the first row with each unit that others state."""
    rows, header = table.layout.grid.rows, table.layout.readings[0][1]
    for at, (column, unit) in header.columns.items():
        if column.unit and column.name in table.columns and not unit and at not in header.unit_cells:
            bare, stated = [], dict[str, Row]()
            for row in (each for each in table.rows if at < len(rows[each.line - 1])):
                if written := _written_unit(cell := rows[row.line - 1][at]):
                    stated.setdefault(written, row)
                elif not is_empty(cell, column):
                    bare.append(row)
            if bare:
                yield column.name, bare, stated


def _is_obeyed(table: Table, note: str) -> bool:
    """Whether the runs that a note names have been rejected."""
    named = set(re.findall(r"\d+", note))
    return bool(named) and named <= {row.get("run") for row, _ in table.rejected}


def sheet_doubts(table: Table, other_tables: list[Table]) -> Iterator[SheetDoubt]:
    grid = table.layout.grid
    yield from _marks_on_rows(table)
    for line, at, text in _notes(table):
        if says_void(text) and not _is_obeyed(table, text):
            yield SheetDoubt("note_says_void", _at(table, line, at), shortened_text(text), table.rows)
        if _ABSOLUTE.search(text) and any(table.spec.by_name[each].unit == "MPa" for each in table.columns):
            yield SheetDoubt("absolute_pressure", _at(table, line, at), shortened_text(text), table.rows)
    if says_void(grid.sheet):
        yield SheetDoubt("note_says_void", table.place, shortened_text(grid.sheet), table.rows)
    # Where the sheet was rearranged, a run that lacks a cell may look like a remark.
    for line, label in dict([*table.layout.left_out, *(table.layout.doubtful if grid.turned else ())]).items():
        yield SheetDoubt("row_left_out", place_of_line(table.layout, line), shortened_text(label), table.rows)
    yield from _several_tests(table)
    yield from _hidden_readings(table)
    yield from _columns_beside(table)
    for name, _, stated in unstated_units(table):
        for unit, row in stated.items():
            if convert(1.0, unit, table.spec.by_name[name].unit) != 1:
                yield SheetDoubt("unit_in_one_cell", table.cell(row, name), unit, table.rows)
    in_use = {each.layout.grid.sheet for each in other_tables if each.place.file == table.place.file}
    for sheet in (each for each in grid.other_sheets if each not in in_use):
        newer = f"{re.escape(grid.sheet.strip())}(?:{_NEWER})|(?:{_LATER})(?:数据|记录)?"
        if re.fullmatch(newer, sheet.strip(), re.IGNORECASE):
            yield SheetDoubt("newer_sheet", table.place, shortened_text(sheet), table.rows)
