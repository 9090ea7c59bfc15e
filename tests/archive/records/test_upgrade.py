"""These tests open the workbooks of earlier releases under this release.

Most use the workbook that release 0.1.0 (commit 64fbe58) made of its 35 examples.
"""

import hashlib
import json
import shutil
import tarfile
import zipfile

import pytest

from helpers import (
    PROCEDURES,
    ROOT,
    audited,
    command,
    example_of,
    job_counts,
    listed,
    records_in,
    redo_checksums,
    replace,
    results_of,
    reviewed,
)
from provebook.analysis.phrases import phrases_of
from provebook.archive.records.audit import audit_record
from provebook.reports import documents
from provebook.reports.pdf import write_pdf

# A later release corrected a number in each of these records. The value is the correction's name.
CORRECTED = {
    "example-meter-rig/001": "bench_density",
    "example-rig-static-weighing/001": "shortest_time",
    "example-rig-substitution/001": "shortest_time",
}
PROVER = "outputs/lab-2026-prover/001"


def unpack(name, folder):
    """Unpack one of the frozen workbooks into a folder."""
    with tarfile.open(ROOT / "tests/frozen" / name) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # Python has this from 3.11.4.
        archive.extractall(folder)


@pytest.fixture
def old(tmp_path):
    unpack("release-0.1.0.tar.xz", tmp_path / "old")
    return tmp_path / "old"


def digest_of(record):
    return hashlib.sha256((record / "results.json").read_bytes()).hexdigest()


def forge_results(record, change):
    """Let `change` edit the results as a careful forger would, with a new digest in the documents and new checksums."""
    old_digest = digest_of(record)
    results = results_of(record)
    change(results)
    (record / "results.json").write_text(json.dumps(results, ensure_ascii=False, indent=1) + "\n", "utf-8")
    new_digest = digest_of(record)
    for name in ("report.html", "dcc.xml", "certificate.pdf", "record.pdf"):
        if (record / name).exists():
            replace(record / name, old_digest, new_digest)
    with zipfile.ZipFile(record / "record.xlsx") as book:
        parts = {name: book.read(name) for name in book.namelist()}
    with zipfile.ZipFile(record / "record.xlsx", "w") as book:
        for name, content in parts.items():
            book.writestr(name, content.replace(old_digest.encode(), new_digest.encode()))
    redo_checksums(record)


def no_longer_current(audits):
    """Return the standing of each audited record that is not current."""
    return {name: audit["standing"] for name, audit in audits.items() if audit["standing"] != "current"}


def test_its_records_reproduce_issue_nothing_and_are_reviewed_and_listed(old, tmp_path):
    before = records_in(old)

    # The records reproduce, except for the numbers that were corrected.
    _, audits = audited(old, "outputs", "--full")
    assert len(audits) == 35
    assert {name for name, audit in audits.items() if audit["status"] != "reproduced"} == set(CORRECTED)
    for name, correction in CORRECTED.items():
        (problem,) = audits[name]["problems"]
        assert problem["kind"] == "version_differs"
        assert correction in problem["detail"]
    for audit in audits.values():
        assert "Not verified: their other text" in audit["notes"][-1]

    # One meter ran below its bench's range, which this release would not certify.
    remarks = audits["example-meter-rig/001"]["later"]
    assert "document would be none, not certificate" in remarks
    assert any("the bench is certified for" in remark for remark in remarks)

    # A run issues nothing.
    done = command(old, "run", "params")
    assert done.returncode == 0
    assert job_counts(done) == {"unchanged": 35}
    assert records_in(old) == before

    # The list, the review and the impact analysis read the records.
    assert sorted(row["record"] for row in listed(old, "--status", "current")) == before
    sheets = reviewed(old, tmp_path)
    assert "P-400" in {row.serial for row in sheets["Drift"]}
    assert sheets["Records needing attention"] == []
    impact = command(old, "impact", "S1-200", "--since", "2026-01-01", "--corrected", "0.03 %")
    assert "verdicts that change: 2" in impact.stdout


def test_the_notebooks_of_0_1_0_still_run_and_amend_its_records(old):
    jobs = [example_of(procedure) for procedure in PROCEDURES]
    done = command(old, "run", *(f"params/{job}.yaml" for job in jobs), "--reissue")
    assert done.returncode == 0
    assert done.stdout.count("-A1 replaces") == len(jobs)
    assert command(old, "review").returncode == 0
    assert audited(old, *(f"outputs/{job}/002" for job in jobs))[0] == 0


@pytest.mark.parametrize(
    ("version", "kind"),
    [
        ("0.1.0", "results_differ"),
        ("0.1.7", "results_differ"),
        # This release does not know the rules of these versions.
        ("0.0.9", "version_differs"),
        ("9.0.0", "version_differs"),
        ("x", "version_differs"),
    ],
)
@pytest.mark.parametrize(
    "change",
    [
        pytest.param(lambda results: results["results"]["volume"].update(value=400.5), id="another volume"),
        pytest.param(lambda results: results["results"].pop("reproducibility"), id="a result removed"),
        pytest.param(lambda results: results.pop("valid_until"), id="the validity removed"),
        pytest.param(lambda results: results["findings"].pop(0), id="a finding removed"),
    ],
)
def test_no_version_that_a_record_claims_spares_its_results_the_check(old, version, kind, change):
    def change_and_claim_version(results):
        change(results)
        results["version"] = version

    forge_results(old / PROVER, change_and_claim_version)
    problem = audit_record(old / PROVER).problems[0]
    assert problem.kind == kind
    assert f"stored by {version}" in problem.detail


@pytest.mark.parametrize(
    ("name", "true", "forged"), [("dcc.xml", "400.35", "400.95"), ("report.html", "400.356", "400.956")]
)
def test_an_old_document_that_states_another_value_is_found(old, name, true, forged):
    content = (old / PROVER / name).read_bytes()
    (old / PROVER / name).write_bytes(content.replace(true.encode(), forged.encode(), 1))
    redo_checksums(old / PROVER)
    assert audit_record(old / PROVER).status == "documents_differ"


def test_a_full_audit_finds_an_old_certificate_that_states_another_value(old):
    record = old / PROVER
    results = results_of(record)
    results["results"]["volume"]["value"] = 400.956
    words = phrases_of(results)
    digest = audit_record(record).digest
    forged = write_pdf(words, documents.certificate_or_notice(words), digest, dcc=(record / "dcc.xml").read_bytes())
    (record / "certificate.pdf").write_bytes(forged)
    redo_checksums(record)

    quick = command(old, "audit", PROVER)
    assert quick.returncode == 0
    assert "the figures in record.pdf, record.xlsx, certificate.pdf (use --full)" in quick.stdout

    full = command(old, "audit", PROVER, "--full")
    assert full.returncode == 1
    assert "certificate.pdf: does not state 400.356" in full.stdout


@pytest.fixture
def mishaps(tmp_path):
    """Return what 0.1.0 stored of a reused job file, a what-if added to a job, and a timer with a correction."""
    unpack("release-0.1.0-mishaps.tar.xz", tmp_path / "mishaps")
    return tmp_path / "mishaps"


def test_certificates_that_0_1_0_hid_are_current_again(mishaps, tmp_path):
    statuses = {row["record"]: row["status"] for row in listed(mishaps)}
    for record in ("reused/001", "reused/002", "what-if/001"):
        assert statuses[record] == "current"
    assert {"M-1", "M-2", "T-1"} <= {row.serial for row in reviewed(mishaps, tmp_path)["Due"]}

    # The job, as it was before the what-if was added, still has its certificate.
    shutil.copy(mishaps / "outputs/what-if/001/inputs/params/what-if.yaml", mishaps / "params")
    assert job_counts(command(mishaps, "run", "params/what-if.yaml")) == {"unchanged": 1}


def test_a_corrected_number_is_named(mishaps):
    status, audits = audited(mishaps, "outputs/timer")
    problem = audits["timer/001"]["problems"][0]
    assert (status, problem["kind"]) == (1, "version_differs")
    assert "timer_correction" in problem["detail"]
    # The timer read 30.001 s against 30 s, which the standard's correction of 1 ms makes 30.001 s.
    assert (problem["stored"], problem["recalculated"]) == pytest.approx((100 * 0.001 / 30, 0))


def test_what_release_0_2_0_stored_opens_whole(tmp_path):
    """The workbook has each kind of input that came with that release. The jobs' first lines say which."""
    unpack("release-0.2.0.tar.xz", tmp_path)
    status, audits = audited(tmp_path)
    assert (status, len(audits)) == (0, 7)
    assert no_longer_current(audits) == {"lab-2026-prover/001": "withdrawn", "answered/001": "superseded"}
    assert job_counts(command(tmp_path, "run", "params")) == {"unchanged": 6}
    answered = results_of(tmp_path / "outputs/answered/002")
    assert (answered["document"], answered["queries"][0]["status"]) == ("certificate", "confirmed")


def test_what_release_0_3_0_stored_opens_whole(tmp_path):
    """The workbook has record forms in both languages, set-ups, a sheet with a column to each run, and field data."""
    unpack("release-0.3.0.tar.xz", tmp_path)
    status, audits = audited(tmp_path)
    assert (status, len(audits)) == (0, 7)
    assert no_longer_current(audits) == {"流量计/001": "superseded"}
    assert job_counts(command(tmp_path, "run", "params")) == {"unchanged": 6}
    answered = results_of(tmp_path / "outputs/流量计/002")
    assert (answered["document"], answered["queries"][0]["status"]) == ("certificate", "confirmed")


def test_what_release_0_4_0_stored_opens_whole(tmp_path):
    """The workbook has a compensated meter, a master meter in gallons, and a meter on a bench with corrections."""
    unpack("release-0.4.0.tar.xz", tmp_path)
    status, audits = audited(tmp_path)
    assert (status, len(audits)) == (0, 4)
    assert job_counts(command(tmp_path, "run", "params")) == {"unchanged": 4}


def test_the_calibrations_and_the_ledger_that_release_0_7_0_stored_open_whole(tmp_path):
    """The workbook has two calibrations, an adjustment with a history, a logo, and a moved and a lost record."""
    unpack("release-0.7.0.tar.xz", tmp_path)
    status, audits = audited(tmp_path)
    statuses = sorted(audit["status"] for audit in audits.values())
    assert (status, statuses) == (0, ["lost", "moved", "reproduced", "reproduced", "reproduced"])
    assert job_counts(command(tmp_path, "run", "params")) == {"unchanged": 3}


def test_the_notebook_jobs_that_release_0_6_0_stored_open_whole(tmp_path):
    """The workbook has a job for a shipped notebook, and one for a laboratory's own with its module."""
    unpack("release-0.6.0.tar.xz", tmp_path)
    status, audits = audited(tmp_path, "outputs", "--trust-notebooks")
    assert (status, [audit["status"] for audit in audits.values()]) == (0, ["reproduced", "reproduced"])
    assert job_counts(command(tmp_path, "run", "params")) == {"unchanged": 2}
