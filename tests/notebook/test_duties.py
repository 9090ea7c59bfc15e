"""The seven notebooks for a metrologist's own work, against figures that are published or worked out by hand."""

import ast
import json
import math
import shutil
from contextlib import chdir

import docx
import numpy as np
import papermill
import pytest
from pytest import approx

from helpers import ROOT, replace, results_of, write_rows
from provebook import BadInput
from provebook.batch.released import WORKSHEETS

SET_UPS = sorted(path.stem for path in (ROOT / "setups").glob("*.yaml"))


def run_cells(folder, notebook, **parameters):
    """Run a notebook's code in this process, which is much quicker than a job. Return what it has recorded."""
    names = {}
    with chdir(folder):
        for cell in json.loads((ROOT / "notebooks" / f"{notebook}.ipynb").read_bytes())["cells"]:
            if cell["cell_type"] == "code":
                exec(compile(ast.parse("".join(cell["source"])), notebook, "exec"), names)
            if "parameters" in cell["metadata"].get("tags", ()):
                assert parameters.keys() <= names.keys()
                names |= {"language": "en"} | parameters
    return names["sheet"].recorded()


def values(recorded):
    return {name: result["value"] for name, result in recorded["results"].items()}


def not_met(recorded):
    return [criterion["label"] for criterion in recorded["criteria"] if not criterion["met"]]


def own_table(workbook, rows):
    write_rows(workbook.root / "data/own.csv", rows)
    return "data/own.csv"


@pytest.mark.parametrize("notebook", WORKSHEETS)
def test_a_notebook_runs_under_papermill_with_its_defaults_and_no_stored_record(tmp_path, notebook):
    source = ROOT / "notebooks" / f"{notebook}.ipynb"
    parameters = {"output_dir": str(tmp_path / "out")}
    papermill.execute_notebook(source, tmp_path / "run.ipynb", parameters, engine_name="provebook_fork", cwd=tmp_path)
    assert results_of(tmp_path / "out")["title"]


def test_repeatability_is_that_of_the_gums_twenty_temperatures(workbook):
    # These are from table 1 of the GUM (4.4.3), which gives s = 1.489 °C.
    temperatures = [96.90, 98.18, 98.25, 98.61, 99.03, 99.49, 99.56, 99.74, 99.89, 100.07]
    temperatures += [100.33, 100.42, 100.68, 100.95, 101.11, 101.20, 101.57, 101.84, 102.36, 102.72]
    table = own_table(workbook, [{"测得值": value} for value in temperatures])
    parameters = {"readings": table, "unit": "°C", "s_at_set_up": "1.4 °C", "routine_runs": 20}
    recorded = run_cells(workbook.root, "repeatability", **parameters)
    assert values(recorded) == approx({"s": 1.489, "dof": 19, "u_of_mean": 0.333, "s_at_set_up": 1.4}, abs=5e-4)
    assert not_met(recorded) == ["s against that at set-up"]


def test_too_few_readings_are_refused(workbook):
    table = own_table(workbook, [{"value": value} for value in (1, 2, 3)])
    with pytest.raises(BadInput, match="has 3 readings, but fewest_readings asks for 10"):
        run_cells(workbook.root, "repeatability", readings=table)


def groups_of_five(means_by_date):
    """Return groups whose readings have a standard deviation of exactly 0.01."""
    offsets = (-0.01, -0.01, 0, 0.01, 0.01)
    return [
        {"date": day, "value [L]": f"{mean + offset:.3f}"} for day, mean in means_by_date.items() for offset in offsets
    ]


def test_the_control_limits_have_the_factors_of_iso_7870(workbook):
    table = own_table(workbook, groups_of_five({"2024-03-01": 200.0, "2025-03-01": 200.03, "2026-03-01": 200.02}))
    recorded = run_cells(workbook.root, "stability", table=table, unit="L", limit="0.025 %")
    found = values(recorded)
    # For groups of five, ISO 7870-2 tabulates A3 = 1.427, B3 = 0 and B4 = 2.089.
    assert (found["control_half_width"], found["s_lower_limit"], found["s_upper_limit"]) == approx(
        (0.01427, 0, 0.02089), abs=5e-6
    )
    assert (found["stability"], found["proposed_stability"]) == approx((0.03, 0.015))
    assert (not_met(recorded), recorded["due"]) == ([], "2027-02-28")


def test_a_new_standard_is_judged_by_its_range_and_the_time_between_its_groups(workbook):
    means = {"2026-01-05": 200.0, "2026-02-10": 200.03, "2026-03-01": 200.06, "2026-04-10": 200.04}
    table = own_table(workbook, groups_of_five(means))
    recorded = run_cells(workbook.root, "stability", table=table, unit="L", limit="50 mL", new_standard=True)
    assert values(recorded)["stability"] == approx(0.06)
    assert not_met(recorded) == ["Time between groups", "Stability"]


def test_the_stored_records_show_the_drift_that_the_prover_was_simulated_with(lab):
    recorded = run_cells(lab, "stability", standard="p400", limit="0.02 %")
    assert values(recorded)["stability"] == approx(0.0003 * 400.12, rel=0.1)
    assert not_met(recorded) == ["Stability"]


def test_a_tanks_volumes_are_compared_at_one_mark(lab):
    tanks = [results_of(lab / "outputs" / f"lab-{year}-tank-a" / "001")["results"] for year in (2024, 2025, 2026)]
    # Each certificate has the nominal volume, at its own mark. So a change shows as a move of the mark.
    moves = np.abs(np.diff([tank["mark"]["value"] for tank in tanks]))
    expected = moves.max() * tanks[0]["neck_factor"]["value"] / 1000
    assert values(results_of(lab / "outputs/lab-2026-stability/001"))["stability"] == approx(expected, rel=0.01)


def test_a_transfer_takes_each_u_to_k_2(workbook):
    rows = [
        {"laboratory": "here", "value [g]": 200.0012, "U [mg]": 2.0, "k": 2},
        {"laboratory": "higher", "value [g]": 200.0032, "U [mg]": 1.5, "k": 3},
    ]
    recorded = run_cells(workbook.root, "comparison", table=own_table(workbook, rows), unit="g")
    assert (values(recorded), not_met(recorded)) == (approx({"En 1": -2.0 / math.sqrt(5)}), [])


@pytest.mark.parametrize("method", ["mean", "weighted"])
def test_among_equal_laboratories_the_limit_is_smaller_than_u(workbook, method):
    rows = [
        {"laboratory": name, "value": value, "U": 0.03} for name, value in zip("ABCD", (0.036, 0, 0, 0), strict=True)
    ]
    recorded = run_cells(workbook.root, "comparison", table=own_table(workbook, rows), method=method)
    assert values(recorded)["En 1"] == approx(0.027 / (math.sqrt(3 / 4) * 0.03))
    assert not_met(recorded) == ["|E_n|, 1"]


def test_the_error_curve_is_numpys_and_keeps_the_provers_uncertainty(lab):
    points = results_of(lab / "outputs/example-meter-error/001")["points"]
    flows, errors = ([point[name]["value"] for point in points] for name in ("flow", "error"))
    at_250 = results_of(lab / "outputs/example-error-curve/001")["results"]["at 250"]
    assert at_250["value"] == approx(np.polyval(np.polyfit(flows, errors, 2), 250))
    assert 0.030 < at_250["U"] < max(point["error"]["U"] for point in points)


def test_the_curve_is_not_read_beyond_the_tested_flows(lab):
    with pytest.raises(BadInput, match="at_flows: 900 lies outside"):
        run_cells(lab, "error_curve", record="example-meter-k-factor", at_flows=[900])


@pytest.mark.parametrize("example", SET_UPS)
def test_the_uncertainty_report_gives_every_examples_stored_u(lab, example):
    results = results_of(lab / "outputs" / example / "001")
    quantity = "k_factor" if results["procedure"] == "meter_k_factor" else "error"
    points = {f"points.{index}.{quantity}": point[quantity] for index, point in enumerate(results.get("points", []))}
    stored = points or results["headline"]
    reported = run_cells(lab, "uncertainty_report", record=example)["results"]
    assert {path: reported[path]["U"] for path in stored} == approx({path: stored[path]["U"] for path in stored})


@pytest.mark.parametrize("set_up", [name for name in SET_UPS if name != "example-rig-static-weighing"])
def test_a_plan_foresees_what_the_standards_give_a_real_job(lab, set_up):
    stored = results_of(lab / "outputs" / set_up / "001")
    result = stored["points"][0]["error"] if "points" in stored else stored["results"]["volume"]
    point = stored["points"][0]["set_flow"]["value"] if "points" in stored else round(result["value"], -1)
    per_cent = 1 if "points" in stored else 100 / result["value"]
    standards = [row["contribution"] for row in result["budget"] if not row["input"].endswith(".scatter")]
    planned = run_cells(lab, "set_up_plan", set_up=set_up, points=[point], device_repeatability="0 %")
    # The plan assumes other temperatures and no scatter, so it is only near the job's own figure.
    assert list(values(planned).values()) == approx([2 * per_cent * math.hypot(*standards)], rel=0.15)


def test_a_rigs_plan_has_the_weights_and_the_timer(lab):
    planned = run_cells(lab, "set_up_plan", set_up="example-rig-static-weighing", device_repeatability="0 %")
    assert values(planned)["U at 40"] == approx(2 * math.hypot(0.005, 0.0005, 0.001) / math.sqrt(3))


def test_the_technical_report_has_twelve_sections_and_the_stored_figures_in_word(lab):
    document = docx.Document(lab / "outputs/example-standard-report/001/report.docx")
    headings = [paragraph.text for paragraph in document.paragraphs if paragraph.style.name == "Heading 1"]
    assert (len(headings), headings[6], headings[-1]) == (12, "七、计量标准的稳定性考核", "十二、附加说明")
    s = results_of(lab / "outputs/example-repeatability/001")["results"]["s"]["value"]
    assert f"{s:.3g} %" in [cell.text for table in document.tables for row in table.rows for cell in row.cells]


def test_the_technical_report_draws_no_conclusion_from_missing_analyses(lab):
    recorded = run_cells(lab, "standard_report", stability="example-stability")
    assert "Analyses that are missing" in not_met(recorded)


def test_the_technical_report_refuses_the_record_of_another_notebook(lab):
    with pytest.raises(BadInput, match="is no record of the notebook stability"):
        run_cells(lab, "standard_report", stability="example-comparison")


def test_a_reading_that_is_marked_void_becomes_a_caution(workbook):
    rows = [{"value": value, "备注": "作废" if value == 5 else ""} for value in range(12)]
    (caution,) = run_cells(workbook.root, "repeatability", readings=own_table(workbook, rows))["cautions"]
    assert "7" in caution and "own.csv" in caution


def test_an_error_of_zero_is_a_reading(workbook):
    table = own_table(workbook, [{"value": value} for value in ("0.000", 0.01, -0.01, "0.000")])
    recorded = run_cells(workbook.root, "repeatability", readings=table, at_set_up="", fewest_readings=4)
    assert values(recorded)["s"] == approx(math.sqrt(0.0002 / 3))


def test_a_standard_uncertainty_is_not_taken_for_an_expanded_one(workbook):
    table = own_table(workbook, [{"laboratory": name, "value": 0.1, "u [%]": 0.01} for name in "AB"])
    with pytest.raises(BadInput, match=r"cell C1\): found u \[%\], expected U"):
        run_cells(workbook.root, "comparison", table=table)


@pytest.mark.parametrize(
    ("notebook", "parameters", "message"),
    [
        ("comparison", {"standard": "mine"}, "table: is missing"),
        ("repeatability", {"standard": "mine"}, "readings: is missing"),
        ("stability", {"limit": "1 %"}, "give `standard` or `table`"),
        ("uncertainty_report", {"k": 0}, "k: must be from 1"),
        ("set_up_plan", {"set_up": "example-meter-master-meter", "points": [9000]}, "9000 is beyond the 100 to 500"),
        ("stability", {"table": "data/example-duties/check-meter.csv", "unit": "K"}, "cannot be converted to K"),
    ],
)
def test_parameters_that_could_give_an_undeserved_pass_are_refused(lab, notebook, parameters, message):
    with pytest.raises(BadInput, match=message):
        run_cells(lab, notebook, **parameters)


def test_the_examples_data_make_a_specimen(lab):
    assert run_cells(lab, "comparison")["specimen"]


def test_a_column_or_a_row_that_is_left_out_becomes_a_caution(workbook):
    values_by_date = {"2024-05-01": 1, "2025-05-01": 2, "2026-05-01": ""}
    table = own_table(workbook, [{"date": day, "value": value, "factor": 3} for day, value in values_by_date.items()])
    row, column = run_cells(workbook.root, "stability", table=table, unit="L", limit="5 L")["cautions"]
    assert "the rows 4 have numbers" in row
    assert "were not used: factor" in column


def test_a_swing_within_a_year_is_not_averaged_away(workbook):
    values_by_date = {"2024-12-30": 100, "2025-03-01": 100.09, "2025-09-01": 99.91}
    table = own_table(workbook, [{"date": day, "value": value} for day, value in values_by_date.items()])
    recorded = run_cells(workbook.root, "stability", table=table, unit="L", limit="0.025 %")
    assert not_met(recorded) == ["Change between adjacent groups"]


def test_a_rigs_plan_takes_an_absolute_error_of_the_weights_at_each_load(workbook):
    shutil.copytree(ROOT / "setups", workbook.root / "setups")
    replace(workbook.root / "setups/example-rig-static-weighing.yaml", "mpe: 50 ppm", "mpe: 500 g")
    planned = run_cells(workbook.root, "set_up_plan", set_up="example-rig-static-weighing", points=[50])
    assert values(planned)["U at 50"] == approx(2 * 1 / math.sqrt(3), rel=1e-3)  # 500 g are 1 % of 50 kg.
