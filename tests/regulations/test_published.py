"""The published jobs in params/, against their sources' own figures. Each job names its source."""

import pytest
from pytest import approx

from helpers import ROOT
from provebook import calculate


def published(name):
    return calculate(ROOT / "params" / f"published-{name}.yaml")


def test_compact_prover_waterdraw():
    assert published("prover-waterdraw")["results"]["volume"]["value"] == approx(120.24913, abs=5e-4)


def test_ea_4_02_example_s12():
    error = published("meter-ea402")["results"]["error"]
    assert (error["value"], error["u"], error["dof"]) == (
        approx(0.1, abs=0.005),
        approx(0.091, abs=0.001),
        approx(10, abs=0.6),
    )


def test_field_proving_on_a_ball_prover():
    """The source rounds each of its factors. Taking the prover's volume as one at 20 °C would miss by 0.00024."""
    error = published("meter-ball-prover")["points"][0]["error"]["value"]
    assert 1 / (1 + error / 100) == approx(1.04234, abs=2e-5)


def test_euramet_cg_19_section_7():
    volume = published("tank-cg19")["results"]["volume"]
    assert (volume["value"], volume["u"]) == (approx(0.100014, abs=1e-6), approx(8.9e-7, abs=3e-8))


@pytest.mark.parametrize("name", ["prover-waterdraw", "meter-ea402", "meter-ball-prover", "tank-cg19"])
def test_a_source_without_inspections_gets_no_certificate(name):
    results = published(name)
    assert (results["verdict"], results["document"], results["valid_until"]) == ("invalid", "none", None)
