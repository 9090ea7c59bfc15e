"""How many honest jobs get a query, and how many slips still get a document: python benchmarks/queries.py [SEED]

All the readings are simulated.
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from honest_jobs import honest_jobs
from measuring import report
from provebook import calculate
from slips import OUTCOMES, SLIPS, slips_in

seed = int(sys.argv[1]) if sys.argv[1:] else 1
with tempfile.TemporaryDirectory() as folder:
    jobs, verdicts, queried = list(honest_jobs(Path(folder), 1000, seed)), Counter[str](), Counter[str]()
    for job in jobs:
        results = calculate(job, {"options.monte_carlo_trials": None})
        verdicts[results["verdict"]] += 1
        queried.update(f"{results['procedure']} {results['verdict']} {each['rule']}" for each in results["queries"][:1])
    print(f"honest jobs: {dict(verdicts)}; queried: {dict(queried)}")
    report("honest jobs queried, %", f"{queried.total()} of {len(jobs)}", 100 * queried.total() / len(jobs), "<=", 1)
    found = Counter(each for job in jobs[:60] for each in slips_in(job, 5, seed))
print(f"{'':16}" + "".join(f"{each:>19}" for each in OUTCOMES))
for kind in SLIPS:
    print(f"{kind:16}" + "".join(f"{found[kind, each]:19}" for each in OUTCOMES))
for outcome, target in (("wrong certificate", 0.3), ("wrong notice", 3)):
    count = sum(found[kind, outcome] for kind in SLIPS)
    report(
        f"slips that end in a {outcome}, %", f"{count} of {found.total()}", 100 * count / found.total(), "<=", target
    )
