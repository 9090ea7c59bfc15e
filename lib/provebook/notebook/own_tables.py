"""This module reads a table of a notebook's own into a DataFrame, and turns a DataFrame into a table for a report."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import pandas as pd

from provebook.basis.errors import BadInput
from provebook.basis.messages import located, say
from provebook.inputs.jobs.fields import read_date
from provebook.inputs.jobs.workbook import Files, file_and_sheet
from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.inputs.sheets.grids import cell_text
from provebook.inputs.sheets.places import place_of_cell
from provebook.inputs.sheets.plausible import Range
from provebook.inputs.sheets.tables import Table, read_table
from provebook.reports.blocks import Cell, TableBlock, number, table
from provebook.reports.numbers import compact_number, decimals_in, dof_text, unit_text
from provebook.reports.phrases import Phrases
from provebook.uncertainty.rounding import places_for, round_half_even

_LARGEST_NUMBER = 1e15
_MOST_DIGITS_AS_READ = 8  # A number with more digits than this was calculated, and is rounded for showing.
_DIGITS_OF_A_SPREAD = 3
_MOST_DECIMALS = 9
_SIGNIFICANT_DIGITS = {"value": 8, "u": 3, "sensitivity": 3, "contribution": 3, "change": 3, "U": 3}


def _column(names: str, kind: str, optional: Collection[str]) -> Column:
    name, _, wordings = names.partition(" ")
    plausible = None
    if kind not in ("text", "date"):
        is_difference = kind.startswith("Δ")
        plausible = Range(kind.removeprefix("Δ"), -_LARGEST_NUMBER, _LARGEST_NUMBER, is_difference)
    return Column(name, plausible, wordings, required=name not in optional)


def read_own_table(files: Files, reference: str, columns: Mapping[str, str], optional: Collection[str]) -> Table:
    """Read a table with the reader of the procedures' tables. `Worksheet.table` explains the arguments."""
    spec = TableSpec(tuple(_column(names, kind, optional) for names, kind in columns.items()), zeros_are_readings=True)
    path, sheet = file_and_sheet(reference)
    read = read_table(files.read(path), path, sheet, "table", spec)
    _refuse_letters_in_another_case(read)
    return read


def _refuse_letters_in_another_case(read: Table) -> None:
    """Headers are matched without regard to case, but a standard uncertainty u is no expanded uncertainty U."""
    header = read.layout.best
    for index, (column, _) in header.columns.items():
        written = cell_text(read.layout.grid.rows[header.row][index]).strip()
        if len(column.name) == 1 and re.match(rf"{column.name.swapcase()}(?![A-Za-z])", written):
            place = place_of_cell(read.layout.grid, read.layout.grid.place(header.row, index))
            raise BadInput(
                located(place, say("found {found}, expected {expected}", found=written, expected=column.name))
            )


def own_table_frame(read: Table, columns: Mapping[str, str]) -> pd.DataFrame:
    """Return a table's readings, with dates as dates. A column that the sheet has must be filled in every row."""
    kinds = {names.partition(" ")[0]: kind for names, kind in columns.items()}
    present = [name for name in kinds if name in read.columns]
    rows = []
    for row in read.rows:
        values = {}
        for name in present:
            try:
                if name not in row:
                    raise ValueError(say("is empty"))
                values[name] = read_date(row[name]) if kinds[name] == "date" else row[name]
            except ValueError as error:
                raise read.refuse(row, name, str(error)) from None
        rows.append(values)
    return pd.DataFrame(rows, columns=present, index=pd.Index([row.line for row in read.rows], name="row"))


def _decimals(values: list[float]) -> int:
    """Return the decimals that show readings in full, or that tell calculated numbers apart."""
    if all(math.isclose(float(f"{value:.{_MOST_DIGITS_AS_READ}g}"), value, rel_tol=1e-11) for value in values):
        return decimals_in(float(f"{value:.{_MOST_DIGITS_AS_READ}g}") for value in values)
    largest = max(map(abs, values))
    spread = max(values) - min(values)
    if spread < 1e-9 * largest:
        return max(places_for(largest, 6 if largest >= 1 else _DIGITS_OF_A_SPREAD), 0)
    return max(places_for(min(spread, largest), _DIGITS_OF_A_SPREAD), 0)


def _cells(values: Sequence[Any]) -> list[Cell]:
    """Return the cells of one column, with the same decimals for all its numbers."""
    fractions = [float(value) for value in values if isinstance(value, float) and math.isfinite(value)]
    decimals = _decimals(fractions) if fractions else 0
    cells = []
    for value in values:
        if value is None or value != value:  # Only NaN differs from itself.
            cells.append(number("—"))
        elif isinstance(value, Integral) or not isinstance(value, Real):
            cells.append(Cell(str(value), "number" if _looks_like_a_number(value) else "text"))
        elif math.isinf(value):
            cells.append(number("∞" if float(value) > 0 else "−∞"))
        elif decimals > _MOST_DECIMALS:
            cells.append(number(compact_number(float(value))))
        else:
            cells.append(number(round_half_even(float(value), decimals)))
    return cells


def _looks_like_a_number(value: Any) -> bool:
    """Tell whether a value is an integer, or a text such as 0.012 or 1.2×10⁻⁵, which is set to the right."""
    return not str(value).strip("0123456789.-−×⁻⁰¹²³⁴⁵⁶⁷⁸⁹∞")


def _header(label: str) -> Cell:
    """Return a column's header. A symbol such as u_c or E_n gets a real subscript."""
    return Cell(symbol=label) if re.fullmatch(r"[^\W\d_]_[a-z]{1,3}", label) else Cell(label)


def frame_block(frame: pd.DataFrame, widths: Sequence[float] = ()) -> TableBlock:
    """Return a DataFrame as a table with its columns' labels, and without its index."""
    columns = [_cells(frame.iloc[:, position].tolist()) for position in range(frame.shape[1])]
    return table([_header(str(label)) for label in frame.columns], zip(*columns, strict=True), widths)


def _worded_column(words: Phrases, name: str, column: "pd.Series[Any]") -> list[Cell]:
    """Return the cells of a column of results. A budget's numbers differ widely, so each has its own digits."""
    values = column.tolist()
    if name == "input":
        known = words.results["inputs"]
        return [Cell(words.input_name(value) if value in known else words.instrument(value)) for value in values]
    if name in ("verdict", "distribution", "direction", "case"):
        return [Cell(words.known(str(value))) for value in values]
    if name == "unit":
        return [Cell(unit_text(value) if isinstance(value, str) else "", "centre") for value in values]
    if name == "dof":
        return [number(dof_text(value if math.isfinite(value) else None)) for value in values]
    if name == "share":
        return [number(round_half_even(value, 1)) for value in values]
    if name in _SIGNIFICANT_DIGITS:
        return [
            number(compact_number(value, _SIGNIFICANT_DIGITS[name]) if pd.notna(value) else "—") for value in values
        ]
    return _cells(values)


def labelled_block(words: Phrases, frame: pd.DataFrame, result_unit: str) -> TableBlock:
    """Return a DataFrame of the library's as a table, with the catalogue's label, symbol and unit for each column."""
    units = {"contribution": result_unit, "share": "%"} | frame.attrs.get("units", {})
    if frame.index.name:
        frame = frame.reset_index()
    header = []
    columns = []
    for name in map(str, frame.columns):
        unit = units.get(name, "")
        header.append(words.head(name, unit) if words.entry("name", name) else Cell(name, unit=unit_text(unit)))
        columns.append(_worded_column(words, name, frame[name]))
    return table(header, zip(*columns, strict=True))
