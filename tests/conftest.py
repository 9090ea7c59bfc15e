"""These fixtures give a test an empty workbook, or the example laboratory with its records."""

import os
import shutil

import pytest
import yaml
from filelock import FileLock
from hypothesis import settings

from helpers import ROOT, command, job_data, process, set_key, write_rows
from provebook import calculate

os.environ["PROVEBOOK_LANGUAGE"] = "en"
settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=25)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Turn a skip into a failure where PROVEBOOK_NO_SKIPS is set."""
    report = yield
    if report.skipped and os.environ.get("PROVEBOOK_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"no test may be skipped here: {report.longrepr}"
    return report


def _dotted_key_of_table(keyword):
    if keyword[0].isupper():
        bench, _, table = keyword.partition("_")
        return f"benches.{bench}.tables.{table}"
    return f"tables.{keyword}"


class Workbook:
    """An empty workbook, into which examples are written with changes."""

    def __init__(self, root):
        self.root = root
        (root / "params").mkdir(parents=True, exist_ok=True)

    def write(self, example, changes=None, name=None, **tables):
        """Write an example job into params/, under `name` if that is given, and return the job's path.

        `changes` maps dotted keys to new values, and the value None removes a key. Each further keyword replaces a
        table with a list of rows or with a file's bytes. The keyword `A_scale` means the table `scale` of the bench A.
        """
        data = job_data(example)
        name = name or example
        for folder in (example, "equipment"):
            shutil.copytree(ROOT / "data" / folder, self.root / "data" / folder, dirs_exist_ok=True)
        for key, content in tables.items():
            path = self.root / "data" / name / f"own-{key}.csv"
            path.parent.mkdir(exist_ok=True)
            if isinstance(content, bytes):
                path.write_bytes(content)
            else:
                write_rows(path, content)
            set_key(data, _dotted_key_of_table(key), path.relative_to(self.root).as_posix())
        set_key(data, "record.certificate", f"C-{name}")
        for key, value in (changes or {}).items():
            set_key(data, key, value)
        path = self.root / "params" / f"{name}.yaml"
        path.write_text(yaml.safe_dump(data, allow_unicode=True, sort_keys=False), "utf-8")
        return path

    def calc(self, example, changes=None, name=None, **tables):
        """Write the job as `write` does, and return its results."""
        return calculate(self.write(example, changes, name, **tables))

    def write_confirmed(self, example, changes=None, name=None, **tables):
        """Write the job with every query confirmed, which suits readings that are made up or used again."""
        queries = self.calc(example, changes, name, **tables)["queries"]
        confirmed = {query["name"]: "meant" for query in queries}
        return self.write(example, (changes or {}) | {"confirmed": confirmed}, name, **tables)

    def calc_confirmed(self, example, changes=None, name=None, **tables):
        """Write the job with every query confirmed, and return its results."""
        return calculate(self.write_confirmed(example, changes, name, **tables))

    def run(self, *arguments, **settings):
        """Call `provebook run`, by default on all of params/."""
        return command(self.root, "run", *(arguments or ["params"]), **settings)

    def record(self, name, revision="001"):
        return self.root / "outputs" / name / revision

    def borrow(self, lab, *names):
        """Copy the records of the named jobs from the example laboratory."""
        for name in names:
            shutil.copytree(lab / "outputs" / name, self.root / "outputs" / name)


@pytest.fixture
def workbook(tmp_path):
    return Workbook(tmp_path / "workbook")


@pytest.fixture
def among_records(workbook, lab):
    """Return a workbook that has no jobs, but has the example laboratory's records without their reports."""
    reports = shutil.ignore_patterns("record.*", "*.ipynb", "*.html")
    shutil.copytree(lab / "outputs", workbook.root / "outputs", ignore=reports)
    return workbook


@pytest.fixture
def copy(lab, tmp_path):
    """Return the folder of a copy of the example laboratory, which the test may change."""
    return shutil.copytree(lab, tmp_path / "copy")


@pytest.fixture(scope="session")
def lab(tmp_path_factory):
    """Return the folder of the example laboratory, a workbook in which every example has been run.

    The folder is built once for all the test processes, so a test must only read it.
    """
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base
    root = shared / "实验室 lab"
    with FileLock(f"{root}.lock"):
        if not (root / "ready").exists():
            assert command(base, "init", root).returncode == 0
            done = process(root, "run", "params")
            assert done.returncode == 0, done.stderr
            (root / "ready").touch()
    return root
