"""Units that a title or a footnote states, such as 单位：bar, and the block of readings that each one holds for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from provebook.basis.messages import say

from .columns import Column, one_or_other
from .headers import Header
from .units import convert, is_common_unit

# 单位 also means an organisation, as in 送检单位.
_ORGANISATION = "".join(
    f"(?<!{word})" for word in ["送检", "送校", "制造", "生产", "使用", "检定", "委托", "溯源", "受检", "申请"]
)
_UNITS_OF_ALL = re.compile(rf"(?i)(?:{_ORGANISATION}单位|\bunits?\b)\s*(?:均?[:为是]|is|are)?\s*([^\n]*)")
_NOT_AMBIENT = "(?<!大气)(?<!环境)(?<!公称)(?<!ambient )(?<!spheric )"
_STATED_IN = "均?[以为按]|(?:are |is )?in |:"
_UNIT_OF_PRESSURE = re.compile(rf"(?i){_NOT_AMBIENT}(?:压力|表压|pressures?)\s*(?:{_STATED_IN}|[(\[/])\s*([a-z]+)")
_UNIT_OF_TEMPERATURE = re.compile(rf"(?i){_NOT_AMBIENT}(?:温度|temperatures?)\s*(?:{_STATED_IN})\s*(°[CF]|[℃℉])")
_IN_WORDS = re.compile(r"(?i)单位|\bunits?\b|(压力|表压|温度)\s*均?[以为按]|(pressure|temperature)s? (are |is )?in ")
# By a column's unit. These are no everyday spellings, but a note may state them.
_FOREIGN = {"kg": {"lb": {"lb", "lbs", "磅"}}}

Readings = list[tuple[int, Header]]


def stated_units(texts: Sequence[str]) -> set[str]:
    """Return what may be a unit in a title or footnote such as 单位：温度℃，压力bar, or 压力以 kPa 计."""
    text = "\n".join(texts).replace(":\n", ":")
    words = [*_UNIT_OF_PRESSURE.findall(text), *_UNIT_OF_TEMPERATURE.findall(text)]
    for statement in _UNITS_OF_ALL.findall(text):
        statement = re.sub(r"(?i)\bin\b(?=\s+\w)", "", statement)  # This is no inch.
        for word in re.split(r"[\s,;、:()\[\]。=]+", statement):
            words += [word.rstrip("."), *re.findall(r"(?<=[\u4e00-\u9fff])[^\u4e00-\u9fff]+$", word)]
    return {word for word in words if word and not word.isdigit()}


def states_only_units(text: str) -> bool:
    """Tell whether a text begins as 单位：kPa does."""
    statement = _UNITS_OF_ALL.match(text.lstrip("(["))
    return bool(statement and statement[1])


def states_units(text: str) -> bool:
    """Tell whether a text says in words what unit something is in. A bare header such as 压力(kPa) does not."""
    return _IN_WORDS.search(text) is not None and bool(stated_units([text]))


@dataclass
class _Block:
    """Readings under one header, with no statement of units between them."""

    header: Header
    stated: set[str]  # By the notes between it and the block before.
    rows: list[int] = field(default_factory=list)
    remarked: set[str] = field(default_factory=set)  # By a remark beside one of its readings.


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
    blocks = _blocks(readings, notes)
    foot = stated_units([text for index, texts in notes.items() if index > readings[-1][0] for text in texts])
    in_force: dict[str, str] = {}
    completed: Readings = []
    header = blocks[0].header
    for number, block in enumerate(blocks):
        found = _completed(blocks, number, in_force, foot)
        if number == 0 or found != header:  # The arrangements take one header object for one table.
            header = found
        completed += [(index, header) for index in block.rows]
    return completed


def _blocks(readings: Readings, notes: Mapping[int, Sequence[str]]) -> list[_Block]:
    blocks: list[_Block] = []
    last = -1
    for index, header in readings:
        is_new = not blocks or header is not blocks[-1].header
        texts = [text for row in range(last + 1, index) for text in notes.get(row, ())]
        stated = stated_units(texts) if texts else set()
        if is_new or stated:
            blocks.append(_Block(header, stated))
        blocks[-1].rows.append(index)
        if index in notes:
            blocks[-1].remarked |= stated_units(notes[index])
        last = index
    return blocks


def _fitting(stated: set[str], column: Column) -> list[str]:
    """Return the stated units that this column could be in."""
    fitting = sorted(word for word in stated if column.unit and is_common_unit(word, column.unit))
    foreign = _FOREIGN.get(column.unit, {})
    return fitting + [name for name, words in foreign.items() if stated & words]


def _completed(blocks: Sequence[_Block], number: int, in_force: dict[str, str], foot: set[str]) -> Header:
    """Return a block's header with its units. `in_force` has those of the block before, and is brought up to date."""
    block = blocks[number]
    header = block.header
    continues = number > 0 and header is blocks[number - 1].header
    bare = [column for column, unit in header.columns.values() if not unit]
    columns = {}
    problems = list(header.problems)
    for at, (column, own) in header.columns.items():
        titled = _fitting(block.stated, column)
        if own:
            # A note in the middle of the table contradicts the header, unless it is meant for another column.
            contradicts = continues and not any(other.unit == column.unit for other in bare)
            candidates = [own, *titled] if contradicts else [own]
        elif titled and number == 0:
            candidates = titled
        elif titled:  # It may be the footnote of the page before, if the last page has another.
            candidates = [*titled, *_fitting(foot, column)]
        elif column.name in in_force:
            candidates = [in_force[column.name]]
        else:
            later = [unit for other in blocks[number + 1 :] for unit in _fitting(other.stated, column)]
            candidates = _fitting(foot, column) or ([column.unit, *later] if later else [])
        if not own and (remarked := _fitting(block.remarked, column)):  # How far a remark holds is not clear.
            candidates = [*(candidates or [column.unit]), *remarked]
        different = _different(candidates, column)
        if len(different) > 1:
            problems.append((at, say("is it in {units}? Write the unit in the header", units=one_or_other(different))))
        columns[at] = column, different[0] if different else ""
        if different:
            in_force[column.name] = different[0]
    noted = {at for at, (_, own) in header.columns.items() if not own}
    return replace(header, columns=columns, problems=problems, noted=noted)


def _different(units: Sequence[str], column: Column) -> list[str]:
    """Return one spelling of each unit."""
    if len(units) < 2:
        return list(units)
    by_size: dict[object, str] = {}
    for unit in units:
        try:
            by_size.setdefault(convert(1.0, unit, column.unit), unit)
        except ValueError:  # The header's own problem tells of it.
            by_size.setdefault(unit, unit)
    return list(by_size.values())
