"""Each kind of item's forms, a module for each regulation."""

from importlib import import_module
from typing import Protocol, cast

from ..blocks import Block
from ..phrases import Phrases


class Form(Protocol):
    LANDSCAPE: bool

    def record(self, words: Phrases) -> list[Block]:
        """The verification record, from its heading to its results."""

    def inner_page(self, words: Phrases) -> list[Block]:
        """Of the certificate and of the notice."""

    def readings(self, words: Phrases) -> list[Block]:
        """The readings, with what was calculated from each."""


def form_of(words: Phrases) -> Form:
    return cast(Form, import_module(f"{__name__}.{words.kind.form}"))
