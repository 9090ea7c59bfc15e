"""This module makes one human slip in a job's table, and sees what document results."""

import csv
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

from provebook import BadInput, calculate

Cells = list[list[str]]  # The rows of a table. The first row has the headers.
Slip = Callable[[Cells, Random], None]

OUTCOMES = ("stopped", "harmless", "wrong certificate", "wrong notice")
_TYPOS = ("digits swapped", "wrong digit", "digit lost", "digit doubled", "point moved")
# These columns say which row it is, and hold no readings.
_LABELS = ("run", "step", "point", "standard", "direction")
_MONTE_CARLO_LINE = re.compile(r"(?m)^  monte_carlo_trials: .*\n")


def _mistyped(text: str, random: Random) -> dict[str, str]:
    """Return a number as each kind of typo would change it."""
    position = random.choice([index for index, character in enumerate(text) if character.isdigit()])
    before = text[:position]
    digit = text[position]
    after = text[position + 1 :]
    can_swap = bool(after) and after[0].isdigit()
    wrong_digit = (int(digit) + random.randint(1, 9)) % 10
    shift = random.choice((-1, 1))
    return {
        "digits swapped": before + after[0] + digit + after[1:] if can_swap else text,
        "wrong digit": before + str(wrong_digit) + after,
        "digit lost": before + after,
        "digit doubled": before + digit + digit + after,
        "point moved": f"{float(text) * 10**shift:.10g}",
    }


def _random_reading(cells: Cells, random: Random) -> tuple[int, int]:
    """Return the row and the column of a random cell that holds a reading."""
    reading_columns = [column for column, header in enumerate(cells[0]) if header.partition(" ")[0] not in _LABELS]
    filled = []
    for row in range(1, len(cells)):
        filled += [(row, column) for column in reading_columns if cells[row][column]]
    return random.choice(filled)


def _mistype(kind: str, cells: Cells, random: Random) -> None:
    row, column = _random_reading(cells, random)
    cells[row][column] = _mistyped(cells[row][column], random)[kind]


def _lose_row(cells: Cells, random: Random) -> None:
    row, _ = _random_reading(cells, random)
    cells.pop(row)


def _double_row(cells: Cells, random: Random) -> None:
    row, _ = _random_reading(cells, random)
    cells.insert(row, cells[row])


def _paste_twice(cells: Cells, random: Random) -> None:
    cells.extend(cells[1:])


def _swap_neighbours(cells: Cells, random: Random) -> None:
    row, column = _random_reading(cells, random)
    pair = slice(column, column + 2)
    cells[row][pair] = reversed(cells[row][pair])


SLIPS: dict[str, Slip] = {
    **{kind: partial(_mistype, kind) for kind in _TYPOS},
    "row lost": _lose_row,
    "row doubled": _double_row,
    "pasted twice": _paste_twice,
    "cells swapped": _swap_neighbours,
}


def _certified_values(results: dict[str, Any], mark: float) -> Iterator[tuple[float, float]]:
    """Yield each value that the certificate states, with how far it may move before it misleads.

    A tank's volume is taken at the level `mark`, in mm, so that two certificates can be compared.
    """
    for bench in results.get("benches", {}).values():
        yield bench["U_mass"]["value"], bench["U_mass"]["value"] / 2
    for point in results.get("points", ()):
        yield point["error"]["value"], point["error"]["U"]
    quantities = results["results"]
    if "mark" in quantities:
        neck_factor = quantities["neck_factor"]["value"]
        volume = quantities["volume"]["value"] + neck_factor * (mark - quantities["mark"]["value"]) / 1000
        yield volume, quantities["volume"]["U"]
        yield neck_factor, 0.03 * neck_factor
    elif "volume" in quantities:
        yield quantities["volume"]["value"], quantities["volume"]["U"]


def _outcome(job: Path, clean_results: dict[str, Any]) -> str:
    """Return the one of `OUTCOMES` that a job with a slip has, given its results without the slip."""
    try:
        results = calculate(job)
    except BadInput:
        return "stopped"
    if results["document"] == "notice":
        return "wrong notice"
    if results["document"] != "certificate":
        return "stopped"
    mark = clean_results["results"].get("mark", {}).get("value", 0.0)
    right_values = list(_certified_values(clean_results, mark))
    values = list(_certified_values(results, mark))
    if len(values) != len(right_values):
        return "wrong certificate"
    for (right_value, tolerance), (value, _) in zip(right_values, values, strict=True):
        if abs(right_value - value) > tolerance:
            return "wrong certificate"
    return "harmless"


def slips_in(job: Path, tries: int, seed: int) -> Iterator[tuple[str, str]]:
    """Make each kind of slip `tries` times in a job, and yield each slip's kind and outcome.

    Nothing is yielded for a job that is not due a certificate. The Monte Carlo option is removed from the job's file.
    """
    job.write_text(_MONTE_CARLO_LINE.sub("", job.read_text("utf-8")), "utf-8")
    clean_results = calculate(job)
    if clean_results["document"] != "certificate":
        return
    random = Random(f"{seed} {job.stem}")
    workbook = job.parents[1]
    tables = [workbook / source["file"] for source in clean_results["sources"].values()]
    for kind, slip in SLIPS.items():
        for path in random.choices(tables, k=tries):
            original = path.read_text("utf-8-sig")
            cells = list(csv.reader(original.splitlines()))
            slip(cells, random)
            changed = "".join(",".join(row) + "\n" for row in cells)
            if changed != original:
                path.write_text(changed, "utf-8")
                yield kind, _outcome(job, clean_results)
                path.write_text(original, "utf-8")
