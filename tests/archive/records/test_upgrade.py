"""The workbook that release 0.1.0 (commit 64fbe58) made of its 35 examples, under this release."""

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

CORRECTED = {
    "example-meter-rig/001": "bench_density",
    "example-rig-static-weighing/001": "shortest_time",
    "example-rig-substitution/001": "shortest_time",
}
PROVER = "outputs/lab-2026-prover/001"


def unpack(name, folder):
    with tarfile.open(ROOT / "tests/frozen" / name) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # from Python 3.11.4
        archive.extractall(folder)


@pytest.fixture
def old(tmp_path):
    unpack("release-0.1.0.tar.xz", tmp_path / "old")
    return tmp_path / "old"


def forge_results(record, change):
    """As a careful forger would: with the new digest in the documents, and the checksums redone."""
    before, results = hashlib.sha256((record / "results.json").read_bytes()).hexdigest(), results_of(record)
    change(results)
    (record / "results.json").write_text(json.dumps(results, ensure_ascii=False, indent=1) + "\n", "utf-8")
    after = hashlib.sha256((record / "results.json").read_bytes()).hexdigest()
    for name in {"report.html", "dcc.xml", "certificate.pdf", "record.pdf"} & {path.name for path in record.iterdir()}:
        replace(record / name, before, after)
    with zipfile.ZipFile(record / "record.xlsx") as book:
        parts = {name: book.read(name).replace(before.encode(), after.encode()) for name in book.namelist()}
    with zipfile.ZipFile(record / "record.xlsx", "w") as book:
        for name, content in parts.items():
            book.writestr(name, content)
    redo_checksums(record)


def test_its_records_reproduce_issue_nothing_and_are_reviewed_and_listed(old, tmp_path):
    before = records_in(old)
    audits = audited(old, "outputs", "--full")[1]
    differing = {name: each["problems"] for name, each in audits.items() if each["status"] != "reproduced"}
    assert (len(audits), differing.keys()) == (35, CORRECTED.keys())
    for name, correction in CORRECTED.items():
        assert [(each["kind"], correction in each["detail"]) for each in differing[name]] == [("version_differs", True)]
    assert all("Not verified: their other text" in each["notes"][-1] for each in audits.values())
    later = audits["example-meter-rig/001"]["later"]  # it ran below the bench's range
    assert "document would be none, not certificate" in later and any(
        "the bench is certified for" in each for each in later
    )
    done = command(old, "run", "params")
    assert (done.returncode, "35 unchanged" in done.stdout, records_in(old)) == (0, True, before)
    assert sorted(each["record"] for each in listed(old, "--status", "current")) == before
    found = reviewed(old, tmp_path)
    assert "P-400" in {row[0] for row in found["Drift"]} and found["Records needing attention"] == []
    assert (
        "verdicts that change: 2"
        in command(old, "impact", "S1-200", "--since", "2026-01-01", "--corrected", "0.03 %").stdout
    )


def test_its_notebooks_still_run_and_amend_its_records(old):
    jobs = [f"example-{each.replace('_', '-')}" for each in PROCEDURES]
    done = command(old, "run", *(f"params/{each}.yaml" for each in jobs), "--reissue")
    assert (done.returncode, done.stdout.count("-A1 replaces")) == (0, 8)
    assert command(old, "review").returncode == 0
    assert audited(old, *(f"outputs/{each}/002" for each in jobs))[0] == 0


@pytest.mark.parametrize("version", ["0.1.0", "0.1.7", "0.0.9", "9.0.0", "x"])
@pytest.mark.parametrize(
    "change",
    [
        lambda results: results["results"]["volume"].update(value=400.5),
        lambda results: results["results"].pop("reproducibility"),
        lambda results: results.pop("valid_until"),
        lambda results: results["findings"].pop(0),
    ],
)
def test_no_version_that_a_record_claims_spares_its_results_the_check(old, version, change):
    forge_results(old / PROVER, lambda results: (change(results), results.update(version=version)))
    first = audit_record(old / PROVER).problems[0]
    assert first.kind == ("results_differ" if version.startswith("0.1") else "version_differs")
    assert f"stored by {version}" in first.detail


@pytest.mark.parametrize(
    ("name", "true", "forged"), [("dcc.xml", "400.35", "400.95"), ("report.html", "400.356", "400.956")]
)
def test_an_old_document_that_states_another_value_is_found(old, name, true, forged):
    content = (old / PROVER / name).read_bytes()
    (old / PROVER / name).write_bytes(content.replace(true.encode(), forged.encode(), 1))
    redo_checksums(old / PROVER)
    assert audit_record(old / PROVER).status == "documents_differ"


def test_a_full_audit_finds_an_old_certificate_that_states_another_value(old):
    results = results_of(old / PROVER)
    results["results"]["volume"]["value"] = 400.956
    words, digest = phrases_of(results), audit_record(old / PROVER).digest
    forged = write_pdf(
        words, documents.certificate_or_notice(words), digest, dcc=(old / PROVER / "dcc.xml").read_bytes()
    )
    (old / PROVER / "certificate.pdf").write_bytes(forged)
    redo_checksums(old / PROVER)
    quick, full = (command(old, "audit", PROVER, *flags) for flags in ([], ["--full"]))
    assert (
        quick.returncode == 0 and "the figures in record.pdf, record.xlsx, certificate.pdf (use --full)" in quick.stdout
    )
    assert full.returncode == 1 and "certificate.pdf: does not state 400.356" in full.stdout


@pytest.fixture
def mishaps(tmp_path):
    """What 0.1.0 stored of a reused job file, a what-if added to a job, and a timer with a correction."""
    unpack("release-0.1.0-mishaps.tar.xz", tmp_path / "mishaps")
    return tmp_path / "mishaps"


def test_certificates_that_it_hid_are_current_again(mishaps, tmp_path):
    rows = {each["record"]: each["status"] for each in listed(mishaps)}
    assert [rows[each] for each in ("reused/001", "reused/002", "what-if/001")] == ["current"] * 3
    assert {"M-1", "M-2", "T-1"} <= {row[0] for row in reviewed(mishaps, tmp_path)["Due"]}
    shutil.copy(mishaps / "outputs/what-if/001/inputs/params/what-if.yaml", mishaps / "params")
    assert "1 unchanged" in command(mishaps, "run", "params/what-if.yaml").stdout


def test_a_corrected_number_is_named(mishaps):
    status, audits = audited(mishaps, "outputs/timer")
    problem = audits["timer/001"]["problems"][0]
    assert (status, problem["kind"], "timer_correction" in problem["detail"]) == (1, "version_differs", True)
    # 30.001 s against 30 s, which the standard's correction of 1 ms makes 30.001 s.
    assert (problem["stored"], problem["recalculated"]) == pytest.approx((100 * 0.001 / 30, 0))


def test_what_release_0_2_0_stored_opens_whole(tmp_path):
    """It has each kind of input that came with it: see the jobs' first lines."""
    unpack("release-0.2.0.tar.xz", tmp_path)
    status, audits = audited(tmp_path)
    standings = {name: each["standing"] for name, each in audits.items() if each["standing"] != "current"}
    assert (status, standings) == (0, {"lab-2026-prover/001": "withdrawn", "answered/001": "superseded"})
    assert f"{len(audits) - 1} unchanged" in command(tmp_path, "run", "params").stdout
    answered = results_of(tmp_path / "outputs/answered/002")
    assert (answered["document"], answered["queries"][0]["status"]) == ("certificate", "confirmed")


def test_what_release_0_3_0_stored_opens_whole(tmp_path):
    """Record forms in both languages, set-ups, a sheet with a column to each run, and field data."""
    unpack("release-0.3.0.tar.xz", tmp_path)
    status, audits = audited(tmp_path)
    standings = {name: each["standing"] for name, each in audits.items() if each["standing"] != "current"}
    assert (status, len(audits), standings) == (0, 7, {"流量计/001": "superseded"})
    assert "6 unchanged" in command(tmp_path, "run", "params").stdout
    answered = results_of(tmp_path / "outputs/流量计/002")
    assert (answered["document"], answered["queries"][0]["status"]) == ("certificate", "confirmed")


def test_what_release_0_4_0_stored_opens_whole(tmp_path):
    """A compensated meter, a master meter in gallons, and a meter on a bench whose certificate has corrections."""
    unpack("release-0.4.0.tar.xz", tmp_path)
    status, audits = audited(tmp_path)
    assert (status, len(audits)) == (0, 4)
    assert "4 unchanged" in command(tmp_path, "run", "params").stdout
