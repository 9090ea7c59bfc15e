"""This benchmark compares a batch with a loop of the stock papermill command, and two workers with one."""

import argparse
import json
import re
import shutil
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean, median

from honest_jobs import STANDALONE, honest_jobs
from measuring import PROVEBOOK, ROOT, Cost, report, run_measured
from provebook.analysis.phrases import phrases_of
from provebook.reports.report import analysis_report

ROUNDS = 3


def stock_cpu(workbook: Path, job: Path) -> float:
    """Return the processor seconds that one job takes with the stock papermill command.

    The notebook writes the documents. The report is made in this process, whose libraries are already loaded, which
    favours the stock command.
    """
    procedure = re.search(r"procedure: (\w+)", job.read_text("utf-8"))[1]
    output = workbook / "stock" / job.stem
    output.mkdir(parents=True)
    notebooks = [str(ROOT / "notebooks" / f"{procedure}.ipynb"), str(output / "analysis.ipynb")]
    parameters = ["-p", "job", str(job), "-p", "output_dir", str(output)]
    papermill = run_measured([sys.executable, "-m", "papermill", *notebooks, *parameters], workbook)

    start = time.process_time()
    notebook = json.loads((output / "analysis.ipynb").read_bytes())
    results = json.loads((output / "results.json").read_bytes())
    page = analysis_report(notebook, phrases_of(results))
    (output / "report.html").write_text(page, "utf-8")
    return papermill.cpu + time.process_time() - start


def batch_cost(workbook: Path, workers: int) -> Cost:
    """Return the cost of running every job afresh."""
    shutil.rmtree(workbook / "outputs", ignore_errors=True)
    return run_measured([*PROVEBOOK, "run", "params", "--workers", str(workers)], workbook)


def side_by_side_seconds(workbook: Path) -> float:
    """Return the seconds that two commands take at the same time. Each has one worker and a workbook of its own."""
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        twin = shutil.copytree(workbook, Path(folder) / "twin", ignore=shutil.ignore_patterns("outputs"))
        costs = pool.map(partial(batch_cost, workers=1), (workbook, twin))
        return max(cost.seconds for cost in costs)


def compare_workers(workbook: Path, job_count: int, one_worker: list[Cost], two_workers: list[Cost]) -> None:
    one = median(cost.seconds for cost in one_worker)
    two = median(cost.seconds for cost in two_workers)
    detail = f"{two:.0f} s against {one:.0f}"
    report(f"{job_count} jobs, two workers times faster than one", detail, one / two, ">=", 1.8)
    print(f"Two separate commands on this machine: {2 * one / side_by_side_seconds(workbook):.3g}", flush=True)


def compare_with_stock(workbook: Path, jobs: list[Path], one_worker: list[Cost]) -> None:
    stock = 0.0
    for first in range(min(len(jobs), len(STANDALONE))):
        of_same_example = jobs[first :: len(STANDALONE)]
        # The stock loop starts afresh for each job, so two jobs of an example stand for all of that example.
        cpu_per_job = fmean(stock_cpu(workbook, job) for job in of_same_example[:2])
        stock += len(of_same_example) * cpu_per_job
    batch = median(cost.cpu for cost in one_worker)
    detail = f"{batch:.0f} s against {stock:.0f}"
    report(f"{len(jobs)} jobs, times less CPU than stock papermill", detail, stock / batch, ">=", 10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", type=int, nargs="?", default=100)
    parser.add_argument("--only", choices=("cpu", "workers"), help="workers needs an idle machine; cpu does not")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        workbook = Path(folder)
        jobs = list(honest_jobs(workbook, arguments.jobs))
        one_worker = []
        two_workers = []
        for _ in range(ROUNDS):
            one_worker.append(batch_cost(workbook, workers=1))
            if arguments.only != "cpu":
                two_workers.append(batch_cost(workbook, workers=2))
        unchanged = run_measured([*PROVEBOOK, "run", "params"], workbook)
        print(f"Again, with nothing changed: {unchanged.cpu:.1f} s of CPU")
        if arguments.only != "cpu":
            compare_workers(workbook, len(jobs), one_worker, two_workers)
        if arguments.only != "workers":
            compare_with_stock(workbook, jobs, one_worker)


if __name__ == "__main__":
    main()
