"""One cell as a value of its column."""

import datetime
import math
import re
from typing import Any

from .columns import Column
from .grids import Cell
from .surveys.found import Fault
from .text import is_plain_number, read_text, split_number
from .units import convert

_NO_READING = ("", "-", "—", "--", "——", "/")  # how a paper form says that a cell does not apply
_DITTO = ("〃", "″", "同上")
_CLOCK = re.compile(r"(?:(\d{4})[-/](\d\d?)[-/](\d\d?)[ T])?(\d\d?):([0-5]\d):([0-5]\d(?:\.\d+)?)")


def is_empty(cell: Cell, column: Column) -> bool:
    return cell in _NO_READING or (column.scope == "group" and cell in _DITTO)


def _seconds(clock: re.Match[str], column: Column) -> float:
    *day, hours, minutes, seconds = clock.groups()
    if column.name != "time" and (day[0] or int(hours) > 1):
        raise ValueError("this looks like a time of day; expected a duration")
    days = (datetime.date(*map(int, day)) - datetime.date(1970, 1, 1)).days if day[0] else 0
    return 86_400 * days + 3600 * int(hours) + 60 * int(minutes) + float(seconds)


def value_of(cell: Cell, column: Column, unit: str, mark: str | None) -> Any:
    """`unit` is the header's, which a unit in the cell outranks. `mark` is the table's decimal mark."""
    if isinstance(cell, Fault):
        raise ValueError(cell.cause)
    if column.plausible is None:
        text = f"{cell:.15g}" if isinstance(cell, float) else read_text(cell)
        if column.scope == "group" and re.fullmatch(r"\d{1,9}([.,]0+)?", text):
            text = str(int(re.split("[.,]", text)[0]))  # 1, 01 and 1.0 are one run
        return column.choices.read(text) if column.choices else text
    if isinstance(cell, float):
        amount = cell
    elif mark is None and is_plain_number(cell):
        amount = float(cell)
    elif column.unit == "s" and (clock := _CLOCK.fullmatch(cell)):
        amount, unit = _seconds(clock, column), "s"
    else:
        amount, written = split_number(cell.lstrip("'"), mark)
        try:
            convert(1.0, unit := written or unit or column.unit, column.unit)
        except ValueError as error:
            if "more than one thing" in str(error):
                raise
            raise ValueError(f"expected a number in {column.unit}" if column.unit else "expected a number") from None
    value = column.plausible.check(
        convert(amount, unit or column.unit, column.unit, difference=column.plausible.difference)
    )
    if column.whole and value != math.floor(value):
        raise ValueError("expected a whole number")
    return value
