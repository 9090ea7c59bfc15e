"""The recipe in docs/architecture.md is followed step by step, for the made-up regulation in the folder `flask`."""

import json
import os
import shutil
from pathlib import Path

import nbformat
import openpyxl
import pytest

from filling import Form
from helpers import ROOT, pdf_text, process, replace, results_of

SET_UP = """
procedure: flask_weighing
record: {specimen: true}
equipment:
  balance: {type: scale, error: {mpe: 0.01 g}, certificate: B-1, valid_until: 2030-12-31}
  thermometer: {type: sensor, error: {mpe: 0.05 °C}, reads: [t_water], certificate: T-1, valid_until: 2030-12-31}
"""
PARAMETERS = 'job = ""\noverrides = {}\nlanguage = ""\noutput_dir = ""'
CALCULATION = """
from provebook import Analysis
from provebook.reports import Views

analysis = Analysis(job, overrides, language, procedure="flask_weighing").judge()
analysis.save(output_dir)
show = Views(analysis.results)
"""
WATER_DENSITY_AT_20 = 998.2067  # In kg/m3, from Tanaka et al., Metrologia 38 (2001) 301.


def write_notebook(path):
    cells = [nbformat.v4.new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]})]
    for source in (CALCULATION, "show.formulas()", "show.readings()", "show.budget()", "show.verdict()"):
        cells.append(nbformat.v4.new_code_cell(source))
    path.parent.mkdir()
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)


@pytest.fixture
def provebook(tmp_path):
    """Return a function that runs a command of a copy of provebook which has the new regulation."""
    package = shutil.copytree(ROOT / "lib/provebook", tmp_path / "checkout/lib/provebook")
    shutil.copytree(Path(__file__).with_name("flask"), package / "regulations/flask")
    replace(package / "regulations/__init__.py", "FOLDERS = (", 'FOLDERS = (\n    "flask",')
    write_notebook(tmp_path / "checkout/notebooks/flask_weighing.ipynb")
    shutil.copy(ROOT / "notebooks/periodic_review.ipynb", tmp_path / "checkout/notebooks")

    def run(*arguments):
        done = process(tmp_path / "lab", *arguments, env=os.environ | {"PYTHONPATH": str(package.parent)})
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


def fill_in(path, date, masses, **boxes):
    form = Form(path).fill(kind="首次检定", date=date, item__serial="F-7", item__nominal_volume=1, **boxes)
    form.fill(checks__appearance="合格", checks__conditions="合格")
    for run, mass in enumerate(masses, 1):
        form.reading(run, "序号").value = run
        form.reading(run, "称重示值").value = mass
        form.reading(run, "水温度").value = 20.0
    form.save()


def test_a_new_regulation_goes_from_a_blank_form_to_a_certificate_an_audit_and_the_review(tmp_path, provebook):
    lab = tmp_path / "lab"
    (lab / "setups").mkdir(parents=True)
    (lab / "lab.yaml").write_text("name: 示例实验室\n", "utf-8")
    (lab / "setups/flasks.yaml").write_text(SET_UP, "utf-8")

    provebook("new", "flasks", "good", "small")
    fill_in(lab / "params/good.xlsx", "2023-03-01", [0.99831, 0.99825, 0.99828], record__certificate="Z-1")
    fill_in(lab / "params/small.xlsx", "2022-03-01", [0.99611, 0.99605, 0.99608], record__certificate="Z-0")
    provebook("run", "params")

    good = results_of(lab / "outputs/good/001")
    assert good["results"]["volume"]["value"] == pytest.approx(998.28 / WATER_DENSITY_AT_20, rel=1e-7)
    assert (good["document"], good["valid_until"]) == ("certificate", "2026-02-28")
    assert "XYZ1-2026《量瓶》" in pdf_text(lab / "outputs/good/001/certificate.pdf")
    assert "容量偏差" in pdf_text(lab / "outputs/small/001/notice.pdf")

    audits = json.loads(provebook("audit", "outputs", "--json"))["records"]
    assert [audit["status"] for audit in audits] == ["reproduced", "reproduced"]

    provebook("review", "--as-of", "2026-02-01", "--language", "en")
    review = openpyxl.load_workbook(next(lab.glob("outputs/reviews/*/review.xlsx")))
    (due,) = [row for row in review["Due"].values if "Z-1" in row]
    assert "F-7" in str(due)
    assert "Due soon" in due
