"""These tests check what an analysis hands over, its what-ifs, and the notebooks that work it through."""

import json
import math
import re

import nbformat
import openpyxl
import papermill
import pytest
from pytest import approx
from uncertainties import ufloat

from helpers import METER, PROVER, RIG, ROOT, pdf_text, results_of, rows_of, verification_records
from provebook import Analysis, BadInput, Review, calculate
from provebook.equations import jjg209, jjg667, rig
from provebook.explorer import Study
from provebook.reports import Views
from provebook.uncertainty import Budget


def analysis_of(name):
    return Analysis(ROOT / "params" / f"{name}.yaml", language="en")


def test_a_table_has_the_readings_by_their_rows_in_the_sheet():
    readings = analysis_of(PROVER).table("runs")
    assert list(readings["t_standard"]) == [float(row["t_standard [°C]"]) for row in rows_of(PROVER)]
    assert readings.index[0] == 2  # The header is row 1.
    assert readings.attrs["units"]["run_volume"] == "L"


def test_a_benchs_table_is_named_with_its_bench():
    assert len(analysis_of(RIG).table("A/stability_within")) == 120


def test_a_misspelt_table_is_refused_with_a_suggestion():
    with pytest.raises(BadInput, match="did you mean 'runs'"):
        analysis_of(PROVER).table("run")


def test_the_arguments_of_an_equation_give_the_result_again():
    analysis = analysis_of(PROVER)
    by_fill = jjg209.waterdraw(**analysis.arguments(jjg209.waterdraw))
    by_run = by_fill.groupby(analysis.table("runs")["run"]).sum()
    assert by_run.mean() == approx(analysis.budget("volume").value, rel=1e-12)
    assert analysis.arguments(jjg209.weighing).empty  # This procedure does not weigh.


def test_two_flow_points_share_their_standard_so_their_difference_has_only_their_scatter():
    analysis = analysis_of(METER)
    paths = ("points.0.error", "points.4.error")
    first, last = (analysis.number(path) for path in paths)
    scatters = [analysis.budget(path).table("instrument").loc["(scatter)", "contribution"] for path in paths]
    difference = first - last
    assert difference.std_dev == approx(math.hypot(*scatters), rel=0.1)
    assert difference.std_dev < first.std_dev / 2
    assert Budget(difference).u == approx(difference.std_dev)


def test_findings_and_queries_are_frames_and_a_cell_shows_the_outcome(workbook):
    analysis = Analysis(workbook.write(METER, {"item.serial": "<b>", "record.checker": "A", "record.operator": "A"}))
    assert list(analysis.queries()["rule"]) == ["own_checker"]
    assert set(analysis.findings().query("clause == '5.1'")["outcome"]) == {"pass"}
    assert "&lt;b&gt;" in analysis._repr_html_()
    assert "待核" in analysis._repr_html_()


def test_a_what_if_shows_its_change_beside_the_baseline():
    analysis = analysis_of(PROVER)

    def larger(V_s, **others):
        V_s *= 1.001  # If an array of trials were not copied, this would change the tank for the next fill.
        return jjg209.waterdraw(V_s, **others)

    with_equation = analysis.what_if({"options.monte_carlo_trials": 2000}, equations={jjg209.waterdraw: larger})
    with_term = analysis.what_if({"extra.film": {"u": "0.1 L"}})
    table = analysis.beside({"equation": with_equation, "term": with_term})
    value, expanded = table.loc["baseline", ["value", "U"]]
    assert table.loc["equation", ["change", "U"]].tolist() == approx([value / 1000, 1.001 * expanded])
    assert table.loc["term", "U"] == approx(math.hypot(expanded, 2 * 0.1))
    assert list(table["verdict"]) == ["pass", "fail", "pass"]
    assert table.loc["equation", "reasons"].startswith("5.2")
    simulated = with_equation.simulate().results["monte_carlo"]["results.volume"]
    assert simulated["mean"] == approx(1.001 * value, abs=expanded / 10)
    assert analysis.results["document"] == "certificate"


def test_a_what_if_gets_no_certificate_even_if_it_changes_no_number(tmp_path):
    analysis = analysis_of(PROVER).judge()
    analysis.what_if(equations={jjg209.waterdraw: jjg209.waterdraw}).save(tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["record.pdf", "record.xlsx", "results.json"]
    assert analysis.results["document"] == "certificate"


@pytest.mark.parametrize(
    ("example", "equations", "message"),
    [
        (PROVER, {jjg209.piston_waterdraw: lambda **symbols: 1}, "can replace: jjg209.waterdraw"),
        (RIG, {rig.combined_uncertainty: sum}, "the propagation itself"),
        (METER, {jjg667.error: lambda indicated, true: 0}, "is given Q, Q_s by name"),
        (METER, {jjg667.error: lambda Q, Q_s: ufloat(0, 1)}, "extra.NAME"),
        (METER, {jjg667.error: lambda Q, Q_s: Q * Q_s * math.inf}, "gives inf"),
    ],
    ids=["not used by the job", "not replaceable", "other argument names", "a new uncertain number", "not finite"],
)
def test_an_own_equation_that_would_not_count_is_refused(example, equations, message):
    with pytest.raises(BadInput, match=message):
        analysis_of(example).what_if(equations=equations)


@pytest.fixture(scope="module")
def meter():
    return analysis_of(METER)


@pytest.fixture(scope="module")
def shifted(meter):
    """Return a what-if whose own equation adds 0.1 % to each error of the meter."""
    return meter.what_if(equations={jjg667.error: lambda Q, Q_s: jjg667.error(Q, Q_s) + 0.1})


def test_a_what_if_shares_its_inputs_with_the_baseline(meter):
    assert (meter.what_if().number() - meter.number()).std_dev == approx(0, abs=1e-12)


def test_a_what_if_is_compared_with_the_baseline_at_its_own_worst_point(meter, shifted):
    row = meter.beside({"shifted": shifted}).loc["shifted"]
    assert row["result"].startswith("500 L/min")  # The baseline's worst point is at 100 L/min.
    assert row["change"] == approx(0.1)


def test_a_what_if_names_the_equation_that_it_replaces(shifted):
    assert "replaced by the user&#x27;s own functions: jjg667.error" in shifted._repr_html_()


def test_a_what_if_is_not_saved_over_a_certificate(shifted, tmp_path):
    (tmp_path / "certificate.pdf").touch()
    with pytest.raises(BadInput, match="must not replace"):
        shifted.save(tmp_path)


def test_an_equation_of_one_series_refuses_a_whole_table(meter):
    with pytest.raises(TypeError, match="one series"):
        jjg667.mean_error(meter.table())


def test_a_plots_axes_can_be_taken_over():
    (plot,) = Views(analysis_of(METER).measure().results).plots()
    plot.axes.set_ylabel("Mine")
    assert ">Mine<" in plot.svg()


def test_every_report_agrees_with_its_worked_run_and_has_no_what_if(lab):
    records = verification_records(lab)
    for record in records:
        page = (record / "report.html").read_text("utf-8")
        assert re.search("与存档值 [^<]* 一致|It equals the stored", page), record
        assert not re.search("不一致|is NOT", page), record
        assert "what_if(" not in (record / "analysis.ipynb").read_text("utf-8")


def test_a_report_prints_only_the_equations_that_its_job_used(lab):
    page = (lab / "outputs/example-meter-tank/001/report.html").read_text("utf-8")
    assert set(re.findall(r"JJG 667 \((\d+)\)", page)) == {"1", "4", "8", "9", "11", "12"}


def test_a_checker_can_recalculate_a_row_from_the_printed_record(workbook, tmp_path):
    Analysis(workbook.write(PROVER, {"equipment.TH-1.correction": "0.07 °C", "options.language": "en"})).save(tmp_path)
    assert "AddedtothereadingsofTH-1:0.07°C" in pdf_text(tmp_path / "record.pdf")

    # The table of fills ends with four corrections in ppm, of which the first is headed ①, and the corrected volume.
    sheet = openpyxl.load_workbook(tmp_path / "record.xlsx").active
    rows = [[cell for cell in row if cell is not None] for row in sheet.values]
    header_index = next(index for index, row in enumerate(rows) if len(row) >= 5 and "①" in str(row[-5]))
    first_fill = rows[header_index + 1]
    t_s = first_fill[-8]
    *corrections, V_ps = first_fill[-5:]

    readings = rows_of(PROVER)[0]
    assert t_s == approx(float(readings["t_standard [°C]"]) + 0.07)
    assert float(readings["volume [L]"]) * (1 + sum(corrections) / 1e6) == approx(V_ps, rel=3e-7)


def executed(tmp_path, procedure, **parameters):
    notebook = nbformat.read(ROOT / "notebooks" / f"{procedure}.ipynb", 4)
    return papermill.execute_notebook(notebook, tmp_path / "out.ipynb", parameters, cwd=tmp_path, progress_bar=False)


def test_a_misspelt_parameter_is_an_error(tmp_path):
    with pytest.raises(papermill.PapermillExecutionError, match="no 'jobs' in this notebook; did you mean 'job'"):
        executed(tmp_path, "tank_comparison", jobs="params/mine.yaml", output_dir="out")
    assert not (tmp_path / "out").exists()


def test_a_number_may_name_the_output_folder(tmp_path):
    done = executed(tmp_path, "tank_comparison", output_dir=2026)
    assert results_of(tmp_path / "2026")["document"] == "certificate"
    assert "own equation" in json.dumps(done.cells[-1].outputs)  # The notebook ran on to its closing what-ifs.


@pytest.mark.parametrize(
    "overrides", [{"item.serial": 71}, {"record": {"certificate": 2026.10}}], ids=["dotted", "nested"]
)
def test_a_number_for_a_text_key_is_refused(overrides):
    with pytest.raises(BadInput, match="give the text in quotes"):
        calculate(ROOT / "params" / f"{PROVER}.yaml", overrides)


def test_the_review_hands_over_frames(lab):
    review = Review(lab, "2026-12-20")
    drift = review.table("drift").set_index("serial").loc["P-400"]
    # tools/simulate_examples.py lets this prover of 400 L grow by 0.03 % a year.
    assert drift["per_year"] == approx(400 * 3e-4, rel=0.1)
    assert drift["state"] == "before_expiry"
    assert {"M-102", "M-103"} <= set(review.table("failed")["serial"])
    assert len(review.table("history").query("serial == 'P-400'")) == 3
    assert review.table("attention")["record"].tolist() == ["example-meter-adjusted/001"]
    assert review.table("due").query("serial == 'M-102'")["state"].tolist() == ["failed_last"]


@pytest.fixture(scope="module")
def study():
    return Study.of_job(ROOT / "params" / f"{PROVER}.yaml")


@pytest.fixture(scope="module")
def worse_thermometer(study):
    return study.what_if("equipment.TH-1.error", mpe=0.3)


def test_a_study_takes_an_mpe_as_rectangular(worse_thermometer):
    assert worse_thermometer.inputs[f"{PROVER}@2026-05-18/equipment.TH-1.error"].u == approx(0.3 / math.sqrt(3))


def test_a_study_names_the_clause_that_a_what_if_breaks(study, worse_thermometer):
    assert study.reasons == []
    assert worse_thermometer.verdict == "invalid"
    assert worse_thermometer.reasons[0].startswith("7.1.4.2")


def test_a_study_exports_its_budget_but_never_over_a_file(study, worse_thermometer, tmp_path):
    path = worse_thermometer.export(tmp_path / "budget.xlsx", "en")
    _header, *rows = openpyxl.load_workbook(path).worksheets[0].values
    contribution_column = 6
    contributions = [row[contribution_column] for row in rows]
    assert math.hypot(*contributions) == approx(worse_thermometer.budget.u, rel=5e-3)
    with pytest.raises(BadInput, match="exists already"):
        study.export(tmp_path / "budget.xlsx")


def test_a_what_if_on_a_verified_standard_keeps_its_common_ancestor(lab):
    study = Study.of_job(lab / "outputs/lab-2026-prover")
    tank = next(name for name in study.inputs if name.startswith("lab-2026-tank-a@") and name.endswith("/volume"))
    assert study.what_if(tank, u=study.inputs[tank].u).budget.u == approx(study.budget.u, rel=1e-9)
