"""This module declares what the reports need from a regulation. Each regulation supplies that from its own folder."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from .blocks import Block

if TYPE_CHECKING:
    from .html import Svg
    from .plots import Plot


class Documents(Protocol):
    """A regulation's `documents.py`. Each function is given the `Phrases` of the results."""

    LANDSCAPE: bool

    def record(self, words: Any) -> list[Block]:
        """Return the verification record, from its heading to its results."""

    def inner_page(self, words: Any) -> list[Block]:
        """Return the inner page of the certificate and of the notice."""

    def readings(self, words: Any) -> list[Block]:
        """Return the readings, with what was calculated from each."""


class Charts(NamedTuple):
    """A regulation's charts. Each function is given the `Phrases` of the results."""

    of_readings: "tuple[Callable[[Any], list[Plot]], ...]" = ()
    # If a regulation has this function, its charts take the place of the usual chart of each main result's budget.
    of_budgets: "Callable[[Any], list[Svg]] | None" = None


class ReportedRegulation(Protocol):
    """The part of a `Regulation` that the reports use. That class explains each member."""

    @property
    def item(self) -> str: ...

    @property
    def headline(self) -> tuple[str, ...]: ...

    @property
    def certified(self) -> tuple[str, ...]: ...

    @property
    def better_than(self) -> tuple[str, ...]: ...

    @property
    def moved(self) -> tuple[str, ...]: ...

    @property
    def dimensions(self) -> tuple[str, ...]: ...

    @property
    def documents(self) -> Documents: ...

    @property
    def charts(self) -> Charts: ...
