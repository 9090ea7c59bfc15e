"""A batch against a loop of the stock papermill command, and two workers against one."""

import argparse
import json
import re
import shutil
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean, median

from honest_jobs import STANDALONE, honest_jobs
from measuring import PROVEBOOK, ROOT, Cost, cost, report
from provebook.analysis.phrases import phrases_of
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
    notebook, results = (json.loads((out / name).read_bytes()) for name in ("analysis.ipynb", "results.json"))
    page = analysis_report(notebook, phrases_of(results))
    (out / "report.html").write_text(page, "utf-8")
    return spent + time.process_time() - start


def run(workbook: Path, workers: int) -> Cost:
    shutil.rmtree(workbook / "outputs", ignore_errors=True)
    return cost([*PROVEBOOK, "run", "params", "--workers", str(workers)], workbook)


def side_by_side(workbook: Path) -> float:
    """Seconds for two commands of one worker each, which share nothing but the machine."""
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        twin = shutil.copytree(workbook, Path(folder) / "twin", ignore=shutil.ignore_patterns("outputs"))
        return max(each.seconds for each in pool.map(run, (workbook, twin), (1, 1)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", type=int, nargs="?", default=100)
    parser.add_argument("--only", choices=("cpu", "workers"), help="workers needs an idle machine; cpu does not")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        workbook, count = Path(folder), asked.jobs
        jobs = list(honest_jobs(workbook, count))
        rounds: dict[int, list[Cost]] = {1: []} if asked.only == "cpu" else {1: [], 2: []}
        for _ in range(3):
            for workers, costs in rounds.items():
                costs.append(run(workbook, workers))
        print(f"Again, with nothing changed: {cost([*PROVEBOOK, 'run', 'params'], workbook).cpu:.1f} s of CPU")
        if asked.only != "cpu":
            one, two = (median(each.seconds for each in costs) for costs in rounds.values())
            found = f"{two:.0f} s against {one:.0f}"
            report(f"{count} jobs, two workers times faster than one", found, one / two, ">=", 1.8)
            print(f"Two separate commands on this machine: {2 * one / side_by_side(workbook):.3g}", flush=True)
        if asked.only != "workers":
            # The stock loop starts afresh for each job, so two of each example stand for all of that example.
            kinds = [jobs[first :: len(STANDALONE)] for first in range(min(count, len(STANDALONE)))]
            stock = sum(len(same) * fmean(stock_cpu(workbook, job) for job in same[:2]) for same in kinds)
            own = median(each.cpu for each in rounds[1])
            found = f"{own:.0f} s against {stock:.0f}"
            report(f"{count} jobs, times less CPU than stock papermill", found, stock / own, ">=", 10)


if __name__ == "__main__":
    main()
