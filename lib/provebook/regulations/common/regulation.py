"""A `Regulation` holds what a regulation declares of itself, and loads its other modules on demand."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, cast

if TYPE_CHECKING:
    from provebook.inputs.jobs.schema import Job
    from provebook.inputs.sheets.columns import TableSpec
    from provebook.reports.regulation import Charts, Documents

    from .form import FormPlan
    from .procedure import Procedure
    from .review import Followed


@dataclass(frozen=True)
class Regulation:
    """A regulation, as its folder's `__init__.py` declares it.

    The folder's other modules are imported when they are first asked for, so that listing records loads no schema
    and calculating loads no charts.

    Parameters
    ----------
    package
        The folder's package, which is its `__name__`.
    name
        The regulation's public number, such as `JJG 209-2010`.
    procedures
        The names that a job's `procedure` may have.
    item
        The kind of item that it verifies. It is also the key of the item's name in `words.toml`.
    equipment_clause
        The clause that demands valid certificates of the standards.
    headline
        The results that a summary gives.
    certified
        The results that a certificate prints.
    serves_as
        The types of equipment as which such an item may serve in a later job.
    better_than
        The results that must lie strictly inside their limit (优于).
    moved
        The results that a what-if may move in place of the main one.
    dimensions
        The keys of the item that a report shows.
    remembered
        The keys that an item's next job is expected to repeat, each with its unit. `*` stands for any name.
    draft
        Whether the text is a draft, which every document then says.
    reconstructed
        Whether its equations had to be reconstructed, which every document then says.
    """

    package: str
    name: str
    procedures: tuple[str, ...]
    item: str
    equipment_clause: str
    headline: tuple[str, ...] = ()
    certified: tuple[str, ...] = ()
    serves_as: tuple[str, ...] = ()
    better_than: tuple[str, ...] = ()
    moved: tuple[str, ...] = ()
    dimensions: tuple[str, ...] = ()
    remembered: tuple[tuple[str, str], ...] = ()
    draft: bool = False
    reconstructed: bool = False

    def _module(self, name: str) -> Any:
        return import_module(f"{self.package}.{name}")

    @property
    def procedure(self) -> "Procedure":
        """Return the job's schema and tables, with the functions that measure, judge and query it."""
        return cast("Procedure", self._module("procedure").PROCEDURE)

    @property
    def job(self) -> "type[Job]":
        return self.procedure.job

    @property
    def tables(self) -> "Callable[[Any], Mapping[str, TableSpec]]":
        return self.procedure.tables

    @property
    def documents(self) -> "Documents":
        """Return the regulation's own pages of the record and of the certificate."""
        return cast("Documents", self._module("documents"))

    @property
    def charts(self) -> "Charts":
        """Return the charts of the report."""
        return cast("Charts", self._module("charts").CHARTS)

    @property
    def form(self) -> "FormPlan":
        """Return the plan of the blank record form."""
        return cast("FormPlan", self._module("form").FORM)

    @property
    def review(self) -> "Followed":
        """Return what the periodic review follows."""
        return cast("Followed", self._module("review").FOLLOWED)
