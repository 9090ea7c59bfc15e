"""This module rebuilds the verification that a record stored, from the record's job and readings and not its sheets."""

from collections.abc import Mapping
from typing import Any

from provebook.basis.errors import BadInput
from provebook.inputs.sheets.columns import TableSpec
from provebook.inputs.sheets.grids import Grid
from provebook.inputs.sheets.layout import Layout
from provebook.inputs.sheets.tables import Row, Table
from provebook.results.content import Results, StoredTable, TableSource

from .as_read import restored_keys
from .equipment import names_record
from .keyfile import KeyFile
from .laboratory import Laboratory
from .loading import Schema, Verification, load_job, name_quantities, read_own_keys, read_tables, take_stored_history
from .record_form import RecordForm
from .upstream import Upstream
from .workbook import StoredFiles, file_and_sheet


class UnstoredTableRefused(BadInput):
    """Today's reader refuses a table of which the record keeps no rows, such as a log of flow."""


def restore(files: StoredFiles, results: Results, schemas: Mapping[str, Schema]) -> Verification:
    """Return the verification as the release that stored it understood it.

    Call it under `as_released` with the record's version, since a record before 0.4.0 has its job only as text.

    Parameters
    ----------
    files
        The record's copies of its inputs.
    results
        The record's `results.json`.
    schemas
        The procedures, by name.
    """
    if "as_read" in results:
        verification = _restored_job(files, results, schemas)
    else:
        verification = load_job(files, _keys_as_held(files), schemas)
    verification.record = results
    verification.tables = _restored_tables(verification, results, schemas[verification.job.procedure])
    take_stored_history(verification)
    for reference in files.references():  # The results list the checksum of every input.
        files.read(reference)
    return verification


def _restored_job(files: StoredFiles, results: Results, schemas: Mapping[str, Schema]) -> Verification:
    """Return the verification without its tables, from the `as_read` of a record's results."""
    keys = results["as_read"]["job"]
    standards = {}
    for identifier, entry in keys["equipment"].items():
        source = entry.get("from")
        if source and names_record(source):
            standards[identifier] = Upstream.read(files, source)
    job = restored_keys(schemas[keys["procedure"]].job, keys, standards)
    name_quantities(job)
    registers = {}
    for identifier, register in results["as_read"]["registers"].items():
        registers[identifier] = (register["file"], set(register["keys"]))
    laboratory = restored_keys(Laboratory, results["laboratory"], {})
    previous = {key: Upstream.read(files, reference) for key, reference in job.previous_records().items()}
    return Verification(
        files,
        KeyFile(files.job),
        job,
        laboratory,
        overrides={},
        registers=registers,
        standards=standards,
        previous=previous,
    )


def _keys_as_held(files: StoredFiles) -> KeyFile:
    """Return the keys of a job file as releases before 0.4.0 took them: by what a cell holds, not what it shows."""
    file = read_own_keys(files)
    if isinstance(file, RecordForm):
        file.take_held_values()
    return file


def _restored_tables(verification: Verification, results: Results, schema: Schema) -> dict[str, Table]:
    """Return the job's tables. Only those of which the record keeps no rows are read from their files."""
    paths = verification.job.table_paths()
    specs = schema.tables(verification.job)
    try:
        tables = read_tables(verification, schema, skipped=results["tables"])
    except BadInput as error:
        raise UnstoredTableRefused(*error.problems) from None
    for name in paths.keys() & results["tables"].keys():
        kind = name.rpartition("/")[2]  # A bench's table is named BENCH/KIND.
        tables[name] = _restored_table(name, paths[name], specs[kind], results)
    return {name: tables[name] for name in paths}


def _restored_table(name: str, reference: str, spec: TableSpec, results: Results) -> Table:
    path, sheet = file_and_sheet(reference)
    stored = results["tables"][name]
    rejected = []
    if source := results.get("sources", {}).get(name):
        sheet = source["sheet"]
        rejected = _rejected_rows(source)
    grid = Grid(f"{path}#{sheet}" if sheet else path, [], sheet)
    rows = _restored_rows(stored)
    return Table(name, grid.source, spec, rows, set(stored["readings"]), Layout(grid), rejected=rejected)


def _rejected_rows(source: TableSource) -> list[tuple[Row, str]]:
    """Return each row that was left out of the result, with the reason."""
    if "rejected" not in source:
        return []
    rejected = []
    for rejection in source["rejected"]["rows"]:
        line = rejection["row"] if isinstance(rejection["row"], int) else 0  # A range of cells has no row number.
        rejected.append((_new_row(rejection["readings"], line), rejection["reason"]))
    return rejected


def _restored_rows(stored: StoredTable) -> list[Row]:
    """Return the readings in the order of the sheet, without what was calculated from them."""
    lines = stored.get("lines") or range(1, len(stored["rows"]) + 1)  # Release 0.1.0 stored no row numbers.
    rows = []
    for index, (cells, line) in enumerate(zip(stored["rows"], lines, strict=True)):
        readings = {column: value for column, value in cells.items() if column in stored["readings"]}
        row = _new_row(readings, line)
        for column, digits in stored.get("last_digits", {}).items():
            if digit := digits[index]:
                row.last_digits[column] = digit
        rows.append(row)
    return sorted(rows, key=lambda row: row.line)


def _new_row(readings: Mapping[str, Any], line: int) -> Row:
    row = Row(readings)
    row.line = line
    row.unread = {}
    row.last_digits = {}
    return row
