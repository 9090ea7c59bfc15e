"""This module names the place at which something is written in a user's file."""

from dataclasses import dataclass, fields

from .messages import in_language, located, say


@dataclass(frozen=True)
class Place:
    """A file, or a part of one. `str(place)` is a message that names it.

    Parameters
    ----------
    file
        The file's path, as the job names it.
    sheet
        The sheet, if the file has sheets.
    row
        The row of a table or a form, from 1.
    line
        The line of a YAML file, from 1.
    cells
        A range such as `C2:C9`. It stands in place of the row where a sheet has no row to a run.
    column
        The name of the reading, such as `t_meter`.
    turned
        Whether the runs stand side by side, so that the reading is no column of the sheet.
    cell
        The cell, such as `D7`.
    key
        The key of the job, such as `item.k_factor`.
    """

    file: str
    sheet: str = ""
    row: int = 0
    line: int = 0
    cells: str = ""
    column: str = ""
    turned: bool = False
    cell: str = ""
    key: str = ""

    def __str__(self) -> str:
        return located(self._without_key(), self.key) if self.key else self._without_key()

    def _without_key(self) -> str:
        source = f"{self.file}#{self.sheet}" if self.sheet else self.file
        row, column, cell = self.row, self.column, self.cell
        if cell and column and self.turned:
            return say("{source}, row {row}, {column} (cell {cell})", source=source, row=row, column=column, cell=cell)
        if cell and column:
            return say(
                "{source}, row {row}, column {column} (cell {cell})", source=source, row=row, column=column, cell=cell
            )
        if cell:
            return say("{source}, row {row} (cell {cell})", source=source, row=row, cell=cell)
        where = source
        if self.line:
            where = say("{file}, line {line}", file=source, line=self.line)
        elif self.cells:
            where = say("{source}, cells {cells}", source=source, cells=self.cells)
        elif row:
            where = say("{source}, row {row}", source=source, row=row)
        return say("{where}, column {column}", where=where, column=column) if column else where

    def stored(self) -> dict[str, str | int]:
        """Return the parts that this place has, as `results.json` stores them. `Place(**stored)` restores it."""
        parts = {}
        for part in fields(self):
            if value := getattr(self, part.name):
                parts[part.name] = in_language(value, "en") if isinstance(value, str) else value
        return parts
