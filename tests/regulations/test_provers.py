"""Provers are calculated and judged as JJG 209 says. The rules that all regulations share are tested here too."""

import statistics

import GTC
import pytest
from pytest import approx

from helpers import METERED_PROVER, PROVER, WEIGHED_PROVER, changed, contribution, finding, outcomes, rows_of, rules_of
from provebook import BadInput, calculate


def at_standard_conditions(volumes):
    """Return runs of a one-way prover that need no correction, so that each gives the volume written."""
    row = {"standard": "T-500", "t_standard": 20, "t_inlet": 20, "pressure": 0, "duration": 400}
    return [{"run": run, "volume": volume} | row for run, volume in enumerate(volumes, 1)]


ONE_WAY = {"item.type": "unidirectional", "previous.volume": "500 L"}
T_95_OF_4_RUNS = 3.18  # This is from appendix E.
T_95_OF_31_RUNS = 2.0423  # This is Student's t for 30 degrees of freedom.
DOCUMENT_OF_VERDICT = {"pass": "certificate", "fail": "notice", "invalid": "none"}


def test_equation_1_and_its_budget_against_gtc(workbook):
    fill = {
        "run": 1,
        "standard": "T-500",
        "volume": 500.2,
        "t_standard": 18.4,
        "t_inlet": 17.9,
        "t_outlet": 18.1,
        "pressure": 0.3,
    }
    volume = workbook.calc(PROVER, ONE_WAY, runs=[fill])["results"]["volume"]

    def rectangular(value, half_width):
        return GTC.ureal(value, half_width / 3**0.5)

    # The constants and the half-widths are those of the example job, in L, °C, MPa and mm.
    V_s = rectangular(500.2, 500.2 * 0.025e-2)
    t_s = rectangular(18.4, 0.05)
    t_p = rectangular(18.0, 0.05)
    p_p = rectangular(0.3, 0.0006)
    beta_s = rectangular(50e-6, 2.5e-6)
    beta_p = rectangular(35e-6, 1.75e-6)
    D = rectangular(254.5, 0.5)
    E = rectangular(206e3, 10.3e3)
    e = rectangular(9.3, 0.3)
    beta_w, F_w = 187.4e-6, 465e-6  # Water's expansion and compressibility are from appendices C and D.
    thermal_terms = beta_s * (t_s - 20) + beta_w * (t_p - t_s) - beta_p * (t_p - 20)
    expected = V_s * (1 + thermal_terms - p_p * (D / (E * e) + F_w))
    assert volume["value"] == approx(expected.x, rel=1e-12)
    assert volume["u"] == approx(expected.u, rel=1e-3)


def test_repeatability_reproducibility_and_the_scatter_of_the_mean(workbook):
    volumes = [500.10, 500.12, 500.11, 500.15]  # Their mean is 500.12 L, and the last certificate has 500 L.
    results = workbook.calc(PROVER, ONE_WAY, runs=at_standard_conditions(volumes))["results"]
    assert results["repeatability"]["value"] == approx(100 * T_95_OF_4_RUNS * statistics.stdev(volumes) / 500.12)
    assert results["reproducibility"]["value"] == approx(100 * 0.12 / 500)
    assert contribution(results["volume"], "scatter") == approx(statistics.stdev(volumes) / 4**0.5)


def test_beyond_appendix_e_the_factor_is_students(workbook):
    volumes = [500 + 0.01 * (run % 3) for run in range(31)]
    results = workbook.calc(PROVER, ONE_WAY, runs=at_standard_conditions(volumes))["results"]
    expected = 100 * T_95_OF_31_RUNS * statistics.stdev(volumes) / statistics.mean(volumes)
    assert results["repeatability"]["value"] == approx(expected, rel=1e-4)


@pytest.mark.parametrize(("volume", "verdict"), [(500.249, "pass"), (500.25, "fail")])
def test_better_than_excludes_the_limit(workbook, volume, verdict):
    """Reproducibility must be better than 0.05 %, which is 0.25 L of the last certificate's 500 L."""
    assert workbook.calc(PROVER, ONE_WAY, runs=at_standard_conditions([volume] * 3))["verdict"] == verdict


def test_without_an_air_density_the_buoyancy_is_0_00106(workbook):
    row = {"run": 1, "mass": 60, "density": 998, "t_standard": 20, "t_inlet": 20, "t_rod": 20, "pressure": 0}
    assert workbook.calc(WEIGHED_PROVER, runs=[row])["results"]["volume"]["value"] == approx(60 / 0.998 * 1.00106)


def test_a_fill_is_read_from_the_neck_or_is_the_certified_volume(workbook):
    rows = changed(at_standard_conditions([0, 0]), "volume", None)
    rows[0]["standard_level"] = 130  # This is 30 mm above the mark, or 0.6 L. The second fill has no level.
    neck = {"equipment.T-500.mark": "100 mm", "equipment.T-500.neck_factor": "20 mL/mm"}
    table = workbook.calc(PROVER, ONE_WAY | neck, runs=rows)["tables"]["runs"]
    assert [row["run_volume"] for row in table["rows"]] == approx([500.6, 500])


@pytest.mark.parametrize(
    ("correction", "t_standard"),
    [
        ("0.2 °C", 20.2),
        ({"10 °C": "0.1 °C", "30 °C": "0.5 °C"}, 20.3),
        ([{"reading": "0 °C", "correction": "0 K"}, {"reading": "40 °C", "correction": "-0.8 K"}], 19.6),
        ("1 %", 20.2),
    ],
    ids=["constant", "table as a mapping", "table as a list", "relative"],
)
def test_a_correction_is_added_to_each_reading(workbook, correction, t_standard):
    rows = at_standard_conditions([500])
    corrected = workbook.calc(PROVER, ONE_WAY | {"equipment.TH-1.correction": correction}, runs=rows)
    by_hand = workbook.calc(PROVER, ONE_WAY, runs=changed(rows, "t_standard", t_standard))
    assert corrected["results"]["volume"]["value"] == approx(by_hand["results"]["volume"]["value"], rel=1e-12)


@pytest.mark.parametrize(
    ("changes", "clause", "rule", "outcome", "verdict"),
    [
        ({"checks.appearance": "不合格", "tables": None}, "6.2", "appearance", "fail", "fail"),
        ({"checks.leak_tightness": None}, "6.3", "leak_tightness", "invalid", "invalid"),
        ({"checks.conditions": None}, "7.1.2.2", "water_supply", "invalid", "invalid"),
        ({"checks.conditions": "fail"}, "7.1.4", "conditions_not_met", "invalid", "invalid"),
        ({"tables": None}, "7.2", "table_missing", "invalid", "invalid"),
        ({"ambient.humidity": "86 %"}, "7.1.1", "ambient_humidity", "warning", "pass"),
        ({"test_conditions.water_supply": "1000 L"}, "7.1.2.2", "water_supply", "invalid", "invalid"),
        ({"test_conditions.auxiliary_volume": "150 L"}, "7.1.3.1", "auxiliary_volume", "warning", "pass"),
        ({"test_conditions.leak_test_time": "9 min"}, "7.3.2", "leak_test_time", "invalid", "invalid"),
        ({"item.sphere_diameter": "256 mm"}, "4.2.3", "sphere_oversize", "warning", "pass"),
        ({"previous.seal": "007", "item.seal_found": "7"}, "7.4.1", "seal_intact", "warning", "pass"),
        # The verification is on 2026-05-18.
        ({"equipment.PG-1.valid_until": "2026-05-17"}, "7.1.4.1", "valid_until", "invalid", "invalid"),
        ({"equipment.PG-1.valid_until": "2026-05-18"}, "7.1.4.1", "valid_until", "pass", "pass"),
        ({"equipment.PG-1.valid_until": None}, "7.1.4.1", "no_validity", "invalid", "invalid"),
        ({"equipment.TH-1.error": {"u": "0.05 °C"}}, "7.1.4.2", "thermometer", "pass", "pass"),
        ({"equipment.TH-1.error": {"U": "0.11 °C", "k": 2}}, "7.1.4.2", "thermometer", "invalid", "invalid"),
        ({"equipment.PG-1.error": {"mpe": "2 kPa"}}, "7.1.4.2", "gauge", "invalid", "invalid"),
        ({"equipment.T-200.class": "三等"}, "7.1.4.2", "tank", "invalid", "invalid"),
        (
            {"equipment.PG-1.error": None, "equipment.PG-1.class": "2.5级"},
            "7.1.4.2",
            "gauge_class",
            "invalid",
            "invalid",
        ),
        ({"previous": None}, "5.2", "previous_missing", "invalid", "invalid"),
        ({"previous.volume": "1399 L"}, "5.2", "reproducibility", "fail", "fail"),
    ],
)
def test_rules(workbook, changes, clause, rule, outcome, verdict):
    results = workbook.calc(PROVER, changes)
    assert outcome in outcomes(results, clause, rule)
    assert results["verdict"] == verdict
    assert results["document"] == DOCUMENT_OF_VERDICT[verdict]


@pytest.mark.parametrize(
    ("rows", "clause", "rule", "outcome"),
    [
        (
            changed(rows_of(PROVER), "t_standard [°C]", lambda t: t + 1.2, only=[1]),
            "7.1.2.3",
            "temperature_change",
            "invalid",
        ),
        (changed(rows_of(PROVER), "duration [s]", 299, only=[2]), "7.3.3.2", "pass_duration", "invalid"),
        (rows_of(PROVER)[:8], "7.3.3.2", "run_count", "invalid"),
        (changed(rows_of(PROVER), "volume [L]", lambda litres: litres + 0.3, only=[0]), "5.1", "repeatability", "fail"),
    ],
)
def test_rules_on_the_readings(workbook, rows, clause, rule, outcome):
    results = workbook.calc(PROVER, runs=rows)
    assert outcome in outcomes(results, clause, rule)
    assert results["verdict"] == outcome


@pytest.mark.parametrize(("small_fills", "verdict"), [(1, "pass"), (3, "invalid")])
def test_a_class_3_tank_may_measure_only_the_remainder(workbook, small_fills, verdict):
    """The remainder is under a tenth of a pass: 20 L of 520 L is, and 60 L of 560 L is not."""
    small_tank = {"type": "tank", "class": 3, "volume": "20 L", "expansion": "50e-6 /°C", "valid_until": "2030-01-01"}
    large_rows = at_standard_conditions([500] * 3)
    small_rows = [row | {"standard": "T-20", "volume": 20} for row in large_rows]
    changes = ONE_WAY | {"kind": "initial", "equipment.T-20": small_tank}
    results = workbook.calc(PROVER, changes, runs=large_rows + small_rows * small_fills)
    assert results["verdict"] == verdict
    assert ("tank" in rules_of(results, "invalid")) == (verdict == "invalid")


@pytest.mark.parametrize(
    ("changes", "valid_until"),
    [
        ({}, "2029-05-17"),
        ({"kind": "initial"}, "2027-05-17"),
        # The volume has moved by 0.1 %, which would otherwise fail.
        ({"item.altered": True, "previous.volume": "1399 L"}, "2027-05-17"),
        ({"options.certify_after_drift": True, "previous.volume": "1399 L"}, "2027-05-17"),
        # The laboratory may shorten the interval, but not lengthen it.
        ({"options.interval_months": 18}, "2027-11-17"),
        ({"options.interval_months": 18, "kind": "initial"}, "2027-05-17"),
        # These two years begin or end on a leap day.
        ({"date": "2024-02-29", "kind": "initial"}, "2025-02-28"),
        ({"date": "2027-03-01", "kind": "initial"}, "2028-02-29"),
        ({"kind": "in_service", "tables": None}, None),
    ],
)
def test_the_interval_depends_on_the_kind_of_verification_and_the_provers_history(workbook, changes, valid_until):
    """The example is a subsequent verification on 2026-05-18."""
    results = workbook.calc(PROVER, changes)
    assert (results["verdict"], results["valid_until"]) == ("pass", valid_until)
    assert results["document"] == ("certificate" if valid_until else "report")


def test_a_bidirectional_run_needs_both_directions(workbook):
    with pytest.raises(BadInput, match=r"row 14.*run 4 needs both directions"):
        workbook.calc(PROVER, runs=rows_of(PROVER)[:-2])


@pytest.mark.parametrize(
    ("tables", "changes", "clause", "rule"),
    [
        (
            {"after": changed(rows_of(METERED_PROVER, "after"), "pulses", lambda pulses: pulses + 25)},
            {},
            "B.3.3",
            "k_factor_change",
        ),
        ({"before": rows_of(METERED_PROVER, "before")[:4]}, {}, "B.3.2", "run_count"),
        (
            {"runs": changed(rows_of(METERED_PROVER), "pulses", lambda pulses: pulses + 90, only=[0])},
            {},
            "B.3.2",
            "repeatability",
        ),
        ({"runs": changed(rows_of(METERED_PROVER), "pulses", 9999)}, {}, "B.1.2", "pulse_count"),
        (
            {"runs": changed(rows_of(METERED_PROVER), "duration [s]", lambda seconds: 1.04 * seconds, only=[0])},
            {},
            "B.2.5",
            "flow_change",
        ),
        ({}, {"tables.after": None}, "B.3.2", "table_missing"),
        ({}, {"equipment.MP-1.method": "master_meter"}, "B.1.1", "master_method"),
        ({}, {"liquid.vapour_pressure": "0.7 MPa"}, "B.2.2", "line_pressure"),
        (
            {},
            {"test_conditions.before_date": "2026-05-17", "test_conditions.after_date": "2026-05-19"},
            "B.3.2",
            "same_day",
        ),
    ],
)
def test_a_breach_of_appendix_b_is_invalid_and_never_a_fail(workbook, tables, changes, clause, rule):
    results = workbook.calc(METERED_PROVER, changes, **tables)
    assert "invalid" in outcomes(results, clause, rule)
    assert results["verdict"] == "invalid"
    assert rules_of(results, "fail") == set()


def test_a_pulses_resolution_takes_the_place_of_a_smaller_scatter(workbook):
    first_run = rows_of(METERED_PROVER)[0]
    equal_runs = [first_run | {"run": run} for run in range(5)]
    volume = workbook.calc(METERED_PROVER, runs=equal_runs)["results"]["volume"]
    litres_per_pulse = volume["value"] / float(first_run["pulses"])
    assert contribution(volume, "volume.scatter") == approx(litres_per_pulse / 6**0.5)


def test_a_standard_without_an_uncertainty_or_a_class_draws_a_warning(workbook):
    results = workbook.calc(PROVER, {"equipment.T-500.volume": "500 L", "equipment.T-500.class": None})
    assert "reference_exact" in rules_of(results, "warning")
    assert finding(results, "reference_exact")["subject"] == "T-500"


def test_a_sensor_that_reads_a_misspelt_column_draws_a_warning(workbook):
    results = workbook.calc(PROVER, {"equipment.TH-1.reads": ["t_standrad"]})
    assert "reads_nothing" in rules_of(results, "warning")
    assert "t_standard" in results["exact_readings"]


def test_extra_adds_to_the_main_result(workbook):
    extra_terms = {"diverter": {"mpe": "30 ppm"}, "film": {"u": "20 mL"}}
    volume = workbook.calc(PROVER, {"extra": extra_terms})["results"]["volume"]
    assert contribution(volume, "extra.diverter") == approx(volume["value"] * 30e-6 / 3**0.5)
    assert contribution(volume, "extra.film") == approx(0.02)


def test_overrides_are_recorded_and_earn_no_document(workbook):
    results = calculate(workbook.write(PROVER), {"equipment.TH-1.error.mpe": "0.02 °C"})
    assert (results["verdict"], results["document"], results["valid_until"]) == ("pass", "none", None)
    assert results["overrides"] == {"equipment.TH-1.error.mpe": "0.02 °C"}
    assert results["inputs"][f"{results['id']}/equipment.TH-1.error"]["u"] == approx(0.02 / 3**0.5)
