"""Each kind of slip is queried, by its cell or key, and honest jobs are not."""

import re
from collections import Counter

import pytest

from helpers import (
    K_METER,
    METER,
    METERED_PROVER,
    PROVER,
    RIG,
    TANK,
    WEIGHED_PROVER,
    WEIGHED_TANK,
    changed,
    open_rules,
    results_of,
    rows_of,
    rules_of,
    verification_records,
)
from honest_jobs import honest_jobs
from provebook import calculate
from slips import OUTCOMES, slips_in

TANK_METER = "example-meter-tank"
SCALE_METER = "example-meter-scale"
RIG_METER = "example-meter-rig"
LARGE_RIG = "example-rig-substitution"
NO_MONTE_CARLO = {"options.monte_carlo_trials": None}


def edit(example, column, change, only=None, table="runs"):
    """Return an example's table, by its name, with a column changed in all rows or `only` in those of some indices.

    The index 0 is row 2 of the sheet.
    """
    return {table.replace("-", "_", 1): changed(rows_of(example, table), column, change, only)}


def pick_rows(example, indices, table="runs"):
    """Return an example's table, by its name, made of the rows of these indices. An index may come twice."""
    rows = rows_of(example, table)
    return {table.replace("-", "_", 1): [rows[index] for index in indices]}


def with_means(rows):
    """Return the rows with an unlabelled row of means under the three runs of each flow."""
    result = []
    for start in range(0, len(rows), 3):
        runs = rows[start : start + 3]
        means = {column: sum(float(run[column]) for run in runs) / 3 for column in runs[0]}
        result += [*runs, means]
    return result


def renumbered(rows):
    return [row | {"run": run} for run, row in enumerate(rows, 1)]


def with_last_flow_copied(rows):
    """Return a meter's 15 runs, with the last three copied from the three above and given their own flow and time."""
    copies = [row | {"set_flow [L/min]": 100, "duration [s]": 600} for row in rows[9:12]]
    return rows[:12] + copies


def in_both_directions(rows):
    return [row | {"direction": direction} for row in rows for direction in ("forward", "reverse")]


def places_queried(results, rule):
    return [query["where"] for query in results["queries"] if query["rule"] == rule]


# Each row has an example, the changes to its job, its changed tables, the rule that must query it, and the place.
SLIPS = [
    # One reading disagrees with the others.
    (METER, {}, edit(METER, "t_meter [°C]", 28.22, [4]), "cell_discordant", "cell H6"),
    (METER, {}, edit(METER, "p_inlet [MPa]", 3.86, [4]), "cell_discordant", "cell E6"),
    (WEIGHED_TANK, {}, edit(WEIGHED_TANK, "air_density [kg/m3]", 1.1, [1]), "cell_discordant", "cell C3"),
    (RIG, {}, edit(RIG, "min_time [s]", 3, [1], "A-diverter"), "cell_discordant", "cell B3"),
    (LARGE_RIG, {}, edit(LARGE_RIG, "duration [s]", 6000, [1], "A-substitution"), "cell_discordant", "cell F3"),
    (METER, {}, edit(METER, "pulses", lambda n: n + 90, [4]), "run_discordant", "cell G6"),
    (K_METER, {}, edit(K_METER, "pulses", lambda n: n + 90, [0]), "run_discordant", "row 2"),
    (PROVER, {}, edit(PROVER, "volume [L]", lambda v: v + 0.6, [5]), "run_discordant", "cell D7"),
    (WEIGHED_PROVER, {}, edit(WEIGHED_PROVER, "mass [kg]", 59.9924, [0]), "run_discordant", "cell B2"),
    (METERED_PROVER, {}, edit(METERED_PROVER, "pulses", lambda n: n + 90, [2], "after"), "run_discordant", "cell B4"),
    (WEIGHED_TANK, {}, edit(WEIGHED_TANK, "trim [g]", lambda g: g + 3, [2]), "run_discordant", "row 4"),
    (TANK, {}, edit(TANK, "volume_added [mL]", lambda v: v / 10, [1], "neck"), "run_discordant", "cell A3"),
    (RIG, {}, edit(RIG, "reading [kg]", 400.2, [6], "A-scale"), "run_discordant", "cell D8"),
    (RIG, {}, edit(RIG, "mass_multi [kg]", lambda m: m + 9, [2], "A-diverter"), "run_discordant", "row 4"),
    (LARGE_RIG, {}, edit(LARGE_RIG, "time_in [s]", 0.212, [2], "A-diverter"), "run_discordant", "cell C4"),
    (RIG, {}, edit(RIG, "mass_flow [kg/s]", 22.8, [9], "A-stability_within"), "run_discordant", "cell C11"),
    (RIG, {}, edit(RIG, "mass [kg]", lambda m: m + 9, [1], "A-stability_between"), "run_discordant", "cell B3"),
    (RIG, {}, edit(RIG, "load [kg]", 410, [6], "A-scale"), "point_alone", "cell B8"),
    (TANK, {}, edit(TANK, "level_2 [mm]", lambda h: h + 9, [9]), "tube_discordant", "cell E11"),
    (WEIGHED_TANK, {}, edit(WEIGHED_TANK, "swing_1c", 16.5, [0]), "swing_discordant", "row 2"),
    (METER, {}, edit(METER, "t_inlet [°C]", lambda t: t - 4), "pair_apart", "cell C2"),
    (METER, {}, edit(METER, "p_meter [MPa]", lambda p: 10 * p), "pair_apart", "cell I2"),
    # A fill is missing.
    (PROVER, {}, pick_rows(PROVER, [n for n in range(16) if n != 5]), "fill_count", "row 6"),
    # A fill is written twice.
    (TANK, {}, pick_rows(TANK, [0, *range(15)]), "fill_count", "row 2"),
    # Every reverse pass has lost its second fill.
    (
        PROVER,
        {"previous": None, "kind": "initial"},
        pick_rows(PROVER, [n for n in range(16) if n % 4 != 3]),
        "directions_differ",
        "row 2",
    ),
    # Readings are copied or left out.
    (WEIGHED_PROVER, {}, pick_rows(WEIGHED_PROVER, [0, 1, 2, 3] * 2), "runs_again", "cell A6"),
    (WEIGHED_PROVER, {}, pick_rows(WEIGHED_PROVER, [0, 0, 1, 1, 2, 2]), "rows_copied", "row 3"),
    (WEIGHED_PROVER, {}, {"runs": renumbered(rows_of(WEIGHED_PROVER)[:1] * 3)}, "rows_copied", "row 3"),
    (WEIGHED_TANK, {}, {"runs": renumbered(rows_of(WEIGHED_TANK)[:1] * 3)}, "rows_copied", "row 3"),
    (METER, {}, pick_rows(METER, [0, 1, 1, *range(3, 15)]), "rows_copied", "row 4"),
    # The first flow's six runs are all the same run.
    (RIG, {}, pick_rows(RIG, [0] * 6 + list(range(6, 18)), "A-diverter"), "rows_copied", "row 3"),
    # The first half minute of the log is pasted again.
    (RIG, {}, pick_rows(RIG, [*range(30), *range(30), *range(60, 120)], "A-stability_within"), "rows_copied", "row 32"),
    (RIG, {}, edit(RIG, "mass_flow [kg/s]", 27.8, range(20, 45), "A-stability_within"), "log_frozen", "row 22"),
    (METERED_PROVER, {}, {"after": rows_of(METERED_PROVER, "before")}, "table_copied", "own-after.csv"),
    (METER, {}, {"runs": with_means(rows_of(METER))}, "unlabelled_mean", "row 5"),
    (METER, {}, edit(METER, "pulses", 50053), "filled_down", "cell G2"),
    (METER, {"rejected": {"runs": {f"row {n}": "poor" for n in (14, 15, 16)}}}, {}, "point_rejected", "cell A14"),
    (
        METER,
        {},
        {"runs": with_last_flow_copied(rows_of(METER))},
        "rows_copied",
        "row 14",
    ),
    (
        TANK_METER,
        {},
        {"runs": [row | {"indicated [L]": row["volume [L]"]} for row in rows_of(TANK_METER)]},
        "column_copied",
        "row 2",
    ),
    # A value contradicts the item or physics.
    (TANK, {}, edit(TANK, "volume_added [mL]", lambda v: v / 10, table="neck"), "neck_unlikely", "cell A2"),
    (LARGE_RIG, {"benches.A.scale.evaporation.end": "4899.9 kg"}, {}, "term_unlikely", "scale.evaporation"),
    (WEIGHED_TANK, {}, edit(WEIGHED_TANK, "level [mm]", 1001, [0]), "level_off_scale", "cell D2"),
    (WEIGHED_TANK, {}, edit(WEIGHED_TANK, "weights [g]", 9790), "far_from_nominal", "item.nominal_volume"),
    (TANK_METER, {"equipment.T-500.volume.value": "400 L"}, {}, "tank_overfull", "cell D2"),
    (
        TANK,
        {"equipment.T-200.volume.value": "200.06 L"},
        {"runs": [row | {"volume": 200} for row in rows_of(TANK)]},
        "fill_as_nominal",
        "row 2",
    ),
    # The bore and the wall are swapped.
    (PROVER, {"item.diameter": "9.3 mm", "item.wall_thickness": "254.5 mm"}, {}, "bore_against_wall", "item.diameter"),
    (METER, {"equipment.BP-1.diameter": "45.5 mm"}, {}, "bore_against_volume", "BP-1.diameter"),
    # This is steel's linear expansion, and not its cubic one.
    (PROVER, {"item.expansion": "11.2e-6 /°C"}, {}, "constant_unlikely", "item.expansion"),
    # The job still has the expansion of stainless steel.
    (TANK, {"item.material": "carbon_steel"}, {}, "constant_unlikely", "item.expansion"),
    (METER, {"equipment.BP-1.modulus": "20.6 GPa"}, {}, "constant_unlikely", "BP-1.modulus"),
    (TANK_METER, {"liquid.expansion": "2e-3 /°C"}, {}, "constant_unlikely", "liquid.expansion"),
    # This is the density of diesel, but the liquid is water.
    (SCALE_METER, {}, {"runs": [row | {"density": 838} for row in rows_of(SCALE_METER)]}, "density_unlikely", "row 2"),
    # The liquid is described as diesel, but has no name and so counts as water.
    (METER, {"liquid": {"description": "0号柴油"}}, {}, "liquid_against_description", "liquid.description"),
    # The liquid is described as petrol, but has the density of diesel.
    (METER, {"liquid.description": "92 号汽油"}, {}, "liquid_against_description", "liquid.description"),
    (RIG, {}, edit(RIG, "flow [m3/h]", 60, range(6, 12), "A-diverter"), "flow_against_mass", "cell A8"),
    (RIG, {}, edit(RIG, "min_time [s]", 50, range(6), "A-diverter"), "time_against_scale", "cell B2"),
    (METER, {"item.k_factor": "100 /L"}, {}, "error_unlikely", "cell G2"),
    (METERED_PROVER, {"equipment.MM-1.k_factor": "160.8 /L"}, {}, "factor_against_stated", "MM-1.k_factor"),
    (PROVER, {"previous.volume": "1440.41 L"}, {}, "large_move", "previous"),
    (RIG, {"benches.A.previous.diverter": {"100 m3/h": "0.8 s", "40 m3/h": "0.8 ms"}}, {}, "point_moved", "A.previous"),
    # A standard is stated wrongly.
    (
        TANK,
        {"equipment.T-200.volume": {"value": "200 L", "U": "0.1 %", "k": 2}},
        {},
        "class_against_uncertainty",
        "T-200.class",
    ),
    (RIG, {"equipment.W-M1.error": {"mpe": "0.016 %"}}, {}, "class_against_uncertainty", "W-M1.class"),
    # The tank has the name of its own standard, T-200.
    (TANK, {"item.serial": "t200"}, {}, "own_standard", "equipment.T-200"),
    (
        METER,
        {"equipment.TH-1": {"from": "data/equipment/TH-3.yaml", "reads": "t_meter", "valid_until": "2030-01-01"}},
        {},
        "certificate_overridden",
        "TH-1.valid_until",
    ),
    # Something is missing, or the result is too weak to rely on.
    (WEIGHED_TANK, {"equipment.BAL-1": None}, {}, "no_balance", "equipment"),
    (TANK, {"equipment.TH-1": None, "equipment.TH-2": None}, {}, "no_thermometer", "equipment"),
    (RIG, {"benches.A.water.temperature": "19.9 °C"}, {}, "no_thermometer", "A.water"),
    (PROVER, {"equipment.PG-1": None}, {}, "no_gauge", "equipment"),
    (K_METER, {"kind": "subsequent", "item.k_factor": None}, {}, "no_original_factor", "item.k_factor"),
    (TANK_METER, {"item.resolution": None}, {}, "no_resolution", "item.resolution"),
    (METER, {"item.pulse_resolution": "0.001"}, {}, "pulses_not_interpolated", "item.pulse_resolution"),
    (METER, {}, pick_rows(METER, range(3)), "one_flow", "cell A2"),
    (LARGE_RIG, {"benches.A.scale.u_reproducibility": "0 %"}, {}, "estimate_zero", "u_reproducibility"),
    (METER, {"extra.other": {"U": "0.18 %", "k": 2}}, {}, "uncertainty_near_limit", "item.class"),
    (PROVER, {"record.operator": "检定员甲", "record.checker": "检定员 甲"}, {}, "own_checker", "record.checker"),
]


@pytest.mark.parametrize(
    ("example", "changes", "tables", "rule", "place"), SLIPS, ids=[rule for *_, rule, _place in SLIPS]
)
def test_a_slip_is_queried_by_its_place_and_gets_no_document(workbook, example, changes, tables, rule, place):
    results = workbook.calc(example, changes | NO_MONTE_CARLO, **tables)
    assert (results["document"], results["valid_until"], results["class"]) == ("none", None, None)
    whole_place = re.escape(place) + r"(?!\d)"  # "row 2" must not match "row 22".
    assert re.search(whole_place, "\n".join(places_queried(results, rule)))
    assert len(results["queries"]) <= 2  # One slip must not raise many queries.


PROVER_2026, METER_2026 = "lab-2026-prover", "lab-2026-meter-101"
# These slips show only beside the laboratory's records. The rows are like those of SLIPS, without a place.
LINKED = [
    (METER_2026, {"equipment.P-400.volume": "400.0 L"}, {}, "certificate_overridden"),
    (METER_2026, {"equipment.P-400.valid_until": "2035-01-01"}, {}, "certificate_overridden"),
    (PROVER_2026, {"equipment.S2-200A.class": "一等"}, {}, "certificate_overridden"),
    (METER_2026, {"record.specimen": None}, {}, "specimen_standard"),
    (
        METER_2026,
        {"previous.from": "outputs/lab-2025-meter-101", "item.k_factor": "51 /L"},
        edit(METER_2026, "pulses", lambda n: 1.02 * n),
        "meter_moved",
    ),
    (
        "lab-2026-tank-a",
        {"previous.from": "outputs/lab-2025-tank-a"},
        edit("lab-2026-tank-a", "level [mm]", lambda h: h - 60),
        "large_move",
    ),
    # The master prover was verified in both directions, and is run in one.
    (METERED_PROVER, {"equipment.MP-1": {"from": f"outputs/{PROVER}"}}, {}, "master_one_way"),
    # The master prover was verified in one direction, and is run in both.
    (
        METERED_PROVER,
        {"equipment.MP-1": {"from": f"outputs/{PROVER_2026}"}},
        {"before": in_both_directions(rows_of(METERED_PROVER, "before"))},
        "master_both_ways",
    ),
    # M-202 is the master meter's own serial.
    (
        "example-meter-master-meter",
        {"equipment.MM-2": {"from": f"outputs/{K_METER}"}, "item.serial": "M-202"},
        {},
        "own_standard",
    ),
    # The master meter was verified with diesel, and is used with water.
    (
        "example-meter-master-meter",
        {"equipment.MM-2": {"from": f"outputs/{K_METER}"}, "liquid": None},
        {},
        "outside_certified_liquid",
    ),
    (RIG_METER, {}, {"runs": rows_of(SCALE_METER)}, "outside_certified_flow"),
    (RIG_METER, {}, edit(RIG_METER, "duration [s]", 25, [0]), "outside_certified_time"),
    (METER_2026, {"item.serial": "M-999"}, {}, "readings_of_another_job"),
    (
        METER_2026,
        {"date": "2026-12-01"},
        edit(METER_2026, "pulses", lambda n: n + 1, range(9)),
        "readings_of_another_job",
    ),
]


@pytest.mark.parametrize(("example", "changes", "tables", "rule"), LINKED, ids=[rule for *_, rule in LINKED])
def test_a_job_is_queried_against_the_records_that_it_rests_on(among_records, example, changes, tables, rule):
    results = among_records.calc(example, changes, "new", **tables)
    assert rule in open_rules(results)
    assert results["document"] == "none"


def test_what_is_left_of_a_copied_sheet_is_named(among_records):
    def place_of_copy(runs):
        results = among_records.calc(METER_2026, {"item.serial": "M-999"}, "new", runs=runs)
        return places_queried(results, "readings_of_another_job")[0]

    stored = rows_of(METER_2026)
    warmer = changed(stored, "t_meter [°C]", lambda t: round(t + 0.1, 2))
    # If no whole row is left, the column that was not changed is named.
    assert "row 2, column pulses" in place_of_copy(warmer)
    # If whole rows are left, the first of them is named.
    assert place_of_copy(warmer[:12] + stored[12:]).endswith("row 14")


@pytest.mark.parametrize(
    "changes",
    [
        {"equipment.P-400.valid_until": "2027-01-01"},
        {"equipment.P-400.name": "球式体积管", "equipment.PG-1.class": "0.10级"},
        {"liquid.description": "车用柴油（VI）"},
    ],
    ids=["a shorter validity than the record's", "a name, and the same class in other words", "diesel in other words"],
)
def test_what_only_looks_like_a_slip_is_not_queried(among_records, changes):
    assert among_records.calc(METER_2026, changes, "new")["queries"] == []


def test_the_simulated_examples_have_no_query(lab):
    """The published examples are only calculations: they lack instruments, and one is of a glass flask."""
    simulated = [record.parent.name for record in verification_records(lab) if "published-" not in record.parent.name]
    assert METER in simulated
    assert [name for name in simulated if results_of(lab / "outputs" / name / "001")["queries"]] == []


def test_a_query_leaves_the_arithmetic_and_the_verdict_as_they_are(workbook):
    """Rows with the same run number are fills of one run, so a table that is pasted twice doubles the volume."""
    clean = workbook.calc(WEIGHED_PROVER)
    doubled = workbook.calc(WEIGHED_PROVER, runs=rows_of(WEIGHED_PROVER) * 2)
    assert "runs_again" in open_rules(doubled)
    assert doubled["results"]["volume"]["value"] == pytest.approx(2 * clean["results"]["volume"]["value"])
    assert (doubled["verdict"], doubled["document"]) == ("pass", "none")


def test_honest_jobs_are_seldom_queried_and_slips_seldom_get_a_document(tmp_path):
    """This is a small sample of `benchmarks/queries.py`, so the limits leave room for its scatter."""
    jobs = list(honest_jobs(tmp_path, count=72))
    assert len(jobs) == 72
    queried = [job.stem for job in jobs if calculate(job, NO_MONTE_CARLO)["queries"]]
    assert len(queried) <= 1

    counts = Counter()
    for job in jobs[:12]:
        counts.update(outcome for _kind, outcome in slips_in(job, tries=2, seed=1))
    assert counts.total() > 150
    # A counter gives zero for any unknown name, so make sure that these are the benchmark's names.
    assert {"wrong certificate", "wrong notice", *counts} <= set(OUTCOMES)
    assert counts["wrong certificate"] <= 1
    assert counts["wrong notice"] <= 4


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"record.customer": None}, "paperwork_missing"),
        ({"record.certificate": None}, "paperwork_missing"),
        ({"equipment.BP-1.certificate": None}, "no_certificate_number"),
        ({"extra.other": {"U": "0.07 %", "k": 2}}, "uncertainty_large"),
    ],
)
def test_a_lesser_fault_draws_a_warning_and_still_gets_its_certificate(workbook, changes, rule):
    (workbook.root / "lab.yaml").write_text("name: Ours\n")
    clean = workbook.calc(METER, NO_MONTE_CARLO)
    results = workbook.calc(METER, changes | NO_MONTE_CARLO)
    assert rules_of(results, "warning") - rules_of(clean, "warning") == {rule}
    assert results["document"] == "certificate"


def test_a_real_job_warns_that_its_laboratory_has_no_name_and_a_specimen_does_not(workbook):
    signers = {"record.operator": "甲", "record.checker": "乙", "record.approver": "丙"}
    real = workbook.calc(METER, {"record.specimen": None} | signers | NO_MONTE_CARLO)
    assert [finding["values"]["terms"] for finding in real["findings"] if finding["rule"] == "paperwork_missing"] == [
        ["laboratory"]
    ]
    assert "paperwork_missing" not in rules_of(workbook.calc(METER, NO_MONTE_CARLO), "warning")
