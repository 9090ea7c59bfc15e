"""The properties of water, air and petroleum agree with published figures and with the package `iapws`.

Temperatures are in °C, and densities in kg/m3.
"""

import pytest
from iapws import IAPWS95
from pytest import approx

from provebook.properties import OutOfRange, air, petroleum, water
from provebook.uncertainty import Model, stated


def iapws(t, p=0.101325):
    """Return the state of water by IAPWS-95, at an absolute pressure p in MPa. Its `alfav` is the expansion."""
    return IAPWS95(T=273.15 + t, P=p)


@pytest.mark.parametrize(
    ("t", "density"), [(0, 999.8428), (4, 999.9749), (10, 999.7027), (20, 998.2067), (30, 995.6488), (40, 992.2152)]
)
def test_tanaka_2001(t, density):
    assert water.density_tanaka(t) == approx(density, abs=5e-5)


@pytest.mark.parametrize("t", [0.01, *range(5, 96, 10)])
def test_b1_is_within_5_ppm_of_iapws_95(t):
    assert water.density_wide_range(t) == approx(iapws(t).rho, rel=5e-6)


@pytest.mark.parametrize("t", [1, 4.9, 5, 12.34, 20, 30, 30.1, 39, 45, 80])
def test_water_expansion_and_compressibility_follow_iapws_95(t):
    assert water.expansion(t) == approx(iapws(t).alfav, abs=0.5e-6)
    assert water.compressibility_wide_range(t) == approx(iapws(t, 0.4).kappa, rel=0.01)


def test_tables_are_interpolated_as_printed():
    """Each temperature is halfway between two cells: of JJG 209 appendices C and D, and of JJG 259 appendix A."""
    assert water.expansion(20.05) == approx((206.8 + 207.9) / 2 * 1e-6)
    assert water.compressibility(25) == approx((461 + 448) / 2 * 1e-6)
    assert water.density_table(20.005) == approx((998.2006 + 998.1986) / 2, abs=1e-9)


def test_appendix_a_lies_6_ppm_below_tanaka_in_every_cell_and_has_its_slope():
    for hundredths in range(1700, 2310):  # The table runs from 17.00 °C to 23.09 °C.
        t = hundredths / 100
        assert 4.5e-6 < 1 - water.density_table(t) / water.density_tanaka(t) < 7e-6
    # With u = 1 °C, the density's uncertainty equals its slope.
    slope = Model(lambda t: water.density_table(t), stated("t", 20.013, u=1)).budget().u
    assert slope == approx(iapws(20.013).alfav * 998.2, rel=0.002)


def test_cipm_2007():
    kpa_per_mmhg = 0.133322387
    assert air.density_cipm(t=10, pressure=730 * kpa_per_mmhg, humidity=40) == approx(1.19569, abs=1e-5)
    assert air.density_cipm(t=20, pressure=101.325, humidity=50) == approx(1.19931, abs=1e-5)


def test_jjg_667_6_with_its_erratum_gives_the_true_density():
    """The equation as it is printed would give 1.2029."""
    assert air.density_simplified(t=20, pressure=101.325, humidity=50) == approx(1.1993, abs=2e-4)


@pytest.mark.parametrize(
    ("reading", "t", "density_20"),
    [
        (660, -5, 636.1),
        (660, 15, 655.3),
        (660, 30, 669.5),
        (780, 10, 771.7),
        (780, 30, 787.4),
        (780, 50, 801.8),
        (840, 5, 829.6),
        (840, 35, 850.4),
    ],
)
def test_petroleum_table_59b(reading, t, density_20):
    density_15 = petroleum.density_15_from("product", petroleum.from_hydrometer(reading, t), t)
    assert petroleum.density("product", density_15, 20) == approx(density_20, abs=0.06)


def test_api_mpms_11_1_examples():
    # A crude oil has 823.7 kg/m3 at 26.8 °C.
    crude_density_15 = petroleum.density_15_from("crude_oil", 823.7, 26.8)
    assert crude_density_15 == approx(832.434, abs=0.02)
    assert petroleum.compressibility(crude_density_15, 26.8) == approx(8.2233e-4, rel=1e-3)

    # A refined product has 865.6 kg/m3 at 20 °C and 1.125 MPa.
    product_density_15 = 868.426
    compressibility = petroleum.compressibility(product_density_15, 20)
    assert compressibility == approx(7.0458e-4, rel=1e-3)
    without_pressure = 865.6 / (1 + 1.125 * compressibility)
    assert petroleum.density_15_from("product", without_pressure, 20) == approx(product_density_15, abs=0.02)


def test_the_uncertainty_of_a_solved_density_is_that_of_a_finite_difference():
    def solved(observed, t):
        return petroleum.density_15_from("product", observed, t)

    table = Model(solved, stated("observed", 780, u=1), stated("t", 30, u=1)).budget().table()
    assert table.loc["observed", "sensitivity"] == approx((solved(780.01, 30) - solved(779.99, 30)) / 0.02, rel=1e-4)
    assert table.loc["t", "sensitivity"] == approx((solved(780, 30.01) - solved(780, 29.99)) / 0.02, rel=1e-4)


@pytest.mark.parametrize(
    ("function", "arguments", "refused"),
    [
        (water.density_tanaka, [40.1], "40.1 °C"),
        (water.density, [95.1], "95.1 °C"),
        (water.density_table, [16.99], "16.99 °C"),
        (water.expansion, [-0.1], "-0.1 °C"),
        (water.compressibility, [50.1], "50.1 °C"),
        (air.density_cipm, [20, 1013, 50], "1013 kPa"),
        (air.density_simplified, [20, 101, 120], "120 %"),
        (petroleum.compressibility, [630, 20], "630 kg/m3"),
        (petroleum.compressibility, [800, 91], "91 °C"),
        (petroleum.expansion, ["gasoline", 800, 20, 0], "800 kg/m3"),
        (petroleum.expansion, ["crude_oil", 850, 20, 11], "11 MPa"),
        (petroleum.density_15_from, ["crude_oil", 1250, 20], r"125[\d.]+ kg/m3"),  # It names the density at 15 °C.
    ],
)
def test_a_value_outside_a_formulas_range_is_refused_and_named(function, arguments, refused):
    with pytest.raises(OutOfRange, match=f"not at {refused}"):
        function(*arguments)
