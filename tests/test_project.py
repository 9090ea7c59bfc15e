"""These tests check the workbook, the notebooks and the package as they are handed out."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile

import openpyxl
import papermill
import pytest
import yaml

from helpers import PROCEDURES, ROOT, command, contents, example_of, job_data, rows_of
from provebook import BadInput, calculate
from provebook.authoring.templates import new_job

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def dependencies():
    return tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]


def pinned_versions(lock_file):
    """Return the pairs of name and version in a lock file, whose lines start like `numpy==2.3.1`."""
    return set(re.findall(r"(?m)^([\w-]+)==(\S+)", (ROOT / lock_file).read_text()))


def names_in(pins):
    return {name for name, _ in pins}


def files_that_differ(written, committed):
    """Return the names of the files in the folder `written` that the folder `committed` has with other bytes."""
    return [name for name, content in contents(written).items() if (committed / name).read_bytes() != content]


def test_conda_gets_the_same_dependencies():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    assert sorted(conda + pip["pip"]) == sorted([*dependencies(), "python>=3.11", "pip", "-e ."])


def test_the_lock_has_every_dependency():
    names = {re.match(r"[\w-]+", requirement)[0] for requirement in dependencies()}
    assert names <= names_in(pinned_versions("requirements.lock"))


def test_the_tests_are_locked_to_the_versions_that_users_get():
    for_users = pinned_versions("requirements.lock")
    for_tests = pinned_versions("tests/requirements.lock")
    assert "numpy" in names_in(for_users & for_tests)
    assert names_in(for_users - for_tests).isdisjoint(names_in(for_tests))


def test_every_procedure_has_a_notebook():
    assert set(PROCEDURES) <= {notebook.stem for notebook in NOTEBOOKS}


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda notebook: notebook.stem)
def test_every_notebook_runs_as_it_stands_in_its_own_folder_and_writes_nothing(lab, tmp_path, notebook):
    assert not any(cell.get("outputs") for cell in json.loads(notebook.read_bytes())["cells"])
    before = sorted(lab.rglob("*"))
    done = papermill.execute_notebook(notebook, tmp_path / "out.ipynb", cwd=lab / "notebooks", progress_bar=False)
    assert done.cells[-1].outputs
    assert sorted(lab.rglob("*")) == before


def test_a_notebook_refuses_another_procedures_job(lab, tmp_path):
    notebook = ROOT / "notebooks/meter_error.ipynb"
    parameters = {"job": "params/example-tank-comparison.yaml"}
    with pytest.raises(papermill.PapermillExecutionError, match=r"use tank_comparison\.ipynb"):
        papermill.execute_notebook(notebook, tmp_path / "out.ipynb", parameters, cwd=lab, progress_bar=False)


def filled_in(blank, example):
    """Return the blank job's keys with the example's values. A key that the blank job does not offer is left out."""
    if not isinstance(blank, dict):
        return example if blank is None else blank
    example = example or {}
    return {key: filled_in(value, example.get(key)) for key, value in blank.items()}


def fill_in_tables(path, example):
    """Type an example's readings into a blank spreadsheet, whose second row is the header."""
    book = openpyxl.load_workbook(path)
    for sheet in book:
        if not (ROOT / "data" / example / f"{sheet.title}.csv").exists():
            continue
        # The second line of a header cell is the column's title in the example.
        columns = {cell.value.split("\n")[1]: cell.column for cell in sheet[2]}
        for row_number, row in enumerate(rows_of(example, sheet.title), start=3):
            for title, value in row.items():
                sheet.cell(row_number, columns[title], value)
    book.save(path)


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_a_new_job_and_its_blank_sheet_run_when_filled_in(workbook, procedure):
    example = example_of(procedure)
    job, sheet = new_job(workbook.root, procedure, "新任务")
    with pytest.raises(BadInput, match="date: is required"):
        calculate(job)

    blank = yaml.safe_load(job.read_text("utf-8"))
    job.write_text(yaml.safe_dump(filled_in(blank, job_data(example))))
    fill_in_tables(sheet, example)
    results = calculate(job)
    assert results["verdict"] == "pass"
    assert results["headline"] == workbook.calc(example)["headline"]
    assert results["record"]["specimen"] is False

    # The job that was filled in is never written over.
    with pytest.raises(BadInput, match="exists already"):
        new_job(workbook.root, procedure, "新任务")


def test_init_keeps_what_is_there(workbook):
    (workbook.root / "lab.yaml").write_text("name: Ours\n")
    assert ", 1 kept as they were" in command(workbook.root, "init", ".").stdout
    assert (workbook.root / "lab.yaml").read_text() == "name: Ours\n"


def test_the_examples_are_what_the_seeded_script_writes(tmp_path):
    subprocess.run([sys.executable, ROOT / "tools/simulate_examples.py", tmp_path], check=True)
    assert len(contents(tmp_path)) > 80
    assert files_that_differ(tmp_path, ROOT) == []


def test_the_generated_pages_are_up_to_date(tmp_path):
    subprocess.run([sys.executable, ROOT / "tools/write_reference.py", tmp_path], check=True)
    assert {"keys.md", "job.schema.json", "results.schema.json"} <= contents(tmp_path).keys()
    assert files_that_differ(tmp_path, ROOT / "docs") == []


def test_the_manual_names_real_tests():
    defined = set()
    for path in (ROOT / "tests").rglob("test_*.py"):
        statements = ast.parse(path.read_text("utf-8")).body
        defined |= {node.name for node in statements if isinstance(node, ast.FunctionDef)}
    cited = set(re.findall(r"`(test_\w+)`", (ROOT / "docs/validation.md").read_text("utf-8")))
    assert len(cited) > 30
    assert cited - defined == set()


def test_the_manual_links_to_real_pages():
    # This matches the file in "[keys](keys.md#item)", but not an address such as "https://...".
    linked_file = re.compile(r"\]\(([^)#:]+)[)#]")
    targets = []
    for page in (*ROOT.glob("*.md"), *(ROOT / "docs").glob("*.md")):
        targets += [page.parent / link for link in linked_file.findall(page.read_text("utf-8"))]
    assert ROOT / "docs/validation.md" in targets
    assert [target for target in targets if not target.exists()] == []


def test_the_wheel_works_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    env = os.environ | {"PYTHONPATH": str(tmp_path / "site")}

    # The examples must come from the wheel, and not from the checkout.
    program = "from provebook.inputs.jobs.workbook import packaged_workbook; print(packaged_workbook())"
    where = subprocess.run([sys.executable, "-c", program], env=env, capture_output=True, text=True)
    assert where.stdout.startswith(str(tmp_path))

    folder = tmp_path / "我的 lab"
    assert command(tmp_path, "init", folder, env=env).returncode == 0
    shutil.rmtree(folder / "notebooks")
    for arguments in (["run", "params"], ["audit", "outputs"], ["new", "meter_error", "next"], ["schema", "results"]):
        done = command(folder, *arguments, env=env)
        assert done.returncode == 0, done.stderr
    assert len(list(folder.glob("outputs/*/001"))) == len(list((ROOT / "params").glob("*.*")))
