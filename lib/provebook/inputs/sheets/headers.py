"""Which column a header names, and in what unit."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from provebook.basis.errors import nearest_name
from provebook.basis.messages import say

from .columns import Column, TableSpec
from .printed import PRINTED
from .units import convert, is_common_unit, is_listed

_BRACKETED = re.compile(r"(.*?)\s*/?\s*(?:\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\])", re.DOTALL)
_ROW_NUMBER = ("序号", "序", "no")


@dataclass
class Header:
    columns: dict[int, tuple[Column, str]] = field(default_factory=dict)  # by position, with the unit if it is stated
    unit_cells: dict[int, int] = field(default_factory=dict)  # position → that of a column of units beside it
    unused: dict[int, str] = field(default_factory=dict)
    problems: list[tuple[int, str]] = field(default_factory=list)  # with the position of the column
    width: int = 0
    twins: dict[int, int] = field(default_factory=dict)  # position → the first with the same reading
    echoes: dict[int, int] = field(default_factory=dict)  # position → the first under the same merged header
    noted: set[int] = field(default_factory=set)  # The positions whose unit comes from a note or an earlier header.
    row: int = 0  # the index of its last line

    @cached_property
    def names(self) -> set[str]:
        return {column.name for column, _ in self.columns.values()}

    @cached_property
    def read_always(self) -> list[int]:
        """Without the columns that may be calculated ones."""
        return [at for at, (column, _) in self.columns.items() if not column.gives_way(self.names)]

    @cached_property
    def clashes(self) -> dict[int, int]:
        """The twins that cannot be a reading and its calculated namesake."""
        return {at: first for at, first in self.twins.items() if not self.columns[at][0].unless}

    @cached_property
    def needed(self) -> int:
        return max(sum(1 for column, _ in self.columns.values() if column.plausible and column.required), 1)

    def is_headed(self, at: int) -> bool:
        return at in self.columns or at in self.unused or at in self.echoes


@lru_cache(maxsize=4096)
def header_key(text: str) -> str:
    """A header's name without case, spacing or subscript marks: t_{s1}, T s1 and tₛ₁ are one."""
    folded = unicodedata.normalize("NFKC", text).casefold().replace("\\rho", "ρ")
    return re.sub(r"\(gauge\)|\(表压\)|第(?=\d)|(?<=\d)次|[\s_\-{}$()\[\]:*·/,.]", "", folded)


@lru_cache(maxsize=64)
def _spellings(spec: TableSpec) -> dict[str, list[Column]]:
    found: dict[str, list[Column]] = defaultdict(list)
    for column in spec.columns:
        name, spellings = header_key(column.name), set(map(header_key, PRINTED.get(column.name, ())))
        spellings.update(map(header_key, column.also.split()))
        for wording in ["", *map(header_key, column.wordings.split())]:
            for symbol in ["", *map(header_key, column.symbols.split())]:
                spellings |= {wording + symbol, symbol + wording, wording + symbol + name, name + wording + symbol}
        for spelling in spellings - {""}:
            found[spelling].append(column)
    return dict(found)


def _splits(text: str) -> Iterator[tuple[str, str, bool]]:
    """The ways to part a header into name and unit, and whether the unit is marked as one."""
    if bracketed := _BRACKETED.fullmatch(text):
        yield bracketed[1], (bracketed[2] or bracketed[3] or "").strip(), True
    for slash in re.finditer("/", text):
        yield text[: slash.start()], text[slash.end() :].strip(), True
    for gap in re.finditer(r"[\s,]+|(?<=[\u4e00-\u9fff])(?=[^\u4e00-\u9fff])|(?<=\w\w)_", text):
        yield text[: gap.start()], text[gap.end() :], False


def is_unit(text: str) -> bool:
    return 0 < len(text) < 16 and not text.isdigit() and is_listed(text)


def _parted(text: str) -> tuple[str, str]:
    """Name and unit of one line of a header."""
    if is_unit(text.strip("[]")):
        return "", text.strip("[]()") if text[0] in "[(" else text
    return next(((name, unit) for name, unit, marked in _splits(text) if marked and is_unit(unit)), (text, ""))


def column_named(name: str, spec: TableSpec, heading: str = "", unit: str = "") -> Column | None:
    """A group heading, or else the unit, tells two columns of one wording or symbol apart."""
    candidates = _spellings(spec).get(header_key(name), [])
    worded = header_key(name) in {header_key(each) for column in candidates for each in column.wordings.split()}
    if worded and header_key(heading) in {
        header_key(each) for column in spec.columns for each in column.heading.split()
    }:
        candidates = [
            c for c in candidates if not c.heading or header_key(heading) in map(header_key, c.heading.split())
        ]
    if len(candidates) > 1 and unit:
        candidates = [each for each in candidates if each.plausible and is_common_unit(unit, each.unit)]
    return candidates[0] if len(candidates) == 1 else None


def column_under(lines: Sequence[str], spec: TableSpec) -> tuple[Column, str] | None:
    """`lines` are the texts above one column, from the top down."""
    *above, own = lines
    heading = above[-1] if above else ""
    name, unit = _parted(own)
    under_a_name = column_under(above, spec) if above and unit and not name.strip() else None
    if under_a_name and is_common_unit(unit, under_a_name[0].unit):  # a row of units; g is then no symbol
        return under_a_name[0], unit
    upper_name, upper_unit = _parted(heading)
    for name, written, marked in [(own, "", True), *_splits(own)]:
        joined = (name, upper_name + name, name + upper_name) if name.strip() else ()
        column = next(filter(None, (column_named(each, spec, heading, written or upper_unit) for each in joined)), None)
        if column and (marked or is_common_unit(written, column.unit)):
            return column, written or (upper_unit if upper_unit and is_common_unit(upper_unit, column.unit) else "")
    return (under_a_name[0], unit) if under_a_name else None


def read_header(rows: Sequence[Sequence[str]], spec: TableSpec) -> Header:
    """The header that ends with the last of `rows`. Those above may hold group headings, or part of the names."""
    header, carried, titles = Header(width=len(rows[-1])), [""] * len(rows), dict[int, str]()
    before: list[str] = []
    for index in range(max(map(len, rows))):
        own = [row[index][:100] if index < len(row) else "" for row in rows]
        first = header.echoes.get(index - 1, index - 1)
        if own == before and first in header.columns:
            header.echoes[index] = first
            continue
        before = own
        lowest = max((level for level, text in enumerate(own) if text), default=-1)
        # Saved as text, a heading merged across columns stands over the first of them only.
        carried = [text or ("" if any(own[:level]) else carried[level]) for level, text in enumerate(own)]
        lines = list(dict.fromkeys(text for text in carried[: lowest + 1] if text))
        titles[index] = " ".join(lines[-1].split()) if lines else ""
        if found := column_under(lines, spec) if lines else None:
            _admit(header, index, *found, titles)
        elif header_key(titles[index]) in ("单位", "unit", "units") and first in header.columns:
            header.unit_cells[first] = index
        elif lines:
            header.unused[index] = " ".join(" ".join(lines[-2:] if is_unit(lines[-1]) else lines[-1:]).split())
    return header


def _admit(header: Header, index: int, column: Column, unit: str, titles: dict[int, str]) -> None:
    twin = next((at for at, (other, _) in header.columns.items() if other is column), None)
    header.columns[index] = (column, unit if column.plausible else "")
    if twin is not None and (counters := [at for at in (twin, index) if header_key(titles[at]) in _ROW_NUMBER]):
        del header.columns[counters[0]]  # beside the run's own number, it only counts the rows
        header.unused[counters[0]] = titles[counters[0]]
        return
    if twin is not None:
        header.twins[index] = twin
    if unit and column.plausible:
        try:
            convert(1.0, unit, column.unit)
        except ValueError as error:
            header.problems.append((index, say("header '{title}': {error}", title=titles[index], error=error)))


def resembles(text: str, spec: TableSpec, present: set[str]) -> str | None:
    """The absent column that an unused header may have been meant as: by its name, or else by its unit."""
    name, unit = _parted(text)
    present = present | {end for whole, *ends in spec.differences if whole in present for end in ends}
    name, absent = (
        header_key(name),
        [each for each in spec.columns if each.name not in present and not each.gives_way(present)],
    )
    if any(name.startswith(header_key(each)) for each in spec.calculated.split()):
        return None
    fitting = [each for each in absent if not unit or (each.plausible and is_common_unit(unit, each.unit))]
    known = {
        key: each.name for key, columns in _spellings(spec).items() for each in columns if each in fitting and key[2:]
    }
    close = nearest_name(name, known, cutoff=0.8) or next(
        (key for key in known if key[3:] and name.startswith(key)), None
    )
    by_unit = [each.name for each in fitting if unit and each.name in spec.decisive]
    return known[close] if close else next(iter(by_unit), None)
