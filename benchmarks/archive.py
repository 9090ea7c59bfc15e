"""This benchmark compares `review` of many records with release 0.1.0's, and `audit` on all cores with one core.

Each release really runs four years of a dozen items. The archive is made of copies of those records under other names,
serials and numbers, with their checksums redone. A review cannot tell these from real records. An audit can, so it gets
plain copies. The benchmark needs the git repository, and 2 GB of disk for 2000 records.
"""

import argparse
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from honest_jobs import STANDALONE, YEARS_PER_ITEM, honest_jobs
from measuring import PROVEBOOK, ROOT, Cost, report, run_measured
from provebook.archive.records.checksums import write_sums
from provebook.batch.pools import core_count

FIRST_RELEASE = "64fbe58"
REAL_RECORD_COUNT = YEARS_PER_ITEM * len(STANDALONE)
# This matches what must differ in each copy: a job such as `job-0007`, a number such as `"C-7`, and a serial number.
IDENTIFIER = re.compile(r'job-\d{4}|"C-\d+|"serial": "[^"]+')


def unpack_first_release(folder: Path) -> dict[str, str]:
    """Unpack release 0.1.0, and return the environment in which `python -m provebook` runs that release."""
    packed = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, check=True, capture_output=True).stdout
    folder.mkdir()
    subprocess.run(["tar", "-x"], cwd=folder, input=packed, check=True)
    return os.environ | {"PYTHONPATH": str(folder / "lib")}


def make_real_records(workbook: Path, env: dict[str, str] | None) -> list[Path]:
    list(honest_jobs(workbook, REAL_RECORD_COUNT))
    run_measured([*PROVEBOOK, "run", "params"], workbook, env)
    return sorted((workbook / "outputs").glob("job-*/001"))


def planned_copies(records: list[Path], size: int) -> list[tuple[int, Path]]:
    """Go through the records again and again, and return `size` of them, each with the number of its turn."""
    copies = []
    for index in range(size):
        turn, position = divmod(index, len(records))
        copies.append((turn, records[position]))
    return copies


def review_cost(records: list[Path], size: int, workbook: Path, env: dict[str, str] | None) -> Cost:
    """Return the cost of reviewing `size` copies of the records. `env` is None for the present release."""
    (workbook / "params").mkdir(parents=True)
    for turn, record in planned_copies(records, size):
        copy = shutil.copytree(record, workbook / "outputs" / f"{record.parent.name}-{turn}" / "001")
        text = (copy / "results.json").read_text("utf-8")
        (copy / "results.json").write_text(IDENTIFIER.sub(rf"\g<0>-{turn}", text), "utf-8")
        (copy / "SHA256SUMS").unlink()
        write_sums(copy)
    if env is None:
        # This writes the ledger, as `run` would have done. The first release had no ledger.
        run_measured([*PROVEBOOK, "list"], workbook)
    cost = run_measured([*PROVEBOOK, "review", "--as-of", "2026-12-20", "--language", "en"], workbook, env)
    page = next(workbook.glob("outputs/reviews/*/review.html")).read_text("utf-8")
    assert f"{size} records" in page, "the review has left records out"
    print(f"A review with {page.count('<svg')} figures", flush=True)
    shutil.rmtree(workbook)
    return cost


def audit_cost(records: list[Path], size: int, folder: Path, workers: int) -> Cost:
    """Return the cost of auditing `size` copies of the records."""
    for turn, record in planned_copies(records, size):
        shutil.copytree(record, folder / str(turn) / record.parent.name / "001")
    cost = run_measured([*PROVEBOOK, "audit", ".", "--workers", str(workers)], folder)
    shutil.rmtree(folder)
    return cost


def compare_reviews(records: list[Path], size: int, folder: Path) -> None:
    env = unpack_first_release(folder / "release")
    old_records = make_real_records(folder / "old", env)
    old = review_cost(old_records, size, folder / "archive", env)
    new = review_cost(records, size, folder / "archive", None)
    detail = f"{new.cpu:.1f} s against {old.cpu:.1f}"
    report(f"review of {size} records, of release 0.1.0's CPU", detail, new.cpu / old.cpu, "<=", 1 / 3)
    report(f"review of {size} records, MB at peak", f"against {old.megabytes:.0f}", new.megabytes, "<=", 500)


def compare_audits(records: list[Path], size: int, folder: Path) -> None:
    cores = core_count()
    serial = audit_cost(records, size, folder / "copies", workers=1)
    parallel = audit_cost(records, size, folder / "copies", workers=cores)
    title = f"audit of {size} records"
    detail = f"{parallel.seconds:.0f} s against {serial.seconds:.0f}; CPU {parallel.cpu:.0f} s against {serial.cpu:.0f}"
    speed_up = serial.seconds / parallel.seconds
    report(f"{title}, {cores} workers times faster than one", detail, speed_up, ">=", 0.85 * cores)
    report(f"{title}, MB at peak", f"against {serial.megabytes:.0f}", parallel.megabytes, "<=", 500)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("records", type=int, nargs="?", default=2000)
    parser.add_argument("--only", choices=("review", "audit"), help="audit needs an idle machine; review does not")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        records = make_real_records(folder / "real", None)
        if arguments.only != "audit":
            compare_reviews(records, arguments.records, folder)
        if arguments.only != "review":
            compare_audits(records, arguments.records, folder)


if __name__ == "__main__":
    main()
