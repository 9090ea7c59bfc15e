"""This module defines a query, and the list that collects a job's queries."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from provebook.basis.messages import in_language
from provebook.basis.places import Place
from provebook.inputs.jobs.loading import Verification
from provebook.inputs.jobs.workbook import sha256
from provebook.inputs.sheets.tables import Row, Table
from provebook.results.content import QueryData
from provebook.uncertainty.rounding import plain


@dataclass
class Query:
    """One doubt about a job's data.

    Parameters
    ----------
    name
        The rule and a digest of the data in question. A job confirms the query by this name.
    rule
        The rule's key in the catalogue.
    what
        The column, result or key in question.
    confirmation
        The reason that the job gives for confirming the data, or None while the query is open.
    """

    name: str
    rule: str
    place: Place
    what: str
    found: str
    expected: str
    confirmation: str | None

    def stored(self) -> QueryData:
        return QueryData(
            name=self.name,
            rule=self.rule,
            where=in_language(str(self.place), "en"),
            place=self.place.stored(),
            what=self.what,
            found=self.found,
            expected=self.expected,
            confirmation=self.confirmation,
            status="confirmed" if self.confirmation else "open",
        )


def names_query(name: str, written: str) -> bool:
    """Tell whether `written` names a query. The last six characters are enough, and are easier to copy into a form."""
    digest = name.rpartition("-")[2]
    return written.strip().lower() in (name, digest)


def quantity_text(value: float, unit: str = "", digits: int = 7) -> str:
    """Return a value and its unit as text, with at most this many significant digits."""
    return f"{plain(value, digits)} {unit}".strip()


def span_text(low: float, high: float, unit: str, digits: int = 7) -> str:
    """Return a range as text, such as `5 … 35 °C`."""
    return f"{quantity_text(low, '', digits)} … {quantity_text(high, unit, digits)}"


class Queries(list[Query]):
    """The queries of one job. No two of them have the same name."""

    def __init__(self, verification: Verification) -> None:
        super().__init__()
        self.verification = verification
        self._queried_rows: set[tuple[str, int]] = set()  # Each member is a table's name and a line.

    def add(
        self,
        rule: str,
        place: Place,
        about: object,
        what: str = "",
        found: str = "",
        expected: str = "",
        usual_because: str | None = None,
    ) -> None:
        """Add a query, unless the list has it already.

        `about` is the data in question, and goes into the digest in the query's name. The digest also covers the
        item and the day, so that a confirmation in a copied job confirms nothing. `usual_because` confirms the query
        where the job does not.
        """
        job = self.verification.job
        data = json.dumps([job.item.serial, str(job.date), what, about], sort_keys=True, default=str)
        name = f"{rule}-{sha256(data.encode())[:6]}"
        if all(query.name != name for query in self):
            confirmation = self._confirmation(name) or usual_because
            self.append(Query(name, rule, place, what, found, expected, confirmation))

    def _confirmation(self, name: str) -> str | None:
        """Return the first reason that the job gives for confirming the named query, or None if it gives none."""
        for written, reason in self.verification.job.confirmed.items():
            if names_query(name, written) and reason.strip():
                return reason.strip()
        return None

    def on_key(self, rule: str, keys: Sequence[str], found: str = "", expected: str = "") -> None:
        """Query a key of the job. `keys` is its path, such as `("item", "class")`."""
        self.add(rule, self.verification.file.where(*keys), [keys, found, expected], "", found, expected)

    def on_rows(
        self, rule: str, table: Table, rows: Sequence[Row], column: str, found: str, expected: str, what: str = ""
    ) -> None:
        """Query some rows of a table. The query's place is the cell of `column` in the first of them."""
        self._queried_rows.update((table.name, row.line) for row in rows)
        self.add(rule, table.cell(rows[0], column), [table.name, rows], what or column, found, expected)

    def has(self, table: Table, rows: Iterable[Row]) -> bool:
        """Tell whether any of these rows has a query. A slip is queried once, by the check that comes nearest to it."""
        return any((table.name, row.line) in self._queried_rows for row in rows)

    def has_cell(self, place: Place) -> bool:
        """Tell whether some query already names this cell."""
        cell = (place.file, place.sheet, place.cell)
        return any((query.place.file, query.place.sheet, query.place.cell) == cell for query in self)
