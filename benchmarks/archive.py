"""`review` of many records against release 0.1.0's, and `audit` on all cores against one.

Each release really runs four years of a dozen items. The archive is copies of those records under other names,
serials and numbers, with their checksums redone. A review cannot tell these from real ones; an audit can, and so gets
plain copies. It needs the git repository, and 2 GB of disk for 2000 records.
"""

import argparse
import os
import re
import shutil
import subprocess
import tempfile
from itertools import count, islice
from pathlib import Path

from honest_jobs import STANDALONE, honest_jobs
from measuring import PROVEBOOK, ROOT, Cost, cost, report
from provebook.archive.records.checksums import write_sums
from provebook.batch.pools import core_count

FIRST_RELEASE = "64fbe58"
REAL = 4 * len(STANDALONE)


def first_release(folder: Path) -> dict[str, str]:
    """The environment in which `python -m provebook` is that release."""
    packed = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, check=True, capture_output=True).stdout
    folder.mkdir()
    subprocess.run(["tar", "-x"], cwd=folder, input=packed, check=True)
    return os.environ | {"PYTHONPATH": str(folder / "lib")}


def real_records(workbook: Path, env: dict[str, str] | None) -> list[Path]:
    list(honest_jobs(workbook, REAL))
    cost([*PROVEBOOK, "run", "params"], workbook, env)
    return sorted((workbook / "outputs").glob("job-*/001"))


def copies(records: list[Path], size: int) -> list[tuple[int, Path]]:
    return list(islice(((turn, each) for turn in count() for each in records), size))


def reviewed(records: list[Path], size: int, workbook: Path, env: dict[str, str] | None) -> Cost:
    (workbook / "params").mkdir(parents=True)
    for turn, record in copies(records, size):
        copy = shutil.copytree(record, workbook / "outputs" / f"{record.parent.name}-{turn}" / "001")
        text = (copy / "results.json").read_text("utf-8")
        text = re.sub(r'job-\d{4}|"C-\d+|"serial": "[^"]+', rf"\g<0>-{turn}", text)
        (copy / "results.json").write_text(text, "utf-8")
        (copy / "SHA256SUMS").unlink()
        write_sums(copy)
    if env is None:
        cost([*PROVEBOOK, "list"], workbook)  # writes the ledger, as `run` would have; the first release had none
    spent = cost([*PROVEBOOK, "review", "--as-of", "2026-12-20", "--language", "en"], workbook, env)
    page = next(workbook.glob("outputs/reviews/*/review.html")).read_text("utf-8")
    assert f"{size} records" in page, "the review has left records out"
    print(f"A review with {page.count('<svg')} figures", flush=True)
    shutil.rmtree(workbook)
    return spent


def audited(records: list[Path], size: int, folder: Path, workers: int) -> Cost:
    for turn, record in copies(records, size):
        shutil.copytree(record, folder / str(turn) / record.parent.name / "001")
    spent = cost([*PROVEBOOK, "audit", ".", "--workers", str(workers)], folder)
    shutil.rmtree(folder)
    return spent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("records", type=int, nargs="?", default=2000)
    parser.add_argument("--only", choices=("review", "audit"), help="audit needs an idle machine; review does not")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, size = Path(name), asked.records
        records = real_records(folder / "real", None)
        if asked.only != "audit":
            env = first_release(folder / "release")
            then = reviewed(real_records(folder / "old", env), size, folder / "archive", env)
            now = reviewed(records, size, folder / "archive", None)
            found = f"{now.cpu:.1f} s against {then.cpu:.1f}"
            report(f"review of {size} records, of release 0.1.0's CPU", found, now.cpu / then.cpu, "<=", 1 / 3)
            report(f"review of {size} records, MB at peak", f"against {then.megabytes:.0f}", now.megabytes, "<=", 500)
        if asked.only != "review":
            one, every = (audited(records, size, folder / "copies", workers) for workers in (1, core_count()))
            found = f"{every.seconds:.0f} s against {one.seconds:.0f}; CPU {every.cpu:.0f} s against {one.cpu:.0f}"
            work, faster = f"audit of {size} records", one.seconds / every.seconds
            report(f"{work}, {core_count()} workers times faster than one", found, faster, ">=", 0.85 * core_count())
            report(f"{work}, MB at peak", f"against {one.megabytes:.0f}", every.megabytes, "<=", 500)


if __name__ == "__main__":
    main()
