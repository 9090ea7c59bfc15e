"""How a sheet says that a reading is not to be used, and what only looks like that."""

import re

_VOID = re.compile(
    r"(?i)作废|(?<!涂改)(?<!章)(?<!签字)(?<!复印)(?<!复制)无效|剔除|舍去|舍弃|弃用|废弃|不采用|不计入?|不要|不用|不算|不参[与加]"
    r"|删除|删去|去掉|取消|排除(?!.{0,3}[气空])|重做|[,，需待]重测|误操作|[试预]运行|仅供参考|以第.{1,3}次为准"
    r"|[读记写抄]错|有误|(?<![无见])异常|离群|粗大|^[废×✗]$|\b(void|invalid|reject|discard|exclu[ds]|ignore|omit|outlier|abort|"
    r"cancel|scrap|delete|disregard|redo\b|ng\b|(bad|trial) run|(do ?n[o']t|not) (be )?(use|count))"
)
_DENIED = re.compile(
    r"(?i)[无未没]有?(?!效).{0,3}(作废|剔除|舍去|舍弃|异常)|不予?[需必用]?(作废|剔除|舍去|舍弃)|忽略不计"
    r"|\b(no|none|not)\b.{0,12}\b(reject|discard|exclu|outlier|void)"
)
# What a form prints on every copy.
_INSTRUCTION = re.compile(
    r"(?i)(作废|无效|剔除)的?(数据|记录|读数)(应|须|需|请|一律|用)|版.{0,4}作废|\bvoid (if|unless|without|when)\b"
)
_FAILS = re.compile(r"(?i)(?<![无有])(不合格|不符合)|\bfail(s|ed)?\b")
_CORRECTS = re.compile(r"(?i)应为|应改|改为|更正为|\bshould (be|read)\b")
_KEPT = re.compile(r"(?i)[-—/0]?|[无否]|正常|有效|保留|采用|合格|no|none|n/a|false|ok|valid|kept|keep|normal")


def denies_void(text: str) -> bool:
    return bool(_DENIED.search(text))


def says_void(cell: object) -> bool:
    return isinstance(cell, str) and bool(_VOID.search(cell)) and not (denies_void(cell) or _INSTRUCTION.search(cell))


def states_correction(text: str) -> bool:
    return bool(_CORRECTS.search(text))


def contradicts_pass(text: str) -> bool:
    """Whether a note speaks against a pass, or against a figure that stands elsewhere."""
    return says_void(text) or states_correction(text) or bool(_FAILS.search(text))


def is_no_reason(text: str) -> bool:
    """In a column of reasons for rejection."""
    return bool(_KEPT.fullmatch(text.strip("。. "))) or (denies_void(text) and len(text) <= 20)
