"""This module reads one cell as a value of its column."""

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
from .units import AmbiguousUnit, convert

# A paper form says with these that a cell does not apply.
_NO_READING = ("", "-", "—", "--", "——", "/")

# A ditto mark repeats the reading before it. In a group column, the commonest marks count as an empty cell.
_COMMON_DITTO_MARKS = ("〃", "″", "同上")
_DITTO_MARKS = (*_COMMON_DITTO_MARKS, '"', "''", "”", "“", "’’", "々", "同", "同前", "↑", "do.", "ditto", "Ditto")
_DITTO_UPWARDS = ("同上", "↑")
DITTO_LEFTWARDS = ("同左", "←")

# This matches a time in three parts, with or without a date: "0:01:14.47" or "2026-05-18 09:30:00".
_CLOCK = re.compile(
    r"(?:(?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)[ T])?"
    r"(?P<hours>\d\d?):(?P<minutes>[0-5]\d):(?P<seconds>[0-5]\d(?:\.\d+)?)"
)
# This matches a time in two parts, such as "01:14.47" or "1:28".
_STOPWATCH = re.compile(r"(?P<minutes>\d{1,3}):(?P<seconds>[0-5]\d)(?P<fraction>[.,]\d+)?")
# This matches a time with its units, such as "1分14.47秒", "1′14″" or "1 h 5 min".
_TIME_WITH_UNITS = re.compile(
    r"(?:(?P<hours>\d{1,2})\s*(?:小?时|h)\s*)?"
    r"(?P<minutes>\d{1,3})\s*(?:分钟?|min|m|['′’])\s*"
    r"(?:(?P<seconds>[0-5]?\d(?:\.\d+)?)\s*(?:秒|s|sec|[\"″”]|''))?"
)

_NUMERALS = "一二三四五六七八九十"
# This matches the name of a run, such as "第2次", "第二遍", "run 2" or "weighing no. 2".
_RUN = re.compile(rf"(?i)第\s*(\d{{1,3}}|[{_NUMERALS}])\s*[次遍组]|\b(?:run|weighing)\s*(?:no\.?|#)?\s*(\d{{1,3}})\b")
# This matches a whole number, such as "1", "01" or "1.0".
_WHOLE_NUMBER = re.compile(r"(?P<whole>\d{1,9})([.,]0+)?")


def is_empty(cell: Cell, column: Column) -> bool:
    """Tell whether a cell gives no reading of its own."""
    return cell in _NO_READING or (column.scope == "group" and cell in _COMMON_DITTO_MARKS)


def is_ditto(cell: Cell, turned: bool = False) -> bool:
    """Tell whether a cell repeats the reading before it. In a `turned` table that is to the left, and not above."""
    if not turned:
        return cell in _DITTO_MARKS
    return cell in DITTO_LEFTWARDS or (cell in _DITTO_MARKS and cell not in _DITTO_UPWARDS)


def run_number_in(text: str, alone: bool = False) -> str | None:
    """Return the number of the one run that a text names, such as "2" for 第二次 or "run 2". Otherwise return None.

    With `alone`, the text must hold nothing else.
    """
    matches = list(_RUN.finditer(text))
    if alone:
        matches = [match for match in matches if match[0] == text.strip("()")]
    if len(matches) != 1:
        return None
    number = matches[0][1] or matches[0][2]
    if number.isdigit():
        return str(int(number))
    return str(_NUMERALS.index(number) + 1)


def _stopwatch_seconds(text: str, column: Column, unit: str) -> float | None:
    """Return the seconds of a duration such as 01:14.47, 1分14.47秒 or 1′14″, or None for any other text."""
    if column.name == "time":  # This column holds a time of day.
        return None
    worded = _TIME_WITH_UNITS.fullmatch(text)
    if worded and (worded["hours"] or worded["seconds"]):
        hours = int(worded["hours"] or 0)
        seconds = float(worded["seconds"] or 0)
        return round(3600 * hours + 60 * int(worded["minutes"]) + seconds, 9)
    stopwatch = _STOPWATCH.fullmatch(text)
    if not stopwatch:
        return None
    fraction = (stopwatch["fraction"] or "").replace(",", ".")
    if not fraction:
        header_says_seconds = bool(unit) and convert(1.0, unit, "s") == 1
        if not header_says_seconds:
            raise ValueError(
                say("minutes and seconds, or hours and minutes? Head the column (mm:ss), or write 0:01:14")
            )
    return round(60 * int(stopwatch["minutes"]) + float(stopwatch["seconds"] + fraction), 9)


def _clock_seconds(clock: re.Match[str], column: Column) -> float:
    """Return the seconds of a time in three parts. With a date, they count from the start of 1970."""
    year, month, day, hours, minutes, seconds = clock.groups()
    if column.name != "time" and (year or int(hours) > 1):
        raise ValueError(say("this looks like a time of day; expected a duration"))
    days = 0
    if year:
        days = (datetime.date(int(year), int(month), int(day)) - datetime.date(1970, 1, 1)).days
    return 86_400 * days + 3600 * int(hours) + 60 * int(minutes) + float(seconds)


def _duration_as_typed(cell: FormattedTime) -> str:
    """Undo a spreadsheet's guess that 1:28 is hours and minutes. It is then read as the same text in a CSV file is."""
    clock = _CLOCK.fullmatch(cell)
    if not clock or clock["year"]:
        return cell
    hours = int(clock["hours"])
    if hides_seconds(cell.number_format) and float(clock["seconds"]) == 0:
        return f"{hours}:{clock['minutes']}"
    if hides_hours(cell.number_format) and hours:
        raise ValueError(say("the cell holds hours that its format does not show; for 1 min 28 s, type 0:01:28"))
    return cell


def is_clock_of_whole_minutes(cell: Cell) -> bool:
    """Tell whether a cell shows a time such as 1:28:00, which is what a spreadsheet makes of a typed 1:28."""
    if not isinstance(cell, str) or (isinstance(cell, FormattedTime) and hides_seconds(cell.number_format)):
        return False
    clock = _CLOCK.fullmatch(cell)
    return clock is not None and float(clock["seconds"]) == 0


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
            digits, unit_in_cell = split_digits(cell.lstrip("'"), mark)
            digit = last_digit_written(digits)
            unit = unit_in_cell or unit
        return convert(digit, unit or column.unit, column.unit, difference=True)
    except ValueError:  # The cell holds a time such as 1:14.47.
        return None


def cell_value(cell: Cell, column: Column, unit: str, mark: str | None) -> Any:
    """Return a cell's value: a checked number in the column's unit, or a text. Raise ValueError if it has none.

    Parameters
    ----------
    cell
        The cell, which is not empty.
    column
        The column that the cell belongs to.
    unit
        The unit that the header states, if any. A unit in the cell outranks it.
    mark
        The table's decimal mark, from `decimal_mark`.
    """
    if isinstance(cell, UnreadableCell):
        raise ValueError(cell.cause)
    if column.plausible is None:
        return _text_value(cell, column)
    amount, unit = _amount_and_unit(cell, column, unit, mark)
    value = convert(amount, unit or column.unit, column.unit, difference=column.plausible.difference)
    column.plausible.check(value)
    if column.whole and value != math.floor(value):
        raise ValueError(say("expected a whole number"))
    return value


def _text_value(cell: str | float, column: Column) -> Any:
    """Return the value of a cell in a column of text or of choices."""
    if not isinstance(cell, float):
        text = str(read_text(cell))
    elif column.scope == "group":
        text = f"{cell:.15g}"
    else:
        text = shown_text(cell)
    if column.scope == "group" and (number := _WHOLE_NUMBER.fullmatch(text)):
        text = str(int(number["whole"]))  # So 1, 01 and 1.0 name the same run.
    elif column.name == "run":
        text = run_number_in(text, alone=True) or text
    return column.choices.read(text) if column.choices else text


def _amount_and_unit(cell: str | float, column: Column, unit: str, mark: str | None) -> tuple[float, str]:
    """Return the number that a cell holds, and the unit that it is in. The unit may be empty if none is stated."""
    if ":" in unit and (isinstance(cell, float) or is_plain_number(cell)):  # Under mm:ss, 1.14 may be meant as 1:14.
        raise ValueError(say("expected minutes and seconds, such as 01:14.47"))
    if isinstance(cell, FormattedTime) and column.name != "time":
        cell = _duration_as_typed(cell)
    if isinstance(cell, float) or (mark is None and is_plain_number(cell)):
        return float(cell), unit
    if column.unit == "s":
        if clock := _CLOCK.fullmatch(cell):
            return _clock_seconds(clock, column), "s"
        seconds = _stopwatch_seconds(cell, column, unit)
        if seconds is not None:
            return seconds, "s"
    amount, unit_in_cell = split_number(cell.lstrip("'"), mark)
    unit = unit_in_cell or unit or column.unit
    _check_unit(unit, column)
    return amount, unit


def _check_unit(unit: str, column: Column) -> None:
    """Refuse a unit that does not convert to the column's. It may be any text that followed a number."""
    try:
        convert(1.0, unit, column.unit)
    except AmbiguousUnit:
        raise
    except ValueError:
        if not column.unit:
            raise ValueError(say("expected a number")) from None
        raise ValueError(say("expected a number in {unit}", unit=column.unit)) from None
