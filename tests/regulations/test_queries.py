"""Each kind of slip is queried, by its cell or key; honest jobs are not."""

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
)
from honest_jobs import honest_jobs
from provebook import calculate
from slips import slips_in

TANK_METER, SCALE_METER, RIG_METER, LARGE_RIG = (
    f"example-{each}" for each in ("meter-tank", "meter-scale", "meter-rig", "rig-substitution")
)


def edit(example, column, change, only=None, table="runs"):
    return {table.replace("-", "_", 1): changed(rows_of(example, table), column, change, only)}


def kept(example, indices, table="runs"):
    rows = rows_of(example, table)
    return {table.replace("-", "_", 1): [rows[each] for each in indices]}


def with_means(rows):
    """A row of means, with no label, under the runs of each flow."""
    result = []
    for group in (rows[at : at + 3] for at in range(0, len(rows), 3)):
        result += [*group, {name: sum(float(row[name]) for row in group) / 3 for name in group[0]}]
    return result


def renumbered(rows):
    return [row | {"run": n} for n, row in enumerate(rows, 1)]


SLIPS = [
    # One reading against its fellows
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
    (PROVER, {}, kept(PROVER, [n for n in range(16) if n != 5]), "fill_count", "row 6"),
    (TANK, {}, kept(TANK, [0, *range(15)]), "fill_count", "row 2"),
    (
        PROVER,
        {"previous": None, "kind": "initial"},
        kept(PROVER, [n for n in range(16) if n % 4 != 3]),
        "directions_differ",
        "row 2",
    ),
    # Copies
    (WEIGHED_PROVER, {}, kept(WEIGHED_PROVER, [0, 1, 2, 3] * 2), "runs_again", "cell A6"),
    (WEIGHED_PROVER, {}, kept(WEIGHED_PROVER, [0, 0, 1, 1, 2, 2]), "rows_copied", "row 3"),
    (WEIGHED_PROVER, {}, {"runs": renumbered(rows_of(WEIGHED_PROVER)[:1] * 3)}, "rows_copied", "row 3"),
    (WEIGHED_TANK, {}, {"runs": renumbered(rows_of(WEIGHED_TANK)[:1] * 3)}, "rows_copied", "row 3"),
    (METER, {}, kept(METER, [0, 1, 1, *range(3, 15)]), "rows_copied", "row 4"),
    (RIG, {}, kept(RIG, [0] * 6 + list(range(6, 18)), "A-diverter"), "rows_copied", "row 3"),
    (RIG, {}, kept(RIG, [*range(30), *range(30), *range(60, 120)], "A-stability_within"), "rows_copied", "row 32"),
    (RIG, {}, edit(RIG, "mass_flow [kg/s]", 27.8, range(20, 45), "A-stability_within"), "log_frozen", "row 22"),
    (METERED_PROVER, {}, {"after": rows_of(METERED_PROVER, "before")}, "table_copied", "own-after.csv"),
    (METER, {}, {"runs": with_means(rows_of(METER))}, "unlabelled_mean", "row 5"),
    (METER, {}, edit(METER, "pulses", 50053), "filled_down", "cell G2"),
    (METER, {"rejected": {"runs": {f"row {n}": "poor" for n in (14, 15, 16)}}}, {}, "point_rejected", "cell A14"),
    (
        METER,
        {},
        {
            "runs": rows_of(METER)[:12]
            + [row | {"set_flow [L/min]": 100, "duration [s]": 600} for row in rows_of(METER)[9:12]]
        },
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
    # Against the item and physics
    (TANK, {}, edit(TANK, "volume_added [mL]", lambda v: v / 10, None, "neck"), "neck_unlikely", "cell A2"),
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
    (PROVER, {"item.diameter": "9.3 mm", "item.wall_thickness": "254.5 mm"}, {}, "bore_against_wall", "item.diameter"),
    (METER, {"equipment.BP-1.diameter": "45.5 mm"}, {}, "bore_against_volume", "BP-1.diameter"),
    (PROVER, {"item.expansion": "11.2e-6 /°C"}, {}, "constant_unlikely", "item.expansion"),
    (TANK, {"item.material": "carbon_steel"}, {}, "constant_unlikely", "item.expansion"),
    (METER, {"equipment.BP-1.modulus": "20.6 GPa"}, {}, "constant_unlikely", "BP-1.modulus"),
    (TANK_METER, {"liquid.expansion": "2e-3 /°C"}, {}, "constant_unlikely", "liquid.expansion"),
    (SCALE_METER, {}, {"runs": [row | {"density": 838} for row in rows_of(SCALE_METER)]}, "density_unlikely", "row 2"),
    (METER, {"liquid": {"description": "0号柴油"}}, {}, "liquid_against_description", "liquid.description"),
    (METER, {"liquid.description": "92 号汽油"}, {}, "liquid_against_description", "liquid.description"),
    (RIG, {}, edit(RIG, "flow [m3/h]", 60, range(6, 12), "A-diverter"), "flow_against_mass", "cell A8"),
    (RIG, {}, edit(RIG, "min_time [s]", 50, range(6), "A-diverter"), "time_against_scale", "cell B2"),
    (METER, {"item.k_factor": "100 /L"}, {}, "error_unlikely", "cell G2"),
    (METERED_PROVER, {"equipment.MM-1.k_factor": "160.8 /L"}, {}, "factor_against_stated", "MM-1.k_factor"),
    (PROVER, {"previous.volume": "1440.41 L"}, {}, "large_move", "previous"),
    (RIG, {"benches.A.previous.diverter": {"100 m3/h": "0.8 s", "40 m3/h": "0.8 ms"}}, {}, "point_moved", "A.previous"),
    # Standards
    (
        TANK,
        {"equipment.T-200.volume": {"value": "200 L", "U": "0.1 %", "k": 2}},
        {},
        "class_against_uncertainty",
        "T-200.class",
    ),
    (RIG, {"equipment.W-M1.error": {"mpe": "0.016 %"}}, {}, "class_against_uncertainty", "W-M1.class"),
    (TANK, {"item.serial": "t200"}, {}, "own_standard", "equipment.T-200"),
    (
        METER,
        {"equipment.TH-1": {"from": "data/equipment/TH-3.yaml", "reads": "t_meter", "valid_until": "2030-01-01"}},
        {},
        "certificate_overridden",
        "TH-1.valid_until",
    ),
    # Leaving data out
    (WEIGHED_TANK, {"equipment.BAL-1": None}, {}, "no_balance", "equipment"),
    (TANK, {"equipment.TH-1": None, "equipment.TH-2": None}, {}, "no_thermometer", "equipment"),
    (RIG, {"benches.A.water.temperature": "19.9 °C"}, {}, "no_thermometer", "A.water"),
    (PROVER, {"equipment.PG-1": None}, {}, "no_gauge", "equipment"),
    (K_METER, {"kind": "subsequent", "item.k_factor": None}, {}, "no_original_factor", "item.k_factor"),
    (TANK_METER, {"item.resolution": None}, {}, "no_resolution", "item.resolution"),
    (METER, {"item.pulse_resolution": "0.001"}, {}, "pulses_not_interpolated", "item.pulse_resolution"),
    (METER, {}, kept(METER, range(3)), "one_flow", "cell A2"),
    (LARGE_RIG, {"benches.A.scale.u_reproducibility": "0 %"}, {}, "estimate_zero", "u_reproducibility"),
    (METER, {"extra.other": {"U": "0.18 %", "k": 2}}, {}, "uncertainty_near_limit", "item.class"),
    (PROVER, {"record.operator": "检定员甲", "record.checker": "检定员 甲"}, {}, "own_checker", "record.checker"),
]


@pytest.mark.parametrize(("example", "changes", "tables", "rule", "place"), SLIPS, ids=[each[3] for each in SLIPS])
def test_a_slip_is_queried_by_its_place_and_gets_no_document(workbook, example, changes, tables, rule, place):
    results = workbook.calc(example, changes | {"options.monte_carlo_trials": None}, **tables)
    assert (results["document"], results["valid_until"], results["class"]) == ("none", None, None)
    assert [each["where"] for each in results["queries"] if each["rule"] == rule and place in each["where"]]
    assert len(results["queries"]) <= 2  # one slip does not raise a crowd


PROVER_2026, METER_2026 = "lab-2026-prover", "lab-2026-meter-101"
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
    (METERED_PROVER, {"equipment.MP-1": {"from": f"outputs/{PROVER}"}}, {}, "master_one_way"),
    (
        METERED_PROVER,
        {"equipment.MP-1": {"from": f"outputs/{PROVER_2026}"}},
        {
            "before": [
                row | {"direction": way} for row in rows_of(METERED_PROVER, "before") for way in ("forward", "reverse")
            ]
        },
        "master_both_ways",
    ),
    (
        "example-meter-master-meter",
        {"equipment.MM-2": {"from": f"outputs/{K_METER}"}, "item.serial": "M-202"},
        {},
        "own_standard",
    ),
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


@pytest.mark.parametrize(("example", "changes", "tables", "rule"), LINKED, ids=[each[3] for each in LINKED])
def test_a_job_is_queried_against_the_records_that_it_rests_on(among_records, example, changes, tables, rule):
    results = among_records.calc(example, changes, "new", **tables)
    assert rule in open_rules(results) and results["document"] == "none"


def test_what_is_left_of_a_copied_sheet_is_named(among_records):
    def where(runs):
        results = among_records.calc(METER_2026, {"item.serial": "M-999"}, "new", runs=runs)
        return next(each["where"] for each in results["queries"] if each["rule"] == "readings_of_another_job")

    old = rows_of(METER_2026)
    warmer = [row | {"t_meter [°C]": round(float(row["t_meter [°C]"]) + 0.1, 2)} for row in old]
    assert "row 2, column pulses" in where(warmer)
    assert where(warmer[:12] + old[12:]).endswith("row 14")


@pytest.mark.parametrize(
    "changes",
    [
        {"equipment.P-400.valid_until": "2027-01-01"},
        {"equipment.P-400.name": "球式体积管", "equipment.PG-1.class": "0.10级"},
        {"liquid.description": "车用柴油（VI）"},
    ],
)
def test_what_only_looks_like_a_slip_is_not_queried(among_records, changes):
    assert among_records.calc(METER_2026, changes, "new")["queries"] == []


def test_the_simulated_examples_have_no_query(lab):
    """The published ones are sums, not verifications: they lack instruments, and one is of a glass flask."""
    queried = [each.parent.name for each in lab.glob("outputs/*/001") if results_of(each)["queries"]]
    assert [name for name in queried if not name.startswith("published-")] == []


def test_a_query_leaves_the_arithmetic_and_the_verdict_as_they_are(workbook):
    clean, doubled = (workbook.calc(WEIGHED_PROVER, **kept(WEIGHED_PROVER, [0, 1, 2, 3] * n)) for n in (1, 2))
    assert doubled["results"]["volume"]["value"] == pytest.approx(2 * clean["results"]["volume"]["value"])
    assert (doubled["verdict"], doubled["document"]) == ("pass", "none")


def test_honest_jobs_are_seldom_queried_and_slips_seldom_get_a_document(tmp_path):
    """A small sample of `benchmarks/queries.py`, with room for its scatter."""
    jobs = list(honest_jobs(tmp_path, 72))
    assert sum(bool(calculate(job, {"options.monte_carlo_trials": None})["queries"]) for job in jobs) <= 1
    found = Counter(outcome for job in jobs[:12] for _, outcome in slips_in(job, 2, seed=1))
    assert found.total() > 150 and found["wrong certificate"] <= 1 and found["wrong notice"] <= 4


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"record.customer": None}, "paperwork_missing"),
        ({"record.certificate": None}, "paperwork_missing"),
        ({"equipment.BP-1.certificate": None}, "no_certificate_number"),
        ({"extra.other": {"U": "0.07 %", "k": 2}}, "uncertainty_large"),
    ],
)
def test_what_only_warns(workbook, changes, rule):
    (workbook.root / "lab.yaml").write_text("name: Ours\n")
    clean, results = (workbook.calc(METER, each | {"options.monte_carlo_trials": None}) for each in ({}, changes))
    assert (rules_of(results, "warning") - rules_of(clean, "warning"), results["document"]) == ({rule}, "certificate")
