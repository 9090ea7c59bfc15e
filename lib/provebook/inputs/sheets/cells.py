"""One cell as a value of its column."""

import datetime
import math
import re
from typing import Any

from provebook.basis.messages import say

from .columns import Column
from .digits import last_digit_shown, last_digit_written
from .grids import Cell
from .metadata.sheet_metadata import UnreadableCell
from .number_formats import FormattedTime, hides_hours, hides_seconds, shown_text
from .text import is_plain_number, read_text, split_digits, split_number
from .units import UncertainUnit, convert

_NO_READING = ("", "-", "—", "--", "——", "/")  # how a paper form says that a cell does not apply
_DITTO = ("〃", "″", "同上")
_FURTHER_DITTO = ('"', "''", "”", "“", "’’", "々", "同", "同前", "↑", "do.", "ditto", "Ditto")
DITTO_ACROSS = ("同左", "←")
_CLOCK = re.compile(r"(?:(\d{4})[-/](\d\d?)[-/](\d\d?)[ T])?(\d\d?):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_STOPWATCH = re.compile(r"(\d{1,3}):([0-5]\d)([.,]\d+)?")
_SPELT_OUT = re.compile(
    r"(?:(\d{1,2})\s*(?:小?时|h)\s*)?(\d{1,3})\s*(?:分钟?|min|m|['′’])\s*(?:([0-5]?\d(?:\.\d+)?)\s*(?:秒|s|sec|[\"″”]|''))?"
)
_NUMERALS = "一二三四五六七八九十"
_RUN = re.compile(rf"(?i)第\s*(\d{{1,3}}|[{_NUMERALS}])\s*[次遍组]|\b(?:run|weighing)\s*(?:no\.?|#)?\s*(\d{{1,3}})\b")


def is_empty(cell: Cell, column: Column) -> bool:
    return cell in _NO_READING or (column.scope == "group" and cell in _DITTO)


def is_ditto(cell: Cell, turned: bool = False) -> bool:
    """Whether it repeats the reading before. In a `turned` table, that stands to the left, and not above."""
    marks = (*_DITTO, *_FURTHER_DITTO)
    return cell in (*marks, *DITTO_ACROSS) and cell not in ("同上", "↑") if turned else cell in marks


def run_named(text: str, alone: bool = False) -> str | None:
    """2 for 第二次 or run 2, anywhere in the text or else `alone`."""
    found = [each for each in _RUN.finditer(text) if not alone or each[0] == text.strip("()")]
    if len(found) != 1:
        return None
    number = found[0][1] or found[0][2]
    return str(int(number) if number.isdigit() else _NUMERALS.index(number) + 1)


def _stopwatch(text: str, column: Column, unit: str) -> float | None:
    """01:14.47, 1分14.47秒 or 1′14″, in seconds."""
    if column.name == "time":  # a time of day
        return None
    if (spelt := _SPELT_OUT.fullmatch(text)) and (spelt[1] or spelt[3]):
        return round(3600 * int(spelt[1] or 0) + 60 * int(spelt[2]) + float(spelt[3] or 0), 9)
    if not (shown := _STOPWATCH.fullmatch(text)):
        return None
    if not shown[3] and not (unit and convert(1.0, unit, "s") == 1):
        raise ValueError(say("minutes and seconds, or hours and minutes? Head the column (mm:ss), or write 0:01:14"))
    return round(60 * int(shown[1]) + float(shown[2] + (shown[3] or "").replace(",", ".")), 9)


def _seconds(clock: re.Match[str], column: Column) -> float:
    *day, hours, minutes, seconds = clock.groups()
    if column.name != "time" and (day[0] or int(hours) > 1):
        raise ValueError(say("this looks like a time of day; expected a duration"))
    days = (datetime.date(*map(int, day)) - datetime.date(1970, 1, 1)).days if day[0] else 0
    return 86_400 * days + 3600 * int(hours) + 60 * int(minutes) + float(seconds)


def _duration_as_typed(cell: FormattedTime) -> str:
    """Undo a spreadsheet's guess that 1:28 is hours and minutes. It is then read as the same text in a CSV file is."""
    clock = _CLOCK.fullmatch(cell)
    if not clock or clock[1]:
        return cell
    hours, minutes, seconds = clock.groups()[3:]
    if hides_seconds(cell.number_format) and float(seconds) == 0:
        return f"{int(hours)}:{minutes}"
    if hides_hours(cell.number_format) and int(hours):
        raise ValueError(say("the cell holds hours that its format does not show; for 1 min 28 s, type 0:01:28"))
    return cell


def is_clock_of_whole_minutes(cell: Cell) -> bool:
    """Tell whether a cell shows a time such as 1:28:00, which is what a spreadsheet makes of a typed 1:28."""
    if not isinstance(cell, str) or (isinstance(cell, FormattedTime) and hides_seconds(cell.number_format)):
        return False
    clock = _CLOCK.fullmatch(cell)
    return clock is not None and float(clock[6]) == 0


def last_digit_of(cell: Cell, column: Column, unit: str, mark: str | None) -> float | None:
    """Return one unit of a reading's last written digit, in the column's unit, or None if it is not a number.

    The arguments are those with which `cell_value` has read the cell.
    """
    if isinstance(cell, UnreadableCell) or column.plausible is None:
        return None
    try:
        if isinstance(cell, float):
            digit = last_digit_shown(cell)
        else:
            digits, written = split_digits(cell.lstrip("'"), mark)
            digit = last_digit_written(digits)
            unit = written or unit
        return convert(digit, unit or column.unit, column.unit, difference=True)
    except ValueError:  # It is a time such as 1:14.47.
        return None


def cell_value(cell: Cell, column: Column, unit: str, mark: str | None) -> Any:
    """`unit` is the header's, which a unit in the cell outranks. `mark` is the table's decimal mark."""
    if isinstance(cell, UnreadableCell):
        raise ValueError(cell.cause)
    if column.plausible is None:
        if isinstance(cell, float):
            text = f"{cell:.15g}" if column.scope == "group" else shown_text(cell)
        else:
            text = str(read_text(cell))
        if column.scope == "group" and re.fullmatch(r"\d{1,9}([.,]0+)?", text):
            text = str(int(re.split("[.,]", text)[0]))  # 1, 01 and 1.0 are one run
        elif column.name == "run":
            text = run_named(text, alone=True) or text
        return column.choices.read(text) if column.choices else text
    if ":" in unit and (isinstance(cell, float) or is_plain_number(cell)):  # 1.14 may be meant as 1:14
        raise ValueError(say("expected minutes and seconds, such as 01:14.47"))
    if isinstance(cell, FormattedTime) and column.name != "time":
        cell = _duration_as_typed(cell)
    if isinstance(cell, float) or (mark is None and is_plain_number(cell)):
        amount = float(cell)
    elif column.unit == "s" and (clock := _CLOCK.fullmatch(cell)):
        amount, unit = _seconds(clock, column), "s"
    elif column.unit == "s" and (seconds := _stopwatch(cell, column, unit)) is not None:
        amount, unit = seconds, "s"
    else:
        amount, written = split_number(cell.lstrip("'"), mark)
        try:
            convert(1.0, unit := written or unit or column.unit, column.unit)
        except UncertainUnit:
            raise
        except ValueError:
            if not column.unit:
                raise ValueError(say("expected a number")) from None
            raise ValueError(say("expected a number in {unit}", unit=column.unit)) from None
    value = column.plausible.check(
        convert(amount, unit or column.unit, column.unit, difference=column.plausible.difference)
    )
    if column.whole and value != math.floor(value):
        raise ValueError(say("expected a whole number"))
    return value
