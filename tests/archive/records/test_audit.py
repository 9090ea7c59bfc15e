import hashlib
import json
import shutil

import pytest

from helpers import METER, PROCEDURES, PROVER, ROOT, command, contents, redo_checksums, replace, results_of
from provebook.analysis.phrases import phrases_of
from provebook.archive.records.audit import audit_record


@pytest.fixture
def record(lab, tmp_path):
    """Copied anywhere, away from its workbook."""
    return shutil.copytree(lab / "outputs/lab-2026-prover/001", tmp_path / "handed over")


def edit_results(record, change):
    results = results_of(record)
    change(results)
    (record / "results.json").write_text(json.dumps(results, ensure_ascii=False, indent=1) + "\n", "utf-8")
    redo_checksums(record)


def kinds(record):
    return [each.kind for each in audit_record(record).problems]


def test_every_frozen_record_of_format_1_still_audits():
    audits = [audit_record(each) for each in sorted((ROOT / "tests/frozen/format-1").glob("*/001"))]
    assert sorted(each.procedure for each in audits) == sorted(PROCEDURES)
    problems = [(each.procedure, one.kind, "shortest_time" in one.detail) for each in audits for one in each.problems]
    assert problems == [("rig_static_weighing", "version_differs", True)]


def test_a_record_audits_in_full_on_its_own_and_is_left_as_it_was(record):
    before = contents(record)
    done = command(record, "audit", ".", "--full", "--json")
    assert (done.returncode, json.loads(done.stdout)["records"][0]["status"]) == (0, "reproduced")
    assert "not at hand" in done.stdout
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
)
def test_a_file_changed_missing_or_added(record, damage, kind):
    damage(record)
    assert kinds(record) == [kind]


@pytest.mark.parametrize(
    ("forge", "kind"),
    [
        (
            lambda record: edit_results(
                record, lambda r: r["results"]["volume"].update(value=r["results"]["volume"]["value"] * (1 + 1e-8))
            ),
            "results_differ",
        ),
        (lambda record: edit_results(record, lambda r: r.update(valid_until="2039-01-01")), "results_differ"),
        (lambda record: edit_results(record, lambda r: r["findings"].pop()), "results_differ"),
        (lambda record: edit_results(record, lambda r: r.pop("headline")), "results_differ"),
        (
            lambda record: replace(record / "inputs/data/lab-2026-prover/runs.csv", "200.214", "200.215"),
            "results_differ",
        ),
        (lambda record: replace(record / "report.html", "400.356", "400.956"), "documents_differ"),
        (lambda record: replace(record / "dcc.xml", "400.35", "400.95"), "documents_differ"),
        (
            lambda record: shutil.copy(next((ROOT / "tests/frozen").rglob("certificate.pdf")), record),
            "documents_differ",
        ),
        (lambda record: (record / "certificate.pdf").unlink(), "file_missing"),
        (lambda record: (record / "notice.pdf").touch(), "file_added"),
        (lambda record: (record / "results.json").write_text("[]"), "unreadable"),
    ],
)
def test_redone_checksums_hide_nothing(record, forge, kind):
    forge(record)
    redo_checksums(record)
    assert kinds(record)[0] == kind


@pytest.mark.parametrize("other_libraries", [False, True])
def test_only_a_full_audit_finds_a_forged_document_that_carries_the_right_digest(record, other_libraries):
    from provebook.reports import documents
    from provebook.reports.pdf import write_pdf

    if other_libraries:
        replace(record / "environment.txt", "typst==", "typst==0.")
        (record / "record.pdf").write_bytes((record / "record.pdf").read_bytes() + b"\n")
        redo_checksums(record)
        assert command(record.parent, "audit", record, "--full").returncode == 0
    words = phrases_of(results_of(record) | {"valid_until": "2039-04-05"})
    forged = write_pdf(words, documents.certificate_or_notice(words), audit_record(record).digest)
    (record / "certificate.pdf").write_bytes(forged)
    redo_checksums(record)
    done = command(record.parent, "audit", record, "--full")
    assert (kinds(record), done.returncode, "certificate.pdf: differs from the one rebuilt" in done.stdout) == (
        [],
        1,
        True,
    )


def test_records_whose_last_digits_were_rounded_otherwise_audit_in_full_one_after_another(record):
    """As from another processor or Python. The audit then typesets documents between its notebooks."""
    from provebook.reports.files import write_outputs

    results, digest = results_of(record), audit_record(record).digest
    results["results"]["volume"]["u"] *= 1 + 1e-14
    (record / "SHA256SUMS").unlink()
    write_outputs(record, phrases_of(results))
    replace(record / "report.html", digest, hashlib.sha256((record / "results.json").read_bytes()).hexdigest())
    redo_checksums(record)
    second = shutil.copytree(record, record.with_name("second"))
    done = command(record.parent, "audit", record, second, "--full", "--workers", 1, "--timeout", 60)
    assert "2 of 2 records reproduce" in done.stdout, done.stdout


def test_a_difference_under_another_version_gives_both_values_and_both_versions(record):
    edit_results(
        record, lambda results: (results.update(version="0.0.9"), results["results"]["volume"].update(value=400.5))
    )
    done = command(record.parent, "audit", record)
    assert (done.returncode, kinds(record)[0]) == (1, "version_differs")
    assert "results.volume.value (stored by 0.0.9, recalculated by 0." in done.stdout
    assert "stored 400.5, recalculated 400.35" in done.stdout


def test_the_digest_of_a_paper_certificate(record):
    digest = hashlib.sha256((record / "results.json").read_bytes()).hexdigest()
    given = (digest, f"{digest[:8]} {digest[8:20]}".upper(), digest[::-1], digest[:6])
    assert [command(record.parent, "audit", record, "--digest", each).returncode for each in given] == [0, 0, 1, 1]


def test_code_in_a_record_is_never_run(record, tmp_path):
    trap = f"open({str(tmp_path / 'ran')!r}, 'w')"
    notebook = json.loads((record / "analysis.ipynb").read_bytes())
    notebook["cells"][1]["source"] += f"\n{trap}"
    (record / "analysis.ipynb").write_text(json.dumps(notebook))
    redo_checksums(record)
    done = command(tmp_path, "audit", record, "--full", "--engine", "kernel")
    assert "own notebook, which is never run" in done.stdout and not (tmp_path / "ran").exists()


@pytest.mark.parametrize("way", ["manifest", "job", "link"])
def test_nothing_outside_a_record_is_read_on_its_say(record, tmp_path, way):
    table = "data/lab-2026-prover/runs.csv"
    outside = shutil.copy(record / "inputs" / table, tmp_path / "outside.csv")  # would reproduce, if it were read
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
    assert any("is not read" in each.detail for each in audit_record(record).problems)


def test_a_full_audit_follows_the_upstream_records_at_hand(workbook, lab):
    workbook.borrow(lab, "lab-2026-tank-a", "lab-2026-tank-class1")
    done = command(workbook.root, "audit", "outputs/lab-2026-tank-a", "--full")
    assert (done.returncode, "2 of 2 records" in done.stdout) == (0, True)
    edit_results(workbook.record("lab-2026-tank-class1"), lambda results: results.update(valid_until="2039-01-01"))
    assert "An upstream record differs" in command(workbook.root, "audit", "outputs/lab-2026-tank-a", "--full").stdout


def test_monte_carlo_is_stored_and_audited(lab, tmp_path):
    record = shutil.copytree(lab / "outputs" / METER / "001", tmp_path / "record")
    assert results_of(record)["monte_carlo"]["results.error"]["trials"] == 100_000 and kinds(record) == []
    assert "蒙特卡洛法" in (record / "report.html").read_text("utf-8")
    edit_results(record, lambda results: results["monte_carlo"]["results.error"].update(symmetric=[-0.1, -0.07]))
    assert kinds(record)[0] == "results_differ"
    replace(record / "environment.txt", "numpy==", "numpy==0.")
    redo_checksums(record)
    assert kinds(record)[0] == "results_differ"


def test_a_folder_without_records_is_no_success(workbook, lab):
    assert command(workbook.root, "audit", "params").returncode == 1
    workbook.borrow(lab, PROVER)
    workbook.record(PROVER, "002").mkdir()
    assert "1 of 2 records" in command(workbook.root, "audit", "outputs").stdout
