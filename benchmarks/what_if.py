"""One what-if, with its budget and verdict, on every example. Run the examples first: provebook run params"""

from measuring import ROOT, best_times, report
from provebook import calculate
from provebook.explorer import Study

times = {}
for job in sorted((ROOT / "params").glob("*.yaml")):
    study = Study.of_job(job)
    largest = study.budget.components[0].input
    contenders = {
        "what-if": lambda study=study, each=largest: study.what_if(each.id, u=each.u / 2).verdict,
        "from the files": lambda job=job: calculate(job),
    }
    times[job.stem] = best_times(contenders, rounds=5)
for name in sorted(times, key=lambda each: -times[each]["what-if"])[:3]:
    ms = {key: 1000 * each for key, each in times[name].items()}
    report(f"What-if on {name}, ms", f"against {ms['from the files']:.0f} ms from the files", ms["what-if"], "<=", 50)
