"""What an audit says goes to JSON in English, to the terminal in the user's language, and to a page in the page's."""

from collections.abc import Callable

from ..basis import messages
from ..basis.errors import BadInput
from ..basis.messages import speaking, user_language


class Bilingual(str):
    """English text that carries its Chinese."""

    chinese: str


def paired(english: str, chinese: str) -> Bilingual:
    text = Bilingual(english)
    text.chinese = chinese
    return text


def in_language(text: object, language: str) -> str:
    return text.chinese if language == "zh" and isinstance(text, Bilingual) else str(text)


def in_both(word: Callable[[], str]) -> Bilingual:
    """`word` gives the text in the user's language."""
    with speaking("en"):
        english = word()
    with speaking("zh"):
        return paired(english, word())


def say(english: str, /, **values: object) -> Bilingual:
    """As `messages.say`. A value may be bilingual too."""

    def word() -> str:
        own = {name: in_language(each, user_language()) for name, each in values.items() if isinstance(each, str)}
        return messages.say(english, **(values | own))

    return in_both(word)


def refusals(attempt: Callable[[], object]) -> list[Bilingual]:
    """The problems of something that has raised BadInput. An error has one language, so it is tried again in each."""

    def problems(language: str) -> list[str]:
        try:
            with speaking(language):
                attempt()
        except BadInput as error:
            return str(error).splitlines()
        return []

    return list(map(paired, problems("en"), problems("zh")))


def refusal(attempt: Callable[[], object]) -> Bilingual:
    found = refusals(attempt)
    return paired("\n".join(found), "\n".join(each.chinese for each in found))
