"""The workbook, the notebooks and the package as they are handed out."""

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

from helpers import PROCEDURES, ROOT, command, contents, job_data, rows_of
from provebook import BadInput, calculate
from provebook.authoring.templates import new_job

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def test_conda_gets_the_same_dependencies_and_the_lock_has_them_all():
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    assert sorted(conda + pip["pip"]) == sorted([*wanted, "python>=3.11", "pip", "-e ."])
    pins = [
        set(re.findall(r"(?m)^([\w-]+)==(\S+)", (ROOT / each).read_text()))
        for each in ("requirements.lock", "tests/requirements.lock")
    ]
    assert {re.match(r"[\w-]+", each)[0] for each in wanted} <= {name for name, _ in pins[0]}
    assert {name for name, _ in pins[0] - pins[1]}.isdisjoint(name for name, _ in pins[1])


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda each: each.stem)
def test_every_notebook_runs_as_it_stands_in_its_own_folder_and_writes_nothing(lab, tmp_path, notebook):
    assert not any(cell.get("outputs") for cell in json.loads(notebook.read_bytes())["cells"])
    before = sorted(lab.rglob("*"))
    done = papermill.execute_notebook(notebook, tmp_path / "out.ipynb", cwd=lab / "notebooks", progress_bar=False)
    assert done.cells[-1].outputs and sorted(lab.rglob("*")) == before


def test_a_notebook_refuses_another_procedures_job(lab, tmp_path):
    with pytest.raises(papermill.PapermillExecutionError, match=r"use tank_comparison\.ipynb"):
        job = {"job": "params/example-tank-comparison.yaml"}
        papermill.execute_notebook(
            ROOT / "notebooks/meter_error.ipynb", tmp_path / "out.ipynb", job, cwd=lab, progress_bar=False
        )


def filled_in(blank, example):
    """Only what the blank job offers is filled."""
    if not isinstance(blank, dict):
        return example if blank is None else blank
    return {key: filled_in(each, (example or {}).get(key)) for key, each in blank.items()}


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_a_new_job_and_its_blank_sheet_run_when_filled_in(workbook, procedure):
    example = f"example-{procedure.replace('_', '-')}"
    job, sheet = new_job(workbook.root, procedure, "新任务")
    with pytest.raises(BadInput, match="date: is required"):
        calculate(job)
    job.write_text(yaml.safe_dump(filled_in(yaml.safe_load(job.read_text("utf-8")), job_data(example))))
    book = openpyxl.load_workbook(sheet)
    for page in (each for each in book if (ROOT / "data" / example / f"{each.title}.csv").exists()):
        columns = {cell.value.split("\n")[1]: cell.column for cell in page[2]}
        for line, row in enumerate(rows_of(example, page.title), 3):
            for name, value in row.items():
                page.cell(line, columns[name], value)
    book.save(sheet)
    ours, theirs = calculate(job), calculate(ROOT / "params" / f"{example}.yaml")
    assert (ours["verdict"], ours["headline"], ours["record"]["specimen"]) == ("pass", theirs["headline"], False)
    with pytest.raises(BadInput, match="exists already"):
        new_job(workbook.root, procedure, "新任务")


def test_init_keeps_what_is_there(workbook):
    (workbook.root / "lab.yaml").write_text("name: Ours\n")
    assert "1 kept" in command(workbook.root, "init", ".").stdout
    assert (workbook.root / "lab.yaml").read_text() == "name: Ours\n"


def test_the_examples_are_what_the_seeded_script_writes(tmp_path):
    subprocess.run([sys.executable, ROOT / "tools/simulate_examples.py", tmp_path], check=True)
    written = contents(tmp_path)
    assert (
        len(written) > 80 and [name for name, content in written.items() if (ROOT / name).read_bytes() != content] == []
    )


def test_the_generated_pages_are_up_to_date_and_the_manual_names_real_tests_and_pages(tmp_path):
    subprocess.run([sys.executable, ROOT / "tools/write_reference.py", tmp_path], check=True)
    assert [
        name for name, content in contents(tmp_path).items() if (ROOT / "docs" / name).read_bytes() != content
    ] == []
    tests = {
        node.name
        for path in (ROOT / "tests").rglob("test_*.py")
        for node in ast.parse(path.read_text("utf-8")).body
        if hasattr(node, "name")
    }
    cited = set(re.findall(r"`(test_\w+)`", (ROOT / "docs/validation.md").read_text("utf-8")))
    assert len(cited) > 30 and cited <= tests
    for page in (*ROOT.glob("*.md"), *(ROOT / "docs").glob("*.md")):
        links = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
        assert [each for each in links if not (page.parent / each).exists()] == [], page


def test_the_wheel_works_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    env, folder = os.environ | {"PYTHONPATH": str(tmp_path / "site")}, tmp_path / "我的 lab"
    where = subprocess.run(
        [sys.executable, "-c", "from provebook.inputs.jobs.workbook import packaged_workbook as p; print(p())"],
        env=env,
        capture_output=True,
        text=True,
    )
    assert where.stdout.startswith(str(tmp_path))
    assert command(tmp_path, "init", folder, env=env).returncode == 0
    shutil.rmtree(folder / "notebooks")
    for arguments in (["run", "params"], ["audit", "outputs"], ["new", "meter_error", "next"], ["schema", "results"]):
        done = command(folder, *arguments, env=env)
        assert done.returncode == 0, done.stderr
    assert len(list(folder.glob("outputs/*/001"))) == len(list((ROOT / "params").glob("*.*")))
