"""This module recognises the words by which a sheet says that a reading is not to be used."""

import re

# This matches words that declare a reading void.
_VOID = re.compile(
    # "Void", or "invalid" unless it is part of a printed rule such as 涂改无效 (invalid if altered).
    r"(?i)作废|(?<!涂改)(?<!章)(?<!签字)(?<!复印)(?<!复制)无效"
    # "Rejected", "discarded", "not used" or "not counted".
    r"|剔除|舍去|舍弃|弃用|废弃|不采用|不计入?|不要|不用|不算|不参[与加]"
    # "Deleted", "cancelled", or "excluded" unless it is about venting air, as in 排除空气.
    r"|删除|删去|去掉|取消|排除(?!.{0,3}[气空])"
    # "Redo", "mistake", "trial run", "for reference only", or 以第2次为准 (run 2 is the one that counts).
    r"|重做|[,，需待]重测|误操作|[试预]运行|仅供参考|以第.{1,3}次为准"
    # "Misread", "wrong", "abnormal", "outlier", or a cross by itself.
    r"|[读记写抄]错|有误|(?<![无见])异常|离群|粗大|^[废×✗]$"
    # English words, such as "discarded", "bad run" or "do not use".
    r"|\b(void|invalid|reject|discard|exclu[ds]|ignore|omit|outlier|abort|"
    r"cancel|scrap|delete|disregard|redo\b|ng\b|(bad|trial) run|(do ?n[o']t|not) (be )?(use|count))"
)
# This matches a denial of those words, such as 无异常 (nothing abnormal), 忽略不计 (negligible) or "no outliers".
_DENIAL = re.compile(
    r"(?i)[无未没]有?(?!效).{0,3}(作废|剔除|舍去|舍弃|异常)|不予?[需必用]?(作废|剔除|舍去|舍弃)|忽略不计"
    r"|\b(no|none|not)\b.{0,12}\b(reject|discard|exclu|outlier|void)"
)
# This matches what a form prints on every copy, such as 作废的数据应划去 (strike out void data) or "void if altered".
_PRINTED_INSTRUCTION = re.compile(
    r"(?i)(作废|无效|剔除)的?(数据|记录|读数)(应|须|需|请|一律|用)|版.{0,4}作废|\bvoid (if|unless|without|when)\b"
)
# This matches 不合格 or "failed", but not 无不合格 (no failures).
_FAILURE = re.compile(r"(?i)(?<![无有])(不合格|不符合)|\bfail(s|ed)?\b")
# This matches the words of a correction, as in "应为 20.5" or "should read 20.5".
_CORRECTION = re.compile(r"(?i)应为|应改|改为|更正为|\bshould (be|read)\b")
# This matches what is written in place of a reason for a run that is kept, such as "-", 正常 (normal) or "ok".
_KEPT = re.compile(r"(?i)[-—/0]?|[无否]|正常|有效|保留|采用|合格|no|none|n/a|false|ok|valid|kept|keep|normal")
_LONGEST_DENIAL = 20  # A text with more characters may give a reason as well.


def says_void(cell: object) -> bool:
    """Tell whether a cell says that a reading is not to be used."""
    if not isinstance(cell, str) or not _VOID.search(cell):
        return False
    return not (_DENIAL.search(cell) or _PRINTED_INSTRUCTION.search(cell))


def states_correction(text: str) -> bool:
    """Tell whether a text says that a figure should be another one."""
    return bool(_CORRECTION.search(text))


def contradicts_pass(text: str) -> bool:
    """Tell whether a note speaks against a pass, or against a figure that stands elsewhere."""
    return says_void(text) or states_correction(text) or bool(_FAILURE.search(text))


def is_no_reason(text: str) -> bool:
    """Tell whether a text in the column of reasons for rejection says that the run is kept."""
    if _KEPT.fullmatch(text.strip("。. ")):
        return True
    return bool(_DENIAL.search(text)) and len(text) <= _LONGEST_DENIAL
