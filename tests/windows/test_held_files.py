"""These tests store records while a virus scanner holds a new file. Linux never refuses, so that is simulated."""

import errno
import shutil
from pathlib import Path

import pytest

from helpers import TANK, contents
from provebook.archive.ledger.consistency import misfiled_records
from provebook.archive.ledger.event_log import LEDGER_FILE, PENDING, Ledger, stored_entry
from provebook.archive.records.checksums import check_sums
from provebook.archive.records.store import Store
from provebook.archive.records.withdrawing import withdraw_document
from provebook.basis import held_files

RECORD = f"{TANK}/001"


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """Return the list of pauses between attempts, which are noted and not waited for."""
    taken = []
    monkeypatch.setattr(held_files, "sleep", taken.append)
    return taken


@pytest.fixture
def hold(monkeypatch):
    """Return a function that makes `owner.method` refuse so many `times`, for the file `name` or else for any file."""

    def refuse(owner, method, times=1000, name=None):
        real_method = getattr(owner, method)
        refusals_left = times

        def held(path, *arguments, **options):
            nonlocal refusals_left
            is_held = name is None or Path(path).name == name
            if is_held and refusals_left:
                refusals_left -= 1
                raise PermissionError(errno.EACCES, "The file is being used by another process", str(path))
            return real_method(path, *arguments, **options)

        monkeypatch.setattr(owner, method, held)

    return refuse


def store_record(lab, root):
    store = Store(root)
    with store.workspace() as workspace, store.locked() as ledger:
        built = shutil.copytree(lab / "outputs" / RECORD, workspace / "built")
        return store.commit(ledger, built, stored_entry(built))


def assert_stored_whole(lab, root):
    ledger = Ledger(root / "outputs", thorough=True)
    assert contents(root / "outputs" / RECORD) == contents(lab / "outputs" / RECORD)
    assert list(ledger.entries) == [RECORD]
    assert not ledger.unwritten
    assert list(misfiled_records(ledger)) == []


@pytest.mark.parametrize(
    ("method", "name"), [("rename", None), ("open", LEDGER_FILE), ("open", PENDING), ("unlink", PENDING)]
)
def test_a_file_that_is_held_for_a_moment_is_waited_for(lab, workbook, hold, pauses, method, name):
    store = Store(workbook.root)
    with store.workspace() as workspace, store.locked() as ledger:
        built = shutil.copytree(lab / "outputs" / RECORD, workspace / "built")
        hold(Path, method, times=3, name=name)
        store.commit(ledger, built, stored_entry(built))
    assert len(pauses) == 3
    assert_stored_whole(lab, workbook.root)
    assert not (store.folder / PENDING).exists()


def test_a_record_and_a_withdrawal_that_can_never_be_moved_are_stored_all_the_same(lab, workbook, hold):
    hold(Path, "rename")
    store_record(lab, workbook.root)
    assert_stored_whole(lab, workbook.root)
    *_, notice = withdraw_document(workbook.root, TANK, "a wrong weight", None)
    assert notice.read_bytes().startswith(b"%PDF")
    assert Ledger(workbook.root / "outputs", thorough=True).is_withdrawn_for_error(RECORD)


def test_a_record_that_cannot_even_be_read_leaves_no_half_behind(lab, workbook, hold):
    store = Store(workbook.root)
    with store.workspace() as workspace, store.locked() as ledger:
        built = shutil.copytree(lab / "outputs" / RECORD, workspace / "built")
        hold(Path, "rename")
        hold(shutil, "copyfile", name="results.json")
        with pytest.raises(PermissionError, match=r"results\.json"):
            store.commit(ledger, built, stored_entry(built))
    assert not workbook.record(TANK).exists()
    assert not Ledger(store.folder, thorough=True).entries


def test_a_copy_that_a_kill_cut_short_is_cleared_by_the_next_run(lab, workbook):
    shutil.copytree(lab / "outputs" / RECORD, workbook.record(TANK), ignore=shutil.ignore_patterns("SHA256SUMS"))
    (workbook.root / "outputs" / PENDING).write_text(RECORD)
    store_record(lab, workbook.root)
    assert_stored_whole(lab, workbook.root)


@pytest.mark.parametrize("marker", [RECORD, TANK, "../params"], ids=["a record", "a job's folder", "outside outputs"])
def test_a_marker_that_is_left_over_never_clears_what_was_stored(lab, workbook, marker):
    record = store_record(lab, workbook.root)
    (record / "SHA256SUMS").unlink()
    (workbook.root / "outputs" / PENDING).write_text(marker)
    with Store(workbook.root).locked(thorough=True):
        assert check_sums(record) == [("file_missing", "SHA256SUMS")]
        assert (record / "results.json").exists()
    assert (workbook.root / "params").exists()
