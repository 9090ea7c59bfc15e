"""This module puts Click's own words into the user's language.

Click has no Chinese, but it passes every word through gettext, whose functions are replaced here.
"""

from collections.abc import Iterator
from functools import cache

from click import core, decorators, exceptions, formatting, parser, types

from provebook.basis.messages import say, speaking, user_language


def _wordings() -> Iterator[str]:
    """Yield each of Click's wordings in the user's language, with its placeholders left for Click to fill."""
    yield from (say("Usage:"), say("Options"), say("Commands"), say("Aborted!"))
    yield from (say("Show this message and exit."), say("Show the version and exit."))
    yield from (say("Missing command."), say("Missing argument"), say("Missing option"))
    yield from (say("file"), say("directory"), say("path"))
    yield say("default: {default}", default="{default}")
    yield say("Error: {message}", message="{message}")
    yield say("Try '{command} {option}' for help.", command="{command}", option="{option}")
    yield say("No such command {name}.", name="{name!r}")
    yield say("No such option {name}.", name="{name!r}")
    yield say("Did you mean {possibility}?", possibility="{possibility}")
    yield say("(Did you mean one of: {possibilities}?)", possibilities="{possibilities}")
    yield say("Got unexpected extra argument ({args})", args="{args}")
    yield say("Got unexpected extra arguments ({args})", args="{args}")
    yield say("Option {name} requires an argument.", name="{name!r}")
    yield say("Option {name} does not take a value.", name="{name!r}")
    yield say("Invalid value for {parameter}: {message}", parameter="{param_hint}", message="{message}")
    yield say("Invalid value: {message}", message="{message}")
    yield say("Choose from:\n\t{choices}", choices="{choices}")
    yield say("{value} is not one of {choices}.", value="{value!r}", choices="{choices}")
    yield say("{value} is not in the range {range}.", value="{value}", range="{range}")
    yield say("{value} is not a valid {kind}.", value="{value!r}", kind="{number_type}")
    yield say("{kind} {path} does not exist.", kind="{name}", path="{filename!r}")
    yield say("{kind} {path} is a file.", kind="{name}", path="{filename!r}")
    yield say("{kind} {path} is a directory.", kind="{name}", path="{filename!r}")
    yield say("{kind} {path} is not readable.", kind="{name}", path="{filename!r}")


@cache
def _translations(language: str) -> dict[str, str]:
    """Return the wordings in this language, keyed by Click's English."""
    with speaking("en"):
        english = list(_wordings())
    with speaking(language):
        return dict(zip(english, _wordings(), strict=True))


def _translated(english: str) -> str:
    """Return a wording in the user's language. One that another version of Click has changed stays English."""
    return _translations(user_language()).get(english, english)


def _translated_plural(one: str, several: str, count: int) -> str:
    return _translated(one if count == 1 else several)


def translate_click() -> None:
    """Make Click use these translations.

    Call this before the commands are defined, because Click words some options at the moment of their definition.
    """
    for module in (core, decorators, exceptions, formatting, parser, types):
        vars(module).update(_=_translated, ngettext=_translated_plural)
