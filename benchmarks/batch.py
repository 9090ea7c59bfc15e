"""A batch against a loop of the stock papermill command: python benchmarks/batch.py [JOBS]"""

import json
import re
import shutil
import sys
import tempfile
import time
from pathlib import Path

from honest_jobs import honest_jobs
from measuring import PROVEBOOK, ROOT, cost, report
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


def main(count: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        workbook, costs = Path(folder), {}
        jobs = list(honest_jobs(workbook, count))
        for workers in (1, 2):
            shutil.rmtree(workbook / "outputs", ignore_errors=True)
            costs[workers] = cost([*PROVEBOOK, "run", "params", "--workers", str(workers)], workbook)
        one, two = costs[1].seconds, costs[2].seconds
        report(
            f"{count} jobs, two workers times faster than one", f"{two:.0f} s against {one:.0f}", one / two, ">=", 1.7
        )
        print(f"Again, with nothing changed: {cost([*PROVEBOOK, 'run', 'params'], workbook).seconds:.1f} s", flush=True)
        stock = sum(stock_cpu(workbook, job) for job in jobs)
        report(
            f"{count} jobs, times less CPU than stock papermill",
            f"{costs[1].cpu:.0f} s against {stock:.0f}",
            stock / costs[1].cpu,
            ">=",
            6,
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
