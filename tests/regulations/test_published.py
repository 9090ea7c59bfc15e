"""The published jobs in params/ give their sources' own figures. Each job names its source."""

import pytest
from pytest import approx

from helpers import ROOT
from provebook import calculate


def calculate_published(name):
    return calculate(ROOT / "params" / f"published-{name}.yaml")


def test_compact_prover_waterdraw():
    """The source gives 120.23528 L at 15 °C, which is 120.24913 L at 20 °C."""
    volume = calculate_published("prover-waterdraw")["results"]["volume"]
    assert volume["value"] == approx(120.24913, abs=5e-4)


def test_ea_4_02_example_s12():
    """The source gives an error of 0.1 %, with u = 0.091 % and 10 degrees of freedom."""
    error = calculate_published("meter-ea402")["results"]["error"]
    assert error["value"] == approx(0.1, abs=0.005)
    assert error["u"] == approx(0.091, abs=0.001)
    assert error["dof"] == approx(10, abs=0.6)


def test_field_proving_on_a_ball_prover():
    """The source rounds each of its factors. Taking the prover's volume as one at 20 °C would miss by 0.00024."""
    error = calculate_published("meter-ball-prover")["points"][0]["error"]["value"]
    meter_factor = 1 / (1 + error / 100)
    assert meter_factor == approx(1.04234, abs=2e-5)


def test_euramet_cg_19_section_7():
    """The source gives 100.014 mL, with u = 0.00089 mL."""
    volume = calculate_published("tank-cg19")["results"]["volume"]
    assert volume["value"] == approx(0.100014, abs=1e-6)
    assert volume["u"] == approx(8.9e-7, abs=3e-8)


@pytest.mark.parametrize("name", ["prover-waterdraw", "meter-ea402", "meter-ball-prover", "tank-cg19"])
def test_a_source_without_inspections_gets_no_certificate(name):
    results = calculate_published(name)
    assert (results["verdict"], results["document"], results["valid_until"]) == ("invalid", "none", None)
