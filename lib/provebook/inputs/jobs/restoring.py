"""The verification that a record stored, built from its own job and readings and not from its sheets."""

from collections.abc import Mapping
from typing import Any

from provebook.basis.errors import BadInput
from provebook.inputs.sheets.columns import TableSpec
from provebook.inputs.sheets.grids import Grid
from provebook.inputs.sheets.layout import Layout
from provebook.inputs.sheets.tables import Row, Table
from provebook.results.content import Results, StoredTable

from .as_read import restored_keys
from .equipment import names_record
from .keyfile import KeyFile
from .loading import Schema, Verification, load_job, name_quantities, read_own_keys, read_tables, take_stored_history
from .record_form import RecordForm
from .schema import Laboratory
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
    keys = results["as_read"]["job"]
    sources = {identifier: entry.get("from") for identifier, entry in keys["equipment"].items()}
    standards = {
        identifier: Upstream.read(files, source)
        for identifier, source in sources.items()
        if source and names_record(source)
    }
    job = restored_keys(schemas[keys["procedure"]].job, keys, standards)
    name_quantities(job)
    registers = {
        identifier: (register["file"], set(register["keys"]))
        for identifier, register in results["as_read"]["registers"].items()
    }
    laboratory = restored_keys(Laboratory, results["laboratory"], {})
    previous = {key: Upstream.read(files, reference) for key, reference in job.previous_records().items()}
    return Verification(files, KeyFile(files.job), job, laboratory, {}, registers, standards, previous)


def _keys_as_held(files: StoredFiles) -> KeyFile:
    """Return the keys of a job file as releases before 0.4.0 took them: by what a cell holds, not what it shows."""
    file = read_own_keys(files)
    if isinstance(file, RecordForm):
        file.take_held_values()
    return file


def _restored_tables(verification: Verification, results: Results, schema: Schema) -> dict[str, Table]:
    paths = verification.job.table_paths()
    specs = schema.tables(verification.job)
    try:
        tables = read_tables(verification, schema, skipped=results["tables"])
    except BadInput as error:
        raise UnstoredTableRefused(*error.problems) from None
    for name in paths.keys() & results["tables"].keys():
        spec = specs[name.rpartition("/")[2]]
        tables[name] = _restored_table(name, paths[name], spec, results)
    return {name: tables[name] for name in paths}


def _restored_table(name: str, reference: str, spec: TableSpec, results: Results) -> Table:
    path, sheet = file_and_sheet(reference)
    stored = results["tables"][name]
    rejected = []
    if source := results.get("sources", {}).get(name):
        sheet = source["sheet"]
        for rejection in source["rejected"]["rows"] if "rejected" in source else ():
            line = rejection["row"] if isinstance(rejection["row"], int) else 0
            rejected.append((_row(rejection["readings"], line), rejection["reason"]))
    grid = Grid(f"{path}#{sheet}" if sheet else path, [], sheet)
    return Table(name, grid.source, spec, _rows(stored), set(stored["readings"]), Layout(grid), rejected=rejected)


def _rows(stored: StoredTable) -> list[Row]:
    """Return the readings in the order of the sheet, without what was calculated from them."""
    lines = stored.get("lines") or range(1, len(stored["rows"]) + 1)  # Release 0.1.0 stored none.
    rows = []
    for index, (cells, line) in enumerate(zip(stored["rows"], lines, strict=True)):
        row = _row({column: value for column, value in cells.items() if column in stored["readings"]}, line)
        for column, digits in stored.get("last_digits", {}).items():
            if digit := digits[index]:
                row.last_digits[column] = digit
        rows.append(row)
    return sorted(rows, key=lambda row: row.line)


def _row(readings: Mapping[str, Any], line: int) -> Row:
    row = Row(readings)
    row.line = line
    row.unread = {}
    row.last_digits = {}
    return row
