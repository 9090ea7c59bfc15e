"""U holds every component, and a result uses what its U assumes."""

import math

import pytest
import yaml
from pytest import approx
from scipy.stats import t as student

from helpers import (
    K_METER,
    METER,
    METERED_PROVER,
    PROVER,
    RIG,
    TANK,
    WEIGHED_PROVER,
    changed,
    command,
    contribution,
    finding,
    job_data,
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
LITRES_PER_GALLON = 3.785411784
MASTER_PULSES_PER_LITRE = 120


def master_volumes(unit, litres_per_unit, decimals=0):
    """Return the example's runs with a master meter that shows whole units, written with so many decimals."""
    rows = rows_of(BY_MASTER)
    for row in rows:
        litres = float(row.pop("master_pulses")) / MASTER_PULSES_PER_LITRE
        whole_units = round(litres / litres_per_unit)
        row[f"master_volume [{unit}]"] = f"{whole_units:.{decimals}f}"
    return rows


def set_up(**keys):
    return {"measurement_standard": {"name": "装置", **keys}}


def pairs_of_runs(first_results, second_results):
    """Return the same runs of two calculations of an example meter, side by side."""
    pairs = list(zip(first_results["tables"]["runs"]["rows"], second_results["tables"]["runs"]["rows"], strict=True))
    assert len(pairs) == 15  # There are three runs at each of five flows.
    return pairs


def test_a_master_meter_in_whole_gallons_is_as_coarse_as_a_gallon(workbook):
    rows = master_volumes("gal", LITRES_PER_GALLON)
    error = workbook.calc(BY_MASTER, SHOWS_VOLUME, runs=rows)["points"][0]["error"]
    # A run of about 119 gallons is the difference of two readings, each within half a gallon.
    assert contribution(error, ".scatter") == approx(100 / 119 / math.sqrt(6), rel=0.02)


@pytest.mark.parametrize(
    ("every_run", "queried"),
    [
        pytest.param(None, True, id="whole litres that vary"),
        pytest.param("451.00", True, id="the same whole litres"),
        pytest.param("450.00", False, id="a round preset volume"),
    ],
)
def test_zeros_that_only_a_format_adds_do_not_hide_a_coarse_master(workbook, every_run, queried):
    rows = master_volumes("L", litres_per_unit=1, decimals=2)
    if every_run:
        rows = changed(rows, "master_volume [L]", every_run)
    results = workbook.calc(BY_MASTER, SHOWS_VOLUME, runs=rows)
    assert ("master_too_coarse" in open_rules(results)) == queried


@pytest.mark.parametrize(("level", "step_in_mm"), [("150", 1), ("150.0", 0.1)])
def test_a_tanks_equal_runs_have_the_scatter_of_their_last_digit(workbook, level, step_in_mm):
    rows = rows_of(TANK)
    for column in ("t_standard [°C]", "t_tank [°C]"):
        rows = changed(rows, column, "20")
    for column in ("level_1 [mm]", "level_2 [mm]", "level_3 [mm]"):
        rows = changed(rows, column, level)
    results = workbook.calc(TANK, runs=rows)["results"]
    step_in_litres = results["neck_factor"]["value"] / 1000 * step_in_mm
    assert contribution(results["volume"], "volume.scatter") == approx(step_in_litres / math.sqrt(12))


def write_rig_with_corrections(workbook):
    """Write a rig whose bench A reads 0.03 % high, and whose certificate corrects both that and its diverter."""
    changes = {
        "kind": "initial",
        "item.class": "0.15",
        "benches.A.scale.correction": "linear",
        "benches.A.scale.u_reproducibility": "0.003 %",
        "benches.A.diverter.correction": "offset",
        "benches.A.diverter.u_reproducibility": "0.003 %",
        "benches.A.previous": None,
        "benches.B": None,
    }
    scale = changed(rows_of(RIG, "A-scale"), "reading [kg]", lambda reading: round(1.0003 * reading, 2))
    return workbook.write(RIG, changes, A_scale=scale)


@pytest.fixture
def corrected_bench(workbook):
    """Store the rig with corrections in the workbook, and return the details of its bench."""
    assert workbook.run(write_rig_with_corrections(workbook)).returncode == 0
    return results_of(workbook.record(RIG))["details"]["benches"]["A"]


def test_what_is_weighed_on_a_bench_has_the_corrections_of_its_certificate(workbook, corrected_bench, lab):
    constant, slope = corrected_bench["scale_correction"]
    offset = corrected_bench["diverter_offset"]
    assert slope > 2e-4
    assert offset != 0

    # A meter's runs lose the scale's fitted error, and what the diverter collects outside the timed interval.
    corrected = workbook.calc(ON_BENCH)
    uncorrected = results_of(lab / "outputs" / ON_BENCH / "001")
    for new, old in pairs_of_runs(corrected, uncorrected):
        true_mass = (old["mass"] - constant) / (1 + slope)
        timed_mass = true_mass * old["duration"] / (old["duration"] + offset)
        assert new["reference_volume"] / old["reference_volume"] == approx(timed_mass / old["mass"], abs=1e-9)
    assert finding(corrected, "bench_corrected")["outcome"] == "note"

    # A correction that is typed into the job as well is queried.
    assert open_rules(workbook.calc(ON_BENCH, {"equipment.R-100.correction": "-0.03 %"})) == {"corrected_twice"}

    # A prover's runs without durations cannot be corrected for the diverter.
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
        ("(100 ~ 500) L/min", "L", []),  # A flow is not a volume.
        ("(100 ~ 1,500) L/min", "L/min", []),  # The comma may be a decimal one.
        ("见考核证书", "L/min", []),  # This says "see the approval certificate".
    ],
)
def test_an_approved_range_is_read_where_it_is_certain(text, unit, spans):
    assert approved_spans(text, unit) == spans


@pytest.mark.parametrize("text", ["U = 0.05 % (k = 2)", "Urel=0.075%，k=3", "扩展不确定度：5×10⁻⁴", "0.05 %"])
def test_an_approved_uncertainty_is_read_in_percent_for_k_2(text):
    assert approved_uncertainty(text) == (approx(0.05), "%")


@pytest.mark.parametrize("text", ["MPE ±0.025 %", "0.05 级", "U = 0.02 % ~ 0.05 %"])
def test_a_permissible_error_a_class_or_a_range_is_not_read_as_an_approved_uncertainty(text):
    assert approved_uncertainty(text) is None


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
    assert ("below_approved_uncertainty" in rules_of(results, "warning")) == warned
    assert results["document"] == "certificate"


def test_a_typed_standard_without_a_stability_is_warned_of_by_check_and_on_the_record_alone(workbook):
    job = workbook.write(METER, {"options.monte_carlo_trials": None})
    assert "未给出稳定性（stability）" in command(workbook.root, "check", job).stdout  # No stability is given.
    workbook.run()
    record = workbook.record(METER)
    assert "未给出稳定性" in pdf_text(record / "record.pdf")
    assert "稳定性" not in pdf_text(record / "certificate.pdf")


def test_a_typed_standard_with_a_stability_is_not_warned_of(workbook):
    assert "no_stability" not in rules_of(workbook.calc(METER, {"equipment.BP-1.stability": "±0.01 %"}), "warning")


@pytest.mark.parametrize(("claimed", "warned"), [("0.015 %", True), ("0.04 %", False)])
def test_a_standard_whose_records_move_more_than_it_claims_is_warned_of(lab, claimed, warned):
    """The simulated prover grows by 0.03 % a year."""
    results = calculate(lab / "params/lab-2026-meter-101.yaml", {"equipment.P-400.stability": {"mpe": claimed}})
    assert ("stability_exceeded" in rules_of(results, "warning")) == warned


def test_a_standard_whose_register_moves_more_than_it_claims_is_warned_of(workbook):
    """The job is of 2026, so it sees the move of 0.03 % in 2025 and not the larger one in 2027."""
    prover = job_data(METER)["equipment"]["BP-1"]
    for key in ("volume", "certificate", "valid_until"):
        del prover[key]
    prover["calibrations"] = [
        {
            "calibrated": f"{year}-01-05",
            "certificate": f"C-{year}",
            "valid_until": "2029-01-01",
            "volume": f"{litres} L ± 0.2",
        }
        for year, litres in ((2024, 1000.0), (2025, 1000.3), (2027, 1003.0))
    ]
    job = workbook.write(METER, {"equipment.BP-1": {"from": "data/equipment/BP-1.yaml", "stability": "±0.02 %"}})
    (workbook.root / "data/equipment/BP-1.yaml").write_text(yaml.safe_dump(prover, allow_unicode=True), "utf-8")
    warning = finding(calculate(job), "stability_exceeded")
    assert warning["values"] == {"date": "2025-01-05", "change": "0.03", "claimed": "0.02"}


def test_a_pass_is_queried_by_u95_where_few_runs_make_it_the_larger(workbook):
    results = workbook.calc(METER, {"extra.mounting": {"u": "0.05 %", "dof": "2"}})
    error = results["results"]["error"]
    threshold = 0.75 * 0.2  # A pass is queried from three quarters of the permissible error.
    u95 = student.ppf(0.975, math.floor(error["dof"])) * error["u"]
    assert error["U"] < threshold < u95
    assert open_rules(results) == {"uncertainty_near_limit"}


@pytest.mark.parametrize(
    ("warmer_runs", "expected"),
    [
        pytest.param([0, 1, 2, 3, 4], {"pass"}, id="the meter is always warmer than the prover"),
        pytest.param([2, 3, 4], {"pass", "invalid"}, id="the meter warms during the runs"),
    ],
)
def test_with_a_master_meter_only_a_thermometers_own_change_counts(workbook, warmer_runs, expected):
    rows = changed(rows_of(METERED_PROVER), "t_meter [°C]", lambda t: round(t + 1.2, 2), only=warmer_runs)
    assert outcomes(workbook.calc(METERED_PROVER, runs=rows), "7.1.2.3") == expected


@pytest.mark.parametrize(("base", "celsius"), [("15 °C", 15), ("20 °C", 20), ("60 °F", (60 - 32) / 1.8)])
def test_a_compensated_meter_is_compared_at_its_base_temperature(workbook, base, celsius):
    liquid = {"liquid": {"name": "product", "density_15": "840 kg/m3"}}
    plain = workbook.calc(METER, liquid)
    compensated = workbook.calc(METER, liquid | {"item.compensated_to": base})

    def volume_correction(t):
        """Return the volume at 15 °C over that at t, by ASTM D1250-80, table 54B, for fuel oils."""
        alpha = 186.9696 / 840**2 + 0.4862 / 840
        return math.exp(-alpha * (t - 15) * (1 + 0.8 * alpha * (t - 15)))

    for old, new in pairs_of_runs(plain, compensated):
        factor = volume_correction(old["t_meter"]) / volume_correction(celsius)
        assert 100 + new["run_error"] == approx((100 + old["run_error"]) / factor, abs=2e-4)
        assert new["run_flow"] == old["run_flow"]
    assert base in finding(compensated, "compensated")["message"]


def test_a_compensated_meter_cannot_serve_as_a_master_meter(workbook):
    assert workbook.calc(K_METER, {"item.compensated_to": "20 °C"})["certified"]["type"] is None


def test_a_compensated_meter_must_have_a_usual_base_temperature(workbook):
    with pytest.raises(BadInput, match="expected 15 °C, 20 °C or 60 °F"):
        workbook.calc(METER, {"item.compensated_to": "18 °C"})


def test_a_glitch_in_a_flow_is_named_by_its_cell(workbook):
    rows = changed(rows_of(METER), "duration [s]", "2", only=[1])  # The run took two minutes.
    (query,) = workbook.calc(METER, runs=rows)["queries"]
    assert query["rule"] == "flow_unlikely"
    assert query["where"].endswith("(cell B3)")


def test_a_standards_range_is_printed_as_its_certificate_has_it(workbook, lab):
    workbook.borrow(lab, RIG)
    bench_load = finding(workbook.calc(ON_BENCH), "bench_load")
    assert (bench_load["lower_limit"], bench_load["limit"]) == (200, 1000)
