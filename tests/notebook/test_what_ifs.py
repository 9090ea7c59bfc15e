"""A what-if answers the question that was asked."""

import gc
import math
import warnings

import numpy as np
import pytest
from pytest import approx

from helpers import METER, PROVER, ROOT, changed, contribution, job_data, rows_of
from provebook import Analysis, calculate
from provebook.explorer import Study
from provebook.uncertainty import Budget, Model, correlated, stated

JOB = ROOT / "params" / f"{METER}.yaml"
VOLUME = "equipment.BP-1.volume"  # The job states it as 1000.31 L, with U = 0.03 % and k = 2.


def u_of(results, name):
    """Return the standard uncertainty of the input whose identifier ends in `name`."""
    return next(quantity["u"] for identifier, quantity in results["inputs"].items() if identifier.endswith(name))


@pytest.mark.parametrize(
    ("written", "u"),
    [
        pytest.param({"value": "1000 L", "U": "0.03 %", "k": "2"}, 1001 * 0.0003 / 2, id="relative U"),
        pytest.param({"value": "1000 L", "U": "0.3 L", "k": "2"}, 0.3 / 2, id="absolute U"),
        pytest.param("1000 L, U = 0.03 %, k = 2", 1001 * 0.0003 / 2, id="relative U in one line"),
        pytest.param("1000 L ± 0.3", 0.3 / math.sqrt(3), id="MPE in one line"),
    ],
)
@pytest.mark.parametrize(
    "override",
    [{VOLUME: "1001 L"}, {f"{VOLUME}.value": "1.001 m3"}, {VOLUME: {"value": "1001 L"}}],
    ids=["bare", "dotted", "nested"],
)
def test_a_value_alone_keeps_the_stated_uncertainty(workbook, written, u, override):
    results = calculate(workbook.write(METER, {VOLUME: written}), override)
    assert u_of(results, "BP-1.volume") == approx(u)


def test_a_value_alone_keeps_the_uncertainty_of_a_standard_from_a_record_also_in_a_saved_job(copy):
    job = copy / "params/lab-2026-meter-101.yaml"
    before = Study.of_job(job, "points.0.error")
    after = Study.of_job(job, "points.0.error", {"equipment.P-400.volume": "400.4 L"})
    assert after.budget.value != before.budget.value
    assert after.budget.u == approx(before.budget.u, rel=1e-3)
    saved = calculate(after.save_job("larger"))
    assert saved["points"][0]["error"]["u"] == approx(after.budget.u, rel=1e-3)


@pytest.mark.parametrize(
    "override",
    [{f"{VOLUME}.u": 0}, {VOLUME: {"u": 0}}, {f"{VOLUME}.u": 0, f"{VOLUME}.value": "1001 L"}],
    ids=["dotted", "nested", "with a new value"],
)
def test_u_0_asks_for_an_exact_input(override):
    assert u_of(calculate(JOB, override), "BP-1.volume") == 0


def test_u_0_replaces_an_instruments_mpe():
    assert u_of(calculate(JOB, {"equipment.TH-1.error.u": 0}), "TH-1.error") == 0


def test_u_0_replaces_a_tanks_class(workbook):
    results = calculate(workbook.write(PROVER, {"equipment.T-500.class": "2"}), {"equipment.T-500.volume.u": 0})
    assert u_of(results, "T-500.volume") == 0
    assert [row for row in results["results"]["volume"]["budget"] if "T-500.class" in row["input"]] == []


def test_another_kind_of_uncertainty_replaces_the_stated_one():
    assert u_of(calculate(JOB, {f"{VOLUME}.mpe": "0.3 L"}), "BP-1.volume") == approx(0.3 / math.sqrt(3))


def study_of_x(u):
    """Return a study of a result that equals its one input x, whose value is 1."""
    return Study.of_model(Model(lambda x: x, stated("x", 1, u=u)))


def test_a_relative_uncertainty_follows_its_value():
    assert study_of_x("1 %").sweep("x", [1, 10, 100], of="value").U.tolist() == approx([0.02, 0.2, 2])


def test_an_absolute_uncertainty_does_not_follow_its_value():
    assert study_of_x(0.01).what_if("x", value=10).budget.u == approx(0.01)


def test_a_what_if_can_make_an_uncertainty_relative():
    relative = study_of_x(0.01).what_if("x", u="2 %")
    assert relative.what_if("x", value=10).what_if("x", value=50).budget.u == approx(0.02 * 50)


def test_a_what_if_can_make_an_uncertainty_absolute():
    absolute = study_of_x("1 %").what_if("x", u=0.5)
    assert absolute.what_if("x", value=10).budget.u == approx(0.5)


def test_a_correlated_relative_uncertainty_follows_its_value():
    pair = correlated([stated("x", 1, u="1 %"), stated("y", 1, u=0.01)], [[1, 1], [1, 1]])
    study = Study.of_model(Model(lambda x, y: x - y, *pair))
    assert study.what_if("x", value=3).budget.u == approx(0.03 - 0.01)


def test_a_jobs_relative_uncertainty_follows_its_value():
    scenario = Study.of_job(JOB).what_if(VOLUME, value=1200)
    identifier = f"{METER}@{job_data(METER)['date']}/{VOLUME}"
    assert scenario.inputs[identifier].u == approx(1200 * 0.0003 / 2)


def test_what_a_what_if_shares_with_its_baseline_cancels():
    analysis = Analysis(JOB)
    before = analysis.number("points.0.error")
    gc.collect()  # The shared inputs must outlive the calculation that made them.
    after = analysis.what_if({VOLUME: "1000.41 L"}).number("points.0.error")
    assert after.nominal_value != before.nominal_value
    assert (after - before).std_dev < 1e-3 * before.std_dev


def test_a_what_ifs_number_has_its_own_budget_whatever_was_calculated_before():
    analysis = Analysis(JOB)
    before = analysis.number()
    halved = analysis.what_if({f"{VOLUME}.U": "0.015 %"})
    assert Budget(halved.number()).table()["u"].to_dict() == approx(halved.budget().table()["u"].to_dict())
    # Half of the prover's u of 0.015 % is left in the difference.
    assert (before - halved.number()).std_dev == approx(0.0075, rel=0.01)


def test_one_certificate_cancels_between_two_jobs_and_another_does_not(workbook):
    rows = changed(rows_of(METER), "pulses", lambda count: count + 2)
    first = Analysis(workbook.write(METER))
    same = Analysis(workbook.write(METER, name="same", runs=rows))
    other = Analysis(workbook.write(METER, {"equipment.BP-1.certificate": "C-2"}, "other", runs=rows))
    path = "points.0.error"
    prover = contribution(first.measure().results["points"][0]["error"], "BP-1.volume")
    # These are the uncertainties of the difference between two jobs, with two certificates and with one.
    apart = (first.number(path) - other.number(path)).std_dev
    together = (first.number(path) - same.number(path)).std_dev
    assert apart == approx(math.hypot(first.budget(path).u, other.budget(path).u))
    assert apart**2 - together**2 == approx(2 * prover**2, rel=0.02)
    assert first.budget(path).correlation(same.budget(path)) == approx(1 - together**2 / apart**2, rel=1e-3)


@pytest.mark.parametrize(
    "model",
    [
        Model(lambda L, a: L * np.cos(a), stated("L", 1000, u=0.001), stated("a", 0, u=0.01)),
        Model(lambda x, y: x * y, stated("x", 0, u=1), stated("y", 0, u=1)),
    ],
    ids=["a cosine error", "a product of two zeros"],
)
def test_an_input_that_matters_only_at_second_order_draws_a_warning(model):
    with pytest.warns(UserWarning, match="Monte Carlo"):
        model.budget()
    with pytest.warns(UserWarning, match="Monte Carlo"):
        _ = Study.of_model(model).budget


def test_a_negligible_second_order_term_draws_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        budget = Model(lambda L, a: L * np.cos(a), stated("L", 1000, u=1), stated("a", 0, u=0.001)).budget()
    assert budget.u == approx(1)


def test_a_list_of_factors_that_one_value_replaces_cancels_against_the_baseline():
    analysis = Analysis(ROOT / "params/example-meter-master-meter.yaml")
    before = analysis.number("points.0.error")
    after = analysis.what_if({"equipment.MM-2.k_factor": "120.1 /L"}).number("points.0.error")
    assert after.std_dev == approx(before.std_dev, rel=0.01)
    assert (after - before).std_dev < 0.01 * before.std_dev
