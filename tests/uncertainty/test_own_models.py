"""A metrologist's own model is right, or refused with the cause."""

import copy
import math

import numpy as np
import pytest
from pytest import approx
from uncertainties import nominal_value, ufloat, umath

from provebook.explorer import Study
from provebook.uncertainty import Model, atan2, correlated, line_fit, mean_of, simultaneous_means, sqrt, stated

A = stated("a", 20, u=0.1)
B = stated("b", 21, u=0.1)


def net_share(a, b):
    """Return (a − b)/a. With arrays, a careless `-=` would change `a` as well."""
    net = a
    net -= b
    return net / a


def net_share_of_a_product(a, b):
    """Return (a − b)/a. Here `-=` acts on a calculated value, and not on an input."""
    gross = net = 1 * a
    net -= b
    return net / gross


@pytest.mark.parametrize(
    ("equation", "inputs", "value", "u"),
    [
        (net_share, [stated("a", 10, u=0.01), stated("b", 2, u=0.01)], 0.8, 0.00102),
        (net_share_of_a_product, [stated("a", 10, u=0.01), stated("b", 2, u=0.01)], 0.8, 0.00102),
        # NumPy must combine the inputs within each trial, and not the trials with each other.
        (lambda a, b: np.mean([a, b]), [A, B], 20.5, 0.0707),
        (lambda a, b: np.sum([a, b]), [A, B], 41, 0.1414),
        (lambda a, b: a + np.mean([b, b]) / 10, [A, B], 22.1, 0.1005),
        # A copy is the same quantity, so it cancels.
        (lambda a, b: a - copy.copy(a) + b, [A, B], 21, 0.1),
        (lambda a, b: a * b - copy.deepcopy(a * b) + b, [A, B], 21, 0.1),
        # Elementary functions carry the uncertainty.
        (lambda a: np.sqrt(a), [stated("a", 4, u=0.04)], 2, 0.01),
        (lambda a: np.exp(a), [stated("a", 0, u=0.01)], 1, 0.01),
        (lambda y, x: atan2(y, x), [stated("y", 1, u=0.01), stated("x", 1, u=0.01)], math.pi / 4, 0.00707),
        (lambda y, x: np.arctan2(y, x), [stated("y", 1, u=0.01), stated("x", -1)], 3 * math.pi / 4, 0.005),
        # An uncertainty may be relative.
        (lambda a: a, [stated("a", 200, mpe="0.025 %")], 200, 0.05 / 3**0.5),
        (lambda a: a, [stated("a", 200, U="50 ppm", k=2)], 200, 0.005),
        # GUM 4.3.9 gives u² = (1 + β²)/6 for a trapezoid.
        (lambda a: a, [stated("a", 0, mpe=1, distribution="trapezoidal", beta=0.5)], 0, (1.25 / 6) ** 0.5),
    ],
)
def test_a_model_means_what_it_means_for_plain_numbers(equation, inputs, value, u):
    model = Model(equation, *inputs)
    budget = model.budget()
    assert budget.value == approx(value)
    assert budget.u == approx(u, rel=2e-3)
    trials = model.monte_carlo(20_000)
    assert trials.mean == approx(value, abs=u / 20)
    assert trials.u == approx(u, rel=0.02)


def test_a_copy_of_an_input_cancels_it():
    assert Model(lambda a: a - copy.copy(a), A).budget().u == 0


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_each_trial_takes_its_own_branch():
    trials = Model(lambda x: x if x > 0 else 0 * x, stated("x", 1e-9, u=1)).monte_carlo(50_000)
    assert trials.mean == approx(1 / math.sqrt(2 * math.pi), abs=0.01)  # This is the mean of a rectified normal.


@pytest.fixture
def correlated_sum():
    """Return a study of a + b with r = −0.9 and u(b) = 1, so that its u² is u(a)² − 1.8·u(a) + 1."""
    pair = correlated([stated("a", 1, u=1), stated("b", 1, u=1)], [[1, -0.9], [-0.9, 1]])
    return Study.of_model(Model(lambda a, b: a + b, *pair))


def test_a_what_if_keeps_a_correlation(correlated_sum):
    assert correlated_sum.what_if("a", u=1).budget.u == approx(math.sqrt(1 - 1.8 + 1))
    assert correlated_sum.what_if("a", U=4).budget.u == approx(math.sqrt(4 - 3.6 + 1))
    assert correlated_sum.what_if("a", u=2).monte_carlo(50_000).u == approx(math.sqrt(4 - 3.6 + 1), rel=0.02)


def test_a_reverse_budget_uses_a_correlation(correlated_sum):
    # For U = 1, u(a) is the larger root of u(a)² − 1.8·u(a) + 1 = ¼.
    assert correlated_sum.reverse_budget("a", 1.0).u == approx(0.9 + math.sqrt(0.06))
    # No u(a) gives U = 0.8, since U is at least 2·√0.19.
    assert correlated_sum.reverse_budget("a", 0.8).u is None


def test_a_what_if_cannot_make_a_correlated_input_rectangular(correlated_sum):
    with pytest.raises(ValueError, match="correlated with other inputs, which only a normal one can be"):
        _ = correlated_sum.what_if("a", distribution="rectangular").budget


def test_a_what_if_with_an_mpe_keeps_a_bounded_distribution():
    study = Study.of_model(Model(lambda a: a, stated("a", 1, mpe=1, distribution="triangular")))
    assert study.what_if("a", mpe=2).budget.u == approx(2 / 6**0.5)


def test_four_times_the_runs_halve_the_u_of_simultaneous_means():
    study = Study.of_model(Model(lambda a, b: a * b, *simultaneous_means({"a": [1, 2, 4, 3], "b": [5, 6, 9, 6]})))
    with_16_runs = study.with_runs(16).budget
    assert with_16_runs.u == approx(study.budget.u / 2)
    assert with_16_runs.dof == approx(15)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: mean_of("mass", [1.0, math.nan, 2.0]), "mass: reading 2 is nan"),
        (lambda: simultaneous_means({"a": [1, 2], "b": [1, math.inf]}), "b: reading 2 is inf"),
        (lambda: stated("mass", math.nan, u=1), "mass: the value must be a finite number"),
        (lambda: stated("mass", 0, mpe="1 %"), "the value is zero"),
        (lambda: stated("mass", 1, mpe="1 g", unit="kg"), "own unit"),
        (lambda: stated("mass", 1, mpe=1, distribution="trapezoidal"), "needs a beta"),
        (lambda: Model(lambda a: a * math.inf, A).budget(), "gives inf"),
        (lambda: Model(lambda a: math.sqrt(a), A).budget(), "cannot carry an uncertainty"),
        (lambda: Model(lambda a: np.array([a, a]), A).budget(), "one real number"),
        (lambda: Model(lambda a: a + ufloat(0, 1), A).monte_carlo(1000), "make it an input"),
        (lambda: Model(lambda a: np.log(a), stated("a", 0.1, u=1)).monte_carlo(1000), "no finite value"),
        (lambda: Model(lambda a: a, A).budget().expanded(99), "such as 0.99"),
        (lambda: Model(lambda a, b: nominal_value(a) + b, A, B).budget(), "depends on a, but drops"),
        (lambda: line_fit([1, 1, 1], [1, 2, 3]), "two or more values of x"),
    ],
)
def test_what_has_no_answer_is_refused_with_its_cause(make, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        make()


def test_where_there_is_no_derivative_only_monte_carlo_answers():
    model = Model(lambda x, y: sqrt(x * x + y * y), stated("x", 0, u=1), stated("y", 0, u=1))
    with pytest.raises(ValueError, match=r"no derivative by (x, y|y, x) at"):
        model.budget()
    trials = model.monte_carlo(100_000)
    assert trials.mean == approx(math.sqrt(math.pi / 2), abs=0.01)  # This is the mean of Rayleigh's distribution.
    assert trials.validated is False


def test_a_model_written_for_uncertainties_alone_still_has_its_budget():
    assert Model(lambda a: umath.sqrt(a), stated("a", 4, u=0.04)).budget().u == approx(0.01)


def test_gum_h3_thermometer_line():
    readings = [21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511]
    corrections = [-0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.160]
    line = line_fit(readings, corrections, ("y1", "y2"), x0=20)
    intercept = Model(lambda y1, y2: y1, *line).budget()
    slope = Model(lambda y1, y2: y2, *line).budget()
    at_30 = Model(lambda y1, y2: y1 + y2 * (30 - 20), *line).budget()
    assert (intercept.value, intercept.u) == approx((-0.1712, 0.0029), abs=5e-5)
    assert (slope.value, slope.u) == approx((0.00218, 0.00067), abs=5e-6)
    assert intercept.correlation(slope) == approx(-0.930, abs=5e-4)
    assert (at_30.value, at_30.u) == approx((-0.1494, 0.0041), abs=5e-5)
    assert at_30.dof == approx(9, abs=5e-4)


def test_a_coverage_probability_of_99_percent_gives_students_factor():
    t_99 = 2.92  # GUM H.1.6 has this for 16 degrees of freedom.
    model = Model(lambda a: a, stated("a", 0, u=1, dof=16))
    assert model.budget().expanded(0.99) == approx(t_99, abs=0.005)
    assert model.monte_carlo(400_000, coverage=0.99).symmetric == approx((-t_99, t_99), abs=0.04)
