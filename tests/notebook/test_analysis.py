"""What an analysis hands over, its what-ifs, and the notebooks that work it through."""

import json
import math
import re

import nbformat
import openpyxl
import papermill
import pytest
from pytest import approx
from uncertainties import ufloat

from helpers import METER, PROVER, RIG, ROOT, pdf_text, results_of, rows_of
from provebook import Analysis, BadInput, Review, calculate
from provebook.equations import jjg209, jjg667, rig
from provebook.explorer import Study
from provebook.reports import Views
from provebook.uncertainty import Budget


def analysis_of(name):
    return Analysis(ROOT / "params" / f"{name}.yaml", language="en")


def test_a_table_has_the_readings_by_their_rows_and_the_arguments_give_its_figures():
    analysis = analysis_of(PROVER)
    readings, symbols = analysis.table("runs"), analysis.arguments(jjg209.waterdraw)
    assert list(readings["t_standard"]) == [float(row["t_standard [°C]"]) for row in rows_of(PROVER)]
    assert (readings.index[0], readings.attrs["units"]["run_volume"]) == (2, "L")
    by_run = jjg209.waterdraw(**symbols).groupby(readings["run"]).sum()
    assert by_run.mean() == approx(analysis.budget("volume").value, rel=1e-12)
    assert analysis.arguments(jjg209.weighing).empty and len(analysis_of(RIG).table("A/stability_within")) == 120
    with pytest.raises(BadInput, match="did you mean 'runs'"):
        analysis.table("run")


def test_two_flow_points_share_their_standard_so_their_difference_has_only_their_scatter():
    analysis = analysis_of(METER)
    first, last = (analysis.number(f"points.{at}.error") for at in (0, 4))
    scatter = [
        analysis.budget(f"points.{at}.error").table("instrument").loc["(scatter)", "contribution"] for at in (0, 4)
    ]
    assert (first - last).std_dev == approx(math.hypot(*scatter), rel=0.1)
    assert Budget(first - last).u == approx((first - last).std_dev) and (first - last).std_dev < first.std_dev / 2


def test_findings_and_queries_are_frames_and_a_cell_shows_the_outcome(workbook):
    analysis = Analysis(workbook.write(METER, {"item.serial": "<b>", "record.checker": "A", "record.operator": "A"}))
    assert list(analysis.queries()["rule"]) == ["own_checker"]
    assert set(analysis.findings().query("clause == '5.1'")["outcome"]) == {"pass"}
    assert "&lt;b&gt;" in analysis._repr_html_() and "待核" in analysis._repr_html_()


def test_a_what_if_shows_its_change_beside_the_baseline_and_gets_no_certificate(tmp_path):
    analysis = analysis_of(PROVER)

    def larger(V_s, **others):
        V_s *= 1.001  # on arrays of trials this would change the tank for the next fill
        return jjg209.waterdraw(V_s, **others)

    own = analysis.what_if({"options.monte_carlo_trials": 2000}, equations={jjg209.waterdraw: larger})
    found = analysis.beside({"own": own, "term": analysis.what_if({"extra.film": {"u": "0.1 L"}})})
    value, expanded = found.loc["baseline", ["value", "U"]]
    assert found.loc["own", ["change", "U"]].tolist() == approx([value / 1000, 1.001 * expanded])
    assert found.loc["term", "U"] == approx(math.hypot(expanded, 0.2))
    assert list(found["verdict"]) == ["pass", "fail", "pass"] and found.loc["own", "reasons"].startswith("5.2")
    assert own.simulate().results["monte_carlo"]["results.volume"]["mean"] == approx(1.001 * value, abs=expanded / 10)
    analysis.what_if(equations={jjg209.waterdraw: jjg209.waterdraw}).save(tmp_path)
    assert sorted(each.name for each in tmp_path.iterdir()) == ["record.pdf", "record.xlsx", "results.json"]
    assert analysis.results["document"] == "certificate"


@pytest.mark.parametrize(
    ("example", "equations", "said"),
    [
        (PROVER, {jjg209.piston_waterdraw: lambda **symbols: 1}, "can replace: jjg209.waterdraw"),
        (RIG, {rig.combined_uncertainty: sum}, "the propagation itself"),
        (METER, {jjg667.error: lambda indicated, true: 0}, "is given Q, Q_s by name"),
        (METER, {jjg667.error: lambda Q, Q_s: ufloat(0, 1)}, "extra.NAME"),
        (METER, {jjg667.error: lambda Q, Q_s: Q * Q_s * math.inf}, "gives inf"),
    ],
)
def test_an_own_equation_that_would_not_count_is_refused(example, equations, said):
    with pytest.raises(BadInput, match=said):
        analysis_of(example).what_if(equations=equations)


def test_a_what_if_shares_its_inputs_names_its_point_and_equation_and_spares_a_certificate(tmp_path):
    analysis = analysis_of(METER)
    shifted = analysis.what_if(equations={jjg667.error: lambda Q, Q_s: jjg667.error(Q, Q_s) + 0.1})
    assert (analysis.what_if().number() - analysis.number()).std_dev == approx(0, abs=1e-12)
    row = analysis.beside({"shifted": shifted}).loc["shifted"]
    assert (row["result"][:9], row["change"]) == ("500 L/min", approx(0.1))  # the baseline's worst is at 100
    assert "replaced by the user&#x27;s own functions: jjg667.error" in shifted._repr_html_()
    (tmp_path / "certificate.pdf").touch()
    with pytest.raises(BadInput, match="must not replace"):
        shifted.save(tmp_path)
    with pytest.raises(TypeError, match="one series"):
        jjg667.mean_error(analysis.table())


def test_a_plots_axes_can_be_taken_over():
    (plot,) = Views(analysis_of(METER).measure().results).plots()
    plot.axes.set_ylabel("Mine")
    assert ">Mine<" in plot.svg()


def test_every_report_agrees_with_its_worked_run_and_prints_only_its_own_equations(lab):
    for record in lab.glob("outputs/*/001"):
        page = (record / "report.html").read_text("utf-8")
        assert re.search("与存档值 [^<]* 一致|It equals the stored", page) and not re.search("不一致|is NOT", page), (
            record
        )
        assert "what_if(" not in (record / "analysis.ipynb").read_text("utf-8")
    page = (lab / "outputs/example-meter-tank/001/report.html").read_text("utf-8")
    assert set(re.findall(r"JJG 667 \((\d+)\)", page)) == {"1", "4", "8", "9", "11", "12"}


def test_a_checker_can_recalculate_a_row_from_the_printed_record(workbook, tmp_path):
    Analysis(workbook.write(PROVER, {"equipment.TH-1.correction": "0.07 °C", "options.language": "en"})).save(tmp_path)
    rows = [[c for c in row if c is not None] for row in openpyxl.load_workbook(tmp_path / "record.xlsx").active.values]
    assert "AddedtothereadingsofTH-1:0.07°C" in pdf_text(tmp_path / "record.pdf")
    *_, t_s, _, _, a, b, c, d, V_ps = rows[next(n for n, row in enumerate(rows) if "①" in str(row[-5:-4])) + 1]
    assert t_s == approx(float(rows_of(PROVER)[0]["t_standard [°C]"]) + 0.07)
    assert float(rows_of(PROVER)[0]["volume [L]"]) * (1 + (a + b + c + d) / 1e6) == approx(V_ps, rel=3e-7)


def executed(tmp_path, procedure, **parameters):
    notebook = nbformat.read(ROOT / "notebooks" / f"{procedure}.ipynb", 4)
    return papermill.execute_notebook(notebook, tmp_path / "out.ipynb", parameters, cwd=tmp_path, progress_bar=False)


def test_a_misspelt_parameter_is_an_error_and_a_number_may_name_the_folder(tmp_path):
    with pytest.raises(papermill.PapermillExecutionError, match="no 'jobs' in this notebook; did you mean 'job'"):
        executed(tmp_path, "tank_comparison", jobs="params/mine.yaml", output_dir="out")
    assert not (tmp_path / "out").exists()
    done = executed(tmp_path, "tank_comparison", output_dir=2026)
    assert results_of(tmp_path / "2026")["document"] == "certificate"
    assert "own equation" in json.dumps(done.cells[-1].outputs)


@pytest.mark.parametrize("overrides", [{"item.serial": 71}, {"record": {"certificate": 2026.10}}])
def test_a_number_for_a_text_key_is_refused(overrides):
    with pytest.raises(BadInput, match="give the text in quotes"):
        calculate(ROOT / "params" / f"{PROVER}.yaml", overrides)


def test_the_review_hands_over_frames(lab):
    review = Review(lab, "2026-12-20")
    drift = review.table("drift").set_index("serial").loc["P-400"]
    assert (drift["per_year"], drift["state"]) == (approx(400 * 3e-4, rel=0.1), "before_expiry")  # as simulated
    assert {"M-102", "M-103"} <= set(review.table("failed")["serial"])
    assert len(review.table("history").query("serial == 'P-400'")) == 3 and review.table("attention").empty
    assert review.table("due").query("serial == 'M-102'")["state"].tolist() == ["failed_last"]


def test_a_study_takes_an_mpe_names_the_clause_and_exports_its_budget(tmp_path):
    study = Study.of_job(ROOT / "params" / f"{PROVER}.yaml")
    worse = study.what_if("equipment.TH-1.error", mpe=0.3)
    assert worse.inputs[f"{PROVER}@2026-05-18/equipment.TH-1.error"].u == approx(0.3 / 3**0.5)
    assert (study.reasons, worse.verdict, worse.reasons[0][:7]) == ([], "invalid", "7.1.4.2")
    rows = list(openpyxl.load_workbook(worse.export(tmp_path / "b.xlsx", "en")).worksheets[0].values)
    assert math.hypot(*(row[6] for row in rows[1:])) == approx(worse.budget.u, rel=5e-3)
    with pytest.raises(BadInput, match="exists already"):
        study.export(tmp_path / "b.xlsx")


def test_a_what_if_on_a_verified_standard_keeps_its_common_ancestor(lab):
    study = Study.of_job(lab / "outputs/lab-2026-prover")
    tank = next(name for name in study.inputs if name.startswith("lab-2026-tank-a@") and name.endswith("/volume"))
    assert study.what_if(tank, u=study.inputs[tank].u).budget.u == approx(study.budget.u, rel=1e-9)
