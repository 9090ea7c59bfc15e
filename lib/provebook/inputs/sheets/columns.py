"""What a procedure expects of a table."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any, Literal

from provebook.basis import limits
from provebook.basis.messages import in_both_languages, in_language, say

from .plausible import Choices, Range


@dataclass(frozen=True)
class Column:
    name: str
    plausible: Range | None  # None for text
    wordings: str = ""  # on the record forms, separated by spaces; the first heads the blank sheet
    symbols: str = ""
    required: bool = True
    # What a reading belongs to: its row; one direction of a run, or the whole run ("run"); one direction only ("pass");
    # or its row unless the run has just one ("row_or_run"). A "group" cell that is empty repeats the one above.
    scope: Literal["row", "run", "pass", "row_or_run", "group"] = "row"
    heading: str = ""  # group headings that tell it from a column of the same wording
    unless: str = ""  # it is a calculated column wherever one of these has readings
    choices: Choices | None = None
    whole: bool = False
    instead_of: str = ""  # the needed columns that it may replace
    also: str = field(default="", repr=False)  # further wordings, too many to list in the manual

    @property
    def unit(self) -> str:
        return self.plausible.unit if self.plausible else ""

    def gives_way(self, present: Collection[str]) -> bool:
        return bool(self.unless) and any(name in present for name in self.unless.split())

    def optional(self) -> "Column":
        return replace(self, required=False)


@dataclass(frozen=True)
class TableSpec:
    columns: tuple[Column, ...]
    # Each member lists sets of columns, of which every row needs one set in full.
    alternatives: tuple[tuple[tuple[str, ...], ...], ...] = ()
    unique: tuple[str, ...] = ()  # no two rows may agree in all of these
    calculated: str = ""  # headers of the form's calculated columns that resemble a reading's
    most_rows: int = limits.CALCULATED_ROWS
    differences: tuple[tuple[str, str, str], ...] = ()  # a column, and the start and end readings that may give it
    titles: str = ""  # a pattern for what heads this table, where a sheet has several
    # For a table that a regulation's form prints as a block for each run. See `arrangements.BlockReader`.
    block_reader: Any = field(default=None, compare=False)
    by_name: dict[str, Column] = field(init=False, compare=False, repr=False)

    def __hash__(self) -> int:
        return hash(tuple(self.by_name))  # quicker than hashing every column, and equality still decides

    @property
    def is_log(self) -> bool:
        """Whether the table is an instrument's log of samples, and not a list of runs."""
        return self.most_rows > limits.CALCULATED_ROWS

    @property
    def decisive(self) -> list[str]:
        """The optional columns in whose absence something else quietly stands in."""
        names = ("volume", "standard_level", "density", "air_density", "hydrometer", "t_inlet", "t_outlet")
        return [name for name in names if name in self.by_name and not self.by_name[name].required]

    def __post_init__(self) -> None:
        object.__setattr__(self, "by_name", {column.name: column for column in self.columns})

    def relaxed(self, names: Collection[str]) -> "TableSpec":
        """With no need of these columns."""
        return replace(self, columns=tuple(each.optional() if each.name in names else each for each in self.columns))

    def provided(self, present: set[str]) -> set[str]:
        """These columns, and those that they replace."""
        standing_in = [each for each in self._stand_ins if each.name in present and not each.gives_way(present)]
        replaced = {name for each in standing_in for name in each.instead_of.split()}
        return present | replaced | {name for name, *ends in self.differences if present.issuperset(ends)}

    @cached_property
    def _stand_ins(self) -> list[Column]:
        return [each for each in self.columns if each.instead_of]

    def lacking(self, present: set[str]) -> list[str]:
        """The needed columns that are not among `present`, each worded for a message."""
        present = self.provided(present)
        missing = [column.name for column in self.columns if column.required and column.name not in present]
        for sets in self.alternatives:
            if not any(present.issuperset(names) for names in sets):
                begun = [names for names in sets if present.intersection(names)]
                choices = (", ".join(name for name in names if name not in present) for names in begun or sets)
                missing.append(one_or_other(choices))
        return missing


def one_or_other(choices: Iterable[str]) -> str:
    return reduce(lambda one, other: say("{one} or {other}", one=one, other=other), choices)


def with_column_wordings(text: str, columns: Iterable[Column]) -> str:
    """Return a message that names columns. Its Chinese has each name as the record forms print it."""
    wordings = {column.name: column.wordings.split()[0] for column in columns if column.wordings}
    chinese = re.sub(r"(?a)\w+", lambda name: wordings.get(name[0], name[0]), in_language(text, "zh"))
    return in_both_languages(in_language(text, "en"), chinese)
