"""Audit and review of 2000 records against 200: python benchmarks/archive.py [RECORDS]

Each record is really run, so making them takes most of the time, and about 1 GB of disk.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from honest_jobs import honest_jobs
from measuring import PROVEBOOK, cost, report

count = int(sys.argv[1]) if sys.argv[1:] else 2000
with tempfile.TemporaryDirectory() as folder:
    large, small = Path(folder, "large"), Path(folder, "small")
    jobs = list(honest_jobs(large, count))
    cost([*PROVEBOOK, "run", "params"], large)
    (small / "params").mkdir(parents=True)
    for job in jobs[: count // 10]:
        shutil.copytree(large / "outputs" / job.stem, small / "outputs" / job.stem)
    for command in (["audit", "outputs"], ["review", "--as-of", "2026-12-20"]):
        few, many = (cost([*PROVEBOOK, *command], each) for each in (small, large))
        work = f"{command[0]} of {count} records"
        report(
            f"{work}, times that of {count // 10}",
            f"{many.seconds:.0f} s against {few.seconds:.1f}",
            many.seconds / few.seconds,
            "<=",
            11,
        )
        report(f"{work}, MB at peak", f"against {few.megabytes:.0f}", many.megabytes, "<=", 500)
