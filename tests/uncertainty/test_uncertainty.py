"""Published figures are from JCGM 100 and 101, via the documentation of GTC and suncal."""

import math
import random
from statistics import NormalDist

import GTC
import pytest
from pytest import approx

from provebook import uncertainty as gum
from provebook.uncertainty import Model, conformity, correlated, mean_of, simultaneous_means, stated
from provebook.uncertainty.montecarlo import monte_carlo


@pytest.mark.filterwarnings("ignore:first order gives u = 32.*about 34")  # GUM H.1.7 has the same figures.
def test_gum_h1_end_gauge():
    budget = Model(
        lambda ls, d0, d1, d2, alpha, d_alpha, d_theta, theta, cycle: (
            ls + d0 + d1 + d2 - ls * (d_alpha * (theta + cycle) + alpha * d_theta)
        ),
        stated("ls", 50000623, u=25, dof=18),
        stated("d0", 215, u=5.8, dof=24),
        stated("d1", 0, u=3.9, dof=5),
        stated("d2", 0, u=6.7, dof=8),
        stated("alpha", 11.5e-6, mpe=2e-6),
        stated("d_alpha", 0, mpe=1e-6, dof=50),
        stated("d_theta", 0, mpe=0.05, dof=2),
        stated("theta", -0.1, u=0.2),
        stated("cycle", 0, mpe=0.5, distribution="arcsine"),
    ).budget()
    assert (budget.value, budget.u, budget.dof) == approx((50000838, 31.66, 16.75), abs=0.005)
    table = budget.table()
    assert list(table.index[:2]) == ["ls", "d_theta"]
    assert table.loc["cycle", "u"] == approx(0.35, abs=0.005)
    assert table["share"].sum() == approx(100)


def test_gum_h2_simultaneous_resistance_and_reactance():
    readings = {
        "v": [5.007, 4.994, 5.005, 4.990, 4.999],
        "i": [19.663e-3, 19.639e-3, 19.640e-3, 19.685e-3, 19.678e-3],
        "phi": [1.0456, 1.0438, 1.0468, 1.0428, 1.0433],
    }
    means = simultaneous_means(readings)
    r, x, z = (Model(lambda v, i, phi, f=f: v / i * f(phi), *means).budget() for f in (gum.cos, gum.sin, lambda _: 1))
    assert (r.value, x.value, z.value) == approx((127.732, 219.847, 254.260), abs=5e-4)
    assert (r.u, x.u, z.u) == approx((0.071, 0.2956, 0.236), abs=5e-4)
    assert (r.correlation(x), r.correlation(z), x.correlation(z)) == approx((-0.59, -0.49, 0.99), abs=5e-3)
    assert r.dof == approx(4)
    assert set(r.table().index) == {"v", "i", "phi", "(correlation)"}
    assert r.table()["share"].sum() == approx(100)


@pytest.mark.parametrize("seed", range(30))
def test_random_models_agree_with_gtc(seed):
    draw = random.Random(seed)
    given = {
        f"x{n}": (draw.uniform(1, 3), draw.uniform(0.001, 0.1), draw.choice([2, 5, 30, math.inf])) for n in range(6)
    }
    steps = [
        (draw.choice("+-*/"), draw.choice(["sqrt", "exp", "log", "cos"]), draw.choice(list(given))) for _ in range(9)
    ]

    def equation(library, x):
        result = x["x0"]
        for operator, function, name in steps:
            term = 2 + getattr(library, function)(x[name])
            result = {"+": result + term, "-": result - term, "*": result * term, "/": result / term}[operator]
        return result

    inputs = [stated(name, value, u=u, dof=dof) for name, (value, u, dof) in given.items()]
    ours = Model(lambda **x: equation(gum, x), *inputs).budget()
    theirs = {name: GTC.ureal(*each) for name, each in given.items()}
    result = equation(GTC, theirs)
    assert (ours.value, ours.u, ours.dof) == approx((result.x, result.u, result.df), rel=1e-9)
    assert approx(GTC.reporting.k_factor(result.df) * result.u, rel=1e-4) == ours.U95
    for name, row in ours.table().iterrows():
        assert row["sensitivity"] == approx(GTC.reporting.sensitivity(result, theirs[name]), rel=1e-9)


def test_correlated_inputs_follow_gum_5_2_in_the_budget_and_in_monte_carlo():
    model = Model(lambda a, b: a - b, *correlated([stated("a", 5, u=3), stated("b", 1, u=4)], [[1, 0.5], [0.5, 1]]))
    assert model.budget().u == approx(math.sqrt(9 + 16 - 2 * 0.5 * 3 * 4))
    assert model.monte_carlo(200_000).u == approx(math.sqrt(13), rel=0.01)


@pytest.mark.parametrize(
    "make",
    [
        lambda: stated("x", 1, u=1, mpe=1),
        lambda: stated("x", 1, U=1),
        lambda: stated("x", 1, u=-1),
        lambda: stated("x", 1, mpe=1, distribution="square"),
        lambda: mean_of("x", [1.0]),
        lambda: correlated([stated(n, 0, u=1) for n in "abc"], [[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]]),
        lambda: Model(lambda x: x, stated("x", 1), stated("x", 2)),
        lambda: Model(lambda x: gum.sqrt(x), stated("x", 1, u=1)).monte_carlo(1000),
    ],
)
def test_impossible_models_are_refused(make):
    with pytest.raises(ValueError):
        make()


@pytest.mark.parametrize(
    ("value", "places", "text"),
    [
        (0.125, 2, "0.12"),
        (0.135, 2, "0.14"),
        (2.675, 2, "2.68"),
        (-1.05, 1, "-1.0"),
        (1250, -2, "1200"),
        (0.1 + 0.025, 2, "0.12"),
    ],
)
def test_rounding_is_decimal_and_half_to_even(value, places, text):
    assert gum.round_half_even(value, places) == text


def test_a_result_ends_at_the_second_digit_of_its_uncertainty():
    assert gum.round_result(12.34567, 0.0996) == ("12.35", "0.10")
    assert gum.round_result(50000838, 930) == ("50000840", "930")


@pytest.mark.parametrize(
    ("shape", "last_u", "end", "validated"),
    [("normal", 1, 3.92, True), ("rectangular", 1, 3.88, None), ("rectangular", 10, 17.0, False)],
)
def test_jcgm_101_9_2_additive_model(shape, last_u, end, validated):
    inputs = [stated(name, 0, u=u, distribution=shape) for name, u in zip("abcd", (1, 1, 1, last_u), strict=True)]
    found = Model(lambda a, b, c, d: a + b + c + d, *inputs).monte_carlo(1_000_000)
    assert found.symmetric == approx((-end, end), abs=0.02 if last_u == 1 else 0.06)
    assert validated in (None, found.validated)
    if last_u == 10:
        assert found.first_order[1] == approx(19.9, abs=0.05)


MASS = Model(
    lambda m, dm, air, w, r: (m + dm) * (1 + (air - 1.2) * (1 / w - 1 / r)) - 100_000,
    stated("m", 100_000, u=0.050),
    stated("dm", 1.234, u=0.020),
    stated("air", 1.2, mpe=0.1),
    stated("w", 8000, mpe=1000),
    stated("r", 8000, mpe=50),
)


@pytest.mark.parametrize("trials", [1_000_000, None])
def test_jcgm_101_9_3_mass_calibration_is_what_first_order_gets_wrong(trials):
    with pytest.warns(UserWarning, match=r"about 0\.07\d; use Monte Carlo"):  # Its table 6 has 0.0750 at second order.
        budget = MASS.budget()
    assert (budget.value, budget.u) == approx((1.2340, 0.0539), abs=5e-5)
    found = MASS.monte_carlo(trials)
    assert found.u == approx(0.0755, abs=3e-4)
    assert found.shortest == approx((1.083, 1.383), abs=4e-3)
    assert not found.validated
    assert found.converged is (None if trials else True)


def test_trials_depend_on_the_seed_and_not_on_the_threads():
    one, two, other = (monte_carlo(MASS, trials=60_000, seed=s, threads=n) for s, n in ((1, 1), (1, 3), (2, 1)))
    assert one == two != other


@pytest.mark.parametrize(
    ("quantity", "end"),
    [
        (mean_of("x", [-math.sqrt(3), 0, math.sqrt(3)]), 4.303),  # Student's t at two degrees of freedom
        (stated("x", 0, mpe=1, distribution="triangular"), 1 - math.sqrt(0.05)),
        (stated("x", 0, mpe=1, distribution="arcsine"), math.sin(0.475 * math.pi)),
    ],
)
def test_each_distribution_has_its_own_quantiles(quantity, end):
    assert Model(lambda x: x, quantity).monte_carlo(1_000_000).symmetric == approx((-end, end), rel=0.012)


def test_the_shortest_interval_of_a_skewed_result_starts_at_zero():
    found = Model(lambda x: x**2, stated("x", 0, u=1)).monte_carlo(500_000)
    assert found.shortest == approx((0, 3.841), abs=0.045)  # chi-squared with one degree of freedom


@pytest.mark.parametrize(
    ("value", "decision"), [(0.1, "accept"), (0.19, "undecided"), (-0.23, "undecided"), (0.25, "reject")]
)
def test_jcgm_106_conformity(value, decision):
    found, normal = conformity(value, 0.02, -0.2, 0.2), NormalDist(value, 0.02)
    assert found == (approx(normal.cdf(0.2) - normal.cdf(-0.2)), approx(5), decision)


def test_the_intervals_are_those_of_all_the_trials_in_order():
    drawn = []
    found = monte_carlo(lambda propagation: drawn.append(MASS(propagation)) or drawn[-1], trials=20_000, threads=1)
    ordered = sorted(drawn[-1][1:])
    assert found.symmetric == (ordered[499], ordered[19_499])  # 7.7.1: q = 19 000 and r = 500, counted from 1
    assert found.shortest[1] - found.shortest[0] == min(ordered[r + 19_000] - ordered[r] for r in range(1000))
    assert sum(found.density) * (found.edges[1] - found.edges[0]) == approx(1, abs=0.002)
