"""Short digests of a table's readings, by which the ledger knows them again in another job."""

import json
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from .workbook import sha256

Rows = Sequence[Mapping[str, Any]]
_CHOSEN = ("set_flow", "flow", "load", "step", "min_time", "passes", "switches", "time")  # set, and not read off
_RUNNING = ("indicated_start", "indicated_end", "master_start", "master_end")  # only their difference tells
_DECIDING = ("pulses", "indicated", "mass", "volume", "standard_level", "level")
_FEWEST_DIFFERENCES = 5


def free_columns(columns: Collection[str], rows: Rows) -> list[str]:
    """Those whose numbers were read off an instrument."""
    return sorted(
        each
        for each in columns
        if each not in _CHOSEN + _RUNNING and not any(isinstance(r.get(each), str) for r in rows)
    )


def is_distinctive(columns: Collection[str], rows: Rows) -> bool:
    """Whether another test is most unlikely to give the same table. A good scale gives the same one every year."""
    differences = sum(len({row.get(each) for row in rows}) - 1 for each in free_columns(columns, rows))
    return differences >= _FEWEST_DIFFERENCES + 2 * len({row.get("load", row.get("step")) for row in rows} - {None})


def fingerprints(columns: Collection[str], rows: Rows) -> list[str]:
    """Of the whole table; then of each row, where a row has enough readings to be told by."""
    if not is_distinctive(columns, rows):
        return []
    free = free_columns(columns, rows)
    texts = [json.dumps([f"{row[each]:.9g}" for each in free if each in row]) for row in rows]
    whole = sha256("".join(sorted(texts)).encode())[:12]
    return [whole, *(sha256(each.encode())[:10] for each in texts[:40] if len(free) > 4)]


def column_fingerprint(columns: Collection[str], rows: Rows) -> tuple[str, str] | None:
    """The column that decides the result, and its digest. A preset count or load repeats honestly, and has none."""
    column = next((each for each in _DECIDING if each in columns), None)
    if column is None:
        return None
    settings = [tuple(row.get(each) for each in (*_CHOSEN, "standard")) for row in rows]
    values = [f"{row[column]:.9g}" if column in row else "" for row in rows]
    if len(set(zip(settings, values, strict=True))) - len(set(settings)) < _FEWEST_DIFFERENCES:
        return None
    return column, sha256(json.dumps([column, values]).encode())[:12]
