"""A batch against a loop of the stock papermill command, and two workers against one."""

import argparse
import json
import re
import shutil
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean

from honest_jobs import STANDALONE, honest_jobs
from measuring import PROVEBOOK, ROOT, Cost, cost, report
from provebook.reports.report import analysis_report


def stock_cpu(workbook: Path, job: Path) -> float:
    """The notebook writes the documents. The page is exported here, warm, which favours the stock loop."""
    procedure, out = re.search(r"procedure: (\w+)", job.read_text("utf-8"))[1], workbook / "stock" / job.stem
    out.mkdir(parents=True)
    notebooks = [str(ROOT / "notebooks" / f"{procedure}.ipynb"), str(out / "analysis.ipynb")]
    spent = cost(
        [sys.executable, "-m", "papermill", *notebooks, "-p", "job", str(job), "-p", "output_dir", str(out)], workbook
    ).cpu
    start = time.process_time()
    page = analysis_report(*(json.loads((out / name).read_bytes()) for name in ("analysis.ipynb", "results.json")))
    (out / "report.html").write_text(page, "utf-8")
    return spent + time.process_time() - start


def run(workbook: Path, workers: int) -> Cost:
    shutil.rmtree(workbook / "outputs", ignore_errors=True)
    return cost([*PROVEBOOK, "run", "params", "--workers", str(workers)], workbook)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", type=int, nargs="?", default=100)
    parser.add_argument("--only", choices=("cpu", "workers"), help="workers needs an idle machine; cpu does not")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        workbook, count = Path(folder), asked.jobs
        jobs = list(honest_jobs(workbook, count))
        one = run(workbook, 1)
        print(f"Again, with nothing changed: {cost([*PROVEBOOK, 'run', 'params'], workbook).cpu:.1f} s of CPU")
        if asked.only != "cpu":
            rounds = [run(workbook, workers).seconds for workers in (2, 1, 2, 1, 2)]
            alone, two = min(one.seconds, *rounds[1::2]), min(rounds[::2])  # a shared machine only ever adds time
            report(
                f"{count} jobs, two workers times faster than one",
                f"{two:.0f} s against {alone:.0f}",
                alone / two,
                ">=",
                1.8,
            )
        if asked.only != "workers":
            # The stock loop starts afresh for each job, so two of each example stand for all of that example.
            kinds = [jobs[first :: len(STANDALONE)] for first in range(min(count, len(STANDALONE)))]
            stock = sum(len(same) * fmean(stock_cpu(workbook, job) for job in same[:2]) for same in kinds)
            found = f"{one.cpu:.0f} s against {stock:.0f}"
            report(f"{count} jobs, times less CPU than stock papermill", found, stock / one.cpu, ">=", 10)


if __name__ == "__main__":
    main()
