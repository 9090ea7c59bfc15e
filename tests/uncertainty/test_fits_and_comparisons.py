"""Polynomial fits, pooled standard deviations, E_n, and a record's result as an input."""

import math

import GTC
import numpy as np
import pytest
from pytest import approx
from uncertainties import ufloat

from helpers import results_of
from provebook.uncertainty import Budget, Model, en_number, from_record, polynomial_fit, pooled_sd, stated

# These are a thermometer's readings and corrections in °C, from table H.6 of the GUM (JCGM 100:2008).
READINGS = [21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511]
CORRECTIONS = [-0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.160]


def test_a_line_through_plain_numbers_gives_the_gums_example_h3():
    curve = polynomial_fit(READINGS, CORRECTIONS, 1)
    at_30 = Budget(curve(30))
    assert (at_30.value, at_30.u) == approx((-0.1494, 0.0041), abs=5e-5)
    assert (at_30.dof, curve.dof) == (approx(9), 9)
    assert curve.s == approx(0.0035, abs=5e-5)


def test_a_cubic_has_numpys_coefficients_and_covariance():
    coefficients, covariance = np.polyfit(READINGS, CORRECTIONS, 3, cov=True)
    fitted = polynomial_fit(READINGS, CORRECTIONS, 3).coefficients[::-1]
    assert [number.nominal_value for number in fitted] == approx(coefficients, rel=1e-6)
    assert [number.std_dev for number in fitted] == approx(np.sqrt(covariance.diagonal()), rel=1e-5)


def test_uncertain_points_keep_their_correlation_as_in_gtc():
    shared, gtc_shared = ufloat(0, 0.02), GTC.ureal(0, 0.02)
    ours = polynomial_fit(READINGS, [ufloat(value, 0.003) + shared for value in CORRECTIONS], 1)(25)
    line = GTC.type_b.line_fit(READINGS, [GTC.ureal(value, 0.003) + gtc_shared for value in CORRECTIONS])
    theirs = line.intercept + 25 * line.slope
    assert (ours.nominal_value, ours.std_dev) == approx((theirs.x, theirs.u))


def test_two_fits_to_other_points_are_independent():
    one = polynomial_fit(READINGS, CORRECTIONS, 1)(25)
    other = polynomial_fit(READINGS, [value + 1 for value in CORRECTIONS], 1)(25)
    assert Budget(other - one).u == approx(math.sqrt(2) * one.std_dev)


def test_flows_far_from_zero_lose_no_digits():
    flows = [1e6 + step for step in range(6)]
    assert polynomial_fit(flows, [step**2 for step in range(6)], 2)(1e6 + 2.5).nominal_value == approx(6.25)


@pytest.mark.parametrize(
    ("x", "y", "degree", "message"),
    [
        ([1, 2, 3], [1, 2, 4], 2, "at least 4 points"),
        ([1, 1, 1], [1, 2, 4], 1, "2 or more values of x"),
        ([1, 2, 3], [1, 2], 1, "x has 3 values and y has 2"),
        ([1, 2, 3], [1, math.nan, 3], 1, "not a finite number"),
        ([1, 2, 3], [1, 2, 4], 0.5, "whole number"),
        ([ufloat(1, 1), 2, 3], [1, 2, 4], 1, "x is taken as exact"),
    ],
)
def test_a_fit_that_cannot_be_made_is_refused(x, y, degree, message):
    with pytest.raises(ValueError, match=message):
        polynomial_fit(x, y, degree)


def test_a_pooled_deviation_is_that_of_nists_certified_analysis_of_variance():
    # The data set SmLs01 of NIST's Statistical Reference Datasets has nine groups of 21, with a residual s of 0.1.
    centres = [1.4, 1.3, 1.5, 1.3, 1.5, 1.3, 1.5, 1.3, 1.5]
    groups = [[centre, *[centre - 0.1, centre + 0.1] * 10] for centre in centres]
    assert pooled_sd(groups) == (approx(0.1), 180)


def test_a_larger_group_weighs_more_and_a_single_reading_nothing():
    # The sums of squares are 2 and 20, with 2 and 3 degrees of freedom.
    assert pooled_sd([[1, 2, 3], [2, 4, 6, 8], [100]]) == (approx(math.sqrt(22 / 5)), 5)


def test_groups_of_one_reading_have_no_pooled_deviation():
    with pytest.raises(ValueError, match="at least two readings"):
        pooled_sd([[1], [2]])


def test_en_of_independent_results_takes_both_to_k_2():
    here, there = stated("m", 200.0012, U=0.002, k=2), stated("m", 200.0032, U=0.0015, k=3)
    assert en_number(here, there) == approx(-2.0 / math.hypot(2.0, 1.0))


def test_a_common_standard_cancels_in_en():
    standard = ufloat(0, 100)
    assert en_number(ufloat(10.5, 0.3) + standard, ufloat(10, 0.4) + standard) == approx(0.5)


def test_a_result_has_no_en_against_itself():
    result = ufloat(1, 0.1)
    with pytest.raises(ValueError, match="no uncertainty"):
        en_number(result, result)


def test_two_tanks_from_records_share_their_standard_in_a_model(lab):
    tanks = [results_of(lab / "outputs" / f"lab-2026-tank-{letter}" / "001") for letter in "ab"]
    one, other = ({row["input"]: row["contribution"] for row in tank["results"]["volume"]["budget"]} for tank in tanks)
    expected = math.hypot(*(one.get(name, 0) + other.get(name, 0) for name in one | other))
    model = Model(lambda a, b: a + b, from_record("a", tanks[0]), from_record("b", tanks[1], "volume"), unit="L")
    assert model.budget().u == approx(expected)
    assert expected > 1.1 * math.hypot(*one.values(), *other.values())  # So independent tanks would not pass.
