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
    report = yield
    if report.skipped and os.environ.get("PROVEBOOK_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"no test may be skipped here: {report.longrepr}"
    return report


class Workbook:
    """An empty workbook, into which examples are written with changes."""

    def __init__(self, root):
        self.root = root
        (root / "params").mkdir(parents=True, exist_ok=True)

    def write(self, example, changes=None, name=None, **tables):
        """A table is given as rows or as a file's bytes. `A_scale` is the table `scale` of the bench A."""
        data, name = job_data(example), name or example
        for folder in (example, "equipment"):
            shutil.copytree(ROOT / "data" / folder, self.root / "data" / folder, dirs_exist_ok=True)
        for key, content in tables.items():
            path = self.root / "data" / name / f"own-{key}.csv"
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(content) if isinstance(content, bytes) else write_rows(path, content)
            place = f"benches.{key[0]}.tables.{key[2:]}" if key[0].isupper() else f"tables.{key}"
            set_key(data, place, path.relative_to(self.root).as_posix())
        set_key(data, "record.certificate", f"C-{name}")
        for key, value in (changes or {}).items():
            set_key(data, key, value)
        path = self.root / "params" / f"{name}.yaml"
        path.write_text(yaml.safe_dump(data, allow_unicode=True, sort_keys=False), "utf-8")
        return path

    def calc(self, example, changes=None, name=None, **tables):
        return calculate(self.write(example, changes, name, **tables))

    def write_confirmed(self, example, changes=None, name=None, **tables):
        """For readings that are made up or used again: with every query confirmed."""
        confirmed = {each["name"]: "meant" for each in self.calc(example, changes, name, **tables)["queries"]}
        return self.write(example, (changes or {}) | {"confirmed": confirmed}, name, **tables)

    def calc_confirmed(self, example, changes=None, name=None, **tables):
        return calculate(self.write_confirmed(example, changes, name, **tables))

    def run(self, *arguments, **settings):
        return command(self.root, "run", *(arguments or ["params"]), **settings)

    def record(self, name, revision="001"):
        return self.root / "outputs" / name / revision

    def borrow(self, lab, *names):
        for name in names:
            shutil.copytree(lab / "outputs" / name, self.root / "outputs" / name)


@pytest.fixture
def workbook(tmp_path):
    return Workbook(tmp_path / "workbook")


@pytest.fixture
def among_records(workbook, lab):
    """An empty workbook beside the example laboratory's records, without their documents."""
    shutil.copytree(
        lab / "outputs", workbook.root / "outputs", ignore=shutil.ignore_patterns("record.*", "*.ipynb", "*.html")
    )
    return workbook


@pytest.fixture
def copy(lab, tmp_path):
    """The example laboratory, to be changed."""
    return shutil.copytree(lab, tmp_path / "copy")


@pytest.fixture(scope="session")
def lab(tmp_path_factory):
    """A workbook in which every example has been run, once for all the test processes. Tests only read it."""
    base = tmp_path_factory.getbasetemp()
    root = (base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base) / "实验室 lab"
    with FileLock(f"{root}.lock"):
        if not (root / "ready").exists():
            assert command(base, "init", root).returncode == 0
            done = process(root, "run", "params")
            assert done.returncode == 0, done.stderr
            (root / "ready").touch()
    return root
