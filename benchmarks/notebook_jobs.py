"""Measure the example notebook jobs in a warm worker, against the stock papermill command."""

import sys
import tempfile
from pathlib import Path

import yaml

from measuring import PROVEBOOK, report, run_measured

ROUNDS = 3


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        workbook = Path(folder)
        run_measured([*PROVEBOOK, "init", str(workbook)], workbook)
        run_measured([*PROVEBOOK, "run", "params"], workbook)
        jobs = {path: yaml.safe_load(path.read_bytes()) for path in sorted(workbook.glob("params/*.yaml"))}
        jobs = {path: keys for path, keys in jobs.items() if "notebook" in keys}

        stock = 0.0
        for keys in jobs.values():
            notebooks = [f"notebooks/{keys['notebook']}.ipynb", "executed.ipynb"]
            parameters = ["-y", yaml.safe_dump(keys["parameters"])]
            stock += run_measured([sys.executable, "-m", "papermill", *notebooks, *parameters], workbook).cpu

        copies = []
        for path in jobs:
            for number in range(ROUNDS):
                copies.append(path.with_stem(f"{path.stem}-{number}"))
                copies[-1].write_bytes(path.read_bytes())
        warm = run_measured([*PROVEBOOK, "run", *map(str, copies), "--workers", "1"], workbook).cpu
        detail = f"{warm:.0f} s against {ROUNDS * stock:.0f}"
        report(
            f"{len(copies)} notebook jobs, times less CPU than stock papermill", detail, ROUNDS * stock / warm, ">=", 4
        )


if __name__ == "__main__":
    main()
