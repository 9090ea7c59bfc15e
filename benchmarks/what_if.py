"""This benchmark times one what-if, with its budget and verdict, on every example.

Run the examples first, with `provebook run params`.
"""

from pathlib import Path

from measuring import ROOT, best_times, report
from provebook import calculate
from provebook.explorer import Study


def milliseconds_for(job: Path) -> dict[str, float]:
    """Return the times of a what-if that halves the largest component, and of calculating the job from its files."""
    study = Study.of_job(job)
    largest = study.budget.components[0].input
    contenders = {
        "what-if": lambda: study.what_if(largest.id, u=largest.u / 2).verdict,
        "from the files": lambda: calculate(job),
    }
    return {name: 1000 * seconds for name, seconds in best_times(contenders, rounds=5).items()}


def main() -> None:
    times = {job.stem: milliseconds_for(job) for job in sorted((ROOT / "params").glob("*.yaml"))}
    slowest_first = sorted(times, key=lambda name: times[name]["what-if"], reverse=True)
    for name in slowest_first[:3]:
        detail = f"against {times[name]['from the files']:.0f} ms from the files"
        report(f"What-if on {name}, ms", detail, times[name]["what-if"], "<=", 50)


if __name__ == "__main__":
    main()
