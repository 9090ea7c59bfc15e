"""U holds every component, and a result uses what its U assumes."""

import math
import shutil

import pytest
from pytest import approx
from scipy.stats import t as student

from helpers import (
    K_METER,
    METER,
    METERED_PROVER,
    PROVER,
    RIG,
    ROOT,
    TANK,
    WEIGHED_PROVER,
    changed,
    command,
    contribution,
    finding,
    open_rules,
    outcomes,
    pdf_text,
    results_of,
    rows_of,
    rules_of,
)
from provebook import BadInput, calculate
from provebook.inputs.jobs.approval import approved_spans, approved_uncertainty

BY_MASTER, ON_BENCH = "example-meter-master-meter", "example-meter-rig"
SHOWS_VOLUME = {"equipment.MM-2.k_factor": None, "equipment.MM-2.error": {"U": "0.08 %", "k": "2"}}
GALLON = 3.785411784


def master_volumes(unit, litres, digits="{:.0f}"):
    """The example's runs, with a master meter of 120 pulses to the litre that shows whole units."""
    rows = rows_of(BY_MASTER)
    for row in rows:
        row[f"master_volume [{unit}]"] = digits.format(round(float(row.pop("master_pulses")) / 120 / litres))
    return rows


def set_up(**keys):
    return {"measurement_standard": {"name": "装置", **keys}}


def test_a_master_meter_in_whole_gallons_is_as_coarse_as_a_gallon(workbook):
    rows = master_volumes("gal", GALLON)
    error = workbook.calc(BY_MASTER, SHOWS_VOLUME, runs=rows)["points"][0]["error"]
    # Two readings, each within half a gallon, over about 119 gallons.
    assert contribution(error, ".scatter") == approx(100 / 119 / math.sqrt(6), rel=0.02)


@pytest.mark.parametrize(("every_run", "queried"), [(None, True), ("451.00", True), ("450.00", False)])
def test_zeros_that_only_a_format_adds_do_not_hide_a_coarse_master(workbook, every_run, queried):
    rows = master_volumes("L", 1, "{:.2f}")
    if every_run:
        rows = changed(rows, "master_volume [L]", every_run)
    assert ("master_too_coarse" in open_rules(workbook.calc(BY_MASTER, SHOWS_VOLUME, runs=rows))) == queried


@pytest.mark.parametrize(("level", "digit"), [("150", 1), ("150.0", 0.1)])
def test_a_tanks_equal_runs_have_the_scatter_of_their_last_digit(workbook, level, digit):
    rows = changed(changed(rows_of(TANK), "t_standard [°C]", "20"), "t_tank [°C]", "20")
    for tube in "123":
        rows = changed(rows, f"level_{tube} [mm]", level)
    results = workbook.calc(TANK, runs=rows)["results"]
    floor = results["neck_factor"]["value"] / 1000 * digit / math.sqrt(12)
    assert contribution(results["volume"], "volume.scatter") == approx(floor)


def rig_with_corrections(workbook):
    """Bench A reads 0.03 % high, and its certificate corrects both that and its diverter."""
    corrections = {"benches.A.scale.correction": "linear", "benches.A.diverter.correction": "offset", "benches.B": None}
    scale = changed(rows_of(RIG, "A-scale"), "reading [kg]", lambda reading: round(1.0003 * reading, 2))
    estimates = {f"benches.A.{part}.u_reproducibility": "0.003 %" for part in ("scale", "diverter")}
    first = {"kind": "initial", "benches.A.previous": None, "item.class": "0.15"}
    return workbook.write(RIG, corrections | estimates | first, A_scale=scale)


@pytest.fixture
def bench(workbook):
    assert workbook.run(rig_with_corrections(workbook)).returncode == 0
    return results_of(workbook.record(RIG))["details"]["benches"]["A"]


def test_what_is_weighed_on_a_bench_has_the_corrections_of_its_certificate(workbook, bench, lab):
    (constant, slope), offset = bench["scale_correction"], bench["diverter_offset"]
    assert slope > 2e-4 and offset
    corrected, uncorrected = workbook.calc(ON_BENCH), results_of(lab / "outputs" / ON_BENCH / "001")
    for new, old in zip(corrected["tables"]["runs"]["rows"], uncorrected["tables"]["runs"]["rows"], strict=True):
        load = (old["mass"] - constant) / (1 + slope)
        in_time = load * old["duration"] / (old["duration"] + offset)
        assert new["reference_volume"] / old["reference_volume"] == approx(in_time / old["mass"], abs=1e-9)
    assert finding(corrected, "bench_corrected")["outcome"] == "note"
    assert open_rules(workbook.calc(ON_BENCH, {"equipment.R-100.correction": "-0.03 %"})) == {"corrected_twice"}

    on_bench = {"equipment.SC-1": {"from": f"outputs/{RIG}", "bench": "A", "reads": ["mass"]}, "date": "2026-05-18"}
    untimed = workbook.calc(WEIGHED_PROVER, on_bench, runs=changed(rows_of(WEIGHED_PROVER), "duration [s]", None))
    assert "diverter_uncorrected" in rules_of(untimed, "warning")


@pytest.mark.parametrize(
    ("text", "unit", "spans"),
    [
        ("(100 ~ 500) L/min", "L/min", [(100, 500)]),
        ("（0.6～30）m³/h；DN25～DN80", "L/min", [(10, 500)]),
        ("（0.6～30）m³/h；DN25～DN80", "DN", [(25, 80)]),
        ("500 mL-2 L, 20至200升", "L", [(0.5, 2), (20, 200)]),
        ("流量：100~500L/min", "L/min", [(100, 500)]),
        ("≤ 2 m3", "L", [(0, 2000)]),
        ("(100 ~ 500) L/min", "L", []),
        ("(100 ~ 1,500) L/min", "L/min", []),
        ("见考核证书", "L/min", []),
    ],
)
def test_an_approved_range_is_read_where_it_is_certain(text, unit, spans):
    assert approved_spans(text, unit) == spans


@pytest.mark.parametrize(
    ("text", "percent"),
    [
        ("U = 0.05 % (k = 2)", 0.05),
        ("Urel=0.075%，k=3", 0.05),
        ("扩展不确定度：5×10⁻⁴", 0.05),
        ("0.05 %", 0.05),
        ("MPE ±0.025 %", None),
        ("0.05 级", None),
        ("U = 0.02 % ~ 0.05 %", None),
    ],
)
def test_an_approved_uncertainty_is_read_where_it_is_certain(text, percent):
    assert approved_uncertainty(text) == (percent and (approx(percent), "%"))


@pytest.mark.parametrize(
    ("example", "inside", "outside"),
    [
        (METER, "(6 ~ 30) m3/h", "(50 ~ 200) L/min"),
        (METER, "DN25 ~ DN100", "DN100 ~ DN200"),
        (TANK, "(200 ~ 2000) L", "(1 ~ 100) L"),
        (PROVER, "(200 ~ 5000) L", "(20 ~ 200) L"),
        (RIG, "(0.1 ~ 200) m3/h", "(0.1 ~ 20) m3/h"),
    ],
)
def test_a_test_outside_its_set_ups_range_is_queried(workbook, example, inside, outside):
    assert not open_rules(workbook.calc(example, set_up(range=inside)))
    assert open_rules(workbook.calc(example, set_up(range=outside))) == {"outside_set_up"}


@pytest.mark.parametrize(
    ("approved", "warned"), [("U = 0.05 % (k = 2)", True), ("U = 0.02 %", False), ("0.05 级", False)]
)
@pytest.mark.parametrize("example", [METER, K_METER, PROVER])
def test_a_u_below_the_set_ups_draws_a_warning(workbook, example, approved, warned):
    results = workbook.calc(example, set_up(uncertainty=approved))
    assert ("below_approved_uncertainty" in rules_of(results, "warning"), results["document"]) == (
        warned,
        "certificate",
    )


def test_a_typed_standard_without_a_stability_is_warned_of_on_the_record_alone(workbook, lab):
    assert "stability" in command(lab, "check", f"params/{METER}.yaml").stdout
    record = lab / "outputs" / METER / "001"
    assert "未给出稳定性" in pdf_text(record / "record.pdf") and "稳定性" not in pdf_text(record / "certificate.pdf")
    assert "no_stability" not in rules_of(workbook.calc(METER, {"equipment.BP-1.stability": "±0.01 %"}), "warning")


@pytest.mark.parametrize(("claimed", "warned"), [("0.015 %", True), ("0.04 %", False)])
def test_a_standard_whose_records_move_more_than_it_claims_is_warned_of(lab, claimed, warned):
    """The simulated prover grows by 0.03 % a year."""
    results = calculate(lab / "params/lab-2026-meter-101.yaml", {"equipment.P-400.stability": {"mpe": claimed}})
    assert ("stability_exceeded" in rules_of(results, "warning")) == warned


def test_so_is_one_whose_register_moves(workbook):
    entry = (ROOT / "params" / f"{METER}.yaml").read_text("utf-8").partition("  BP-1:\n")[2].partition("  TH-")[0]
    shared = [line.strip() for line in entry.splitlines() if not line.strip().startswith(("vol", "cert", "valid"))]
    calibrations = [
        f"  - {{calibrated: {year}-01-05, certificate: C-{year}, valid_until: 2029-01-01, volume: {volume} L ± 0.2}}"
        for year, volume in ((2024, 1000.0), (2025, 1000.3), (2027, 1003.0))
    ]
    job = workbook.write(METER, {"equipment.BP-1": {"from": "data/equipment/BP-1.yaml", "stability": "±0.02 %"}})
    (workbook.root / "data/equipment/BP-1.yaml").write_text(
        "\n".join([*shared, "calibrations:", *calibrations]), "utf-8"
    )
    assert finding(calculate(job), "stability_exceeded")["values"] == {
        "date": "2025-01-05",
        "change": "0.03",
        "claimed": "0.02",
    }


def test_a_pass_is_queried_by_u95_where_few_runs_make_it_the_larger(workbook):
    results = workbook.calc(METER, {"extra.mounting": {"u": "0.05 %", "dof": "2"}})
    error = results["results"]["error"]
    assert error["U"] < 0.75 * 0.2 < student.ppf(0.975, math.floor(error["dof"])) * error["u"]
    assert open_rules(results) == {"uncertainty_near_limit"}


@pytest.mark.parametrize(("warmer", "outcome"), [(range(99), "pass"), (range(2, 99), "invalid")])
def test_with_a_master_meter_only_a_thermometers_own_change_counts(workbook, warmer, outcome):
    rows = changed(rows_of(METERED_PROVER), "t_meter [°C]", lambda t: round(t + 1.2, 2), warmer)
    assert outcomes(workbook.calc(METERED_PROVER, runs=rows), "7.1.2.3") == {"pass", outcome}


@pytest.mark.parametrize(("base", "celsius"), [("15 °C", 15), ("20 °C", 20), ("60 °F", 140 / 9)])
def test_a_compensated_meter_is_compared_at_its_base_temperature(workbook, base, celsius):
    liquid = {"liquid": {"name": "product", "density_15": "840 kg/m3"}}
    plain, compensated = (workbook.calc(METER, liquid | {"item.compensated_to": to}) for to in (None, base))

    def volume_correction(t):
        """ASTM D1250-80, table 54B, for fuel oils."""
        alpha = 186.9696 / 840**2 + 0.4862 / 840
        return math.exp(-alpha * (t - 15) * (1 + 0.8 * alpha * (t - 15)))

    for old, new in zip(plain["tables"]["runs"]["rows"], compensated["tables"]["runs"]["rows"], strict=True):
        factor = volume_correction(old["t_meter"]) / volume_correction(celsius)
        assert 100 + new["run_error"] == approx((100 + old["run_error"]) / factor, abs=2e-4)
        assert new["run_flow"] == old["run_flow"]
    assert base in finding(compensated, "compensated")["message"]


def test_a_compensated_meter_has_a_usual_base_and_is_no_master(workbook):
    assert workbook.calc(K_METER, {"item.compensated_to": "20 °C"})["certified"]["type"] is None
    with pytest.raises(BadInput, match="expected 15 °C, 20 °C or 60 °F"):
        workbook.calc(METER, {"item.compensated_to": "18 °C"})


def test_a_glitch_in_a_flow_is_named_by_its_cell(workbook):
    queries = workbook.calc(METER, runs=changed(rows_of(METER), "duration [s]", "2", [1]))["queries"]
    assert [(query["rule"], query["where"][-9:]) for query in queries] == [("flow_unlikely", "(cell B3)")]


def test_a_standards_range_is_printed_as_its_certificate_has_it(workbook, lab):
    shutil.copytree(lab / "outputs" / RIG, workbook.root / "outputs" / RIG)
    judged = finding(workbook.calc(ON_BENCH), "bench_load")
    assert (judged["lower_limit"], judged["limit"]) == (200, 1000)
