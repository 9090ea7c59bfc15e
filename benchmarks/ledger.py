"""`list`, and storing one more record, in an archive of 20 000: python benchmarks/ledger.py [RECORDS]

The archive is made of one simulated record's results under new names, without documents. It takes 3 GB of disk.
"""

import hashlib
import json
import sys
import tempfile
import time
from pathlib import Path

from measuring import PROVEBOOK, cost, report

EXAMPLE = "example-meter-k-factor"


def archive(workbook: Path, count: int) -> None:
    cost([*PROVEBOOK, "init", str(workbook)])
    cost([*PROVEBOOK, "run", f"params/{EXAMPLE}.yaml"], workbook)
    results = json.loads((workbook / "outputs" / EXAMPLE / "001/results.json").read_bytes())
    for n in range(count - 1):
        results["job"], results["item"]["serial"], results["record"]["certificate"] = f"job-{n}", f"M-{n}", f"C-{n}"
        content, record = json.dumps(results, ensure_ascii=False, indent=1).encode(), workbook / f"outputs/job-{n}/001"
        record.mkdir(parents=True)
        (record / "results.json").write_bytes(content)
        (record / "SHA256SUMS").write_text(f"{hashlib.sha256(content).hexdigest()}  results.json\n")
    cost([*PROVEBOOK, "list"], workbook)  # which enters them


def one_more(workbook: Path) -> float:
    return cost([*PROVEBOOK, "run", f"params/{EXAMPLE}.yaml", "--reissue"], workbook).seconds


count = int(sys.argv[1]) if sys.argv[1:] else 20_000
with tempfile.TemporaryDirectory() as folder:
    large, small = Path(folder, "large"), Path(folder, "small")
    archive(large, count)
    archive(small, count // 100)
    start = time.perf_counter()
    for path in large.glob("outputs/*/001/results.json"):
        json.loads(path.read_bytes())
    reading = time.perf_counter() - start
    listing = min(cost([*PROVEBOOK, "list"], large).seconds for _ in range(3))
    report(
        f"list of {count}, over reading their results",
        f"{listing:.2f} s against {reading:.1f}",
        listing / reading,
        "<=",
        0.1,
    )
    many, few = map(min, zip(*((one_more(large), one_more(small)) for _ in range(5)), strict=True))
    report(
        f"one more record among {count}, over among {count // 100}",
        f"{many:.2f} s against {few:.2f}",
        many / few,
        "<=",
        1.1,
    )
