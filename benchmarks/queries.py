"""This benchmark counts the honest jobs that get a query, and the slips that still get a document.

Run it as `python benchmarks/queries.py [SEED]`. All the readings are simulated.
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from honest_jobs import honest_jobs
from measuring import report
from provebook import calculate
from slips import OUTCOMES, SLIPS, slips_in

HONEST_JOBS = 1000
JOBS_WITH_SLIPS = 60
TRIES_PER_SLIP = 5


def report_queries(jobs: list[Path]) -> None:
    verdicts = Counter[str]()
    queried = Counter[str]()
    for job in jobs:
        results = calculate(job, {"options.monte_carlo_trials": None})
        verdicts[results["verdict"]] += 1
        if results["queries"]:
            first_rule = results["queries"][0]["rule"]
            queried[f"{results['procedure']} {results['verdict']} {first_rule}"] += 1
    print(f"honest jobs: {dict(verdicts)}; queried: {dict(queried)}")
    report("honest jobs queried, %", f"{queried.total()} of {len(jobs)}", 100 * queried.total() / len(jobs), "<=", 1)


def report_slips(jobs: list[Path], seed: int) -> None:
    counts = Counter[tuple[str, str]]()
    for job in jobs:
        counts.update(slips_in(job, TRIES_PER_SLIP, seed))
    print(f"{'':16}" + "".join(f"{outcome:>19}" for outcome in OUTCOMES))
    for kind in SLIPS:
        print(f"{kind:16}" + "".join(f"{counts[kind, outcome]:19}" for outcome in OUTCOMES))
    total = counts.total()
    for outcome, target in (("wrong certificate", 0.3), ("wrong notice", 3)):
        count = sum(counts[kind, outcome] for kind in SLIPS)
        report(f"slips that end in a {outcome}, %", f"{count} of {total}", 100 * count / total, "<=", target)


def main() -> None:
    seed = int(sys.argv[1]) if len(sys.argv) > 1 else 1
    with tempfile.TemporaryDirectory() as folder:
        jobs = list(honest_jobs(Path(folder), HONEST_JOBS, seed))
        report_queries(jobs)
        report_slips(jobs[:JOBS_WITH_SLIPS], seed)


if __name__ == "__main__":
    main()
