"""A notebook job is stored, entered in the ledger, audited and reviewed like any other."""

import json
import re
import shutil

import nbformat
import pytest
import yaml

from helpers import (
    PROVER,
    ROOT,
    audited,
    command,
    listed,
    notebook_with,
    records_in,
    redo_checksums,
    replace,
    results_of,
    reviewed,
    write_rows,
)
from provebook import Review
from provebook.inputs.jobs.workbook import sha256

OWN_CODE = """
import pandas as pd
from own_formulas import doubled
from provebook import Worksheet

sheet = Worksheet("<b>Own</b>")
total = doubled(pd.read_csv(table)["x"].sum())
sheet.result("total", "=1+1", total)
sheet.criterion("total", total, "<=", limit)
print(serial)
"""


def write_job(root, name, notebook, date=None, **parameters):
    keys = {"notebook": notebook, "parameters": parameters} | ({"date": date} if date else {})
    (root / "params" / f"{name}.yaml").write_text(yaml.safe_dump(keys, allow_unicode=True), "utf-8")


def write_own_notebook(root, code, parameters='table = "../data/x.csv"\nlimit = 10.0\nserial = ""'):
    (root / "notebooks").mkdir(exist_ok=True)
    cells = [nbformat.v4.new_code_cell(parameters, metadata={"tags": ["parameters"]}), nbformat.v4.new_code_cell(code)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), root / "notebooks/own.ipynb")
    (root / "notebooks/own_formulas.py").write_text("def doubled(x):\n    return 2 * x\n")
    write_rows(root / "data/x.csv", [{"x": 1}, {"x": 2}])


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    """A workbook in which a laboratory's own notebook has been run."""
    root = tmp_path_factory.mktemp("own")
    (root / "params").mkdir()
    write_own_notebook(root, OWN_CODE)
    write_job(root, "mine", "own", limit="5", serial="007")
    done = command(root, "run", "params")
    assert done.stdout.startswith("fail") and "not met: total" in done.stdout, done.stderr
    return root


def alone(record, tmp_path):
    """Return a folder that has only this record."""
    shutil.copytree(record, tmp_path / "alone" / "record")
    return tmp_path / "alone"


def audit_of(folder, *flags):
    status, audits = audited(folder, "record", *flags)
    return status, audits["record"]


def test_the_record_keeps_the_table_the_module_and_the_notebook(own):
    results = results_of(own / "outputs/mine/001")
    assert {"data/x.csv", "notebooks/own_formulas.py", "notebooks/own.ipynb", "params/mine.yaml"} < set(
        results["files"]
    )
    assert (results["results"]["total"]["value"], results["document"]) == (6, "none")
    assert results["parameters"] == {"limit": 5.0, "serial": "007"}


def test_the_report_keeps_a_users_text_as_text(own):
    page = (own / "outputs/mine/001/report.html").read_text("utf-8")
    assert "&lt;b&gt;Own&lt;/b&gt;" in page and "<b>Own" not in page


def test_the_ledger_has_it_without_a_document(own):
    (row,) = listed(own)
    assert (row["record"], row["verdict"], row["document"]) == ("mine/001", "fail", "none")


def test_an_own_notebook_is_not_run_by_an_audit_unless_it_is_trusted(own, tmp_path):
    folder = alone(own / "outputs/mine/001", tmp_path)
    status, audit = audit_of(folder, "--full")
    assert (status, audit["status"]) == (0, "intact")
    assert "Not verified: that the results" in audit["notes"][0]
    assert audit_of(folder, "--trust-notebooks")[1]["status"] == "reproduced"


def forge_input(record, name, old, new):
    """Change one of a record's inputs, and mend every digest that would show it."""
    before = sha256((record / "inputs" / name).read_bytes())
    old_digest = sha256((record / "results.json").read_bytes())
    replace(record / "inputs" / name, old, new)
    replace(record / "results.json", before, sha256((record / "inputs" / name).read_bytes()))
    replace(record / "report.html", old_digest, sha256((record / "results.json").read_bytes()))
    redo_checksums(record)


def test_a_shipped_notebook_is_run_again_and_shows_a_forged_reading(lab, tmp_path):
    folder = alone(lab / "outputs/example-comparison/001", tmp_path)
    assert audit_of(folder)[1]["status"] == "reproduced"
    forge_input(folder / "record", "data/example-duties/comparison.csv", ",0.034,", ",0.004,")
    status, audit = audit_of(folder)
    assert (status, audit["status"]) == (1, "results_differ")


def test_a_record_that_read_other_records_audits_without_the_workbook(lab, tmp_path):
    assert audit_of(alone(lab / "outputs/lab-2026-stability/001", tmp_path))[1]["status"] == "reproduced"


@pytest.mark.parametrize(
    ("name", "old", "new"), [("report.html", "SHA-256", "Sound"), ("analysis.ipynb", "largest_en", "largest")]
)
def test_an_altered_report_or_notebook_is_found_though_its_checksum_was_redone(lab, tmp_path, name, old, new):
    folder = alone(lab / "outputs/example-comparison/001", tmp_path)
    replace(folder / "record" / name, old, new)
    redo_checksums(folder / "record")
    assert audit_of(folder)[1]["status"] == "documents_differ"


def test_a_job_is_stored_again_only_if_something_that_it_read_has_changed(own, tmp_path):
    root = shutil.copytree(own, tmp_path / "copy")
    assert "(unchanged)" in command(root, "run", "params").stdout
    replace(root / "notebooks/own_formulas.py", "2 * x", "x")
    assert command(root, "run", "params").stdout.startswith("pass")
    assert [row["status"] for row in listed(root)] == ["superseded", "current"]


def test_a_withdrawal_reaches_the_stability_that_rested_on_the_record(copy):
    job = "params/lab-2026-stability.yaml"
    assert "(unchanged)" in command(copy, "run", job).stdout
    assert command(copy, "withdraw", "lab-2024-tank-a", "--reason", "misread").returncode == 0
    attention = Review(copy, "2026-12-20").table("attention").to_numpy().tolist()
    assert ["lab-2026-stability/001", "source_withdrawn", "lab-2024-tank-a/001"] in attention
    command(copy, "run", job)
    assert results_of(copy / "outputs/lab-2026-stability/002")["records"] == [
        "lab-2025-tank-a/001",
        "lab-2026-tank-a/001",
    ]


@pytest.mark.parametrize("engine", ["fork", "kernel"])
def test_a_notebook_without_a_worksheet_may_name_files_from_the_workbook(workbook, engine):
    write_own_notebook(workbook.root, 'import own_formulas\nprint(own_formulas.doubled(open("data/x.csv").read()))')
    write_job(workbook.root, "plain", "own")
    assert workbook.run("params", "--engine", engine).stdout.startswith("done")
    assert (workbook.record("plain") / "inputs/data/x.csv").is_file()


@pytest.mark.parametrize(
    ("notebook", "parameters", "message"),
    [
        (
            "stability",
            {"limt": "1 %"},
            "line 3: parameters.limt: is no parameter of this notebook; did you mean 'limit'?",
        ),
        ("stability", {"interval_months": "a year"}, "expected a plain number"),
        ("stabilty", {}, "did you mean 'stability'?"),
        ("meter_error", {}, "is a procedure"),
        ("error_curve", {"record": "M-1"}, "M-1: no such stored record"),
        ("stability", {"standard": "T-9", "limit": "1 %"}, "T-9: no stored record tests an item"),
        ("repeatability", {"readings": "../elsewhere.csv"}, "a record could not keep this file"),
        ("repeatability", {"readings": "data/undated.csv", "at_set_up": ""}, "a periodic duty needs its day"),
    ],
)
def test_bad_input_is_explained_and_stores_nothing(workbook, notebook, parameters, message):
    write_rows(workbook.root / "data/undated.csv", [{"value": value} for value in range(10)])
    write_job(workbook.root, "bad", notebook, **parameters)
    done = workbook.run()
    assert (done.returncode, records_in(workbook.root)) == (2, [])
    assert message in done.stderr


def test_a_notebook_that_gives_other_numbers_each_time_is_not_stored(workbook):
    write_own_notebook(workbook.root, "import random\nprint(random.random())")
    write_job(workbook.root, "dice", "own")
    assert "cell 2 differs in a second run" in workbook.run().stderr
    assert records_in(workbook.root) == []


def test_a_notebook_job_cannot_take_over_a_verifications_name(among_records):
    write_job(among_records.root, PROVER, "comparison")
    assert "cannot share the records of one name" in among_records.run().stderr


def test_the_review_lists_an_unmet_criterion_and_the_duty_that_is_due(workbook, tmp_path):
    write_rows(workbook.root / "data/runs.csv", [{"value": value} for value in range(10)])
    common = {"standard": "BP-7", "readings": "data/runs.csv"}
    write_job(workbook.root, "r-2024", "repeatability", "2024-11-01", **common, s_at_set_up="1 %")
    write_job(workbook.root, "r-2025", "repeatability", "2025-11-01", **common, s_at_set_up="9 %")
    workbook.run()
    review = reviewed(workbook.root, tmp_path / "review", "2026-12-20")
    ((serial, _, _, due, _, state, record, *_),) = review["Due"]
    assert (serial, str(due)[:10], state, record) == ("BP-7", "2026-10-31", "Overdue", "r-2025/001")
    ((_, _, failed, _, reason, followed_by, *_),) = review["Failed and invalid"]
    assert (failed, followed_by) == ("r-2024/001", "r-2025/001")
    assert "3.03 % (≤ 1 %)" in reason


def test_the_list_has_a_notebook_job_that_has_no_criterion(lab):
    assert re.search(r"done +current.* example-error-curve/001", command(lab, "list").stdout)


def test_check_reads_a_notebook_job_and_calc_refuses_it(lab):
    assert "a job for the notebook stability" in command(lab, "check", "params/example-stability.yaml").stdout
    assert "only `provebook run` calculates" in command(lab, "calc", "params/example-stability.yaml").stderr


def test_another_job_in_a_procedures_first_cell_changes_nothing_in_the_record(workbook):
    notebook = (ROOT / "notebooks/prover_volumetric.ipynb").read_text("utf-8")
    (workbook.root / "notebooks").mkdir()
    (workbook.root / "notebooks/prover_volumetric.ipynb").write_text(notebook.replace(PROVER, "mine"), "utf-8")
    workbook.write(PROVER)
    workbook.run()
    assert "params/mine" not in json.dumps(json.loads((workbook.record(PROVER) / "analysis.ipynb").read_bytes()))
    audit = audited(workbook.root, "outputs", "--full")[1][f"{PROVER}/001"]
    assert (audit["status"], audit["notes"]) == ("reproduced", [])


def test_an_error_within_an_output_widget_fails_the_job_in_a_kernel(workbook):
    notebook_with(workbook.root, "prover_volumetric", "import ipywidgets\nwith ipywidgets.Output():\n    1 / 0")
    workbook.write(PROVER)
    done = workbook.run("params", "--engine", "kernel")
    assert (done.returncode, records_in(workbook.root)) == (1, [])
    assert "ZeroDivisionError" in done.stderr


def test_the_first_run_is_clean_apart_from_what_it_says_is_on_purpose(lab):
    done = command(lab, "run", "params")
    lines = done.stdout.splitlines()[:-2]
    faulty = [line for line in lines if "warnings:" in line or line.startswith(("fail", "invalid", "queried"))]
    assert faulty and all("(on purpose: " in line for line in faulty)
    assert "Error: -4.062 %, and -4.062 % in its source" in done.stdout
    assert "lab.yaml does not name the laboratory" in done.stderr
