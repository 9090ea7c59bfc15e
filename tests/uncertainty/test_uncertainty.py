"""Budgets, Monte Carlo, conformity and rounding agree with published figures and with GTC.

The published figures are from JCGM 100 and 101, by way of the documentation of GTC and suncal.
"""

import math
import operator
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
    assert list(table.index[:2]) == ["ls", "d_theta"]  # The largest contributions come first.
    assert table.loc["cycle", "u"] == approx(0.35, abs=0.005)
    assert table["share"].sum() == approx(100)


def test_gum_h2_simultaneous_resistance_and_reactance():
    readings = {
        "v": [5.007, 4.994, 5.005, 4.990, 4.999],
        "i": [19.663e-3, 19.639e-3, 19.640e-3, 19.685e-3, 19.678e-3],
        "phi": [1.0456, 1.0438, 1.0468, 1.0428, 1.0433],
    }
    means = simultaneous_means(readings)
    # These are the GUM's resistance R, reactance X and impedance Z.
    r = Model(lambda v, i, phi: v / i * gum.cos(phi), *means).budget()
    x = Model(lambda v, i, phi: v / i * gum.sin(phi), *means).budget()
    z = Model(lambda v, i, phi: v / i, *means).budget()
    assert (r.value, x.value, z.value) == approx((127.732, 219.847, 254.260), abs=5e-4)
    assert (r.u, x.u, z.u) == approx((0.071, 0.2956, 0.236), abs=5e-4)
    assert (r.correlation(x), r.correlation(z), x.correlation(z)) == approx((-0.59, -0.49, 0.99), abs=5e-3)
    assert r.dof == approx(4)
    assert set(r.table().index) == {"v", "i", "phi", "(correlation)"}
    assert r.table()["share"].sum() == approx(100)


@pytest.mark.parametrize("seed", range(30))
def test_random_models_agree_with_gtc(seed):
    draw = random.Random(seed)
    estimates = {}
    for index in range(6):
        value = draw.uniform(1, 3)
        u = draw.uniform(0.001, 0.1)
        dof = draw.choice([2, 5, 30, math.inf])
        estimates[f"x{index}"] = (value, u, dof)
    steps = []
    for _ in range(9):
        combine = draw.choice([operator.add, operator.sub, operator.mul, operator.truediv])
        function_name = draw.choice(["sqrt", "exp", "log", "cos"])
        input_name = draw.choice(list(estimates))
        steps.append((combine, function_name, input_name))

    def equation(library, numbers):
        result = numbers["x0"]
        for combine, function_name, input_name in steps:
            function = getattr(library, function_name)
            result = combine(result, 2 + function(numbers[input_name]))
        return result

    inputs = [stated(name, value, u=u, dof=dof) for name, (value, u, dof) in estimates.items()]
    budget = Model(lambda **numbers: equation(gum, numbers), *inputs).budget()
    gtc_inputs = {name: GTC.ureal(value, u, dof) for name, (value, u, dof) in estimates.items()}
    gtc_result = equation(GTC, gtc_inputs)

    assert (budget.value, budget.u, budget.dof) == approx((gtc_result.x, gtc_result.u, gtc_result.df), rel=1e-9)
    assert approx(GTC.reporting.k_factor(gtc_result.df) * gtc_result.u, rel=1e-4) == budget.U95
    sensitivities = budget.table()["sensitivity"]
    for name, gtc_input in gtc_inputs.items():
        # An input that the model does not use may be left out of the table.
        assert sensitivities.get(name, 0) == approx(GTC.reporting.sensitivity(gtc_result, gtc_input), rel=1e-9)
    assert set(sensitivities.index) <= set(gtc_inputs)


def test_correlated_inputs_follow_gum_5_2_in_the_budget_and_in_monte_carlo():
    model = Model(lambda a, b: a - b, *correlated([stated("a", 5, u=3), stated("b", 1, u=4)], [[1, 0.5], [0.5, 1]]))
    assert model.budget().u == approx(math.sqrt(9 + 16 - 2 * 0.5 * 3 * 4))
    assert model.monte_carlo(200_000).u == approx(math.sqrt(13), rel=0.01)


# Here a agrees closely with both b and c, so b and c cannot be opposed.
IMPOSSIBLE_CORRELATIONS = [[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: stated("x", 1, u=1, mpe=1), "give only one of u, U and mpe"),
        (lambda: stated("x", 1, U=1), "U and k go together"),
        (lambda: stated("x", 1, u=-1), "finite and not negative"),
        (lambda: stated("x", 1, mpe=1, distribution="square"), "the distribution must be one of"),
        (lambda: mean_of("x", [1.0]), "at least two readings"),
        (lambda: correlated([stated(name, 0, u=1) for name in "abc"], IMPOSSIBLE_CORRELATIONS), "impossible together"),
        (lambda: Model(lambda x: x, stated("x", 1), stated("x", 2)), "two inputs have the same name"),
        (lambda: Model(lambda x: gum.sqrt(x), stated("x", 1, u=1)).monte_carlo(1000), "no finite value"),
    ],
)
def test_impossible_models_are_refused(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


@pytest.mark.parametrize(
    ("value", "places", "text"),
    [
        (0.125, 2, "0.12"),
        (0.135, 2, "0.14"),
        (2.675, 2, "2.68"),  # In binary this is just under 2.675, so Python's `round` gives 2.67.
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
    ("distribution", "last_u", "interval_end", "tolerance", "first_order_end", "validated"),
    [
        pytest.param("normal", 1, 3.92, 0.02, 3.92, True, id="9.2.2"),
        # The two ends differ by almost the 0.05 that clause 8 allows, so the trials' scatter may decide either way.
        pytest.param("rectangular", 1, 3.88, 0.02, 3.92, None, id="9.2.3"),
        pytest.param("rectangular", 10, 17.0, 0.06, 19.9, False, id="9.2.4"),
    ],
)
def test_jcgm_101_9_2_additive_model(distribution, last_u, interval_end, tolerance, first_order_end, validated):
    uncertainties = {"a": 1, "b": 1, "c": 1, "d": last_u}
    inputs = [stated(name, 0, u=u, distribution=distribution) for name, u in uncertainties.items()]
    result = Model(lambda a, b, c, d: a + b + c + d, *inputs).monte_carlo(1_000_000)
    assert result.symmetric == approx((-interval_end, interval_end), abs=tolerance)
    assert result.first_order[1] == approx(first_order_end, abs=0.05)
    if validated is not None:
        assert result.validated == validated


# This is the model of JCGM 101 9.3. It gives a weight's deviation from 100 g, in mg.
MASS_CALIBRATION = Model(
    lambda reference, difference, rho_air, rho_weight, rho_reference: (
        (reference + difference) * (1 + (rho_air - 1.2) * (1 / rho_weight - 1 / rho_reference)) - 100_000
    ),
    stated("reference", 100_000, u=0.050),
    stated("difference", 1.234, u=0.020),
    stated("rho_air", 1.2, mpe=0.1),
    stated("rho_weight", 8000, mpe=1000),
    stated("rho_reference", 8000, mpe=50),
)


@pytest.mark.parametrize(("trials", "converged"), [(1_000_000, None), (None, True)], ids=["fixed", "adaptive"])
def test_jcgm_101_9_3_mass_calibration_is_what_first_order_gets_wrong(trials, converged):
    # Table 6 of JCGM 101 has u = 0.0750 at second order.
    with pytest.warns(UserWarning, match=r"about 0\.07\d; use Monte Carlo"):
        budget = MASS_CALIBRATION.budget()
    assert (budget.value, budget.u) == approx((1.2340, 0.0539), abs=5e-5)
    result = MASS_CALIBRATION.monte_carlo(trials)
    assert result.u == approx(0.0755, abs=3e-4)
    assert result.shortest == approx((1.083, 1.383), abs=4e-3)
    assert not result.validated
    assert result.converged is converged


def test_trials_depend_on_the_seed_and_not_on_the_threads():
    one_thread = monte_carlo(MASS_CALIBRATION, trials=60_000, seed=1, threads=1)
    three_threads = monte_carlo(MASS_CALIBRATION, trials=60_000, seed=1, threads=3)
    other_seed = monte_carlo(MASS_CALIBRATION, trials=60_000, seed=2, threads=1)
    assert three_threads == one_thread
    assert other_seed.mean != one_thread.mean  # Whole results would differ anyway, since each holds its seed.


@pytest.mark.parametrize(
    ("quantity", "end"),
    [
        (mean_of("x", [-math.sqrt(3), 0, math.sqrt(3)]), 4.303),  # This is Student's t for two degrees of freedom.
        (stated("x", 0, mpe=1, distribution="triangular"), 1 - math.sqrt(0.05)),
        (stated("x", 0, mpe=1, distribution="arcsine"), math.sin(0.475 * math.pi)),
    ],
)
def test_each_distribution_has_its_own_quantiles(quantity, end):
    assert Model(lambda x: x, quantity).monte_carlo(1_000_000).symmetric == approx((-end, end), rel=0.012)


def test_the_shortest_interval_of_a_skewed_result_starts_at_zero():
    chi_squared_95 = 3.841  # This is for one degree of freedom.
    result = Model(lambda x: x**2, stated("x", 0, u=1)).monte_carlo(500_000)
    assert result.shortest == approx((0, chi_squared_95), abs=0.045)


@pytest.mark.parametrize(
    ("value", "decision"), [(0.1, "accept"), (0.19, "undecided"), (-0.23, "undecided"), (0.25, "reject")]
)
def test_jcgm_106_conformity(value, decision):
    normal = NormalDist(value, 0.02)
    probability = normal.cdf(0.2) - normal.cdf(-0.2)
    capability = 0.2 / (2 * 0.02)  # This is half the tolerance over U.
    assert conformity(value, u=0.02, lower=-0.2, upper=0.2) == (approx(probability), approx(capability), decision)


def test_the_intervals_are_those_of_all_the_trials_in_order():
    outputs = []

    def recording_model(propagation):
        outputs.append(MASS_CALIBRATION(propagation))
        return outputs[-1]

    result = monte_carlo(recording_model, trials=20_000, threads=1)
    ordered = sorted(outputs[-1][1:])  # Element 0 holds the estimate, and is not a trial.
    # JCGM 101 7.7.1 takes q = 19 000 and r = 500, and counts from 1.
    assert result.symmetric == (ordered[499], ordered[19_499])
    widths = [ordered[r + 19_000] - ordered[r] for r in range(1000)]
    assert result.shortest[1] - result.shortest[0] == min(widths)
    # The histogram holds nearly all of the trials too.
    bin_width = result.edges[1] - result.edges[0]
    assert sum(result.density) * bin_width == approx(1, abs=0.002)
