"""These tests check names, case and line endings, which Windows treats in its own way."""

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


def decide(job, root):
    """Return what `provebook run` would decide for a job, without --reissue."""
    return decide_issue(files_for(job), Ledger(root / "outputs"), "")


def add_spelling(path, target):
    """Give a folder a second spelling by a link, unless the file system ignores case as that of Windows does."""
    if not path.exists():
        path.symlink_to(target)


def test_a_folder_that_is_named_in_two_cases_is_one_folder_in_the_record(workbook):
    job = workbook.write(TANK, {"tables.runs": f"Data/{TANK}/runs.csv"})
    add_spelling(workbook.root / "Data", "data")
    top_folders = [name.partition("/")[0] for name in calculate(job)["files"]]
    spellings = [folder for folder in top_folders if folder.casefold() == "data"]
    assert len(spellings) > 1
    assert len(set(spellings)) == 1


@pytest.mark.parametrize("second", ["data/b.csv", "Data/b.csv"], ids=["stored on Windows", "stored on Linux"])
def test_an_older_record_that_named_a_folder_in_two_cases_opens(tmp_path, second):
    stored = {"data/a.csv": b"1", second: b"2"}
    for name, content in stored.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    places = {name: name for name in ("data/a.csv", "Data/b.csv")}
    (tmp_path / MANIFEST).write_text(json.dumps({"job": "x.yaml", "files": places, "supersedes": None}))
    files = StoredFiles(tmp_path)
    assert [files.read(name) for name in places] == [b"1", b"2"]
    assert files.snapshot().keys() == contents(tmp_path).keys()


def test_two_files_that_windows_would_take_for_one_are_both_kept(tmp_path):
    files = Files(tmp_path, "x.yaml")
    given = {"data/a.csv": b"1", "Data/A.csv": b"2", "data/a?.csv": b"3", "data/a_.csv": b"4"}
    for name, content in given.items():
        files.keep(name, name, content)
    assert {name: files.read(name) for name in given} == given
    assert len({place.casefold() for place in files.contents}) == len(given)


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
    add_spelling(copy / "Params", "params")
    again = decide(copy / "Params" / f"{TANK}.yaml", copy)
    assert isinstance(again, Unchanged)
    assert again.since == []

    # On some systems a path does not tell the case on the disk, so the job keeps the case in which it was typed.
    as_typed = Files(copy, f"Params/{TANK}.yaml")
    assert isinstance(decide_issue(as_typed, Ledger(copy / "outputs"), ""), Unchanged)


@pytest.mark.parametrize("name", ["CON", "nul", "Com1", "LPT9.2026", "aux .old"])
def test_no_new_job_gets_the_name_of_a_device(workbook, name):
    with pytest.raises(BadInput, match="for a device"):
        new_job(workbook.root, "meter_error", name)
    assert contents(workbook.root) == {}


@pytest.mark.parametrize("name", ["CON", "nul.2026", "12:30", "tank ", "tank."])
def test_a_job_that_was_named_on_linux_gets_no_record_that_windows_could_not_open(workbook, name):
    job = workbook.write(TANK, name=name)
    with pytest.raises(BadInput, match=f"Windows allows no file or folder called '{name}'"):
        decide(job, workbook.root)
    assert isinstance(decide(job.rename(job.with_name("CONTROL.yaml")), workbook.root), NewRevision)


def test_a_drives_own_folders_are_not_searched_for_records(lab, tmp_path):
    for folder in ("outputs", "$RECYCLE.BIN"):
        shutil.copytree(lab / "outputs" / TANK, tmp_path / folder / TANK)
    assert list(records_under(tmp_path)) == [tmp_path / "outputs" / TANK / "001"]


def cloned_as_on_windows(root):
    """Commit a folder to git, and return a clone of it that was made with the line endings of Windows."""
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
    for folder in ("outputs", "params", "data", "notebooks"):
        assert contents(root / folder), folder
        assert contents(clone / folder) == contents(root / folder), folder


def test_an_older_workbooks_records_survive_a_clone_once_it_stores_one(lab, workbook):
    (workbook.root / ".gitattributes").write_bytes(b"* text=auto eol=crlf\n")
    (workbook.root / "notes.txt").write_bytes(b"a note\n")
    store = Store(workbook.root)
    with store.workspace() as workspace, store.locked() as ledger:
        built = shutil.copytree(lab / "outputs" / TANK / "001", workspace / "built")
        store.commit(ledger, built, stored_entry(built))
    clone = cloned_as_on_windows(workbook.root)
    assert check_sums(clone / "outputs" / TANK / "001") == []

    # The laboratory's own rule still holds for its other files, and is never written over.
    assert (clone / "notes.txt").read_bytes() == b"a note\r\n"
    make_workbook(workbook.root)
    assert (workbook.root / ".gitattributes").read_bytes() == b"* text=auto eol=crlf\n"
