"""This benchmark times `list`, and the storing of one more record, in an archive of 20 000 records.

Run it as `python benchmarks/ledger.py [RECORDS]`. The archive is made of one simulated record's results under new
names, without documents. It takes 3 GB of disk.
"""

import hashlib
import json
import sys
import tempfile
import time
from pathlib import Path

from measuring import PROVEBOOK, report, run_measured

EXAMPLE = "example-meter-k-factor"


def make_archive(workbook: Path, count: int) -> None:
    run_measured([*PROVEBOOK, "init", str(workbook)])
    run_measured([*PROVEBOOK, "run", f"params/{EXAMPLE}.yaml"], workbook)
    results = json.loads((workbook / "outputs" / EXAMPLE / "001/results.json").read_bytes())
    for number in range(count - 1):
        results["job"] = f"job-{number}"
        results["item"]["serial"] = f"M-{number}"
        results["record"]["certificate"] = f"C-{number}"
        content = json.dumps(results, ensure_ascii=False, indent=1).encode()
        record = workbook / f"outputs/job-{number}/001"
        record.mkdir(parents=True)
        (record / "results.json").write_bytes(content)
        (record / "SHA256SUMS").write_text(f"{hashlib.sha256(content).hexdigest()}  results.json\n")
    run_measured([*PROVEBOOK, "list"], workbook)  # This enters the new records in the ledger.


def seconds_to_store_one(workbook: Path) -> float:
    return run_measured([*PROVEBOOK, "run", f"params/{EXAMPLE}.yaml", "--reissue"], workbook).seconds


def compare_listing(workbook: Path, count: int) -> None:
    """Compare `list` with reading the results of every record."""
    start = time.perf_counter()
    for path in workbook.glob("outputs/*/001/results.json"):
        json.loads(path.read_bytes())
    reading = time.perf_counter() - start
    listing = min(run_measured([*PROVEBOOK, "list"], workbook).seconds for _ in range(3))
    detail = f"{listing:.2f} s against {reading:.1f}"
    report(f"list of {count}, over reading their results", detail, listing / reading, "<=", 0.1)


def compare_storing(large: Path, large_count: int, small: Path, small_count: int) -> None:
    """Compare storing one record in a large archive with storing one in a small archive."""
    large_times = []
    small_times = []
    for _ in range(5):
        large_times.append(seconds_to_store_one(large))
        small_times.append(seconds_to_store_one(small))
    in_large = min(large_times)
    in_small = min(small_times)
    detail = f"{in_large:.2f} s against {in_small:.2f}"
    report(f"one more record among {large_count}, over among {small_count}", detail, in_large / in_small, "<=", 1.1)


def main() -> None:
    large_count = int(sys.argv[1]) if len(sys.argv) > 1 else 20_000
    small_count = large_count // 100
    with tempfile.TemporaryDirectory() as folder:
        large = Path(folder, "large")
        small = Path(folder, "small")
        make_archive(large, large_count)
        make_archive(small, small_count)
        compare_listing(large, large_count)
        compare_storing(large, large_count, small, small_count)


if __name__ == "__main__":
    main()
