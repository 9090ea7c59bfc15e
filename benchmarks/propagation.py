"""JJG 209 (1) with eleven inputs, against other libraries. First: python -m pip install suncal metrolopy"""

import sys
from typing import Any

import numpy as np
from uncertainties import ufloat

from measuring import PROVEBOOK, best_times, cost, report
from provebook.uncertainty import Model, stated
from provebook.uncertainty.montecarlo import monte_carlo

EQUATION = "Vs * (1 + bs * (ts - 20) + bw * (tp - ts) - bp * (tp - 20) - p * (D / (Em * e) + Fw))"
# Value, standard uncertainty, and whether it is rectangular. Limits are rectangular in a job, and certificates normal.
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


def ours() -> Model:
    shapes = {True: "rectangular", False: "normal"}
    return Model(volume, *(stated(name, x, u=u, distribution=shapes[flat]) for name, (x, u, flat) in INPUTS.items()))


def our_budget() -> float:
    budget = ours().budget()
    return budget.u if budget.dof and budget.components else 0.0


def bare_budget() -> float:
    result = volume(**{name: ufloat(x, u, name) for name, (x, u, _) in INPUTS.items()})
    return float(result.std_dev if result.error_components() else 0.0)


def suncal_model() -> Any:
    import suncal

    model = suncal.Model(f"V = {EQUATION}".replace("* e)", "* ew)"))
    for name, (x, u, flat) in INPUTS.items():
        variable = model.var("ew" if name == "e" else name).measure(x)
        variable.typeb(dist="uniform", a=u * 3**0.5) if flat else variable.typeb(dist="normal", std=u)
    return model


def numpy_trials() -> float:
    random = np.random.default_rng(1)
    draws = {
        name: random.uniform(x - u * 3**0.5, x + u * 3**0.5, TRIALS) if flat else random.normal(x, u, TRIALS)
        for name, (x, u, flat) in INPUTS.items()
    }
    values = volume(**draws)
    return float(values.std(ddof=1) if values.mean() and np.quantile(values, [0.025, 0.975]).size else 0.0)


def metrolopy_trials() -> float:
    import metrolopy

    def gummy(x: float, u: float, flat: bool) -> object:
        return (
            metrolopy.gummy(metrolopy.UniformDist(center=x, half_width=u * 3**0.5)) if flat else metrolopy.gummy(x, u)
        )

    result = volume(**{name: gummy(*each) for name, each in INPUTS.items()})
    result.sim(TRIALS)
    result.p = 0.95
    return float(result.usim if result.cisim else 0.0)


def main() -> None:
    model = suncal_model()
    budgets = {
        "provebook": our_budget,
        "uncertainties": bare_budget,
        "suncal": lambda: model.calculate_gum().uncertainty["V"],
    }
    trials = {
        "provebook": lambda: ours().monte_carlo(TRIALS).u,
        "provebook on one thread": lambda: monte_carlo(ours(), trials=TRIALS, threads=1).u,
        "NumPy": numpy_trials,
        "suncal": lambda: model.monte_carlo(TRIALS).uncertainty["V"],
        "MetroloPy": metrolopy_trials,
    }
    for name, each in (*budgets.items(), *trials.items()):
        if abs(float(each()) / our_budget() - 1) > 0.005:
            sys.exit(f"{name} gives another u, so it is not doing the same work")
    ms = {name: 1000 * each for name, each in best_times(budgets).items()}
    own = f"{ms['provebook']:.3f} ms against"
    report("Budget, times faster than suncal", f"{own} {ms['suncal']:.1f}", ms["suncal"] / ms["provebook"], ">=", 100)
    report(
        "Budget, times the time of uncertainties",
        f"{own} {ms['uncertainties']:.3f}",
        ms["provebook"] / ms["uncertainties"],
        "<=",
        3,
    )
    ms = {name: 1000 * each for name, each in best_times(trials).items()}
    for own in ("provebook", "provebook on one thread"):
        for other, target in (("NumPy", 1.5), ("suncal", 1), ("MetroloPy", 1)):
            found = f"{ms[own]:.0f} ms against {ms[other]:.0f}"
            report(f"Monte Carlo, {own}, times faster than {other}", found, ms[other] / ms[own], ">=", target)


def starts() -> None:
    """Before anything large is loaded here, since a child's peak memory starts from its parent's."""
    peak = cost([sys.executable, __file__, "--ten-million"])
    report("Monte Carlo of 1e7 trials, MB at peak", f"{peak.seconds:.1f} s", peak.megabytes, "<=", 400)
    commands = ([*PROVEBOOK, "calc", "params/example-prover-volumetric.yaml"], [sys.executable, "-c", "import suncal"])
    calc, imported = (
        min(each) for each in zip(*([cost(each).seconds for each in commands] for _ in range(9)), strict=True)
    )
    report("Cold calc over import suncal", f"{calc:.2f} s against {imported:.2f}", calc / imported, "<=", 0.6)


if __name__ == "__main__":
    if "--ten-million" in sys.argv:
        print(ours().monte_carlo(10_000_000))
    else:
        starts()
        main()
