"""Names, case and line endings, which Windows treats in its own way."""

import json
import shutil
import subprocess

import pytest

from helpers import TANK, contents
from provebook import BadInput, calculate
from provebook.archive.ledger.event_log import Ledger, stored_entry
from provebook.archive.records.checksums import check_sums, records_under
from provebook.archive.records.issuing import NewRevision, Unchanged, decide_issue
from provebook.archive.records.store import Store
from provebook.authoring.templates import make_workbook, new_job
from provebook.inputs.jobs.workbook import MANIFEST, Files, StoredFiles, files_for


def decided(job, root):
    return decide_issue(files_for(job), Ledger(root / "outputs"), "")


def linked(path, target):
    """Another spelling of the same folder, as Windows has without being asked."""
    if not path.exists():
        path.symlink_to(target)


def test_a_folder_that_is_named_in_two_cases_is_one_folder_in_the_record(workbook):
    job = workbook.write(TANK, {"tables.runs": f"Data/{TANK}/runs.csv"})
    linked(workbook.root / "Data", "data")
    names = list(calculate(job)["files"])
    assert sum(each.casefold().startswith("data/") for each in names) > 1
    assert len({each[:5] for each in names if each.casefold().startswith("data/")}) == 1


@pytest.mark.parametrize("second", ["data/b.csv", "Data/b.csv"], ids=["stored on Windows", "stored on Linux"])
def test_an_older_record_that_named_a_folder_in_two_cases_opens(tmp_path, second):
    stored = {"data/a.csv": b"1", second: b"2"}
    for name, content in stored.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    places = {each: each for each in ("data/a.csv", "Data/b.csv")}
    (tmp_path / MANIFEST).write_text(json.dumps({"job": "x.yaml", "files": places, "supersedes": None}))
    files = StoredFiles(tmp_path)
    assert [files.read(each) for each in places] == [b"1", b"2"]
    assert files.snapshot().keys() == contents(tmp_path).keys()


def test_two_files_that_windows_would_take_for_one_are_both_kept(tmp_path):
    files, given = (
        Files(tmp_path, "x.yaml"),
        {"data/a.csv": b"1", "Data/A.csv": b"2", "data/a?.csv": b"3", "data/a_.csv": b"4"},
    )
    for name, content in given.items():
        files.keep(name, name, content)
    assert {name: files.read(name) for name in given} == given
    assert len({each.casefold() for each in files.contents}) == 4


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("data/aux.csv", "data/_aux.csv"),
        ("data/12:30./a.csv", "data/12_30_/a.csv"),
        ("../NUL.csv", "external/0/_NUL.csv"),
        ("data/console/com10.csv", "data/console/com10.csv"),
    ],
)
def test_a_table_is_stored_under_a_name_that_windows_allows(tmp_path, name, place):
    files = Files(tmp_path, "x.yaml")
    files.keep(name, name, b"")
    assert files.places == {name: place}


def test_a_job_is_the_same_job_in_whatever_case_its_path_is_typed(copy):
    linked(copy / "Params", "params")
    again = decided(copy / "Params" / f"{TANK}.yaml", copy)
    assert isinstance(again, Unchanged) and again.since == []
    typed_as_stored = Files(copy, f"Params/{TANK}.yaml")  # where a path does not tell the case on the disk
    assert isinstance(decide_issue(typed_as_stored, Ledger(copy / "outputs"), ""), Unchanged)


@pytest.mark.parametrize("name", ["CON", "nul", "Com1", "LPT9.2026", "aux .old"])
def test_no_new_job_gets_the_name_of_a_device(workbook, name):
    with pytest.raises(BadInput, match="for a device"):
        new_job(workbook.root, "meter_error", name)
    assert contents(workbook.root) == {}


@pytest.mark.parametrize("name", ["CON", "nul.2026", "12:30", "tank ", "tank."])
def test_a_job_that_was_named_on_linux_gets_no_record_that_windows_could_not_open(workbook, name):
    job = workbook.write(TANK, name=name)
    with pytest.raises(BadInput, match=f"Windows allows no file or folder called '{name}'"):
        decided(job, workbook.root)
    assert isinstance(decided(job.rename(job.with_name("CONTROL.yaml")), workbook.root), NewRevision)


def test_a_drives_own_folders_are_not_searched_for_records(lab, tmp_path):
    for folder in ("outputs", "$RECYCLE.BIN"):
        shutil.copytree(lab / "outputs" / TANK, tmp_path / folder / TANK)
    assert list(records_under(tmp_path)) == [tmp_path / "outputs" / TANK / "001"]


def cloned_as_on_windows(root):
    git = ["git", "-c", "user.name=test", "-c", "user.email=test", "-c", "core.autocrlf=true", "-C", root]
    clone = root.with_name(f"{root.name}-clone")
    for arguments in (
        ["init"],
        ["add", "."],
        ["commit", "-m", "all"],
        ["clone", "-c", "core.autocrlf=true", ".", clone],
    ):
        subprocess.run([*git, *arguments], check=True, capture_output=True)
    return clone


def test_a_new_workbook_survives_a_clone_that_changes_line_endings(lab, tmp_path):
    root = tmp_path / "new"
    make_workbook(root)
    shutil.copytree(lab / "outputs" / TANK, root / "outputs" / TANK)
    clone = cloned_as_on_windows(root)
    assert all(contents(clone / each) == contents(root / each) for each in ("outputs", "params", "data", "notebooks"))


def test_so_do_the_records_of_an_older_workbook_once_it_stores_one(lab, workbook):
    (workbook.root / ".gitattributes").write_bytes(b"* text=auto eol=crlf\n")
    (workbook.root / "notes.txt").write_bytes(b"theirs\n")
    store = Store(workbook.root)
    with store.workspace() as workspace, store.locked() as ledger:
        built = shutil.copytree(lab / "outputs" / TANK / "001", workspace / "built")
        store.commit(ledger, built, stored_entry(built))
    clone = cloned_as_on_windows(workbook.root)
    assert check_sums(clone / "outputs" / TANK / "001") == []
    assert (clone / "notes.txt").read_bytes() == b"theirs\r\n"
    make_workbook(workbook.root)
    assert (workbook.root / ".gitattributes").read_bytes() == b"* text=auto eol=crlf\n"
