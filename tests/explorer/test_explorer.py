import math

import pytest
from pytest import approx

from helpers import METER, PROCEDURES, PROVER, RIG, contribution, results_of
from provebook import BadInput, calculate
from provebook.explorer import Study
from provebook.explorer.panel import Panel
from provebook.reports.language import Language
from provebook.uncertainty import Model, mean_of, stated

TANK_VOLUME = "equipment.T-500.volume"


@pytest.fixture
def study(workbook):
    return Study.of_job(workbook.write(PROVER))


def test_a_what_if_equals_the_job_written_that_way_and_leaves_the_baseline(study, workbook):
    before, changed = study.budget.U, study.what_if("equipment.TH-1.error", u=0.06)
    written = workbook.calc(PROVER, {"equipment.TH-1.error": {"u": "0.06 °C", "distribution": "rectangular"}})
    assert (changed.budget.U, changed.verdict, study.budget.U) == (
        approx(written["results"]["volume"]["U"]),
        "invalid",
        before,
    )


def test_a_what_if_on_a_value_and_on_the_number_of_runs(study):
    assert study.what_if(TANK_VOLUME, value=500.5).budget.value == approx(study.budget.value + 1, abs=0.001)
    assert study.what_if(TANK_VOLUME, value=500.5).verdict == "fail"
    scatter = [each.budget.table().filter(like="scatter", axis=0).iloc[0] for each in (study, study.with_runs(16))]
    assert (scatter[1]["u"], scatter[1]["dof"]) == (approx(scatter[0]["u"] / 2), 15)
    assert study.with_runs(2).verdict == "invalid"
    with pytest.raises(BadInput, match=r"did you mean 'equipment\.TH-1\.error'"):
        study.what_if("equipment.TH-1.eror", u=1)


def test_a_scenario_saves_as_overrides_or_a_new_job_and_never_over_the_original(study, workbook):
    scenario = study.what_if(TANK_VOLUME, u=0.01, distribution="triangular").with_runs(8)
    original = workbook.root / "params" / f"{PROVER}.yaml"
    text = original.read_bytes()
    for results in (calculate(original, scenario.overrides), calculate(scenario.save_job("better tank"))):
        assert (results["results"]["volume"]["U"], results["document"]) == (approx(scenario.budget.U), "none")
    with pytest.raises(BadInput, match="exists already"):
        scenario.save_job(PROVER)
    assert original.read_bytes() == text


def test_a_stored_record_is_studied_down_its_chain(lab):
    record = lab / "outputs/lab-2026-meter-101"
    study, weights = Study.of_job(record, "points.0.error"), "lab-2026-tank-class1@2026-02-23/equipment.W-F2.error"
    stored = results_of(record / "001")["points"][0]["error"]
    assert study.what_if(weights, u=0).budget.u ** 2 == approx(
        stored["u"] ** 2 - contribution(stored, "W-F2.error") ** 2
    )
    assert study.what_if(weights, value=0.01).budget.value == approx(stored["value"] - 0.01, abs=2e-5)


def test_a_sweep_follows_the_law_of_propagation(study):
    swept = study.sweep(TANK_VOLUME, [0, 0.1, 0.2])["U"]
    assert list(swept) == approx([math.hypot(swept[0], 2 * 2.0005 * u) for u in (0, 0.1, 0.2)], rel=1e-3)


@pytest.mark.parametrize(
    ("job", "name", "target"),
    [
        (PROVER, TANK_VOLUME, 0.2),
        (RIG, "A.diverter_error", None),
        (RIG, "benches.A.water.temperature", None),
        ("lab-2026-meter-101", "lab-2026-prover@2026-04-06/volume", None),
        ("published-prover-waterdraw", "equipment.test measure.volume", 0.02),
    ],
)
def test_a_reverse_budget_fed_back_in_meets_its_target(lab, job, name, target):
    study = Study.of_job(lab / "params" / f"{job}.yaml")
    allowed = study.reverse_budget(name, target)
    assert allowed.target == approx(target or (0.05 if job == RIG else 0.2 / 3))
    assert allowed.target * (1 - 1e-6) < study.what_if(name, u=allowed.u).budget.U <= allowed.target
    assert allowed.target < study.what_if(name, u=1.001 * allowed.u).budget.U


def test_a_reverse_budget_says_when_nothing_would_suffice(study):
    allowed = study.reverse_budget("equipment.TH-1.error", 0.1)
    assert allowed.u is None and "No value would suffice" in str(allowed)


@pytest.mark.parametrize(
    "job",
    [*(f"example-{each.replace('_', '-')}" for each in PROCEDURES), "lab-2026-prover", "example-meter-master-meter"],
)
def test_monte_carlo_agrees_with_first_order_where_the_scatter_is_well_known(lab, job):
    study = Study.of_job(lab / "params" / f"{job}.yaml").with_runs(200)
    for name, each in study.inputs.items():  # an ancestor's few runs would still have Student's long tails
        study = study.what_if(name, distribution="rectangular") if each.dof < 10 else study
    found = study.monte_carlo(100_000)
    assert found.u == approx(study.budget.u, rel=0.012)
    assert found.mean == approx(study.budget.value, abs=0.02 * study.budget.u)


def test_conformity_stands_beside_the_verdict(lab):
    study = Study.of_job(lab / "params/lab-2026-meter-101.yaml")
    nearer = study.what_if("equipment.P-400.stability", u=0.02)
    assert (study.conformity.decision, nearer.conformity.decision, nearer.verdict) == ("accept", "undecided", "pass")
    assert nearer.conformity.probability == approx(
        0.5 * (1 + math.erf((0.2 + nearer.budget.value) / nearer.budget.u / 2**0.5)), abs=0.002
    )


def test_a_model_of_ones_own_gets_all_of_it():
    model = Model(lambda a, b: a + b, mean_of("a", [9, 10, 11, 10]), stated("b", 0, u=0.3))
    study = Study.of_model(model, upper=12, target=1)
    assert study.with_runs(16).budget.u == approx(math.hypot(math.sqrt(2 / 3) / 4, 0.3))
    assert study.reverse_budget("b").u == approx(math.sqrt(0.25 - 1 / 6))
    assert study.conformity.decision == "accept" and study.verdict is None
    panel = Panel(study, Language("en"))
    for key in ("sweep", "reverse_budget", "simulate"):
        panel.buttons[key].click()
        assert panel.answer.value and not panel.message.value


def test_the_panel_opens_every_kind_of_job_and_shows_a_callbacks_error(lab, monkeypatch):
    monkeypatch.chdir(lab / "notebooks")
    panel = Panel(f"params/{METER}.yaml", Language("en"))
    panel.result.value = "points.2.error"
    assert "300 L/min" in panel.summary.value
    panel.u.value = -1
    assert "a standard uncertainty cannot be -1" in panel.message.value
    for label in (f"params/{RIG}.yaml", "outputs/lab-2026-prover/001", "params/published-tank-cg19.yaml"):
        panel.job.label, panel.grouped.value = label, not panel.grouped.value
        assert not panel.message.value and "<svg" in panel.budget.value
    panel.buttons["save"].click()
    assert "cannot be a file" in panel.message.value
