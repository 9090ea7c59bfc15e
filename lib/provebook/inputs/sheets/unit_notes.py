"""This module finds the units that a title or a footnote states, such as 单位：bar, and the readings they hold for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from provebook.basis.messages import say

from .columns import Column, one_or_other
from .headers import Header
from .units import convert, is_common_unit

# After these words, 单位 means an organisation and not a unit, as in 送检单位 (the customer).
_BEFORE_AN_ORGANISATION = ["送检", "送校", "制造", "生产", "使用", "检定", "委托", "溯源", "受检", "申请"]
_NOT_AN_ORGANISATION = "".join(f"(?<!{word})" for word in _BEFORE_AN_ORGANISATION)
# This matches "单位:温度℃,压力bar" or "Units are kPa", and captures what follows the opening words.
_UNITS_STATEMENT = re.compile(rf"(?i)(?:{_NOT_AN_ORGANISATION}单位|\bunits?\b)\s*(?:均?[:为是]|is|are)?\s*([^\n]*)")
# This rules out an atmospheric, ambient or nominal quantity, as in "大气压力" or "ambient temperature".
_NOT_AMBIENT = "(?<!大气)(?<!环境)(?<!公称)(?<!ambient )(?<!spheric )"
# This matches the words between a quantity and its unit, such as "均以" or "are in ".
_STATED_IN = "均?[以为按]|(?:are |is )?in |:"
# This captures the unit in "压力以 kPa 计", "pressures are in bar" or "压力(kPa)".
_UNIT_OF_PRESSURE = re.compile(rf"(?i){_NOT_AMBIENT}(?:压力|表压|pressures?)\s*(?:{_STATED_IN}|[(\[/])\s*([a-z]+)")
# This captures the unit in "温度以 ℉ 计" or "temperatures in °F".
_UNIT_OF_TEMPERATURE = re.compile(rf"(?i){_NOT_AMBIENT}(?:温度|temperatures?)\s*(?:{_STATED_IN})\s*(°[CF]|[℃℉])")
# This matches words that announce a unit, such as "单位", "压力均以" or "pressures are in ".
_ANNOUNCES_A_UNIT = re.compile(
    r"(?i)单位|\bunits?\b|(压力|表压|温度)\s*均?[以为按]|(pressure|temperature)s? (are |is )?in "
)
# This matches the word "in" before another word, as in "pressure in bar", where it is not the inch.
_PREPOSITION_IN = re.compile(r"(?i)\bin\b(?=\s+\w)")
# This matches the spaces and punctuation between the words of a statement.
_BETWEEN_WORDS = re.compile(r"[\s,;、:()\[\]。=]+")
# This matches what ends a word after Chinese characters, such as "bar" in "压力bar". It is compiled only if needed.
_AFTER_CHINESE = r"(?<=[\u4e00-\u9fff])[^\u4e00-\u9fff]+$"

# These are not among the listed units, but a note may state them. By a column's unit, each has a name and spellings.
_UNLISTED_UNITS = {"kg": {"lb": {"lb", "lbs", "磅"}}}

Readings = list[tuple[int, Header]]  # The index of each row of readings, with its header.


def _stated_units(texts: Sequence[str]) -> set[str]:
    """Return the words that may be a unit in a title or footnote such as 单位：温度℃，压力bar, or 压力以 kPa 计."""
    text = "\n".join(texts).replace(":\n", ":")
    words = [*_UNIT_OF_PRESSURE.findall(text), *_UNIT_OF_TEMPERATURE.findall(text)]
    for statement in _UNITS_STATEMENT.findall(text):
        statement = _PREPOSITION_IN.sub("", statement)
        for word in _BETWEEN_WORDS.split(statement):
            words.append(word.rstrip("."))
            words += re.findall(_AFTER_CHINESE, word)
    return {word for word in words if word and not word.isdigit()}


def states_only_units(text: str) -> bool:
    """Tell whether a text begins as 单位：kPa does."""
    statement = _UNITS_STATEMENT.match(text.lstrip("(["))
    return bool(statement and statement[1])


def states_units(text: str) -> bool:
    """Tell whether a text says in words what unit something is in. A bare header such as 压力(kPa) does not."""
    return _ANNOUNCES_A_UNIT.search(text) is not None and bool(_stated_units([text]))


@dataclass
class _Block:
    """Rows of readings under one header, with no statement of units between them."""

    header: Header
    title_units: set[str]  # The units that are stated between this block and the one before.
    row_indices: list[int] = field(default_factory=list)
    remark_units: set[str] = field(default_factory=set)  # The units that are stated beside one of its readings.


def with_noted_units(readings: Readings, notes: Mapping[int, Sequence[str]]) -> Readings:
    """Give each column whose header has no unit the one that the notes state for its block.

    A title holds until another one states another unit. A footnote holds where no title does. Where that leaves a
    doubt, the header gets a problem, so that the table is refused.

    Parameters
    ----------
    readings
        The index of each row of readings, with its header.
    notes
        The texts of the rows that hold neither readings nor a header, by their index. A header's titles and the
        remarks beside a row of readings count too, if they state units.
    """
    blocks = _split_into_blocks(readings, notes)
    last_reading = readings[-1][0]
    footnotes: list[str] = []
    for row_index, texts in notes.items():
        if row_index > last_reading:
            footnotes += texts
    footnote_units = _stated_units(footnotes)

    in_force: dict[str, str] = {}
    completed: Readings = []
    header = blocks[0].header
    for block_index, block in enumerate(blocks):
        with_units = _header_with_units(blocks, block_index, in_force, footnote_units)
        # An equal header stays the same object, because the arrangements take one header object for one table.
        if block_index == 0 or with_units != header:
            header = with_units
        completed += [(row_index, header) for row_index in block.row_indices]
    return completed


def _split_into_blocks(readings: Readings, notes: Mapping[int, Sequence[str]]) -> list[_Block]:
    blocks: list[_Block] = []
    previous_index = -1
    for row_index, header in readings:
        has_new_header = not blocks or header is not blocks[-1].header
        texts_above: list[str] = []
        for between in range(previous_index + 1, row_index):
            texts_above += notes.get(between, ())
        title_units = _stated_units(texts_above) if texts_above else set()
        if has_new_header or title_units:
            blocks.append(_Block(header, title_units))
        blocks[-1].row_indices.append(row_index)
        if row_index in notes:
            blocks[-1].remark_units |= _stated_units(notes[row_index])
        previous_index = row_index
    return blocks


def _fitting_units(stated: set[str], column: Column) -> list[str]:
    """Return the stated units that this column could be in."""
    fitting = sorted(word for word in stated if column.unit and is_common_unit(word, column.unit))
    unlisted = _UNLISTED_UNITS.get(column.unit, {})
    return fitting + [name for name, spellings in unlisted.items() if stated & spellings]


def _header_with_units(
    blocks: Sequence[_Block], block_index: int, in_force: dict[str, str], footnote_units: set[str]
) -> Header:
    """Return a block's header with its units.

    `in_force` has the units of the block before, by column name. This function brings it up to date.
    """
    header = blocks[block_index].header
    columns = {}
    problems = list(header.problems)
    for column_index, (column, header_unit) in header.columns.items():
        if header_unit:
            candidates = [header_unit, *_units_against_header(blocks, block_index, column)]
        else:
            candidates = _units_from_notes(blocks, block_index, column, in_force, footnote_units)
        units = _distinct_units(candidates, column)
        if len(units) > 1:
            problem = say("is it in {units}? Write the unit in the header", units=one_or_other(units))
            problems.append((column_index, problem))
        columns[column_index] = (column, units[0] if units else "")
        if units:
            in_force[column.name] = units[0]
    unstated = {column_index for column_index, (_, header_unit) in header.columns.items() if not header_unit}
    return replace(header, columns=columns, problems=problems, unit_unstated=unstated)


def _units_against_header(blocks: Sequence[_Block], block_index: int, column: Column) -> list[str]:
    """Return the units that a note in the middle of a table states for a column whose header has a unit."""
    block = blocks[block_index]
    continues_table = block_index > 0 and block.header is blocks[block_index - 1].header
    if not continues_table:
        return []
    columns = block.header.columns.values()
    is_meant_for_another = any(not header_unit and other.unit == column.unit for other, header_unit in columns)
    return [] if is_meant_for_another else _fitting_units(block.title_units, column)


def _units_from_notes(
    blocks: Sequence[_Block], block_index: int, column: Column, in_force: Mapping[str, str], footnote_units: set[str]
) -> list[str]:
    """Return every unit that the notes allow for a column whose header has no unit."""
    block = blocks[block_index]
    in_title = _fitting_units(block.title_units, column)
    in_footnote = _fitting_units(footnote_units, column)
    if in_title and block_index == 0:
        candidates = in_title
    elif in_title:  # If the last page has a footnote, this title may be the footnote of the page before.
        candidates = [*in_title, *in_footnote]
    elif column.name in in_force:
        candidates = [in_force[column.name]]
    elif in_footnote:
        candidates = in_footnote
    else:
        in_later_titles = []
        for later in blocks[block_index + 1 :]:
            in_later_titles += _fitting_units(later.title_units, column)
        candidates = [column.unit, *in_later_titles] if in_later_titles else []

    # It is not clear how far a remark holds, so its unit never replaces the others.
    if in_remarks := _fitting_units(block.remark_units, column):
        return (candidates or [column.unit]) + in_remarks
    return candidates


def _distinct_units(units: Sequence[str], column: Column) -> list[str]:
    """Return one spelling of each different unit among these."""
    if len(units) < 2:
        return list(units)
    by_size: dict[object, str] = {}
    for unit in units:
        try:
            by_size.setdefault(convert(1.0, unit, column.unit), unit)
        except ValueError:  # The header already has a problem that reports this unit.
            by_size.setdefault(unit, unit)
    return list(by_size.values())
