"""A record of an earlier release is audited from what it stored, and today's readers say what they now find."""

import hashlib

import openpyxl
import pytest
from test_upgrade import forge_results, unpack

from helpers import (
    audited,
    command,
    job_counts,
    records_in,
    redo_checksums,
    replace,
    results_of,
    rules_of,
    verification_records,
)
from provebook import calculate
from provebook.analysis.calculation import recalculate, restore_verification
from provebook.archive.records.audit import audit_record
from provebook.archive.records.comparison import differences
from provebook.inputs.jobs.keyfile import KeyFile


@pytest.fixture
def misread(tmp_path):
    """Return a workbook of simulated jobs that 0.3.0 misread or miscalculated. Each is named after its fault."""
    unpack("release-0.3.0-mishaps.tar.xz", tmp_path)
    return tmp_path


def test_the_audit_names_the_cells_and_the_numbers_that_are_corrected(misread):
    _, audits = audited(misread)
    differing = {name: audit["problems"][0] for name, audit in audits.items() if audit["status"] != "reproduced"}
    expected = {
        "merged/001": "refused now: data/merged/own-runs.csv#数据, row 2, column volume (cell D2)",
        "two-units/001": "than by 0.3.0: data/two-units/own-runs.csv#数据, row 14, column p_meter (cell G14)",
        "gallons/001": "written_resolution",
        "on-bench/001": "bench_correction",
    }
    assert differing.keys() == expected.keys()
    for name, problem in differing.items():
        assert problem["kind"] == "version_differs"
        assert expected[name] in problem["detail"]
    assert (differing["two-units/001"]["stored"], differing["two-units/001"]["recalculated"]) == (3.69, 0.369)

    # These records reproduce, and the audit adds what this release would find.
    assert "item.serial would be 008, not 8" in audits["serial/001"]["later"]
    assert "holds a picture" in audits["shown/001"]["later"][0]
    assert "verdict would be pass, not invalid" in audits["gradient/001"]["later"]


def test_the_upgrade_issues_nothing_even_for_a_sheet_that_is_saved_again(misread):
    before = records_in(misread)
    # Both files are spreadsheets, although the second is named as a CSV file.
    for path in (misread / "params/serial.xlsx", misread / "data/two-units/own-runs.csv"):
        with path.open("rb") as stream:
            book = openpyxl.load_workbook(stream)
        book.properties.title = "saved again"
        book.save(path)
    done = command(misread, "run", "params")
    assert done.returncode == 0
    assert job_counts(done) == {"unchanged": 8}
    assert records_in(misread) == before


def test_an_amendment_says_which_readings_it_corrects(misread):
    assert command(misread, "run", "--reissue", "params/two-units.yaml").returncode == 0
    changes = results_of(misread / "outputs/two-units/002")["supersedes"]["said"]
    assert any("3.69 MPa" in change and "0.369 MPa" in change for change in changes)


def test_a_record_whose_sheet_is_now_refused_still_opens(misread):
    record = misread / "outputs/merged/001"
    results = calculate(record)
    assert results["results"]["volume"]["value"] == results_of(record)["results"]["volume"]["value"]
    assert results["document"] == "none"
    assert "files_refused" in rules_of(results, "invalid")


def test_an_altered_sheet_does_not_reproduce_whatever_is_redone(misread):
    record = misread / "outputs/gradient/001"
    sheet = "data/gradient/own-runs.csv"
    replace(record / "inputs" / sheet, "201135", "201139")
    redo_checksums(record)
    assert audit_record(record).status == "results_differ"

    # The forger also puts the sheet's new checksum into the results.
    checksum = hashlib.sha256((record / "inputs" / sheet).read_bytes()).hexdigest()
    forge_results(record, lambda results: results["files"].update({sheet: checksum}))
    problem = audit_record(record).problems[0]
    assert (problem.kind, problem.stored) == ("version_differs", 201135)
    assert "(cell B3)" in problem.detail


def test_a_new_record_is_recalculated_without_parsing_its_job(lab, monkeypatch):
    monkeypatch.delattr(KeyFile, "validated")
    records = verification_records(lab)
    for record in records:
        stored = results_of(record)
        as_a_later_release = recalculate(restore_verification(record, stored), simulate=True) | {"version": "9.0.0"}
        assert differences(stored, as_a_later_release) == [], record
        assert as_a_later_release["as_read"] == stored["as_read"]
