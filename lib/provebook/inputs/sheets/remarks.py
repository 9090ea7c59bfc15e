"""This module tells whether a remark speaks against a reading or against a pass.

A word such as 不合格 or "void" counts, unless its own clause shows that it is denied, that it belongs to a rule or to
the past, or that it is said of something else. A remark that is in doubt therefore counts.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from . import remark_words as words
from .text import to_halfwidth

_LONGEST_REMARK = 2000  # Only this many characters are searched.
_REACH = 80  # A word is judged by at most this many characters on either side of it.

_END_OF_SENTENCE = re.compile(r"[。;!?\n]|\.(?!\d)")
_END_OF_CLAUSE = re.compile(rf"{_END_OF_SENTENCE.pattern}|,|但是?|\b(?:but|however|and)\b(?! passed| is not)| - ")
# In Chinese a space often stands for a comma. It does not in 第 4 次, or after a label such as 不合格项.
_SPACE_AS_COMMA = re.compile(
    r"(?<![第项目况因容:,\s])\s+(?=[一-鿿])(?![次行组点年月日级])|(?<=[一-鿿])(?<![第为是]) +(?=\w)"
)
# This matches a word that is spread over its box, such as 不 合 格.
_SPACED_OUT = re.compile(r"(?<![一-鿿])[一-鿿]( +[一-鿿](?![一-鿿]))+")


class _Mention(NamedTuple):
    """One word that may speak against the test, with all the text before it and after it."""

    before: str
    word: str
    after: str

    @property
    def clause_before(self) -> str:
        return _END_OF_CLAUSE.split(self.before)[-1].lstrip()

    @property
    def clause_after(self) -> str:
        return _END_OF_CLAUSE.split(self.after)[0].rstrip()

    @property
    def clause(self) -> str:
        return self.clause_before + self.word + self.clause_after


def _mentions(pattern: re.Pattern[str], text: str) -> Iterator[_Mention]:
    """Yield each of a pattern's words in a text, unless it is denied."""
    text = to_halfwidth(text[:_LONGEST_REMARK]).lower()
    text = _SPACED_OUT.sub(lambda spaced: spaced[0].replace(" ", ""), text)
    text = _SPACE_AS_COMMA.sub(",", text)
    for match in pattern.finditer(text):
        # In 误差未超出, the denial stands between the subject and the word.
        start = max(match.start(), match.start("excess")) if "excess" in pattern.groupindex else match.start()
        end = match.end()
        mention = _Mention(text[:start][-_REACH:], text[start:end], text[end:][:_REACH])
        is_denied = words.DENIAL_BEFORE.search(mention.clause_before) or words.DENIAL_AFTER.match(mention.clause_after)
        is_label = not mention.before and words.END_OF_LABEL.match(mention.after)
        if not (is_denied or is_label):
            yield mention


def _is_rule(mention: _Mention) -> bool:
    """Tell whether a word belongs to an instruction or a condition, such as 若有渗漏应停止检定."""
    # The clause before counts too if it leaves its consequence to this one, as 如有渗漏, does.
    sentence_before = _END_OF_SENTENCE.split(mention.before)[-1]
    clauses_before = sentence_before.split(",")[-2:]
    if not words.OPEN_CONDITION.match(clauses_before[0].strip()):
        clauses_before = [mention.clause_before]
    lead = ",".join(clauses_before)
    if words.HAPPENED.search(lead + mention.word + mention.clause_after):
        return False
    condition = words.CONDITION.search(lead + mention.word + _END_OF_SENTENCE.split(mention.after)[0])
    if condition and condition.start() <= len(lead):
        return True
    if words.NOTE_LABEL.match(mention.before) and words.INSTRUCTION.search(lead + mention.word + mention.clause_after):
        return True
    return bool(words.RULE.search(mention.clause))


def _is_earlier(mention: _Mention) -> bool:
    """Tell whether a word is about the time before this test, as in 上次不合格."""
    if words.PERSISTS.search(mention.before + mention.word + mention.after):
        return False
    clause = mention.clause
    earlier = words.EARLIER.search(clause)
    if not earlier:
        return False
    if clause.isascii():  # In English, the time may be named on either side of the word.
        return not (words.THIS_TEST.search(clause) or words.END_OF_PAST.search(clause))
    if earlier.start() > len(mention.clause_before):
        return False
    between = mention.clause_before[earlier.end() :]
    return not (words.THIS_TEST.search(between) or words.END_OF_PAST.search(between))


def _is_of_another_thing(mention: _Mention) -> bool:
    """Tell whether a word's subject has no bearing on the verdict, as in 原证书作废."""
    thing = words.OTHER_THING.search(mention.clause_before)
    if not thing or words.THIS_TEST.search(mention.clause):
        return False
    # In 拆除包装后渗漏 or 包装和表体破损, the word has a subject of its own.
    between = mention.clause_before[thing.end() :].replace("同时", "")
    return not re.search("[后时和及与、致内]", between)


def _is_of_a_setting(mention: _Mention) -> bool:
    """Tell whether what is changed or left out is no reading, as in 不采用温度补偿 or "ignore the old label"."""
    clause = mention.clause
    return bool(words.SETTING.search(clause) or words.OTHER_THING.search(clause)) and not words.THIS_TEST.search(clause)


def _passed_later(mention: _Mention, is_defect: bool) -> bool:
    """Tell whether the remark goes on to a pass that answers this fault, as in 首检不合格,调整后合格."""
    faulty_parts = {part for part in words.PARTS_OF_TEST if part.search(mention.clause_before + mention.word)}
    for clause in _END_OF_CLAUSE.split(mention.after.replace("检定,合格", "检定合格")):
        names_another_fault = any(_mentions(words.FAILURE, clause)) or any(_mentions(words.DEFECT, clause))
        if names_another_fault and not words.FIRST_TRY.search(mention.clause_before):
            return False
        if words.RECOVERY.search(clause) and not words.NOT_YET.search(clause):
            passed_parts = {part for part in words.PARTS_OF_TEST if part.search(clause)}
            is_of_whole_test = not passed_parts or not (faulty_parts or is_defect)
            return is_of_whole_test or bool(faulty_parts & passed_parts)
    return False


def _is_put_right(mention: _Mention, is_defect: bool) -> bool:
    """Tell whether the remark reports a remedy. A repair is enough for a defect, but a failure needs a later pass."""
    if words.PERSISTS.search(mention.before + mention.after) or words.THIS_TEST.search(mention.clause_before):
        return False
    repair = words.MENDED.match(mention.after)
    if is_defect and repair and not words.NOT_YET.search(repair[0]):
        return True
    return _passed_later(mention, is_defect)


def _is_about_this_test(mention: _Mention) -> bool:
    return not (_is_rule(mention) or _is_earlier(mention) or _is_of_another_thing(mention))


def _is_of_readings(mention: _Mention) -> bool:
    """Tell whether an everyday word such as 不要 is said of the readings, or stands by itself."""
    rest = mention.clause_before + " " + mention.clause_after
    is_bare = not words.FILLERS.sub("", rest.removeprefix("note"))
    return (is_bare or bool(words.READINGS.search(rest))) and not _is_of_a_setting(mention)


def voids_row(cell: object) -> bool:
    """Tell whether a cell beside a row says that the row is not to be used. The row is its subject."""
    if not isinstance(cell, str):
        return False
    if any(not _is_of_another_thing(mention) for mention in _mentions(words.VOID, cell)):
        return True
    return any(not _is_of_a_setting(mention) for mention in _mentions(words.EVERYDAY_VOID, cell)) or says_void(cell)


def asks_if_void(header: str) -> bool:
    """Tell whether a column's header asks if a row is void, as 是否剔除 or "Rejected?" does."""
    return bool(words.VOID.search(header.lower()) or words.EVERYDAY_VOID.search(header.lower()))


def _voids_readings(note: str) -> bool:
    if any(map(_is_about_this_test, _mentions(words.VOID, note))):
        return True
    everyday_words = _mentions(words.EVERYDAY_VOID, note)
    return any(_is_of_readings(mention) and _is_about_this_test(mention) for mention in everyday_words)


def states_correction(note: str) -> bool:
    """Tell whether a note says that a figure of this test should be another one."""
    corrections = filter(_is_about_this_test, _mentions(words.CORRECTION, note))
    return any(not _is_of_a_setting(correction) for correction in corrections)


def reports_failure(note: str) -> bool:
    """Tell whether a note says that the item failed this test."""
    failures = filter(_is_about_this_test, _mentions(words.FAILURE, note))
    return any(not _is_put_right(failure, is_defect=False) for failure in failures)


def _reports_defect(note: str) -> bool:
    defects = filter(_is_about_this_test, _mentions(words.DEFECT, note))
    return any(not _is_put_right(defect, is_defect=True) for defect in defects)


def contradicts_pass(note: str) -> bool:
    """Tell whether a note speaks against a pass, or against a figure that stands elsewhere."""
    return reports_failure(note) or _reports_defect(note) or _voids_readings(note) or states_correction(note)


def says_void(note: str) -> bool:
    """Tell whether a note has a word such as 作废, and speaks against this test.

    The word decides only which query is raised. It may stand in any clause, since confirmations name that query.
    """
    has_void_word = any(_mentions(words.VOID, note)) or any(_mentions(words.EVERYDAY_VOID, note))
    return has_void_word and contradicts_pass(note)
