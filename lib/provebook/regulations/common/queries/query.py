"""A query, and the list that a job's queries are added to."""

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
    name: str  # the rule, and a digest of the data that it is about; the job confirms it by this
    rule: str  # its key in the catalogue
    place: Place
    what: str  # the column, result or key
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
    """The six characters that end a query's name are enough, and are easier to copy into a form."""
    return written.strip().lower() in (name, name.rpartition("-")[2])


def quantity_text(value: float, unit: str = "", digits: int = 7) -> str:
    return f"{plain(value, digits)} {unit}".strip()


class Queries(list[Query]):
    def __init__(self, verification: Verification) -> None:
        super().__init__()
        self.verification = verification
        self._rows: set[tuple[str, int]] = set()  # those that have been queried

    def add(self, rule: str, place: Place, about: object, what: str = "", found: str = "", expected: str = "") -> None:
        """`about` is the data in question. The name also covers item and day, so a copied job confirms nothing."""
        job = self.verification.job
        data = json.dumps([job.item.serial, str(job.date), what, about], sort_keys=True, default=str)
        name = f"{rule}-{sha256(data.encode())[:6]}"
        if all(each.name != name for each in self):
            reasons = (text.strip() for written, text in job.confirmed.items() if names_query(name, written))
            self.append(Query(name, rule, place, what, found, expected, next(filter(None, reasons), None)))

    def on_key(self, rule: str, keys: Sequence[str], found: str = "", expected: str = "") -> None:
        self.add(rule, self.verification.file.where(*keys), [keys, found, expected], "", found, expected)

    def on_rows(
        self, rule: str, table: Table, rows: Sequence[Row], column: str, found: str, expected: str, what: str = ""
    ) -> None:
        """It names `column` in the first of the rows. A slip is queried once, by the check that comes nearest to it."""
        self._rows.update((table.name, row.line) for row in rows)
        self.add(rule, table.cell(rows[0], column), [table.name, rows], what or column, found, expected)

    def has(self, table: Table, rows: Iterable[Row]) -> bool:
        return any((table.name, row.line) in self._rows for row in rows)

    def has_cell(self, place: Place) -> bool:
        """Tell whether some query already names this cell."""
        cell = (place.file, place.sheet, place.cell)
        return any((query.place.file, query.place.sheet, query.place.cell) == cell for query in self)
