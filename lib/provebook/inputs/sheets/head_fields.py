"""This module reads the labelled values in the head and foot of a sheet, such as 出厂编号：M-203 or 准确度等级 0.5."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from .grids import Grid, cell_or_empty, cell_text, displayed_text, filled_cells
from .headers import is_unit
from .layout import Layout
from .metadata.sheet_metadata import Position

_MOST_ROWS = 400  # At most this many rows are read above a table, within it, and below it.
_MOST_READINGS = 2000
_LONGEST_CELL = 500  # Only this many characters of a cell are searched.
_CELLS_OF_A_DATE = 6  # A date may take one cell for each of 2026 年 5 月 18 日.
_SEPARATORS = " :=#_"  # These may stand between a label and its value.
_BLANK_MARKS = "-—/_ "  # A value of nothing but these has not been filled in.

# A label starts its cell, or follows a space or punctuation.
_START_OF_LABEL = r"(?:^|(?<=[\s;,、]))"
# A label may end with a unit in brackets, such as " (mm)".
_UNIT_OF_LABEL = r"(?:\s*[(\[][^()\[\]]{1,12}[)\]])?"
# This matches what may follow a whole label in its cell, such as ":" or " M-203".
_AFTER_LABEL = re.compile(r"\s*[:=#]|\s+\S")
# This matches any label with a colon at the start of a text, such as "制造厂:".
_LABEL_WITH_COLON = re.compile(r"[^\d:]{2,14}:")
# This matches what ends a value that shares its cell with further labels, such as the space in "M-203 型号:LC".
_END_OF_VALUE = re.compile(r"[\s;,]+(?=[^\s:;,]{2,14}:)|\s{2,}|[;\n]")
# This matches the start of a text about the standards, such as 二、检定使用的主要计量标准 or "Reference equipment".
_ABOUT_STANDARDS = re.compile(
    r"(?i)^(\d[.、]\s*|[一二三四五六]、)?"  # The number of a section.
    r"(检定|所)?(使用的?|用)?(主要?)?"  # Words such as "the main ... used".
    r"(计量标准|计量基|标准器|标准装置|标准设备|标准表|标准流量计|配套设备|辅助设备|装置名称|温度计|压力[计表]|砝码|"
    r"standards?\b|reference\b|equipment\b|instruments?\b|master\b|prover\b)"
)
# This matches the label of a person who checks or approves the record, such as 核验员 or "Checked by".
_CHECKER = re.compile(r"(?i)核验|审核|批准|check|approv")


class HeadField(NamedTuple):
    """One labelled value in the head or foot of a sheet."""

    key: str  # The key under which the caller gave the label's pattern.
    value: str
    place: Position  # The position of the value in the sheet.
    label: str  # The label as it is written, with any unit.
    of_a_standard: bool  # Whether it stands among the particulars of the standards, and so may be theirs.


def any_label(wordings: Mapping[str, str]) -> str:
    """Return a pattern that matches the labels of every key. The `lastgroup` of a match is the key."""
    alternatives = "|".join(f"(?P<{key}>{pattern})" for key, pattern in wordings.items())
    return f"(?:{alternatives})"


def rows_outside_table(layout: Layout) -> list[int]:
    """Return the indices of the sheet's rows that have neither readings nor their header."""
    grid = layout.grid
    if not layout.readings:  # The sheet is a title sheet.
        return list(range(min(len(grid.rows), _MOST_ROWS)))
    table_lines = {row_index + 1 for row_index, _ in layout.readings[:_MOST_READINGS]}
    table_lines.update(header.row + 1 for header in layout.headers)
    height = len(grid.whole.rows)
    if grid.rearranged:
        used_rows = {row_index for line in table_lines for row_index, _ in layout.cells_of(line)}
        return [row_index for row_index in range(min(height, _MOST_ROWS)) if row_index not in used_rows]
    first = layout.readings[0][0]
    last = layout.readings[-1][0]
    above = range(first)
    between = [index for index in layout.other_rows if first < index < last and index + 1 not in table_lines]
    below = range(last + 1, height)
    candidates = [*above[:_MOST_ROWS], *between[:_MOST_ROWS], *below[:_MOST_ROWS]]
    return [row_index for row_index in candidates if row_index + 1 not in table_lines]


def head_fields(layout: Layout, wordings: Mapping[str, str]) -> Iterator[HeadField]:
    """Yield the labelled values that a sheet has beside its table. `wordings` has a pattern of labels for each key."""
    labels = re.compile(_START_OF_LABEL + any_label(wordings) + _UNIT_OF_LABEL, re.IGNORECASE)
    yield from _fields_outside_table(layout, labels)
    yield from _fields_in_columns(layout, labels)


def _fields_outside_table(layout: Layout, labels: re.Pattern[str]) -> Iterator[HeadField]:
    grid = layout.grid.whole
    under_heading_of_standards = False
    for row_index in rows_outside_table(layout):
        texts = [cell_text(cell) for _, cell in filled_cells(grid.rows[row_index])]
        is_about_standards = bool(texts and _ABOUT_STANDARDS.match(texts[0]) and "记录" not in texts[0])
        # A heading of the standards holds up to the next empty row, or the next lone text that is no known field.
        if len(texts) == 1 and is_about_standards:
            has_value = re.search(r":\s*\S", texts[0])
            under_heading_of_standards = not has_value
        elif not texts or (len(texts) == 1 and not labels.search(texts[0])):
            under_heading_of_standards = False

        keys = [label.lastgroup for label in map(labels.fullmatch, texts) if label]
        is_mostly_labels = len(keys) > 2 and len(keys) > len(texts) / 2
        is_row_of_labels = is_mostly_labels and not any(re.search(r"\d{2}", text) for text in texts)
        # A row of labels with 有效期 (valid until), and without a customer, heads a list of the standards.
        heads_standards = is_row_of_labels and "customer" not in keys and any("有效期" in text for text in texts)
        of_a_standard = under_heading_of_standards or is_about_standards or heads_standards

        for label, value, position in _labelled_values(grid, row_index, labels, is_row_of_labels):
            if label.lastgroup == "date" and _is_day_of_signing(grid, label, position):
                continue
            if value.strip(_BLANK_MARKS) and label.lastgroup:
                yield HeadField(label.lastgroup, value, position, label[0], of_a_standard)


def _fields_in_columns(layout: Layout, labels: re.Pattern[str]) -> Iterator[HeadField]:
    """Yield the fields that stand as columns of the table, as they do in a program's export."""
    for column_index, text in layout.best.unused.items():
        label = labels.fullmatch(text)
        if not label or not label.lastgroup:
            continue
        first_row = layout.readings[0][0]
        cell = cell_or_empty(layout.grid.rows[first_row], column_index)
        if cell_text(cell).strip(_BLANK_MARKS):
            position = layout.grid.place(first_row, column_index)
            yield HeadField(label.lastgroup, displayed_text(cell), position, text, of_a_standard=False)


def _labelled_values(
    grid: Grid, row_index: int, labels: re.Pattern[str], is_row_of_labels: bool
) -> Iterator[tuple[re.Match[str], str, Position]]:
    """Yield each label of a row, with its value and the value's position.

    A value follows its label in the same cell or in the next one. For a row of labels, it stands in the row below.
    """
    cells = grid.rows[row_index]
    row_below = grid.rows[row_index + 1] if row_index + 1 < len(grid.rows) else []
    texts = [(column_index, displayed_text(cell)[:_LONGEST_CELL]) for column_index, cell in filled_cells(cells)]
    for number, (column_index, text) in enumerate(texts):
        following = texts[number + 1 : number + 1 + _CELLS_OF_A_DATE]
        for label in labels.finditer(text):
            rest = text[label.end() :]
            if rest and not _AFTER_LABEL.match(rest):  # The label is only the start of a longer word.
                continue
            if rest.strip(_SEPARATORS):
                value = _END_OF_VALUE.split(rest.lstrip(_SEPARATORS))[0].strip(" _")
                if not _is_label(value, labels):
                    yield label, value, (row_index, column_index)
            elif is_row_of_labels:
                if column_index < len(row_below):
                    yield label, displayed_text(row_below[column_index]), (row_index + 1, column_index)
            elif following:
                next_index, next_text = following[0]
                # After a label with no colon and then an empty cell, the next text is another label.
                follows_gap = not rest and cells[next_index - 1] == ""
                if not follows_gap and not _is_label(next_text, labels):
                    yield label, _whole_value([part for _, part in following]), (row_index, next_index)


def _is_label(text: str, labels: re.Pattern[str]) -> bool:
    return text.endswith(":") or bool(labels.fullmatch(text)) or bool(_LABEL_WITH_COLON.match(text))


def _whole_value(texts: Sequence[str]) -> str:
    """Return the value that starts in the first of these cells.

    A date may have a cell for each of 2026 年 5 月 18 日, and a quantity or a class may have one for its unit.
    """
    if len(texts) == 1:
        return texts[0]
    if texts[1] == "年":
        return "".join(texts)
    if is_unit(texts[1]) or texts[1] in ("级", "等"):
        return f"{texts[0]} {texts[1]}"
    return texts[0]


def _is_day_of_signing(grid: Grid, label: re.Match[str], position: Position) -> bool:
    """Tell whether a label is a bare 日期 or "date" after the checker's name, and so is not the date of the test."""
    row_index, column_index = position
    cells_before = grid.rows[row_index][:column_index]
    text_before = " ".join([*map(cell_text, cells_before), label.string[: label.start()]])
    return label[0].casefold() in ("日期", "date") and bool(_CHECKER.search(text_before))
