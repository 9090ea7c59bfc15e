"""A calibration states results with their U. It has no class, verdict or validity."""

import datetime

import pytest
import yaml
from pytest import approx

from filling import blank, example_form
from helpers import (
    K_METER,
    METER,
    PROCEDURES,
    PROVER,
    RIG,
    ROOT,
    TANK,
    changed,
    command,
    finding,
    open_rules,
    pages,
    rows_of,
    rules_of,
)
from provebook import BadInput, calculate
from provebook.analysis.phrases import phrases_of
from provebook.analysis.statement import decision_on
from provebook.inputs.jobs.schema import Conformity
from provebook.reports.files import build_documents
from provebook.results.accessors import results_by_path

CALIBRATION = {"kind": "calibration", "item.class": None, "record.basis": "ZD-07", "options.monte_carlo_trials": None}
ON_A_SCALE = "example-meter-scale"
NO_INSPECTIONS = {"checks": {"conditions": "pass"}}


def certificate_text(results):
    return "".join(pages(build_documents(phrases_of(results))["certificate.pdf"]))


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_every_procedure_calibrates_to_the_values_of_its_verification(workbook, procedure):
    example = ROOT / "params" / f"example-{procedure.replace('_', '-')}.yaml"
    liquid = yaml.safe_load(example.read_text("utf-8")).get("liquid")
    verified = workbook.calc(example.stem, {"options.monte_carlo_trials": None, "liquid": liquid})
    results = workbook.calc(example.stem, CALIBRATION | NO_INSPECTIONS | {"liquid": liquid})
    assert (results["verdict"], results["document"]) == ("calibrated", "calibration")
    assert (results["class"], results["valid_until"], results["due"]) == (None, None, [])
    assert results["headline"] == verified["headline"]
    assert not any({"limit", "U_target", "conformity"} & result.keys() for _, result in results_by_path(results))

    text = certificate_text(results).replace("检定用流量计", "")  # The rig's job names an instrument so.
    for words in ("校准证书", "ZD-07", "k=2", "对方法的偏离", "溯源", "仅对本次被校对象有效", "以下空白"):
        assert words in text
    for words in ("检定", "合格", "法律效力", "有效期至2027", "符合性声明"):
        assert words not in text


def test_the_certificate_is_in_english_too(workbook):
    record = {"record.customer_address": "1 Harbour Road", "record.received": "2026-05-11", "options.language": "en"}
    text = certificate_text(workbook.calc(METER, CALIBRATION | record))
    for words in ("CalibrationCertificate", "1HarbourRoad", "2026-05-11", "Liquidmeter", "traceabletotheSI"):
        assert words in text
    assert "erif" not in text


def test_a_calibration_must_name_its_method_and_a_verification_its_class(workbook):
    with pytest.raises(BadInput, match=r"record\.basis: is missing"):
        workbook.calc(METER, CALIBRATION | {"record.basis": None})
    with pytest.raises(BadInput, match=r"item\.class: is required"):
        workbook.calc(METER, {"item.class": None})


def test_a_meter_of_a_class_that_the_regulation_lacks_is_calibrated(workbook):
    assert workbook.calc(METER, CALIBRATION | {"item.class": "0.3"})["document"] == "calibration"


def test_a_large_error_is_a_result_and_no_fail(workbook):
    results = workbook.calc(METER, CALIBRATION | {"item.class": "0.2", "item.k_factor": "49 /L"})
    assert results["document"] == "calibration"
    assert results["points"][0]["error"]["value"] == approx(100 * (50 / 49 - 1), abs=0.15)


def test_the_customers_own_points_and_fewer_runs_are_printed_as_deviations(workbook):
    rows = rows_of(METER)
    results = workbook.calc(METER, CALIBRATION, runs=rows[0:2] + rows[3:5] + rows[6:8])
    assert results["document"] == "calibration"
    assert {"point_count", "run_count"} <= rules_of(results, "warning")
    deviations = certificate_text(results).partition("对方法的偏离")[2]
    assert "3（规程要求≥5）" in deviations
    assert "2（规程要求≥3）" in deviations


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"equipment.BP-1.valid_until": "2026-05-17"}, "valid_until"),
        ({"equipment.BP-1.volume": "1000.31 L"}, "reference_needs_uncertainty"),
        ({"checks.leak_tightness": "fail"}, "leak_tightness"),
        ({"checks.conditions": "fail"}, "conditions_not_met"),
    ],
)
def test_what_makes_a_result_untrustworthy_stops_the_certificate(workbook, changes, rule):
    results = workbook.calc(METER, CALIBRATION | changes)
    assert (results["verdict"], results["document"]) == ("invalid", "none")
    assert rule in rules_of(results, "invalid")


def test_one_run_at_a_point_gives_no_certificate_since_it_has_no_scatter(workbook):
    results = workbook.calc(METER, CALIBRATION, runs=rows_of(METER)[:7])
    assert results["document"] == "none"
    assert finding(results, "run_count")["limit"] == 2


def test_an_open_query_stops_the_certificate(workbook):
    results = workbook.calc(METER, CALIBRATION, runs=changed(rows_of(METER), "pulses", "50953", only=[0]))
    assert open_rules(results)
    assert results["document"] == "none"


def test_a_failed_appearance_is_printed_and_fails_nothing(workbook):
    results = workbook.calc(METER, CALIBRATION | {"checks.appearance": "fail"})
    assert results["document"] == "calibration"
    assert "不符合" in certificate_text(results).partition("对方法的偏离")[2]


# The limit is 0.3 %, so JJF 1094 sets its guard band aside for a U of up to 0.1 %.
@pytest.mark.parametrize(
    ("rule", "error", "expanded", "decision"),
    [
        ("jjf1094", 0.30, 0.10, "accept"),
        ("jjf1094", -0.31, 0.10, "reject"),
        ("jjf1094", 0.18, 0.12, "accept"),
        ("jjf1094", 0.19, 0.12, "undecided"),
        ("jjf1094", 0.43, 0.12, "reject"),
        ("guarded", 0.26, 0.05, "undecided"),
        ("guarded", -0.25, 0.05, "accept"),
        ("guarded", 0.36, 0.05, "reject"),
        ("simple", 0.29, 0.20, "accept"),
        ("simple", 0.31, 0.20, "reject"),
        ("simple", 0.0, 0.40, "undecided"),
    ],
)
def test_the_decision_rules(rule, error, expanded, decision):
    assert decision_on(error, expanded, Conformity(limit="0.3 %", rule=rule)) == decision


def test_a_statement_of_conformity_names_its_limit_and_its_rule(workbook):
    # With this factor, the errors are about 1 % higher than the example's.
    asked = {"conformity": {"limit": "0.5 %", "specification": "HT-2026-14"}, "item.k_factor": "49.5 /L"}
    results = workbook.calc(METER, CALIBRATION | asked)
    assert (results["document"], results["statement"]["decision"]) == ("calibration", "reject")
    text = certificate_text(results)
    assert "不符合±0.5%（HT-2026-14）" in text
    assert "判定规则：JJF1094" in text


def test_a_volume_conforms_against_its_nominal_value(workbook):
    with pytest.raises(BadInput, match=r"conformity\.nominal"):
        workbook.calc(PROVER, CALIBRATION | {"conformity.limit": "0.1 %"})
    results = workbook.calc(PROVER, CALIBRATION | {"conformity": {"limit": "0.1 %", "nominal": "1400 L"}})
    (judged,) = results["statement"]["errors"]
    assert judged["error"] == approx(100 * (results["results"]["volume"]["value"] - 1400) / 1400)
    assert judged["decision"] == "accept"


def test_a_rig_conforms_only_if_its_uncertainty_is_within_the_limit(workbook):
    asked = {"conformity": {"limit": "0.01 %", "rule": "simple"}}
    assert workbook.calc(RIG, CALIBRATION | asked)["statement"]["decision"] == "reject"


def test_a_verification_takes_no_statement_of_conformity(workbook):
    with pytest.raises(BadInput, match="only for a calibration"):
        workbook.calc(METER, {"conformity.limit": "0.5 %"})


@pytest.mark.parametrize("example", [METER, K_METER, PROVER, TANK, RIG])
def test_no_result_has_a_u_below_the_best_capability(workbook, example):
    results = workbook.calc(example, CALIBRATION | {"cmc": "0.123 %"})
    assert results["document"] == "calibration"
    stated = [result for path, result in results_by_path(results) if path in results["main"] or "points" in path]
    for result in filter(lambda result: "U" in result, stated):
        relative = result["U"] if result["unit"] == "%" else 100 * result["U"] / result["value"]
        # The capability is rounded up to the two digits that are printed.
        assert 0.123 <= relative <= 0.123 * 1.1
        assert sum(row["contribution"] ** 2 for row in result["budget"]) == approx(result["u"] ** 2)
    for bench in results.get("benches", {}).values():
        assert bench["U_volume"]["value"] == approx(0.13)
    assert "CMC" in certificate_text(results)


def test_a_better_capability_changes_nothing(workbook):
    results = workbook.calc(METER, CALIBRATION | {"cmc": "0.01 %"})
    assert results["points"] == workbook.calc(METER, CALIBRATION)["points"]
    assert "raised_to_cmc" not in rules_of(results, "note")


def test_between_two_points_of_a_table_the_larger_capability_holds(workbook):
    cmc = {"200 L/min": "0.09 %", "18 m3/h": "0.05 %", "500 L/min": "0.07 %"}
    results = workbook.calc(METER, CALIBRATION | {"cmc": cmc})
    by_flow = {point["set_flow"]["value"]: round(point["error"]["U"], 6) for point in results["points"]}
    assert by_flow == {500: 0.07, 400: 0.07, 300: 0.05, 200: 0.09, 100: 0.09}
    assert finding(results, "beyond_cmc")["subject"] == "100 L/min"


def test_monte_carlo_has_the_raised_uncertainty_too(workbook):
    results = workbook.calc(METER, CALIBRATION | {"cmc": "0.2 %", "options.monte_carlo_trials": "20000"})
    low, high = results["monte_carlo"]["results.error"]["symmetric"]
    assert (high - low) / 2 == approx(1.96 * 0.1, rel=0.05)


def mass_meter_rows():
    """Return the runs of a meter that shows 0.1 % more than the scale, whatever the water's temperature."""
    rows = []
    for row in rows_of(ON_A_SCALE)[:9]:
        mass_flow = 60 * float(row["set_flow [L/min]"]) / 1000
        kept = {key: value for key, value in row.items() if key not in ("set_flow [L/min]", "pulses")}
        rows.append({"set_flow [t/h]": mass_flow, **kept, "indicated [kg]": f"{float(row['mass [kg]']) * 1.001:.3f}"})
    return rows


CORIOLIS = {"serial": "C-1", "quantity": "mass", "resolution": "1 g", "max_flow": "30 t/h"}
MASS_METER = CALIBRATION | {"item": CORIOLIS, "liquid.density_20": "998.21 kg/m3 ± 0.05"}


def test_a_meter_that_shows_mass_is_compared_with_the_true_mass(workbook):
    results = workbook.calc(ON_A_SCALE, MASS_METER, runs=mass_meter_rows())
    assert results["document"] == "calibration"
    point = results["points"][0]
    assert point["set_flow"] == {"value": approx(500), "unit": "kg/min"}
    # Air of 1.196 kg/m³ makes 997.8 kg/m³ of water seem lighter by 1.196·(1/997.8 − 1/8000) = 0.1049 %.
    assert point["error"]["value"] == approx(0.1 - 0.105, abs=0.001)
    text = certificate_text(results)
    assert "kg/min" in text
    assert "L/min" not in text


def test_a_mass_meters_factor_is_in_pulses_per_kilogram(workbook):
    rows = mass_meter_rows()
    for row in rows:
        row["pulses"] = round(100 * float(row.pop("indicated [kg]")))
    by_factor = {"procedure": "meter_k_factor", "item": CORIOLIS | {"k_factor": "100 /kg"}}
    results = workbook.calc(ON_A_SCALE, MASS_METER | by_factor, runs=rows)
    assert results["results"]["k_factor"]["unit"] == "/kg"
    assert results["results"]["k_factor"]["value"] == approx(100 * 1.001 / 1.00105, abs=0.002)
    assert results["certified"]["type"] is None
    assert b"kilogram" in build_documents(phrases_of(results))["dcc.xml"]


@pytest.mark.parametrize(
    ("example", "item", "changes", "message"),
    [
        (ON_A_SCALE, {"class": "0.2"}, {"kind": "initial"}, "verifies no meter that shows mass"),
        (METER, {}, {"liquid.density_20": None}, "needs a scale or a rig's bench"),
        (ON_A_SCALE, {"k_factor": "50 /L"}, {}, r"item\.k_factor"),
        (ON_A_SCALE, {}, {}, "set_flow"),
    ],
)
def test_mass_and_volume_are_never_mixed(workbook, example, item, changes, message):
    with pytest.raises(BadInput, match=message):
        workbook.calc(example, MASS_METER | {"item": CORIOLIS | item} | changes)


def test_a_calibrated_standard_serves_until_the_date_that_the_laboratory_gives(workbook):
    workbook.write(PROVER, CALIBRATION, name="prover")
    assert workbook.run().returncode == 0
    standard = {"from": "outputs/prover"}
    changes = {"equipment.BP-1": standard, "date": "2026-12-01", "options": None}
    assert "no_validity" in rules_of(workbook.calc(METER, changes), "invalid")
    dated = workbook.calc(METER, changes | {"equipment.BP-1": standard | {"valid_until": "2027-03-01"}})
    assert not rules_of(dated, "invalid") & {"no_validity", "valid_until", "standard_not_certified"}
    assert dated["chain"]["BP-1"]["document"] == "calibration"
    lapsed = workbook.calc(METER, changes | {"equipment.BP-1": standard | {"valid_until": "2026-11-30"}})
    assert "valid_until" in rules_of(lapsed, "invalid")
    with_class = standard | {"valid_until": "2027-03-01", "class": "0.05"}
    assert "class_not_certified" in rules_of(workbook.calc(METER, changes | {"equipment.BP-1": with_class}), "invalid")


def test_a_rig_whose_capability_is_its_class_still_passes(workbook):
    assert workbook.calc(RIG, {"cmc": "0.05 %", "options": None})["document"] == "certificate"


def test_a_form_is_a_calibration_by_its_kind_and_basis(workbook):
    form = example_form(workbook).fill(kind="校准", record__basis="ZD-07", item__class=None)
    assert calculate(form.save())["document"] == "calibration"


def test_a_set_up_for_mass_meters_gives_forms_in_kilograms(workbook):
    set_up = (ROOT / "setups" / f"{ON_A_SCALE}.yaml").read_text("utf-8").replace("[pulses", "[indicated")
    (workbook.root / "setups").mkdir()
    (workbook.root / "setups/mass.yaml").write_text(set_up + "kind: calibration\nitem: {quantity: mass}\n", "utf-8")
    form = blank(workbook, "mass")
    assert form.cell("最大流量 (kg/min)")
    assert form.header()[0].value.endswith("(kg/min)")
    assert "级" not in command(workbook.root, "check", "setups/mass.yaml", "--language", "zh").stdout


def test_a_missing_signer_draws_a_warning(workbook):
    signed = {"record.specimen": None, "record.operator": "甲", "record.checker": "乙", "options": None}
    assert "approver" in finding(workbook.calc(METER, signed), "paperwork_missing")["values"]["terms"]
    complete = workbook.calc(METER, signed | {"record.approver": "丙"})
    assert finding(complete, "paperwork_missing")["values"]["terms"] == ["laboratory"]


def test_a_meters_certificate_says_whether_it_is_for_trade_and_was_tested_on_line(workbook):
    text = certificate_text(workbook.calc(METER, {"item.trade_use": "yes", "options": None}))
    assert "用于贸易结算是" in text
    assert "在线检定否" in text


def test_the_customer_may_choose_a_single_flow(workbook):
    assert workbook.calc(METER, CALIBRATION, runs=rows_of(METER)[:3])["document"] == "calibration"


def test_a_tank_conforms_only_at_the_mark_that_it_bears(workbook):
    """The tank holds 1000 L at 204 mm, and 70 mL less for each millimetre below that."""
    asked = CALIBRATION | {"conformity.limit": "0.1 %"}
    with pytest.raises(BadInput, match=r"item\.mark: is missing"):
        workbook.calc(TANK, asked)
    results = workbook.calc(TANK, asked | {"item.mark": "154 mm"})
    assert results["statement"]["errors"][0]["error"] == approx(-0.35, abs=0.002)
    assert results["statement"]["decision"] == "reject"
    assert "154" in certificate_text(results)


def test_a_limit_may_be_written_with_its_sign_and_the_day_of_receipt_as_a_date(workbook):
    received = datetime.datetime(2026, 5, 11)
    form = example_form(workbook).fill(
        kind="校准", record__basis="ZD-07", conformity__limit="±0.5", record__received=received
    )
    results = calculate(form.save())
    assert (results["statement"]["limit"], results["record"]["received"]) == (0.5, "2026-05-11")


def test_a_set_up_does_not_suffice_for_a_class_that_its_capability_misses(workbook):
    (workbook.root / "setups").mkdir()
    set_up = (ROOT / "setups" / f"{RIG}.yaml").read_text("utf-8")
    (workbook.root / "setups/rig.yaml").write_text(set_up + "cmc: 0.08 %\n", "utf-8")
    lines = command(workbook.root, "check", "setups/rig.yaml", "--language", "en").stdout.splitlines()
    (sufficient,) = [line for line in lines if "class 0.15" in line]
    assert "class 0.05" not in sufficient
