"""One human slip in a job's table, and what becomes of it."""

import csv
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from typing import Any

from provebook import BadInput, calculate

Cells = list[list[str]]
OUTCOMES = ("stopped", "harmless", "wrong certificate", "wrong notice")
_LABELS = ("run", "step", "point", "standard", "direction")
_WITHOUT_MONTE_CARLO = re.compile(r"(?m)^  monte_carlo_trials: .*\n")


def _mistyped(text: str, chance: Random) -> dict[str, str]:
    at = chance.choice([index for index, sign in enumerate(text) if sign.isdigit()])
    before, digit, after = text[:at], text[at], text[at + 1 :]
    return {
        "digits swapped": before + after[:1] + digit + after[1:] if after[:1].isdigit() else text,
        "wrong digit": before + str((int(digit) + chance.randint(1, 9)) % 10) + after,
        "digit lost": before + after,
        "digit doubled": before + digit + digit + after,
        "point moved": f"{float(text) * 10 ** chance.choice((-1, 1)):.10g}",
    }


def _reading(cells: Cells, chance: Random) -> tuple[int, int]:
    numeric = [at for at, header in enumerate(cells[0]) if header.partition(" ")[0] not in _LABELS]
    return chance.choice([(line, at) for line in range(1, len(cells)) for at in numeric if cells[line][at]])


def _typo(kind: str) -> Callable[[Cells, Random], None]:
    def slip(cells: Cells, chance: Random) -> None:
        line, at = _reading(cells, chance)
        cells[line][at] = _mistyped(cells[line][at], chance)[kind]

    return slip


def _row_lost(cells: Cells, chance: Random) -> None:
    cells.pop(_reading(cells, chance)[0])


def _row_doubled(cells: Cells, chance: Random) -> None:
    line = _reading(cells, chance)[0]
    cells.insert(line, cells[line])


def _neighbours_swapped(cells: Cells, chance: Random) -> None:
    line, at = _reading(cells, chance)
    cells[line][at : at + 2] = reversed(cells[line][at : at + 2])


SLIPS: dict[str, Callable[[Cells, Random], None]] = {
    **{kind: _typo(kind) for kind in _mistyped("12", Random())},
    "row lost": _row_lost,
    "row doubled": _row_doubled,
    "pasted twice": lambda cells, _: cells.extend(cells[1:]),
    "cells swapped": _neighbours_swapped,
}


def _certified(results: dict[str, Any], mark: float) -> Iterator[tuple[float, float]]:
    """Each value that the certificate states, and how far it may move before it misleads."""
    own = results["results"]
    for bench in results.get("benches", {}).values():
        yield bench["U_mass"]["value"], bench["U_mass"]["value"] / 2
    yield from ((point["error"]["value"], point["error"]["U"]) for point in results.get("points", ()))
    if "mark" in own:
        factor = own["neck_factor"]["value"]
        yield own["volume"]["value"] + factor * (mark - own["mark"]["value"]) / 1000, own["volume"]["U"]
        yield factor, 0.03 * factor
    elif "volume" in own:
        yield own["volume"]["value"], own["volume"]["U"]


def _outcome(job: Path, clean: dict[str, Any]) -> str:
    try:
        results = calculate(job)
    except BadInput:
        return "stopped"
    if results["document"] != "certificate":
        return "wrong notice" if results["document"] == "notice" else "stopped"
    mark = clean["results"].get("mark", {}).get("value", 0.0)
    right, found = list(_certified(clean, mark)), list(_certified(results, mark))
    close = len(right) == len(found) and all(abs(a - b) <= by for (a, by), (b, _) in zip(right, found, strict=True))
    return "harmless" if close else "wrong certificate"


def slips_in(job: Path, tries: int, seed: int) -> Iterator[tuple[str, str]]:
    """Each kind of slip and its outcome. A job that is not due a certificate has none."""
    job.write_text(_WITHOUT_MONTE_CARLO.sub("", job.read_text("utf-8")), "utf-8")
    clean, chance = calculate(job), Random(f"{seed} {job.stem}")
    tables = [job.parents[1] / each["file"] for each in clean["sources"].values()]
    for kind, slip in SLIPS.items() if clean["document"] == "certificate" else ():
        for path in chance.choices(tables, k=tries):
            original = path.read_text("utf-8-sig")
            slip(cells := list(csv.reader(original.splitlines())), chance)
            if (changed := "".join(",".join(row) + "\n" for row in cells)) != original:
                path.write_text(changed, "utf-8")
                yield kind, _outcome(job, clean)
                path.write_text(original, "utf-8")
