"""Which column a header names, and in what unit."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import permutations

from .columns import Column, TableSpec
from .errors import nearest
from .sheets import Cell, column_letters
from .units import FAMILIES, convert, is_everyday

_BRACKETED = re.compile(r"(.*?)\s*/?\s*(?:\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\])", re.DOTALL)


@dataclass
class Header:
    columns: dict[int, tuple[Column, str]] = field(default_factory=dict)  # by position, with the unit as written
    unused: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    width: int = 0

    @property
    def names(self) -> set[str]:
        return {column.name for column, _ in self.columns.values()}


def key_of(text: str) -> str:
    """A header's name without case, spacing or subscript marks: t_{s1}, T s1 and tₛ₁ are one."""
    folded = unicodedata.normalize("NFKC", text).casefold().replace("\\rho", "ρ")
    return re.sub(r"\(gauge\)|\(表压\)|[\s_\-{}$()\[\]:*·/,.]", "", folded)


@lru_cache(maxsize=64)
def _spellings(spec: TableSpec) -> dict[str, list[Column]]:
    found: dict[str, list[Column]] = defaultdict(list)
    for column in spec.columns:
        symbols, spellings = ["", *column.symbols.split()], set()
        for wording in ["", *column.wordings.split()]:
            for symbol in symbols:
                spellings |= {wording + symbol, symbol + wording}
                spellings |= {"".join(parts) for parts in permutations((wording + symbol, column.name))}
        for spelling in {key_of(each) for each in spellings} - {""}:
            found[spelling].append(column)
    return dict(found)


def _splits(text: str) -> Iterator[tuple[str, str, bool]]:
    """The ways to part a header into name and unit, and whether the unit is marked as one."""
    if bracketed := _BRACKETED.fullmatch(text):
        yield bracketed[1], (bracketed[2] or bracketed[3] or "").strip(), True
    for slash in re.finditer("/", text):
        yield text[: slash.start()], text[slash.end() :].strip(), True
    for gap in re.finditer(r"^|[\s,]+|(?<=[\u4e00-\u9fff])(?=[^\u4e00-\u9fff])|(?<=\w\w)_", text):
        yield text[: gap.start()], text[gap.end() :], False


def _is_unit(text: str) -> bool:
    return any(is_everyday(text, unit) for unit in ("°C", *FAMILIES))


def _parted(text: str) -> tuple[str, str]:
    """Name and unit of one line of a header that spans rows."""
    return next(
        ((name, unit) for name, unit, marked in _splits(text) if (marked or not name) and _is_unit(unit)), (text, "")
    )


def _named(name: str, spec: TableSpec, heading: str) -> Column | None:
    candidates = _spellings(spec).get(key_of(name), [])
    headings = {key_of(each) for column in spec.columns for each in column.heading.split()}
    if key_of(heading) in headings and key_of(name) in {key_of(w) for c in candidates for w in c.wordings.split()}:
        candidates = [c for c in candidates if not c.heading or key_of(heading) in map(key_of, c.heading.split())]
    return candidates[0] if len(candidates) == 1 else None


def _match(lines: Sequence[str], spec: TableSpec) -> tuple[Column, str] | None:
    """`lines` are the texts above one column, from the top down."""
    *above, own = lines
    heading, (upper_name, upper_unit) = above[-1] if above else "", _parted(above[-1]) if above else ("", "")
    for name, unit, marked in [(own, "", True), *_splits(own)]:
        column = _named(name, spec, heading) or _named(upper_name + name, spec, "") if name.strip() else None
        column = column or (_named(name + upper_name, spec, "") if name.strip() else None)
        if column and (marked or is_everyday(unit, column.unit)):
            return column, unit or (upper_unit if is_everyday(upper_unit, column.unit) else "")
    name, unit = _parted(own)
    if above and unit and not name.strip() and (found := _match(above, spec)):  # a row of units under the names
        return found[0], unit
    return None


def read_header(rows: Sequence[Sequence[Cell]], spec: TableSpec) -> Header:
    """The header that ends with the last of `rows`. Those above may hold group headings, or part of the names."""
    header = Header(width=len(rows[-1]))
    carried = [""] * len(rows)
    for index in range(max(map(len, rows))):
        own = [str(row[index])[:200] if index < len(row) and isinstance(row[index], str) else "" for row in rows]
        lowest = max((level for level, text in enumerate(own) if text), default=-1)
        # Saved as text, a heading merged across columns stands over the first of them only.
        carried = [text or ("" if any(own[:level]) else carried[level]) for level, text in enumerate(own)]
        lines = list(dict.fromkeys(text for text in carried[: lowest + 1] if text))
        found = _match(lines, spec) if lines else None
        if found is None:
            if lowest == len(rows) - 1:
                header.unused.append(" ".join(lines[-1].split()))
            continue
        column, unit = found
        place = f"column {column_letters(index)} ({column.name})"
        twin = next((at for at, (other, _) in header.columns.items() if other is column), None)
        if twin is not None and not column.unless:
            header.problems.append(f"{place}: column {column_letters(twin)} has the same reading")
        elif unit and column.plausible:
            try:
                convert(1.0, unit, column.unit)
            except ValueError as error:
                header.problems.append(f"{place}: header '{' '.join(lines[-1].split())}': {error}")
        header.columns[index] = (column, unit or column.unit)
    return header


def resembles(text: str, spec: TableSpec, absent: set[str]) -> str | None:
    """The absent column that an unused header was perhaps meant to be."""
    name = key_of(_parted(text)[0])
    if name in map(key_of, spec.calculated.split()):
        return None
    known = {key: c.name for key, columns in _spellings(spec).items() for c in columns if c.name in absent and key[2:]}
    close = nearest(name, known, cutoff=0.8) or next((key for key in known if key[3:] and name.startswith(key)), None)
    return known[close] if close else None
