"""This module makes short digests of a table's readings, by which the ledger recognises them in another job."""

import json
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from .workbook import sha256

Rows = Sequence[Mapping[str, Any]]
# The verifier sets these values, and does not read them off an instrument.
_SETTINGS = ("set_flow", "flow", "load", "step", "min_time", "passes", "switches", "time")
# These are running totals, of which only the difference matters.
_RUNNING_TOTALS = ("indicated_start", "indicated_end", "master_start", "master_end")
# The first of these columns that a table has is the one that decides its result.
_DECIDING_COLUMNS = ("pulses", "indicated", "mass", "volume", "standard_level", "level")

_FEWEST_DIFFERENCES = 5  # With fewer differences between its readings, a table could be repeated by chance.
_DIFFERENCES_PER_LOAD = 2  # Readings differ from one load or step to the next in any test, so each asks for more.
_FEWEST_READINGS_IN_ROW = 5
_MOST_ROW_DIGESTS = 40
_TABLE_DIGEST_LENGTH = 12  # hexadecimal digits
_ROW_DIGEST_LENGTH = 10  # hexadecimal digits


def free_columns(columns: Collection[str], rows: Rows) -> list[str]:
    """Return the columns whose numbers were read off an instrument, in alphabetical order."""
    free = []
    for column in columns:
        if column in _SETTINGS or column in _RUNNING_TOTALS:
            continue
        if not any(isinstance(row.get(column), str) for row in rows):
            free.append(column)
    return sorted(free)


def is_distinctive(columns: Collection[str], rows: Rows) -> bool:
    """Tell whether another test is most unlikely to give the same table. A good scale gives the same one every year."""
    differences = 0
    for column in free_columns(columns, rows):
        distinct_values = {row.get(column) for row in rows}
        differences += len(distinct_values) - 1
    loads = {row.get("load", row.get("step")) for row in rows} - {None}
    return differences >= _FEWEST_DIFFERENCES + _DIFFERENCES_PER_LOAD * len(loads)


def fingerprints(columns: Collection[str], rows: Rows) -> list[str]:
    """Return the digest of a whole table, and then those of its rows if a row has enough readings to be recognised.

    A table that is not distinctive has no digests.
    """
    if not is_distinctive(columns, rows):
        return []
    free = free_columns(columns, rows)
    row_texts = []
    for row in rows:
        readings = [f"{row[column]:.9g}" for column in free if column in row]
        row_texts.append(json.dumps(readings))
    table_text = "".join(sorted(row_texts))
    digests = [sha256(table_text.encode())[:_TABLE_DIGEST_LENGTH]]
    if len(free) >= _FEWEST_READINGS_IN_ROW:
        digests += [sha256(text.encode())[:_ROW_DIGEST_LENGTH] for text in row_texts[:_MOST_ROW_DIGESTS]]
    return digests


def column_fingerprint(columns: Collection[str], rows: Rows) -> tuple[str, str] | None:
    """Return the name and digest of the column that decides the result.

    Return None if the column hardly varies at the same settings, since a preset count or load repeats in honest tests.
    """
    column = next((name for name in _DECIDING_COLUMNS if name in columns), None)
    if column is None:
        return None
    setting_names = (*_SETTINGS, "standard")
    settings = [tuple(row.get(name) for name in setting_names) for row in rows]
    values = [f"{row[column]:.9g}" if column in row else "" for row in rows]
    distinct_readings = set(zip(settings, values, strict=True))
    differences = len(distinct_readings) - len(set(settings))
    if differences < _FEWEST_DIFFERENCES:
        return None
    column_text = json.dumps([column, values])
    return column, sha256(column_text.encode())[:_TABLE_DIGEST_LENGTH]
