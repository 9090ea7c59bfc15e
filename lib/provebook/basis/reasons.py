"""This module tells a reason, such as that for an amendment, from what people write so as not to leave a box empty."""

import re
import unicodedata

_CHINESE_NOTHING = (
    "暂无|无|無|没有?|沒有?|否|未|不|非|空白?|略|同上|同前|以下空白|待定|待填|待补|正常|原件|首次|初次|零"
)
_CHINESE_FILLING = "本?[栏项处次]|此|适用|涉及|需要?|须|用|填写?|任何|有|是|内容|原因|理由|说明|备注|其他|的|了"
_CHINESE_AMENDING = "更正|更改|修改|变更|改动|变化|换发|重发|补发|出具|签发|发证|检定"
_ENGLISH_NOTHING = "none|not|non|nothing|no|nil|null|nan|na|n|blank|empty|false|ditto|same|tbd|tba|ok|wu|o|x|一|ー"
_ENGLISH_FILLING = (
    "applicable|available|required|needed|given|asabove|an?|amend(?:ment|ed)s?|changes?|reasons?|reissued?"
)
_NOTHING = f"{_CHINESE_NOTHING}|{_ENGLISH_NOTHING}"
_ANY_WORD = f"{_NOTHING}|{_CHINESE_FILLING}|{_CHINESE_AMENDING}|{_ENGLISH_FILLING}"
# This matches letters such as 无, 此栏不适用 or "notapplicable": a word for nothing, among words that name no fault.
_SAYS_NOTHING = f"(?:{_CHINESE_FILLING}|{_CHINESE_AMENDING})*(?:{_NOTHING})(?:{_ANY_WORD})*"
_LONGEST_EMPTY_REASON = 24  # letters


def _letters_and_digits(text: str) -> str:
    return re.sub(r"[\W_\u115f\u1160]+", "", unicodedata.normalize("NFKC", text).casefold())


def is_reason(text: str | None) -> bool:
    """Tell whether a text gives a reason.

    >>> [is_reason(text) for text in ("无", "/", "N/A", "0", "无更正。", "编号有误")]
    [False, False, False, False, False, True]
    """
    letters = re.sub(r"\d+", "", _letters_and_digits(text or ""))
    if len(letters) > _LONGEST_EMPTY_REASON:
        return True
    return bool(letters) and not re.fullmatch(_SAYS_NOTHING, letters)


def is_new_reason(text: str | None, used: list[str | None]) -> bool:
    """Tell whether a text gives a reason that is none of the used ones, whatever its spaces and punctuation."""
    used_reasons = {_letters_and_digits(reason or "") for reason in used}
    return is_reason(text) and _letters_and_digits(text or "") not in used_reasons
