"""Finding the rows of readings among a sheet's titles, headers and closing rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from .columns import TableSpec
from .headers import Header, key_of, read_header
from .sheets import Cell, Grid
from .spreadsheets import Fault
from .text import is_plain_number, starts_with_number

_STATISTIC = re.compile(
    r"(算术|总)?平均值?|均值|合计|总计|小计|标准偏?差|极差|重复性|复现性|最[大小]值|(grand|sub)?totals?|sum|means?(value)?|"
    r"averages?|avg|stdev|stddev|standarddeviation|range|repeatability|max(imum)?|min(imum)?"
)
_SIGN_OFF = re.compile(
    r"[^\d].*[:=].*|(检定|核验|校准|记录|审核|批准)(员|人|日期|结果|结论).*|备注|结论|以下空白|第.*页|"
    r"(operator|verifier|checker|date|remarks?|notes?|result|conclusion|signature|(checked|verified|approved) by)",
    re.DOTALL | re.IGNORECASE,
)
_NUMERIC = re.compile(r"[+-]?[.,]?\d[\d.,]*")
_MOST_TEXT_ROWS = 2_000  # trying a row as a header is slow, and no form has this many rows without a number


@dataclass
class Layout:
    grid: Grid
    best: Header = field(default_factory=Header)  # the first complete header, or else the nearest to one
    header_row: int = 0
    complete: bool = False
    readings: list[tuple[int, Header]] = field(default_factory=list)  # row index, and the header in force
    skipped: list[tuple[int, str]] = field(default_factory=list)  # row number and its first text
    doubtful: list[tuple[int, str]] = field(default_factory=list)  # skipped, though numbers stand under known headers

    @property
    def score(self) -> tuple[bool, int]:
        return self.complete, len(self.best.columns) - len(self.best.problems)


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or (
        isinstance(cell, str) and bool(is_plain_number(cell) or _NUMERIC.fullmatch(cell))
    )


def find_layout(grid: Grid, spec: TableSpec, others: Sequence[TableSpec] = ()) -> Layout:
    """`others` are the procedure's other tables, which a form may have on the same sheet."""
    layout, header, text_rows = Layout(grid), None, 0
    above: list[list[Cell]] = []
    for index, row in enumerate(grid.rows):
        first = next((cell for cell in row if cell != ""), None)
        if first is None or index in grid.covered:
            continue
        if any(map(_is_number, row)) or text_rows > _MOST_TEXT_ROWS:
            above = []
        else:
            above, text_rows = [*above[-2:], row], text_rows + 1
            found = read_header(above, spec)
            own_cells = any(at < len(row) and row[at] != "" for at in found.columns)
            keeps_all = not (header and above[:-1] and not layout.readings) or found.names >= header.names
            if not spec.lacking(found.names) and own_cells and keeps_all:
                header = found
                if not layout.readings:
                    layout.best, layout.header_row, layout.complete = found, index + 1, True
                continue
            if not layout.complete and len(found.columns) > len(layout.best.columns):
                layout.best, layout.header_row = found, index + 1
            if header and any(not other.lacking(read_header([row], other).names) for other in others):
                header = None
        if header and _holds_readings(layout, index, header):
            layout.readings.append((index, header))
        elif layout.complete:
            layout.skipped.append((index + 1, f"{first:g}" if isinstance(first, float) else str(first)[:30]))
        elif _is_number(first) and sum(map(_is_number, row)) >= max(len(spec.lacking(set())), 3):
            layout.doubtful.append((index + 1, str(first)))  # readings above the header
    return layout


def _holds_readings(layout: Layout, index: int, header: Header) -> bool:
    """When in doubt it does, so that the row is reported as bad input rather than dropped."""
    row = layout.grid.rows[index]
    own = {at: row[at] for at in header.columns if at < len(row) and row[at] != ""}
    measured = [cell for at, cell in own.items() if header.columns[at][0].plausible]
    numbers = sum(map(_is_number, measured))
    if not own:
        return False
    labels = [(at, cell) for at, cell in enumerate(row[: max(header.columns)]) if isinstance(cell, str) and cell]
    first_number = next((at for at in own if header.columns[at][0].plausible and _is_number(own[at])), len(row))
    for at, label in labels:
        column = header.columns[at][0] if at in header.columns else None
        if column and column.name == "point" and key_of(label)[:3] in ("max", "min", "最大值", "最小值"):
            continue
        leads = at < first_number or (column is not None and at <= 2)
        if leads and not _is_number(label) and _STATISTIC.fullmatch(key_of(re.sub(r"[(\[/].*", "", label))):
            return False
    first = next(cell for cell in row if cell != "")
    needed = sum(1 for column, _ in header.columns.values() if column.plausible and column.required)
    if isinstance(first, str) and not _is_number(first) and _SIGN_OFF.fullmatch(first) and numbers < max(needed, 1):
        if numbers:
            layout.doubtful.append((index + 1, first[:30]))
        return False
    if numbers or any(map(_is_number, own.values())) or any(isinstance(cell, Fault) for cell in measured):
        return True
    texts = {str(cell) for cell in row if cell != ""}
    if len(texts) == 1:  # a section's title, unless it is a spoilt number
        return len(str(first)) < 12 and bool(measured) and starts_with_number(str(first)) and str(first).isascii()
    headings = {key_of(each) for column, _ in header.columns.values() for each in column.heading.split()}
    return bool(measured) and not any(key_of(text) in headings or ":" in text for text in texts)
