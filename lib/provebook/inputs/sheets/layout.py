"""Finding the rows of readings among a sheet's titles, headers and closing rows.

A row in doubt is taken as a reading, so that it is reported as bad input rather than dropped.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import pairwise

from .cells import is_ditto
from .columns import TableSpec
from .grids import Cell, Grid, cell_range, cell_text, filled_cells
from .headers import Header, header_key, is_unit, read_header
from .metadata.sheet_metadata import Position, UnreadableCell
from .text import is_plain_number, last_digit, split_number
from .unit_notes import states_units, with_noted_units
from .void_words import says_void

_MEAN = re.compile(
    r".{0,8}(平均|均值|中位数|[合总小]计).{0,12}|.{0,8}\b(means?|averages?|avg|median|(sub)?totals?|sum)\b.{0,10}|x̄|示例|example",
    re.IGNORECASE,
)
_SPREAD = re.compile(r"标准偏?差|极差|重复性|复现性|stdev|stddev|standarddeviation|range|repeatability")
_EXTREMES = {"max": max, "最大值": max, "maximum": max, "min": min, "最小值": min, "minimum": min}
_SIGN_OFF = re.compile(
    r"(\d[.、])?(检定|核验|校准|记录|审核|批准)(员|人|日期|结果|结论)|结论|以下空白|第\d*页|page\d|"
    r"operator|verifier|checker|result|conclusion|signature|(checked|verified|approved)by",
    re.IGNORECASE,
)
_STATED_RESULT = re.compile(r"刻度处\s*(20\s*(℃|°C))?\s*容[积量]")  # which JJG 259's forms begin with a level
_REMARK = re.compile(r"[^\d].*[:=].*|备注|date|remarks?|notes?", re.DOTALL | re.IGNORECASE)
_REMARK_ON_A_READING = re.compile(
    r"(?i)[取为用按是].*[均值计]|温度|压力|密度|液位|读数|temp|pressure|density|level|used|taken"
)
_VOID = re.compile(r"作废|无效|剔除|\b(void|invalid|rejected|discard)", re.IGNORECASE)
_NUMERIC = re.compile(r"[+-]?[.,]?\d[\d.,]*")
_MOST_TRIES = 500  # trying a row as a header is slow, and no form has this many different rows without a number
_MOST_NOTES = 2000
Listed = list[tuple[int, str]]  # row number and its first text


@dataclass
class Layout:
    grid: Grid
    best: Header = field(default_factory=Header)  # the first complete header, or else the nearest to one
    header_row: int = 0
    complete: bool = False
    readings: list[tuple[int, Header]] = field(default_factory=list)  # row index, and the header in force
    skipped: Listed = field(default_factory=list)
    doubtful: Listed = field(default_factory=list)  # skipped, though they look like readings
    marked: Listed = field(default_factory=list)  # used, though hidden or marked as void
    left_out: Listed = field(default_factory=list)  # complete rows of readings, skipped on the word of a label
    other_rows: list[int] = field(default_factory=list)  # the indices of those with no readings, nor another table's

    @property
    def score(self) -> tuple[bool, int]:
        return self.complete, len(self.best.columns) - len(self.best.problems) - len(self.best.clashes)

    @property
    def headers(self) -> list[Header]:
        """Each one that has readings under it."""
        return list({id(header): header for _, header in self.readings}.values())

    @cached_property
    def header_of(self) -> dict[int, Header]:
        """By the line of a reading."""
        return {index + 1: header for index, header in self.readings}

    def doubled(self) -> Iterator[tuple[Header, int, int]]:
        """The pairs of columns that have one reading twice: by their headers, or as two cells under a merged one."""
        for header in self.headers or [self.best]:
            yield from ((header, at, first) for at, first in header.clashes.items())
        for index, header in self.readings:
            cells = self.grid.rows[index]
            for at, first in header.echoes.items():
                if at < len(cells) and cells[at] not in ("", cells[first]) and first in header.read_always:
                    yield header, at, first

    def cells_of(self, line: int) -> list[Position]:
        """Where the sheet has the readings of this line. What several lines share, as a title does, is left out."""
        cells, header = self.grid.rows[line - 1], self.header_of.get(line)
        filled = [at for at, cell in enumerate(cells) if cell != "" and self.grid.has_place(line - 1, at)]
        own = [at for at in filled if header and at in header.columns and header.columns[at][0].scope == "row"]
        return [self.grid.place(line - 1, at) for at in own or filled]

    def label(self, line: int) -> int | str:
        """How the user finds a line: by its row's number, or by its cells where the sheet has no row to a reading."""
        return cell_range(self.cells_of(line)) if self.grid.rearranged else line


@lru_cache(maxsize=4096)
def _after_number(text: str) -> str:
    try:
        return split_number(text, ",")[1]
    except ValueError:
        return ""


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, float)
    return bool(cell) and (
        is_plain_number(cell)
        or bool(_NUMERIC.fullmatch(cell))
        or (cell[0] in "+-0123456789" and is_unit(_after_number(cell)))
    )


def _amount(cell: Cell) -> float | None:
    return cell if isinstance(cell, float) else float(cell) if isinstance(cell, str) and is_plain_number(cell) else None


def _sums_up(value: float, values: Sequence[float]) -> bool:
    """Whether `value` is the mean or the total of `values`, to the digits that they have."""
    totals = (math.fsum(values) / len(values), math.fsum(values)) if values else ()
    return any(abs(value - each) <= 0.501 * last_digit(values) for each in totals)


def _remarks_in(cells: Sequence[Cell]) -> list[str]:
    """Return the texts of a row, without the labels of its numbers: 压力(kPa) 101.3 states no unit of the table."""
    filled = [cell for _, cell in filled_cells(cells)]
    return [cell for cell, after in pairwise([*filled, ""]) if isinstance(cell, str) and not is_number(after)]


def find_layout(grid: Grid, spec: TableSpec, others: Sequence[TableSpec] = ()) -> Layout:
    """`others` are the procedure's other tables, which a form may have on the same sheet."""
    return _Scan(grid, spec, others).layout


class _Scan:
    def __init__(self, grid: Grid, spec: TableSpec, others: Sequence[TableSpec]) -> None:
        self.layout, self.spec, self.others = Layout(grid), spec, others
        self.header: Header | None = None
        self.signed_off = False  # what follows is a form's foot or the next page's head, until readings resume
        self.elsewhere = False  # within another of the procedure's tables
        self.above: list[tuple[str, ...]] = []
        self.headings: set[tuple[tuple[str, ...], ...]] = set()  # the rows that were taken as a header
        self.tried: dict[tuple[tuple[str, ...], ...], tuple[Header, bool]] = {}
        for index, row in enumerate(grid.rows):
            if row.count("") == len(row):
                continue
            if index in grid.notes:
                self._note(index)
                continue
            filled = [
                cell for cell in row if cell != "" and not (isinstance(cell, UnreadableCell) and cell.may_be_blank)
            ]
            if filled and index not in grid.covered:
                count = len(self.layout.readings)
                if not self._is_header(index, row, filled):
                    self._place(index, row, filled)
                if len(self.layout.readings) == count and not self.elsewhere:
                    self.layout.other_rows.append(index)
        if self.layout.readings:
            self._take_units_from_notes()

    def _note(self, index: int) -> None:
        self.above, self.signed_off = [], False
        self.layout.other_rows.append(index)

    def _take_units_from_notes(self) -> None:
        layout = self.layout
        notes = {}
        for index in layout.other_rows[:_MOST_NOTES]:
            cells = layout.grid.rows[index]
            if (tuple(map(cell_text, cells)),) not in self.headings:
                notes[index] = _remarks_in(cells)
        if layout.grid.turned:
            for index, header in layout.readings:  # A title between the rows has become a header with no readings.
                cells = layout.grid.rows[index]
                titles = [text for at, text in header.unused.items() if not any(map(is_number, cells[at : at + 1]))]
                notes.setdefault(header.row, [text for text in titles if states_units(text)])
        for index, header in layout.readings[:_MOST_NOTES]:
            unread = (cell for at, cell in enumerate(layout.grid.rows[index]) if at not in header.columns)
            if remarks := [cell for cell in unread if isinstance(cell, str) and states_units(cell)]:
                notes[index] = remarks
        layout.readings = with_noted_units(layout.readings, notes)
        layout.best = layout.readings[0][1]

    def _is_header(self, index: int, row: list[Cell], filled: list[Cell]) -> bool:
        layout, numbers = self.layout, [cell for cell in filled if is_number(cell)]
        numbering = bool(self.above) and len(numbers) > 2 and all(_amount(c) == n for n, c in enumerate(numbers, 1))
        if numbers and not numbering:
            self.above = []
            return False
        self.above = [*self.above[-2:], tuple(map(cell_text, row))]
        key = tuple(self.above)
        if key not in self.tried and len(self.tried) < _MOST_TRIES:
            foreign = any(not other.lacking(read_header(key[-1:], other).names) for other in self.others)
            self.tried[key] = read_header(key, self.spec), foreign
        found, foreign = self.tried.get(key, (Header(), False))
        extends = self.header and self.above[:-1] and not layout.readings
        whole = not (extends and self.header and len(found.columns) < len(self.header.columns))
        if (
            whole
            and not self.spec.lacking(found.names)
            and any(at < len(row) and row[at] != "" for at in found.columns)
        ):
            self.header = replace(found, row=index)
            self.signed_off = self.elsewhere = False
            self.headings.add(key[-1:])
            if not layout.readings:
                layout.best, layout.header_row, layout.complete = self.header, index + 1, True
            return True
        if not layout.complete and len(found.columns) > len(layout.best.columns):
            layout.best, layout.header_row = replace(found, row=index), index + 1
        self.elsewhere = self.elsewhere or foreign
        return numbering

    def _place(self, index: int, row: list[Cell], filled: list[Cell]) -> None:
        layout = self.layout
        if self.header and not self.elsewhere and self._holds_readings(index, row, filled, self.header):
            layout.readings.append((index, self.header))
            self.signed_off = False
            void = [
                cell for at, cell in enumerate(row) if at not in self.header.columns and _VOID.search(cell_text(cell))
            ]
            void = [cell for cell in void if says_void(cell)]
            if void or (index in layout.grid.marks.hidden and not layout.grid.rearranged):
                layout.marked.append((index + 1, cell_text((void or filled)[0])[:30]))
        elif layout.complete:
            layout.skipped.append((index + 1, cell_text(filled[0])[:30]))
        elif (
            not self.elsewhere
            and is_number(filled[0])
            and sum(map(is_number, row)) >= max(len(self.spec.lacking(set())), 3)
        ):
            layout.doubtful.append((index + 1, cell_text(filled[0])))  # readings above the header
            layout.left_out.append(layout.doubtful[-1])

    def _holds_readings(self, index: int, row: list[Cell], filled: list[Cell], header: Header) -> bool:
        own = {at: row[at] for at in header.read_always if at < len(row) and row[at] in filled}
        measured = [cell for at, cell in own.items() if header.columns[at][0].plausible]
        numbers = sum(map(is_number, measured))
        if not own:
            return False
        if len(filled) == numbers and not self.signed_off:
            return True
        full = numbers + sum(map(is_ditto, measured)) >= header.needed
        if not full and any(_STATED_RESULT.search(cell_text(cell)) for cell in filled):
            self.signed_off = True
            return False
        if self._is_summary(index, row, header, full):
            return False
        first = "" if is_number(filled[0]) else cell_text(filled[0])
        signs_off = bool(_SIGN_OFF.match("".join("".join(map(cell_text, filled)).split())))
        self.signed_off = self.signed_off or signs_off
        if not full and (self.signed_off or _REMARK.fullmatch(first)):
            if numbers and not signs_off and (not self.signed_off or is_number(filled[0])):
                self.layout.doubtful.append((index + 1, cell_text(filled[0])[:30]))
            return False
        if any(map(is_number, own.values())) or any(isinstance(cell, UnreadableCell) for cell in measured):
            return True
        if len(set(filled)) == 1 and (row[0] != "" or len(filled) > 1):  # a section's title, or a line gone wrong
            pieces = re.split(r"[,;\t|]", first)
            return sum(map(is_number, pieces)) > 1 or (
                bool(measured) and len(first) < 12 and not re.match(r"\D*$|\d[.、]\D", first)
            )
        headings = {header_key(each) for column, _ in header.columns.values() for each in column.heading.split()}
        return bool(measured) and not any(
            header_key(cell_text(cell)) in headings or ":" in cell_text(cell) for cell in filled
        )

    def _is_summary(self, index: int, row: list[Cell], header: Header, full: bool) -> bool:
        """A mean always is. Another statistic's name may also label a row of readings, which is then complete."""
        for at, label in enumerate(row):
            column = header.columns[at][0] if at in header.columns else None
            if not isinstance(label, str) or not label or len(label) > 30 or is_number(label):
                continue
            if column and column.name in ("point", "standard", "meter_type") and not _MEAN.fullmatch(label):
                continue
            name = header_key(re.sub(r"[(\[/].*", "", label))
            if at > max(header.columns):  # among the remarks, only the bare word counts
                if name in ("平均", "平均值", "mean", "average"):
                    self.layout.doubtful.append((index + 1, label))
                    return self._is_mean(index, row, header, label) if full else True
                continue
            other = name in _EXTREMES or _SPREAD.fullmatch(name)
            if _MEAN.fullmatch(label) or name == "平均值":
                if not full or self._is_mean(index, row, header, label, column is None):
                    return True
            elif other and (column or not full or self._repeats(row, header, name)):
                return True
        return False

    def _is_mean(self, index: int, row: list[Cell], header: Header, label: str, in_remarks: bool = False) -> bool:
        """A complete row is a mean or a total if its numbers are. If not, only a label that says no more drops it."""
        earlier = [self.layout.grid.rows[index] for index, _ in self.layout.readings[-60:]]
        places = [at for at in header.read_always if header.columns[at][0].scope != "group" and at < len(row)]
        places = [at for at in places if header.columns[at][0].plausible and _amount(row[at]) is not None]
        for count in range(2, len(earlier) + 1):
            columns = {at: [_amount(each[at]) for each in earlier[-count:] if at < len(each)] for at in places}
            if all(_sums_up(_amount(row[at]) or 0.0, [v for v in columns[at] if v is not None]) for at in places):
                return True
        if in_remarks and _REMARK_ON_A_READING.search(label):
            return False
        if label.casefold() not in ("示例", "example"):
            self.layout.left_out.append((index + 1, label))
        return True

    def _repeats(self, row: list[Cell], header: Header, name: str) -> bool:
        """Whether each number is the largest, or the smallest, of those above it."""
        earlier = [self.layout.grid.rows[index] for index, _ in self.layout.readings[-200:]]
        if name not in _EXTREMES or len(earlier) < 2:
            return False
        for at in header.columns:
            values = [each for cells in earlier if at < len(cells) and (each := _amount(cells[at])) is not None]
            if at < len(row) and values and _amount(row[at]) not in (None, _EXTREMES[name](values)):
                return False
        return True
