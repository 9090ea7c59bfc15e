"""This module works out which column a header names, and in what unit."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from provebook.basis.errors import nearest_name
from provebook.basis.messages import say

from .columns import Column, TableSpec
from .printed import PRINTED_HEADERS
from .units import convert, is_common_unit, is_listed_unit

LONGEST_HEADER = 100  # Only this many characters of a cell are read as a header.

# This matches a name and a unit in brackets, such as "温度(°C)", "t [s]" or "K/(1/L)".
_NAME_AND_BRACKETS = re.compile(
    r"(?P<name>.*?)\s*/?\s*(?:\((?P<round>(?:[^()]|\([^()]*\))*)\)|\[(?P<square>[^\[\]]*)\])", re.DOTALL
)
# This matches the gap before a unit that nothing marks, as in "time, s", "压力kPa" or "mass_kg".
# It is slow to compile, so it stays text until it is needed.
_GAP_BEFORE_UNIT = r"[\s,]+|(?<=[\u4e00-\u9fff])(?=[^\u4e00-\u9fff])|(?<=\w\w)_"
# This matches what two headers may differ in: "(gauge)", the 第 and 次 of 第1次, spaces and punctuation.
_IGNORED_IN_HEADER = re.compile(r"\(gauge\)|\(表压\)|第(?=\d)|(?<=\d)次|[\s_\-{}$()\[\]:*·/,.]")
_ROW_NUMBER_HEADERS = ("序号", "序", "no")
_UNIT_HEADERS = ("单位", "unit", "units")


@dataclass
class Header:
    """What the header of a table says about each column of the grid. Every key is a column index."""

    # The recognised columns, each with its unit if one is stated.
    columns: dict[int, tuple[Column, str]] = field(default_factory=dict)
    # For a column whose units stand in a column beside it, the index of that column.
    unit_cells: dict[int, int] = field(default_factory=dict)
    # The text of each header that names no known column.
    unused: dict[int, str] = field(default_factory=dict)
    # What is wrong with the header, each with the index of its column.
    problems: list[tuple[int, str]] = field(default_factory=list)
    width: int = 0
    # For a column that names the same reading as an earlier one, the index of the first such column.
    duplicates: dict[int, int] = field(default_factory=dict)
    # For a further column under a merged header, the index of the first column under that header.
    continuations: dict[int, int] = field(default_factory=dict)
    # The columns that have no unit in this header. Any unit of theirs comes from a note or an earlier header.
    unit_unstated: set[int] = field(default_factory=set)
    # The index of the header's last row.
    row: int = 0

    @cached_property
    def names(self) -> set[str]:
        """Return the names of the recognised columns."""
        return {column.name for column, _ in self.columns.values()}

    @cached_property
    def read_always(self) -> list[int]:
        """Return the indices of the recognised columns, without those that may be calculated ones."""
        return [index for index, (column, _) in self.columns.items() if not column.is_calculated(self.names)]

    @cached_property
    def clashes(self) -> dict[int, int]:
        """Return the duplicates that cannot be a reading and a calculated column of the same name."""
        return {index: first for index, first in self.duplicates.items() if not self.column(index).unless}

    @cached_property
    def numbers_needed(self) -> int:
        """Return how many numbers a complete row of readings has, which is at least one."""
        count = sum(1 for column, _ in self.columns.values() if column.plausible and column.required)
        return max(count, 1)

    def column(self, column_index: int) -> Column:
        """Return the recognised column at this index."""
        return self.columns[column_index][0]

    def first_of_merged(self, column_index: int) -> int:
        """Return the index of the first column under the same merged header, which may be this one."""
        return self.continuations.get(column_index, column_index)

    def is_recognised(self, column_index: int) -> bool:
        """Tell whether a column of the grid stands under a header that names a known column."""
        return column_index in self.columns or column_index in self.continuations

    def is_headed(self, column_index: int) -> bool:
        """Tell whether a column of the grid has a header, be it a recognised or an unused one."""
        return column_index in self.columns or column_index in self.unused or column_index in self.continuations


@lru_cache(maxsize=4096)
def header_key(text: str) -> str:
    """Return a header's name without case, spacing or subscript marks, so that t_{s1}, T s1 and tₛ₁ are equal."""
    folded = unicodedata.normalize("NFKC", text).casefold().replace("\\rho", "ρ")
    return _IGNORED_IN_HEADER.sub("", folded)


def header_keys(wordings: str) -> list[str]:
    """Return the key of each wording in a list that is separated by spaces."""
    return [header_key(wording) for wording in wordings.split()]


@lru_cache(maxsize=64)
def _columns_by_key(spec: TableSpec) -> dict[str, list[Column]]:
    """Return the columns that each header key may name. A key may combine a wording, a symbol and the column's name."""
    columns_by_key: dict[str, list[Column]] = defaultdict(list)
    for column in spec.columns:
        name = header_key(column.name)
        keys = set(map(header_key, PRINTED_HEADERS.get(column.name, ())))
        keys.update(header_keys(column.also))
        for wording in ["", *header_keys(column.wordings)]:
            for symbol in ["", *header_keys(column.symbols)]:
                keys |= {wording + symbol, symbol + wording, wording + symbol + name, name + wording + symbol}
        for key in keys - {""}:
            columns_by_key[key].append(column)
    return dict(columns_by_key)


def _possible_splits(text: str) -> Iterator[tuple[str, str, bool]]:
    """Yield each way to split a header into a name and a unit, and whether brackets or a slash mark the unit."""
    if bracketed := _NAME_AND_BRACKETS.fullmatch(text):
        unit = bracketed["round"] or bracketed["square"] or ""
        yield bracketed["name"], unit.strip(), True
    for slash in re.finditer("/", text):
        yield text[: slash.start()], text[slash.end() :].strip(), True
    for gap in re.finditer(_GAP_BEFORE_UNIT, text):
        yield text[: gap.start()], text[gap.end() :], False


def is_unit(text: str) -> bool:
    """Tell whether a text is a listed unit. The unit 1 does not count, because it may be a reading."""
    return 0 < len(text) < 16 and not text.isdigit() and is_listed_unit(text)


def _name_and_unit(text: str) -> tuple[str, str]:
    """Return the name and the unit in one line of a header. Either may be empty."""
    if is_unit(text.strip("[]")):
        unit = text.strip("[]()") if text[0] in "[(" else text
        return "", unit
    for name, unit, is_marked in _possible_splits(text):
        if is_marked and is_unit(unit):
            return name, unit
    return text, ""


def _takes_unit(column: Column, unit: str) -> bool:
    """Tell whether a column holds numbers that could be in this unit."""
    return column.plausible is not None and is_common_unit(unit, column.unit)


def column_named(name: str, spec: TableSpec, heading: str = "", unit: str = "") -> Column | None:
    """Return the one column that a name means, or None.

    The group `heading` above the name, or else the `unit`, tells two columns of one wording or symbol apart.
    """
    key = header_key(name)
    candidates = _columns_by_key(spec).get(key, [])
    if any(key in header_keys(column.wordings) for column in candidates):
        heading_key = header_key(heading)
        under_heading = [column for column in spec.columns if heading_key in header_keys(column.heading)]
        if under_heading:
            candidates = [column for column in candidates if not column.heading or column in under_heading]
    if len(candidates) > 1 and unit:
        candidates = [column for column in candidates if _takes_unit(column, unit)]
    return candidates[0] if len(candidates) == 1 else None


def column_under(lines: Sequence[str], spec: TableSpec) -> tuple[Column, str] | None:
    """Return the column that a header names, with the unit that it states, or None.

    `lines` are the texts above one column of the grid, from the top down.
    """
    *upper_lines, last_line = lines
    heading = upper_lines[-1] if upper_lines else ""

    # The last line may be a row of units under the names. There, g is the gram and not a symbol.
    last_name, last_unit = _name_and_unit(last_line)
    named_above = None
    if upper_lines and last_unit and not last_name.strip():
        named_above = column_under(upper_lines, spec)
    if named_above and is_common_unit(last_unit, named_above[0].unit):
        return named_above[0], last_unit

    heading_name, heading_unit = _name_and_unit(heading)
    for name, unit, is_marked in [(last_line, "", True), *_possible_splits(last_line)]:
        if not name.strip():
            continue
        # A name may be split over the two lines, in either order.
        for full_name in (name, heading_name + name, name + heading_name):
            column = column_named(full_name, spec, heading, unit or heading_unit)
            if column:
                break
        if column and (is_marked or is_common_unit(unit, column.unit)):
            if not unit and heading_unit and is_common_unit(heading_unit, column.unit):
                return column, heading_unit
            return column, unit
    return (named_above[0], last_unit) if named_above else None


def read_header(rows: Sequence[Sequence[str]], spec: TableSpec) -> Header:
    """Return the header that ends with the last of `rows`. The others may hold group headings or part of the names."""
    header = Header(width=len(rows[-1]))
    titles: dict[int, str] = {}
    carried = [""] * len(rows)
    previous_texts: list[str] = []
    for column_index in range(max(map(len, rows))):
        texts = [row[column_index][:LONGEST_HEADER] if column_index < len(row) else "" for row in rows]
        left_index = header.first_of_merged(column_index - 1)
        if texts == previous_texts and left_index in header.columns:
            header.continuations[column_index] = left_index
            continue
        previous_texts = texts
        carried = _with_headings_carried(texts, carried)
        lowest_level = max((level for level, text in enumerate(texts) if text), default=-1)
        lines = list(dict.fromkeys(text for text in carried[: lowest_level + 1] if text))
        if not lines:
            continue
        titles[column_index] = " ".join(lines[-1].split())
        if named := column_under(lines, spec):
            column, unit = named
            _add_column(header, column_index, column, unit, titles)
        elif header_key(titles[column_index]) in _UNIT_HEADERS and left_index in header.columns:
            header.unit_cells[left_index] = column_index
        else:
            text = " ".join(lines[-2:]) if is_unit(lines[-1]) else lines[-1]
            header.unused[column_index] = " ".join(text.split())
    return header


def _with_headings_carried(texts: Sequence[str], to_the_left: Sequence[str]) -> list[str]:
    """Return the texts above one column, with the empty ones at the top taken from the column to the left.

    In a file that was saved as text, a heading that was merged across columns stands over the first of them only.
    """
    for level, text in enumerate(texts):
        if text:
            return [*to_the_left[:level], *texts[level:]]
    return list(to_the_left)


def _add_column(header: Header, column_index: int, column: Column, unit: str, titles: dict[int, str]) -> None:
    """Add a recognised column to a header, and note whether it is a duplicate or has a wrong unit."""
    earlier_index = next((index for index, (other, _) in header.columns.items() if other is column), None)
    header.columns[column_index] = (column, unit if column.plausible else "")
    if earlier_index is not None:
        for index in (earlier_index, column_index):
            if header_key(titles[index]) in _ROW_NUMBER_HEADERS:
                # Beside the run's own number, a column such as 序号 only counts the rows.
                del header.columns[index]
                header.unused[index] = titles[index]
                return
        header.duplicates[column_index] = earlier_index
    if unit and column.plausible:
        try:
            convert(1.0, unit, column.unit)
        except ValueError as error:
            problem = say("header '{title}': {error}", title=titles[column_index], error=error)
            header.problems.append((column_index, problem))


def resembled_column(text: str, spec: TableSpec, present: set[str]) -> str | None:
    """Return the name of the absent column that an unused header may have been meant as, or None.

    The header's name decides, or else its unit. `present` has the names of the columns that the table has.
    """
    name, unit = _name_and_unit(text)
    key = header_key(name)
    if key.startswith(tuple(header_keys(spec.calculated))):
        return None

    provided = set(present)
    for difference, start, end in spec.differences:
        if difference in present:
            provided |= {start, end}
    absent = [column for column in spec.columns if column.name not in provided and not column.is_calculated(provided)]
    if unit:
        absent = [column for column in absent if _takes_unit(column, unit)]

    # A very short key would resemble too many headers.
    names_by_key = {}
    for known_key, columns in _columns_by_key(spec).items():
        for column in columns:
            if column in absent and len(known_key) > 2:
                names_by_key[known_key] = column.name
    if nearest := nearest_name(key, names_by_key, cutoff=0.8):
        return names_by_key[nearest]
    for known_key, column_name in names_by_key.items():
        if len(known_key) > 3 and key.startswith(known_key):
            return column_name
    if unit:
        return next((column.name for column in absent if column.name in spec.decisive), None)
    return None
