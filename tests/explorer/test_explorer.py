"""These tests check the budget explorer's studies, and its panel without a browser."""

import math
from statistics import NormalDist

import pytest
from pytest import approx

from helpers import METER, PROCEDURES, PROVER, RIG, contribution, example_of, results_of
from provebook import BadInput, calculate
from provebook.explorer import Study
from provebook.explorer.panel import Panel
from provebook.reports.language import Language
from provebook.uncertainty import Model, mean_of, stated

TANK_VOLUME = "equipment.T-500.volume"


@pytest.fixture
def study(workbook):
    """Return a study of a prover of 1400 L, which fills the 500 L tank twice in each run."""
    return Study.of_job(workbook.write(PROVER))


def scatter_row(study):
    return study.budget.table().filter(like="scatter", axis=0).iloc[0]


def test_a_what_if_equals_the_job_written_that_way_and_leaves_the_baseline(study, workbook):
    before = study.budget.U
    scenario = study.what_if("equipment.TH-1.error", u=0.06)
    written = workbook.calc(PROVER, {"equipment.TH-1.error": {"u": "0.06 °C", "distribution": "rectangular"}})
    assert written["results"]["volume"]["U"] == approx(scenario.budget.U)
    assert scenario.verdict == "invalid"
    assert before == study.budget.U


def test_a_what_if_on_a_value_moves_the_result_and_the_verdict(study):
    scenario = study.what_if(TANK_VOLUME, value=500.5)
    assert scenario.budget.value == approx(study.budget.value + 2 * 0.5, abs=0.001)
    assert scenario.verdict == "fail"


def test_four_times_as_many_runs_halve_the_scatter(study):
    scatter = scatter_row(study.with_runs(16))
    assert scatter["u"] == approx(scatter_row(study)["u"] / 2)
    assert scatter["dof"] == 15


def test_too_few_runs_make_the_test_invalid(study):
    assert study.with_runs(2).verdict == "invalid"


def test_a_misspelt_input_is_refused_with_a_suggestion(study):
    with pytest.raises(BadInput, match=r"did you mean 'equipment\.TH-1\.error'"):
        study.what_if("equipment.TH-1.eror", u=1)


def test_a_scenario_saves_as_overrides_or_a_new_job_and_never_over_the_original(study, workbook):
    scenario = study.what_if(TANK_VOLUME, u=0.01, distribution="triangular").with_runs(8)
    original = workbook.root / "params" / f"{PROVER}.yaml"
    text = original.read_bytes()
    for results in (calculate(original, scenario.overrides), calculate(scenario.save_job("better tank"))):
        assert results["results"]["volume"]["U"] == approx(scenario.budget.U)
        assert results["document"] == "none"
    with pytest.raises(BadInput, match="exists already"):
        scenario.save_job(PROVER)
    assert original.read_bytes() == text


def test_a_stored_record_is_studied_down_its_chain(lab):
    record = lab / "outputs/lab-2026-meter-101"
    study = Study.of_job(record, "points.0.error")
    stored = results_of(record / "001")["points"][0]["error"]
    weights = "lab-2026-tank-class1@2026-02-23/equipment.W-F2.error"

    from_weights = contribution(stored, "W-F2.error")
    assert from_weights != 0
    assert study.what_if(weights, u=0).budget.u ** 2 == approx(stored["u"] ** 2 - from_weights**2)

    # Weights that are 0.01 % heavier make every volume below them larger, and so the meter's error smaller.
    assert study.what_if(weights, value=0.01).budget.value == approx(stored["value"] - 0.01, abs=2e-5)


def test_a_sweep_follows_the_law_of_propagation(study):
    uncertainties = [0, 0.1, 0.2]
    sensitivity = 2.0005  # Each run has two fills of slightly more than the tank's 500 L.
    swept = study.sweep(TANK_VOLUME, uncertainties)["U"]
    assert list(swept) == approx([math.hypot(swept[0], 2 * sensitivity * u) for u in uncertainties], rel=1e-3)


@pytest.mark.parametrize(
    ("job", "name", "given_target", "target"),
    [
        (PROVER, TANK_VOLUME, 0.2, 0.2),
        ("published-prover-waterdraw", "equipment.test measure.volume", 0.02, 0.02),
        # A rig's default target is its class, 0.05 %.
        (RIG, "A.diverter_error", None, 0.05),
        (RIG, "benches.A.water.temperature", None, 0.05),
        # A meter's default target is a third of its permissible error, 0.2 %.
        ("lab-2026-meter-101", "lab-2026-prover@2026-04-06/volume", None, 0.2 / 3),
    ],
)
def test_a_reverse_budget_fed_back_in_meets_its_target(lab, job, name, given_target, target):
    study = Study.of_job(lab / "params" / f"{job}.yaml")
    allowed = study.reverse_budget(name, given_target)
    assert allowed.target == approx(target)
    assert allowed.target * (1 - 1e-6) < study.what_if(name, u=allowed.u).budget.U <= allowed.target
    assert allowed.target < study.what_if(name, u=1.001 * allowed.u).budget.U


def test_a_reverse_budget_says_when_nothing_would_suffice(study):
    allowed = study.reverse_budget("equipment.TH-1.error", 0.1)
    assert allowed.u is None
    assert "No value would suffice" in str(allowed)


@pytest.mark.parametrize("job", [*map(example_of, PROCEDURES), "lab-2026-prover", "example-meter-master-meter"])
def test_monte_carlo_agrees_with_first_order_where_the_scatter_is_well_known(lab, job):
    study = Study.of_job(lab / "params" / f"{job}.yaml").with_runs(200)
    for name, quantity in study.inputs.items():
        # An ancestor's few runs would still have the long tails of Student's distribution.
        if quantity.dof < 10:
            study = study.what_if(name, distribution="rectangular")
    simulation = study.monte_carlo(100_000)
    assert simulation.u == approx(study.budget.u, rel=0.012)
    assert simulation.mean == approx(study.budget.value, abs=0.02 * study.budget.u)


def test_conformity_stands_beside_the_verdict(lab):
    study = Study.of_job(lab / "params/lab-2026-meter-101.yaml")
    assert study.conformity.decision == "accept"

    less_certain = study.what_if("equipment.P-400.stability", u=0.02)
    assert (less_certain.conformity.decision, less_certain.verdict) == ("undecided", "pass")
    lower_limit = -0.2  # The meter is of class 0.2, and its error lies near this limit.
    error = NormalDist(less_certain.budget.value, less_certain.budget.u)
    assert less_certain.conformity.probability == approx(1 - error.cdf(lower_limit), abs=0.002)


@pytest.fixture
def study_of_a_sum():
    """Return a study of a + b, where a is the mean of four readings whose variance is 2/3."""
    model = Model(lambda a, b: a + b, mean_of("a", [9, 10, 11, 10]), stated("b", 0, u=0.3))
    return Study.of_model(model, upper=12, target=1)


def test_a_users_model_takes_another_number_of_runs(study_of_a_sum):
    assert study_of_a_sum.with_runs(16).budget.u == approx(math.hypot(math.sqrt(2 / 3 / 16), 0.3))


def test_a_users_model_has_a_reverse_budget(study_of_a_sum):
    allowed_variance = (1 / 2) ** 2  # The target is U = 1, with k = 2.
    variance_of_a = 2 / 3 / 4
    assert study_of_a_sum.reverse_budget("b").u == approx(math.sqrt(allowed_variance - variance_of_a))


def test_a_users_model_has_a_conformity_but_no_verdict(study_of_a_sum):
    assert study_of_a_sum.conformity.decision == "accept"
    assert study_of_a_sum.verdict is None


def test_each_button_of_the_panel_answers_for_a_users_model(study_of_a_sum):
    panel = Panel(study_of_a_sum, Language("en"))
    for key in ("sweep", "reverse_budget", "simulate"):
        panel.answer.value = ""
        panel.buttons[key].click()
        assert panel.answer.value, key
        assert panel.message.value == ""


def test_the_panel_opens_every_kind_of_job_and_shows_a_callbacks_error(lab, monkeypatch):
    monkeypatch.chdir(lab / "notebooks")
    panel = Panel(f"params/{METER}.yaml", Language("en"))
    panel.result.value = "points.2.error"
    assert "300 L/min" in panel.summary.value

    panel.u.value = -1
    assert "a standard uncertainty cannot be -1" in panel.message.value

    for label in (f"params/{RIG}.yaml", "outputs/lab-2026-prover/001", "params/published-tank-cg19.yaml"):
        panel.job.label = label
        assert panel.message.value == ""
        panel.grouped.value = not panel.grouped.value
        assert panel.message.value == ""
        assert "<svg" in panel.budget.value

    panel.buttons["save"].click()  # No name was typed for the new job.
    assert "cannot be a file" in panel.message.value
