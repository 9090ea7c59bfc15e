"""The passes and fails that a sheet has beside its readings: 外观 ☑不合格, 结论：不合格."""

import re
from collections.abc import Iterator, Mapping

from .grids import cell_at_offset, cell_text, filled_cells
from .head_fields import HeadField, rows_outside
from .layout import Layout
from .metadata.sheet_metadata import Position
from .rejections import reason_columns
from .void_words import states_correction

_TICKS, _BOXES = "☑☒■▣●◉✓✔√✅🗹", "□☐○◻▢口"
_VERDICT = re.compile(r"(?i)不合格|不符合(?:要求)?|合格|符合(?:要求)?|\bfail(?:ed)?\b|\bpass(?:ed)?\b")
_LEAKS = re.compile(r"(?i)\s*((有|轻微|严重|微)*(渗漏|泄漏|[渗漏][油水液])(现象)?|leak(s|ed|ing))[.。]?(\s*$|[,;])")
_NAMES_A_THING = re.compile(r"项|品|数|率|原因|内容|通知|处理|[判为即打划画填]")  # as in the label 不合格项
_NAMES_A_RUN = re.compile(r"(?i)第\s*[\d一二三四五六七八九十]+\s*[行次]|\b(row|run) \d")
_MARKS = re.compile(rf"[\s{_TICKS}{_BOXES}()\[\]/,;.。、_x×]*")
_CHOICES = re.compile(rf"(?i){_MARKS.pattern}(?:(?:{_VERDICT.pattern.removeprefix('(?i)')}){_MARKS.pattern}){{1,2}}")
_SUBJECT = re.compile(r"(?i)(外观|密封性?|铭牌|标识|误差|重复性|检查|试验|结论|结果|result|verdict|conclusion)$")


def _chosen(text: str) -> str | None:
    """pass or fail, if the text is one of them, or both with one ticked."""
    words = list(_VERDICT.finditer(text))
    if not words or not _MARKS.fullmatch(text[: words[0].start()]):
        return None
    if len(words) > 1 and not _MARKS.fullmatch(text[words[0].end() : words[1].start()]):
        words = words[:1]
    words = words[:2]
    gaps = [text[: words[0].start()], *(_MARKS.findall(text, each.end())[0] for each in words)]
    rest = text[words[-1].end() :]
    if re.match(r"[的时者则后]|\?", rest) or re.match(r"\s*符合\d", text):  # an instruction, or the clause to be met
        return None
    own = gaps[:-1] if re.search(rf"[{_TICKS}{_BOXES}(\[]", gaps[0]) else gaps[1:]  # boxes come before, or else after
    ticked = [word for word, gap in zip(words, own, strict=True) if re.search(rf"[{_TICKS}]|[(\[]x[)\]]", gap)]
    if len(words) == 1 and not re.search(rf"[{_BOXES}×]|[(\[]\s*[)\]]", own[0]):
        ticked = words
    if len(ticked) != 1:
        return None
    return "fail" if ticked[0][0].casefold().startswith(("不", "f")) else "pass"


def inspections(layout: Layout, wordings: Mapping[str, str]) -> Iterator[HeadField]:
    """Each has the value pass or fail. Boxes of which none or both are ticked state nothing."""
    named = "|".join(f"(?P<{key}>{pattern})" for key, pattern in wordings.items())
    labels = re.compile(rf"(?:{named})(?:的?(?:检查|检验|试验))?(?:结果)?\s*:?", re.IGNORECASE)
    grid = layout.grid.whole
    for index in rows_outside(layout):
        cells = [(at, cell_text(cell)[:1000]) for at, cell in filled_cells(grid.rows[index])]
        text = " ".join(each for _, each in cells)
        found = list(labels.finditer(text))
        if not _VERDICT.search(text) and index + 1 < len(grid.rows):  # a row of labels, over their results
            below = dict(enumerate(grid.rows[index + 1]))
            for at, each in cells:
                if (named_here := labels.fullmatch(each)) and (chosen := _chosen(cell_text(below.get(at, ""))[:1000])):
                    yield HeadField(named_here.lastgroup or "", chosen, (index + 1, at), each, False)
        for label, following in zip(found, [*found[1:], None], strict=False):
            said = text[label.end() : following.start() if following else None]
            verdict, word = _chosen(said), _VERDICT.search(said)
            if not word and (mark := re.fullmatch(r"\s*([√✓✔×✗✘])\s*(\d[.、])?\s*", said)):
                verdict, word = "pass" if mark[1] in _TICKS else "fail", mark
            if not word and label.lastgroup == "leak_tightness" and (leak := _LEAKS.match(said)):
                verdict, word = "fail", leak
            if verdict and word and label.lastgroup:
                last = label.end() + word.start() + len(word[0].rstrip()) - 1
                at, _ = cells[cell_at_offset((each for _, each in cells), last)]
                yield HeadField(label.lastgroup, verdict, (index, at), label[0], False)


def _failure_in(text: str) -> int | None:
    """Where a verdict of fail stands by itself, after a label or with its box ticked. In a sentence it is a rule."""
    for choice in _CHOICES.finditer(text[:3000]) if _VERDICT.search(text) else ():
        said, before, after = choice[0], text[: choice.start()], text[choice.end() :]
        runs_on = re.search(r"\w$", before) if said[0].isalpha() else said[0] == " " and re.search("[a-z]$", before)
        in_a_sentence = runs_on and not _SUBJECT.search(before)
        names_a_thing = said[-1].isalpha() and _NAMES_A_THING.match(after)
        if not (in_a_sentence or names_a_thing) and _chosen(said + after[:1]) == "fail":
            return choice.start() + next(each.start() for each in _VERDICT.finditer(said) if each[0][0] in "不fF")
    return None


def objections(layout: Layout) -> Iterator[tuple[Position, str]]:
    """What speaks against a pass or a reading, under whatever label: in the head and foot, or beside the runs."""
    grid = layout.grid.whole
    for index in rows_outside(layout):
        cells = [(at, cell_text(cell)[:1000]) for at, cell in filled_cells(grid.rows[index])]
        if (failure := _failure_in("\t".join(text for _, text in cells))) is not None:
            at, text = cells[cell_at_offset((each for _, each in cells), failure)]
            yield (index, at), text
        yield from (((index, at), text) for at, text in cells if states_correction(text) and _NAMES_A_RUN.search(text))
    for index, header in layout.readings[:2000]:
        for at, cell in filled_cells(layout.grid.rows[index]):
            if at in header.columns or not isinstance(cell, str):
                continue
            if (_failure_in(cell[:1000]) is not None or states_correction(cell)) and at not in reason_columns(header):
                yield layout.grid.place(index, at), cell
