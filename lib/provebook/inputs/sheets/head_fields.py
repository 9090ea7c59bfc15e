"""What the head and foot of a sheet state: 出厂编号：M-203, 准确度等级 0.5."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from .grids import Grid, cell_text, displayed_text, filled_cells
from .headers import is_unit
from .layout import Layout
from .metadata.sheet_metadata import Position

_MOST_ROWS = 400
# What ends a value that shares its cell with further labels.
_NEXT_LABEL = re.compile(r"[\s;,]+(?=[^\s:;,]{2,14}:)|\s{2,}|[;\n]")
_STANDARDS = re.compile(
    r"(?i)^(\d[.、]\s*|[一二三四五六]、)?(检定|所)?(使用的?|用)?(主要?)?(计量标准|计量基|标准器|标准装置|标准设备|标准表|标准流量计|配套设备|"
    r"辅助设备|装置名称|温度计|压力[计表]|砝码|standards?\b|reference\b|equipment\b|instruments?\b|master\b|prover\b)"
)


class HeadField(NamedTuple):
    key: str
    value: str
    place: Position
    label: str  # as it is written, with any unit
    of_a_standard: bool  # it stands among the particulars of the standards, and may be theirs


def rows_outside(layout: Layout) -> list[int]:
    """The sheet's rows that have neither readings nor their header."""
    grid = layout.grid
    if not layout.readings:  # a cover
        return list(range(len(grid.rows))[:_MOST_ROWS])
    lines = {*(index + 1 for index, _ in layout.readings[:2000]), *(each.row + 1 for each in layout.headers)}
    first, last = layout.readings[0][0], layout.readings[-1][0]
    if grid.rearranged:
        used = {place[0] for line in lines for place in layout.cells_of(line)}
        return [index for index in range(len(grid.whole.rows))[:_MOST_ROWS] if index not in used]
    between = [index for index in layout.other_rows if first < index < last and index + 1 not in lines]
    rows = [*range(first)[:_MOST_ROWS], *between[:_MOST_ROWS], *range(last + 1, len(grid.whole.rows))[:_MOST_ROWS]]
    return [index for index in rows if index + 1 not in lines]


def _is_label(text: str, labels: re.Pattern[str]) -> bool:
    return text.endswith(":") or bool(labels.fullmatch(text)) or bool(re.match(r"[^\d:]{2,14}:", text))


def _in_cells(
    grid: Grid, index: int, labels: re.Pattern[str], by_columns: bool
) -> Iterator[tuple[re.Match[str], str, Position]]:
    """A value follows its label in one cell or in the next. Under a row of labels, it stands beneath."""
    cells = [(at, displayed_text(cell)[:500]) for at, cell in filled_cells(grid.rows[index])]
    for number, (at, text) in enumerate(cells):
        for label in labels.finditer(text):
            rest = text[label.end() :]
            if rest and not re.match(r"\s*[:=#]|\s+\S", rest):
                continue
            value = _NEXT_LABEL.split(rest.lstrip(" :=#_"))[0].strip(" _")
            if rest.strip(" :=#_"):
                if not _is_label(value, labels):
                    yield label, value, (index, at)
            elif by_columns:
                below = grid.rows[index + 1][at : at + 1] if index + 1 < len(grid.rows) else []
                yield from ((label, displayed_text(cell), (index + 1, at)) for cell in below)
            elif cells[number + 1 :] and not _is_label(cells[number + 1][1], labels):
                beside, following = cells[number + 1][0], [each for _, each in cells[number + 1 : number + 7]]
                if rest or grid.rows[index][beside - 1] != "":  # with no colon and after a gap, it is the next label
                    yield label, _with_its_parts(following), (index, beside)


def _with_its_parts(cells: Sequence[str]) -> str:
    """A date may have a cell for each of 2026 年 5 月 18 日, and a quantity one for its unit."""
    if cells[1:2] == ["年"]:
        return "".join(cells)
    return " ".join(cells[:2]) if cells[1:] and (is_unit(cells[1]) or cells[1] in ("级", "等")) else cells[0]


def _is_day_of_signing(grid: Grid, label: re.Match[str], place: Position) -> bool:
    """A bare 日期 after the checker's name."""
    before = " ".join([*map(cell_text, grid.rows[place[0]][: place[1]]), label.string[: label.start()]])
    return label[0].casefold() in ("日期", "date") and bool(re.search(r"(?i)核验|审核|批准|check|approv", before))


def head_fields(layout: Layout, wordings: Mapping[str, str]) -> Iterator[HeadField]:
    """`wordings` has a pattern of labels for each key."""
    named = "|".join(f"(?P<{key}>{pattern})" for key, pattern in wordings.items())
    labels = re.compile(rf"(?:^|(?<=[\s;,、]))(?:{named})(?:\s*[(\[][^()\[\]]{{1,12}}[)\]])?", re.IGNORECASE)
    grid, among_standards = layout.grid.whole, False
    for index in rows_outside(layout):
        texts = [cell_text(cell) for _, cell in filled_cells(grid.rows[index])]
        of_standards = bool(texts and _STANDARDS.match(texts[0]) and "记录" not in texts[0])
        if len(texts) < 2 and not (texts and labels.search(texts[0]) and not of_standards):
            among_standards = of_standards and not re.search(r":\s*\S", texts[0])  # under their heading, up to the next
        keys = [found.lastgroup for found in map(labels.fullmatch, texts) if found]
        by_columns = (
            len(keys) > 2 and len(keys) > len(texts) / 2 and not any(re.search(r"\d{2}", each) for each in texts)
        )
        for label, value, place in _in_cells(grid, index, labels, by_columns):
            if label.lastgroup == "date" and _is_day_of_signing(grid, label, place):
                continue
            if value.strip("-—/_ ") and label.lastgroup:
                foreign = (
                    among_standards
                    or of_standards
                    or (by_columns and "customer" not in keys and any("有效期" in each for each in texts))
                )
                yield HeadField(label.lastgroup, value, place, label[0], foreign)
    for at, text in layout.best.unused.items():  # an export has them as columns
        if (headed := labels.fullmatch(text)) and headed.lastgroup:
            index, cells = layout.readings[0][0], layout.grid.rows[layout.readings[0][0]]
            if at < len(cells) and cell_text(cells[at]).strip("-—/_ "):
                yield HeadField(headed.lastgroup, displayed_text(cells[at]), layout.grid.place(index, at), text, False)
