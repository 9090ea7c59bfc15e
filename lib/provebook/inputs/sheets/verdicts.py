"""This module finds the passes and fails that a sheet has beside its readings, such as 外观 ☑合格 or 结论：不合格."""

import re
from collections.abc import Collection, Iterator, Mapping

from .grids import Grid, cell_at_offset, cell_or_empty, cell_text, filled_cells
from .head_fields import HeadField, any_label, rows_outside_table
from .layout import Layout
from .metadata.sheet_metadata import Position
from .rejections import reason_columns
from .remarks import contradicts_pass, reports_failure, says_void, states_correction

_LONGEST_CELL = 1000  # Only this many characters of a cell are searched.
_LONGEST_ROW = 3000
_MOST_READINGS = 2000

_TICKS = "☑☒■▣●◉✓✔√✅🗹"
_EMPTY_BOXES = "□☐○◻▢口"
# This matches a word for pass or fail, such as 合格, 不符合要求 or "failed".
_VERDICT_WORDS = r"不合格|不符合(?:要求)?|合格|符合(?:要求)?|\bfail(?:ed)?\b|\bpass(?:ed)?\b"
_VERDICT = re.compile(rf"(?i){_VERDICT_WORDS}")
# This matches the boxes, ticks and punctuation around such a word, such as " ☑ " or "(x) / ". There may be none.
_MARKS = re.compile(rf"[\s{_TICKS}{_EMPTY_BOXES}()\[\]/,;.。、_x×]*")
# This matches one or two verdicts with their marks, such as "☑合格 □不合格".
_CHOICES = re.compile(rf"(?i){_MARKS.pattern}(?:(?:{_VERDICT_WORDS}){_MARKS.pattern}){{1,2}}")
# This matches any box, ticked or not, such as "□", "☑" or the bracket of "( )".
_ANY_BOX = re.compile(rf"[{_TICKS}{_EMPTY_BOXES}(\[]")
# This matches a ticked box, such as "☑" or "(x)".
_TICKED_BOX = re.compile(rf"[{_TICKS}]|[(\[]x[)\]]")
# This matches a box that is empty or crossed out, such as "□", "×" or "( )".
_UNTICKED_BOX = re.compile(rf"[{_EMPTY_BOXES}×]|[(\[]\s*[)\]]")
# This matches a tick or a cross that stands for a verdict. The number of the next item may follow, as in " √ 2.".
_LONE_MARK = re.compile(r"\s*([√✓✔×✗✘])\s*(\d[.、])?\s*")
# This matches a report of a leak, such as 有轻微渗漏 or "leaking".
_LEAKS = re.compile(r"(?i)\s*((有|轻微|严重|微)*(渗漏|泄漏|[渗漏][油水液])(现象)?|leak(s|ed|ing))[.。]?(\s*$|[,;])")
# This matches what follows a verdict in an instruction or a question, such as 时 in 不合格时 (if it fails).
_INSTRUCTION_GOES_ON = re.compile(r"[的时者则后]|\?")
# This matches a clause that is to be met, such as 符合6.1.
_CLAUSE_TO_MEET = re.compile(r"\s*符合\d")
# This matches what follows a verdict in a label, such as 项 in 不合格项 (failed items).
_LABEL_GOES_ON = re.compile(r"项|品|数|率|原因|内容|通知|处理|[判为即打划画填]")
# This matches the subject that a verdict may follow directly, such as 外观 in 外观不合格 or "result" in "result fail".
_SUBJECT = re.compile(r"(?i)(外观|密封性?|铭牌|标识|误差|重复性|检查|试验|结论|结果|result|verdict|conclusion)$")
# This matches what may end the label of an inspection, such as "检查结果:" in "外观检查结果:".
_END_OF_LABEL = r"(?:的?(?:检查|检验|试验))?(?:结果)?\s*:?"
# This matches the name of a row or a run, such as 第3行 or "run 2".
_ROW_OR_RUN = re.compile(r"(?i)第\s*[\d一二三四五六七八九十]+\s*[行次]|\b(row|run) \d")
# This matches the label of a remark, such as 备注 or "Remarks". A note under 注 is usually the template's own.
_REMARK_LABEL = re.compile(r"(?i)备\s*注|(remark|comment)s?\b")

_RowTexts = list[tuple[int, str]]  # The text of each filled cell of a row, with its column index.


def _row_texts(grid: Grid, row_index: int) -> _RowTexts:
    return [(index, cell_text(cell)[:_LONGEST_CELL]) for index, cell in filled_cells(grid.rows[row_index])]


def _text_at_offset(row_texts: _RowTexts, offset: int) -> tuple[int, str]:
    """Return the column index and the text of the cell that holds this offset in the joined texts of a row."""
    return row_texts[cell_at_offset((text for _, text in row_texts), offset)]


def _is_fail(word: str) -> bool:
    """Tell whether a word that `_VERDICT` matched means a fail."""
    return word.casefold().startswith(("不", "f"))


def _leading_verdicts(text: str) -> list[re.Match[str]]:
    """Return the one or two verdicts that a text starts with. Only marks may stand before and between them."""
    words: list[re.Match[str]] = []
    end_of_previous = 0
    for word in _VERDICT.finditer(text):
        if len(words) == 2 or not _MARKS.fullmatch(text[end_of_previous : word.start()]):
            break
        words.append(word)
        end_of_previous = word.end()
    return words


def _chosen_verdict(text: str) -> str | None:
    """Return "pass" or "fail" if the text is one of them, or offers both with one ticked. Otherwise return None."""
    words = _leading_verdicts(text)
    if not words or _INSTRUCTION_GOES_ON.match(text[words[-1].end() :]) or _CLAUSE_TO_MEET.match(text):
        return None
    marks_before = text[: words[0].start()]
    marks_after = [_MARKS.findall(text, word.end())[0] for word in words]
    # If the first word has a box before it, so has the second. Otherwise the boxes come after their words.
    boxes = [marks_before, *marks_after[:-1]] if _ANY_BOX.search(marks_before) else marks_after
    if len(words) == 1 and not _UNTICKED_BOX.search(boxes[0]):
        chosen = words
    else:
        chosen = [word for word, box in zip(words, boxes, strict=True) if _TICKED_BOX.search(box)]
    if len(chosen) != 1:
        return None
    return "fail" if _is_fail(chosen[0][0]) else "pass"


def inspections(layout: Layout, wordings: Mapping[str, str]) -> Iterator[HeadField]:
    """Yield each inspection that a sheet's head or foot records, with the value "pass" or "fail".

    `wordings` has a pattern of labels for each inspection's key. Boxes of which none or both are ticked state nothing.
    """
    labels = re.compile(any_label(wordings) + _END_OF_LABEL, re.IGNORECASE)
    grid = layout.grid.whole
    for row_index in rows_outside_table(layout):
        row_texts = _row_texts(grid, row_index)
        has_verdict = _VERDICT.search(" ".join(text for _, text in row_texts))
        if not has_verdict and row_index + 1 < len(grid.rows):
            yield from _verdicts_below_labels(grid, row_index, row_texts, labels)
        yield from _verdicts_after_labels(row_index, row_texts, labels)


def _verdicts_below_labels(
    grid: Grid, row_index: int, row_texts: _RowTexts, labels: re.Pattern[str]
) -> Iterator[HeadField]:
    """Yield the inspections of a row of labels whose results stand in the row below."""
    for column_index, text in row_texts:
        label = labels.fullmatch(text)
        if not label:
            continue
        below = cell_or_empty(grid.rows[row_index + 1], column_index)
        if verdict := _chosen_verdict(cell_text(below)[:_LONGEST_CELL]):
            yield HeadField(label.lastgroup or "", verdict, (row_index + 1, column_index), text, of_a_standard=False)


def _verdicts_after_labels(row_index: int, row_texts: _RowTexts, labels: re.Pattern[str]) -> Iterator[HeadField]:
    """Yield the inspections of a row in which each result follows its label, in the same cell or a later one."""
    row_text = " ".join(text for _, text in row_texts)
    matches = list(labels.finditer(row_text))
    for number, label in enumerate(matches):
        key = label.lastgroup
        end = matches[number + 1].start() if number + 1 < len(matches) else len(row_text)
        verdict, word = _verdict_and_word(row_text[label.end() : end], key)
        if verdict and word and key:
            last_character = label.end() + word.start() + len(word[0].rstrip()) - 1
            column_index, _ = _text_at_offset(row_texts, last_character)
            yield HeadField(key, verdict, (row_index, column_index), label[0], of_a_standard=False)


def _verdict_and_word(text: str, key: str | None) -> tuple[str | None, re.Match[str] | None]:
    """Return the verdict in the text after the label of an inspection, and the match that shows where it stands."""
    if word := _VERDICT.search(text):
        return _chosen_verdict(text), word
    if mark := _LONE_MARK.fullmatch(text):
        verdict = "pass" if mark[1] in _TICKS else "fail"
        return verdict, mark
    if key == "leak_tightness" and (leak := _LEAKS.match(text)):
        return "fail", leak
    return None, None


def _offset_of_failure(text: str) -> int | None:
    """Return the offset of a verdict of fail that stands by itself, after a label or with its box ticked, or None.

    Within a sentence, such a word states a rule and is no verdict.
    """
    if not _VERDICT.search(text):
        return None
    for match in _CHOICES.finditer(text[:_LONGEST_ROW]):
        choices = match[0]
        before = text[: match.start()]
        after = text[match.end() :]
        is_in_label = choices[-1].isalpha() and _LABEL_GOES_ON.match(after)
        if is_in_label or _continues_sentence(before, choices):
            continue
        if _chosen_verdict(choices + after[:1]) == "fail":
            failure = next(word for word in _VERDICT.finditer(choices) if _is_fail(word[0]))
            return match.start() + failure.start()
    return None


def _continues_sentence(before: str, choices: str) -> bool:
    """Tell whether a verdict follows other words directly, unless the last of them is only its subject."""
    if choices[0].isalpha():  # Chinese has no spaces between its words.
        follows_a_word = bool(re.search(r"\w$", before))
    else:
        follows_a_word = choices[0] == " " and bool(re.search("[a-z]$", before))
    return follows_a_word and not _SUBJECT.search(before)


def objections(layout: Layout, rejected_lines: Collection[int]) -> Iterator[tuple[Position, str]]:
    """Yield the position and the text of each cell that speaks against a pass or a reading, under whatever label.

    Beside the readings in `rejected_lines`, a remark may say what was wrong with them.
    """
    yield from _objections_outside_table(layout)
    yield from _objections_beside_readings(layout, rejected_lines)


def _objections_outside_table(layout: Layout) -> Iterator[tuple[Position, str]]:
    for row_index in rows_outside_table(layout):
        row_texts = _row_texts(layout.grid.whole, row_index)
        # A remark is read as a sentence. The cells before its label may be the template's labels and choices.
        labels = (index for index, (_, text) in enumerate(row_texts) if _REMARK_LABEL.match(text))
        start_of_remark = next(labels, len(row_texts))
        offset = _offset_of_failure("\t".join(text for _, text in row_texts[:start_of_remark]))
        if offset is not None:
            column_index, text = _text_at_offset(row_texts, offset)
            yield (row_index, column_index), text
        for index, (column_index, text) in enumerate(row_texts):
            corrects_a_run = states_correction(text) and _ROW_OR_RUN.search(text)
            if corrects_a_run or (index >= start_of_remark and _remark_objects(text)):
                yield (row_index, column_index), text


def _remark_objects(remark: str) -> bool:
    """Tell whether a remark speaks against a pass. One that voids a run has a query of its own, until it is obeyed."""
    return reports_failure(remark) or (contradicts_pass(remark) and not says_void(remark))


def _objections_beside_readings(layout: Layout, rejected_lines: Collection[int]) -> Iterator[tuple[Position, str]]:
    for row_index, header in layout.readings[:_MOST_READINGS]:
        for column_index, cell in filled_cells(layout.grid.rows[row_index]):
            if column_index in header.columns or not isinstance(cell, str):
                continue
            is_objection = reports_failure(cell) if row_index + 1 in rejected_lines else contradicts_pass(cell)
            if is_objection and column_index not in reason_columns(header):
                yield layout.grid.place(row_index, column_index), cell
