"""These tests check that an audit reproduces a sound record, and finds damage and forgery."""

import hashlib
import json
import shutil

import pytest

from helpers import METER, PROCEDURES, PROVER, ROOT, command, contents, redo_checksums, replace, results_of
from provebook.analysis.phrases import phrases_of
from provebook.archive.records.audit import audit_record
from provebook.reports import documents
from provebook.reports.files import write_outputs
from provebook.reports.pdf import write_pdf
from provebook.version import __version__


@pytest.fixture
def record(lab, tmp_path):
    """Return a copy of a prover's record, away from its workbook. Its volume is 400.356 L."""
    return shutil.copytree(lab / "outputs/lab-2026-prover/001", tmp_path / "handed over")


def edit_results(record, change):
    """Let `change` edit a record's results in place, and redo the checksums."""
    results = results_of(record)
    change(results)
    (record / "results.json").write_text(json.dumps(results, ensure_ascii=False, indent=1) + "\n", "utf-8")
    redo_checksums(record)


def problem_kinds(record):
    return [problem.kind for problem in audit_record(record).problems]


def digest_of(record):
    return hashlib.sha256((record / "results.json").read_bytes()).hexdigest()


def test_every_frozen_record_of_format_1_still_audits():
    audits = [audit_record(record) for record in sorted((ROOT / "tests/frozen/format-1").glob("*/001"))]
    assert sorted(audit.procedure for audit in audits) == sorted(PROCEDURES)

    # Only the rig's record differs, by a number that a later release corrected.
    (differing,) = [audit for audit in audits if audit.problems]
    (problem,) = differing.problems
    assert (differing.procedure, problem.kind) == ("rig_static_weighing", "version_differs")
    assert "shortest_time" in problem.detail


def test_a_record_audits_in_full_on_its_own_and_is_left_as_it_was(record):
    before = contents(record)
    done = command(record, "audit", ".", "--full", "--json")
    assert done.returncode == 0
    assert json.loads(done.stdout)["records"][0]["status"] == "reproduced"
    assert "not at hand" in done.stdout  # The records of its standards were not handed over with it.
    assert contents(record) == before
    assert "已复现" in (record.parent / "audit-report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("damage", "kind"),
    [
        (lambda record: replace(record / "environment.txt", "numpy", "Numpy"), "file_changed"),
        (lambda record: (record / "dcc.xml").unlink(), "file_missing"),
        (lambda record: (record / "SHA256SUMS").unlink(), "file_missing"),
        (lambda record: (record / "inputs/note.txt").touch(), "file_added"),
    ],
    ids=["a file edited", "a document deleted", "the checksums deleted", "a file added"],
)
def test_a_file_that_was_changed_removed_or_added_is_found(record, damage, kind):
    damage(record)
    assert problem_kinds(record) == [kind]


def raise_volume_slightly(results):
    results["results"]["volume"]["value"] *= 1 + 1e-8


def extend_validity(results):
    results["valid_until"] = "2039-01-01"


def put_in_another_certificate(record):
    shutil.copy(next((ROOT / "tests/frozen").rglob("certificate.pdf")), record)


# Each case has the forgery, and the kind of the first problem that the audit must find.
FORGERIES = {
    "the volume raised": (lambda record: edit_results(record, raise_volume_slightly), "results_differ"),
    "the validity extended": (lambda record: edit_results(record, extend_validity), "results_differ"),
    "a finding removed": (
        lambda record: edit_results(record, lambda results: results["findings"].pop()),
        "results_differ",
    ),
    "a key removed": (lambda record: edit_results(record, lambda results: results.pop("headline")), "results_differ"),
    "a reading edited": (
        lambda record: replace(record / "inputs/data/lab-2026-prover/runs.csv", "200.214", "200.215"),
        "results_differ",
    ),
    "the report edited": (lambda record: replace(record / "report.html", "400.356", "400.956"), "documents_differ"),
    "the DCC edited": (lambda record: replace(record / "dcc.xml", "400.35", "400.95"), "documents_differ"),
    "another certificate put in": (put_in_another_certificate, "documents_differ"),
    "the certificate removed": (lambda record: (record / "certificate.pdf").unlink(), "file_missing"),
    "a notice added": (lambda record: (record / "notice.pdf").touch(), "file_added"),
    "the results emptied": (lambda record: (record / "results.json").write_text("[]"), "unreadable"),
}


@pytest.mark.parametrize(("forge", "kind"), FORGERIES.values(), ids=FORGERIES)
def test_redone_checksums_hide_nothing(record, forge, kind):
    forge(record)
    redo_checksums(record)
    assert problem_kinds(record)[0] == kind


@pytest.mark.parametrize("other_libraries", [False, True], ids=["the same libraries", "other libraries"])
def test_only_a_full_audit_finds_a_forged_document_that_carries_the_right_digest(record, other_libraries):
    if other_libraries:
        # Another version of Typst may write other bytes for the same content, which is no forgery.
        replace(record / "environment.txt", "typst==", "typst==0.")
        (record / "record.pdf").write_bytes((record / "record.pdf").read_bytes() + b"\n")
        redo_checksums(record)
        assert command(record.parent, "audit", record, "--full").returncode == 0

    words = phrases_of(results_of(record) | {"valid_until": "2039-04-05"})
    forged = write_pdf(words, documents.certificate_or_notice(words), audit_record(record).digest)
    (record / "certificate.pdf").write_bytes(forged)
    redo_checksums(record)

    done = command(record.parent, "audit", record, "--full")
    assert done.returncode == 1
    assert "certificate.pdf: differs from the one rebuilt" in done.stdout
    assert problem_kinds(record) == []  # The quick audit does not find it.


def test_records_whose_last_digits_were_rounded_otherwise_audit_in_full_one_after_another(record):
    """Another processor or Python may round otherwise. The audit then typesets documents between its notebooks."""
    results = results_of(record)
    old_digest = audit_record(record).digest
    results["results"]["volume"]["u"] *= 1 + 1e-14
    (record / "SHA256SUMS").unlink()
    write_outputs(record, phrases_of(results))
    replace(record / "report.html", old_digest, digest_of(record))
    redo_checksums(record)
    second = shutil.copytree(record, record.with_name("second"))
    done = command(record.parent, "audit", record, second, "--full", "--workers", 1, "--timeout", 60)
    assert "2 of 2 records reproduce" in done.stdout, done.stdout


def test_a_difference_under_another_version_gives_both_values_and_both_versions(record):
    def as_an_older_version(results):
        results["version"] = "0.0.9"
        results["results"]["volume"]["value"] = 400.5

    edit_results(record, as_an_older_version)
    done = command(record.parent, "audit", record)
    assert done.returncode == 1
    assert problem_kinds(record)[0] == "version_differs"
    assert f"results.volume.value (stored by 0.0.9, recalculated by {__version__})" in done.stdout
    assert "stored 400.5, recalculated 400.35" in done.stdout


@pytest.mark.parametrize(
    ("as_typed", "status", "message"),
    [
        pytest.param(lambda digest: digest, 0, "its digest is the one given", id="whole"),
        pytest.param(
            lambda digest: f"{digest[:8]} {digest[8:20]}".upper(),
            0,
            "its digest is the one given",
            id="its start, in groups and capitals",
        ),
        pytest.param(lambda digest: digest[::-1], 1, "but the record's is", id="another digest"),
        pytest.param(lambda digest: digest[:6], 1, "expected 16 to 64 hexadecimal digits", id="too short"),
    ],
)
def test_the_digest_on_a_paper_certificate_is_compared_with_the_records(record, as_typed, status, message):
    done = command(record.parent, "audit", record, "--digest", as_typed(digest_of(record)))
    assert done.returncode == status
    assert message in done.stdout + done.stderr


def test_code_in_a_record_is_never_run(record, tmp_path):
    trap = f"open({str(tmp_path / 'ran')!r}, 'w')"
    notebook = json.loads((record / "analysis.ipynb").read_bytes())
    notebook["cells"][1]["source"] += f"\n{trap}"
    (record / "analysis.ipynb").write_text(json.dumps(notebook))
    redo_checksums(record)
    done = command(tmp_path, "audit", record, "--full", "--engine", "kernel")
    assert "own notebook, which is never run" in done.stdout
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("way", ["manifest", "job", "link"])
def test_a_record_cannot_make_the_audit_read_a_file_outside_it(record, tmp_path, way):
    table = "data/lab-2026-prover/runs.csv"
    # The record would reproduce if this copy were read.
    outside = shutil.copy(record / "inputs" / table, tmp_path / "outside.csv")
    if way == "manifest":
        replace(record / "inputs/provebook-inputs.json", f': "{table}"', ': "../../outside.csv"')
    elif way == "job":
        replace(record / "inputs/params/lab-2026-prover.yaml", table, outside.as_posix())
    else:
        (record / "inputs" / table).unlink()
        try:
            (record / "inputs" / table).symlink_to(outside)
        except OSError:
            pytest.skip("this account may not make links")
    redo_checksums(record)
    assert any("is not read" in problem.detail for problem in audit_record(record).problems)


def test_a_full_audit_follows_the_upstream_records_at_hand(workbook, lab):
    workbook.borrow(lab, "lab-2026-tank-a", "lab-2026-tank-class1")
    done = command(workbook.root, "audit", "outputs/lab-2026-tank-a", "--full")
    assert done.returncode == 0
    assert "2 of 2 records" in done.stdout
    edit_results(workbook.record("lab-2026-tank-class1"), extend_validity)
    assert "An upstream record differs" in command(workbook.root, "audit", "outputs/lab-2026-tank-a", "--full").stdout


def test_monte_carlo_is_stored_and_audited(lab, tmp_path):
    record = shutil.copytree(lab / "outputs" / METER / "001", tmp_path / "record")
    assert results_of(record)["monte_carlo"]["results.error"]["trials"] == 100_000  # The job asks for so many.
    assert problem_kinds(record) == []
    assert "蒙特卡洛法" in (record / "report.html").read_text("utf-8")

    edit_results(record, lambda results: results["monte_carlo"]["results.error"].update(symmetric=[-0.1, -0.07]))
    assert problem_kinds(record)[0] == "results_differ"

    # Another NumPy may draw other trials, but that does not excuse so large a difference.
    replace(record / "environment.txt", "numpy==", "numpy==0.")
    redo_checksums(record)
    assert problem_kinds(record)[0] == "results_differ"


def test_a_folder_without_records_is_no_success(workbook):
    done = command(workbook.root, "audit", "params")
    assert done.returncode == 1
    assert "params: no stored record there" in done.stderr


def test_an_empty_revision_counts_as_a_record_that_does_not_reproduce(workbook, lab):
    workbook.borrow(lab, PROVER)
    workbook.record(PROVER, "002").mkdir()
    done = command(workbook.root, "audit", "outputs")
    assert done.returncode == 1
    assert "1 of 2 records" in done.stdout
