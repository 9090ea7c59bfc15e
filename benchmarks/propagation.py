"""This benchmark times the uncertainty of JJG 209 (1), with eleven inputs, against other libraries.

Install those first, with `python -m pip install suncal metrolopy`.
"""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from uncertainties import ufloat

from measuring import PROVEBOOK, best_times, report, run_measured
from provebook.uncertainty import Model, stated
from provebook.uncertainty.montecarlo import monte_carlo

EQUATION = "Vs * (1 + bs * (ts - 20) + bw * (tp - ts) - bp * (tp - 20) - p * (D / (Em * e) + Fw))"
# Each input has its value, its standard uncertainty, and whether its distribution is rectangular.
# As in a job, an input with limits is rectangular, and one from a certificate is normal.
INPUTS = {
    "Vs": (500.0, 0.06, False),
    "bs": (50e-6, 1.4e-6, True),
    "ts": (17.1, 0.058, True),
    "bw": (175e-6, 1e-6, False),
    "tp": (16.9, 0.058, True),
    "bp": (33e-6, 1e-6, True),
    "p": (0.25, 6e-4, False),
    "D": (304.8, 0.29, True),
    "Em": (207e3, 6e3, True),
    "e": (9.5, 0.17, True),
    "Fw": (467e-6, 3e-6, False),
}
TRIALS = 1_000_000


def volume(Vs: Any, bs: Any, ts: Any, bw: Any, tp: Any, bp: Any, p: Any, D: Any, Em: Any, e: Any, Fw: Any) -> Any:
    return Vs * (1 + bs * (ts - 20) + bw * (tp - ts) - bp * (tp - 20) - p * (D / (Em * e) + Fw))


def half_width(u: float) -> float:
    """Return the half-width of a rectangular distribution with this standard uncertainty."""
    return u * 3**0.5


def provebook_model() -> Model:
    inputs = []
    for name, (value, u, rectangular) in INPUTS.items():
        inputs.append(stated(name, value, u=u, distribution="rectangular" if rectangular else "normal"))
    return Model(volume, *inputs)


# Each contender below returns the standard uncertainty. It also works out the rest of a budget or of a Monte Carlo
# result, so that all of them are timed on the same work.


def provebook_budget() -> float:
    budget = provebook_model().budget()
    _ = budget.dof, budget.components
    return budget.u


def uncertainties_budget() -> float:
    result = volume(**{name: ufloat(value, u, name) for name, (value, u, _) in INPUTS.items()})
    result.error_components()
    return float(result.std_dev)


def numpy_trials() -> float:
    random = np.random.default_rng(1)
    draws = {}
    for name, (value, u, rectangular) in INPUTS.items():
        if rectangular:
            draws[name] = random.uniform(value - half_width(u), value + half_width(u), TRIALS)
        else:
            draws[name] = random.normal(value, u, TRIALS)
    volumes = volume(**draws)
    volumes.mean()
    np.quantile(volumes, [0.025, 0.975])
    return float(volumes.std(ddof=1))


def metrolopy_trials() -> float:
    import metrolopy

    inputs = {}
    for name, (value, u, rectangular) in INPUTS.items():
        if rectangular:
            inputs[name] = metrolopy.gummy(metrolopy.UniformDist(center=value, half_width=half_width(u)))
        else:
            inputs[name] = metrolopy.gummy(value, u)
    result = volume(**inputs)
    result.sim(TRIALS)
    result.p = 0.95
    _ = result.cisim
    return float(result.usim)


def suncal_model() -> Any:
    import suncal

    # suncal would read `e` as Euler's number, so the wall thickness is called `ew` there.
    model = suncal.Model(f"V = {EQUATION}".replace("* e)", "* ew)"))
    for name, (value, u, rectangular) in INPUTS.items():
        variable = model.var("ew" if name == "e" else name).measure(value)
        if rectangular:
            variable.typeb(dist="uniform", a=half_width(u))
        else:
            variable.typeb(dist="normal", std=u)
    return model


def best_milliseconds(contenders: dict[str, Callable[[], object]]) -> dict[str, float]:
    return {name: 1000 * seconds for name, seconds in best_times(contenders).items()}


def compare_calculations() -> None:
    model = suncal_model()
    budgets = {
        "provebook": provebook_budget,
        "uncertainties": uncertainties_budget,
        "suncal": lambda: model.calculate_gum().uncertainty["V"],
    }
    trials = {
        "provebook": lambda: provebook_model().monte_carlo(TRIALS).u,
        "provebook on one thread": lambda: monte_carlo(provebook_model(), trials=TRIALS, threads=1).u,
        "NumPy": numpy_trials,
        "suncal": lambda: model.monte_carlo(TRIALS).uncertainty["V"],
        "MetroloPy": metrolopy_trials,
    }
    for name, contender in (*budgets.items(), *trials.items()):
        if abs(float(contender()) / provebook_budget() - 1) > 0.005:
            sys.exit(f"{name} gives another u, so it is not doing the same work")

    ms = best_milliseconds(budgets)
    detail = f"{ms['provebook']:.3f} ms against {ms['suncal']:.1f}"
    report("Budget, times faster than suncal", detail, ms["suncal"] / ms["provebook"], ">=", 100)
    detail = f"{ms['provebook']:.3f} ms against {ms['uncertainties']:.3f}"
    report("Budget, times the time of uncertainties", detail, ms["provebook"] / ms["uncertainties"], "<=", 3)

    ms = best_milliseconds(trials)
    for variant in ("provebook", "provebook on one thread"):
        for rival, target in (("NumPy", 1.5), ("suncal", 1), ("MetroloPy", 1)):
            detail = f"{ms[variant]:.0f} ms against {ms[rival]:.0f}"
            report(f"Monte Carlo, {variant}, times faster than {rival}", detail, ms[rival] / ms[variant], ">=", target)


def measure_fresh_processes() -> None:
    """Report the peak memory of a large Monte Carlo run, and the time of a cold `calc`.

    Call this before anything large is loaded, because a child's peak memory starts from its parent's.
    """
    large_run = run_measured([sys.executable, __file__, "--ten-million"])
    report("Monte Carlo of 1e7 trials, MB at peak", f"{large_run.seconds:.1f} s", large_run.megabytes, "<=", 400)

    calc_times = []
    import_times = []
    for _ in range(9):
        calc_times.append(run_measured([*PROVEBOOK, "calc", "params/example-prover-volumetric.yaml"]).seconds)
        import_times.append(run_measured([sys.executable, "-c", "import suncal"]).seconds)
    calc_time = min(calc_times)
    import_time = min(import_times)
    detail = f"{calc_time:.2f} s against {import_time:.2f}"
    report("Cold calc over import suncal", detail, calc_time / import_time, "<=", 0.6)


if __name__ == "__main__":
    if "--ten-million" in sys.argv:
        print(provebook_model().monte_carlo(10_000_000))
    else:
        measure_fresh_processes()
        compare_calculations()
