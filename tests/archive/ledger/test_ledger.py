"""These tests check the ledger: its audit, its list and its index page."""

import hashlib
import json
import re
import shutil
from collections import namedtuple
from functools import partial
from types import FunctionType
from urllib.parse import unquote

import openpyxl
import pytest

from conftest import Workbook
from helpers import PROVER, audited, command, job_counts, listed, pages, pdf_text, records_in, replace, reviewed
from provebook import list_records
from provebook.archive.ledger import consistency, entries, event_log
from provebook.archive.ledger.entries import Entry, Withdrawal

NAME = "检定 #1"
FIRST, SECOND, THIRD = f"{NAME}/001", f"{NAME}/002", f"{NAME}/003"


@pytest.fixture(scope="module")
def amended(tmp_path_factory):
    workbook = Workbook(tmp_path_factory.mktemp("ledger"))
    # The customer's name looks like a formula to a spreadsheet, and like a tag to a browser.
    for changes in ({}, {"checks.leak_tightness": "fail", "record.amendment": "it leaked"}):
        workbook.write(PROVER, changes | {"record.customer": "=1+1 <b>", "record.certificate": "C-1"}, NAME)
        workbook.run()
    return workbook.root


@pytest.fixture
def outputs(amended, tmp_path):
    """Return the outputs/ of a workbook in which a pass, FIRST, was amended to a fail, SECOND."""
    return shutil.copytree(amended, tmp_path / "book") / "outputs"


def swap_revisions(outputs):
    for old, new in (("001", "x"), ("002", "001"), ("x", "002")):
        (outputs / NAME / old).rename(outputs / NAME / new)


def ledger_lines(outputs):
    return (outputs / "ledger.jsonl").read_bytes().splitlines()


def line_digests(outputs):
    return [hashlib.sha256(line).hexdigest() for line in ledger_lines(outputs)]


def drop_line(outputs, index):
    lines = (outputs / "ledger.jsonl").read_bytes().splitlines(keepends=True)
    del lines[index]
    (outputs / "ledger.jsonl").write_bytes(b"".join(lines))


def test_each_line_carries_the_digest_of_the_one_before(outputs):
    first, second = map(json.loads, ledger_lines(outputs))
    assert first["after"] == "0" * 64
    assert second["after"] == line_digests(outputs)[0]
    assert second["supersedes"] == [FIRST]


def test_the_review_prints_the_digest_of_the_last_line(outputs):
    page = outputs.parent / command(outputs.parent, "review").stdout.splitlines()[0]
    assert line_digests(outputs)[-1] in page.read_text("utf-8")


def test_an_audit_accepts_the_start_of_an_earlier_head(outputs):
    status, audits = audited(outputs.parent, "outputs", "--head", line_digests(outputs)[0][:16])
    assert status == 0
    assert [audit["standing"] for audit in audits.values()] == ["superseded", "current"]


def test_only_the_head_on_paper_shows_that_the_last_record_and_its_line_were_removed(outputs):
    head = line_digests(outputs)[-1]
    shutil.rmtree(outputs / SECOND)
    drop_line(outputs, 1)
    assert audited(outputs.parent)[0] == 0
    status, audits = audited(outputs.parent, "outputs", "--head", head)
    assert status == 1
    assert audits["ledger.jsonl"]["problems"][0]["detail"] == f"it never had the head {head}"


# Each case has what is done to outputs/, and the status of every record that the audit must then object to.
TAMPERING = {
    "a revision deleted": (lambda outputs: shutil.rmtree(outputs / SECOND), {SECOND: "record_missing"}),
    "all revisions deleted": (
        lambda outputs: shutil.rmtree(outputs / NAME),
        {FIRST: "record_missing", SECOND: "record_missing"},
    ),
    "a revision renamed": (
        lambda outputs: (outputs / FIRST).rename(outputs / THIRD),
        {FIRST: "record_missing", THIRD: "record_renamed"},
    ),
    "copied as a later revision": (
        lambda outputs: shutil.copytree(outputs / FIRST, outputs / THIRD),
        {THIRD: "record_copied"},
    ),
    "copied to another job": (
        lambda outputs: shutil.copytree(outputs / FIRST, outputs / "other/001"),
        {"other/001": "record_copied"},
    ),
    "copied by a file manager": (
        lambda outputs: shutil.copytree(outputs / FIRST, outputs / f"{FIRST} - 副本"),
        {f"{FIRST} - 副本": "record_copied"},
    ),
    "revisions swapped": (swap_revisions, {FIRST: "record_reordered", SECOND: "record_reordered"}),
    "the first line dropped": (lambda outputs: drop_line(outputs, 0), {"ledger.jsonl": "ledger_altered"}),
    "the last line dropped": (lambda outputs: drop_line(outputs, 1), {SECOND: "record_unlisted"}),
    "a verdict edited in the ledger": (
        lambda outputs: replace(outputs / "ledger.jsonl", '"fail"', '"pass"'),
        {SECOND: "ledger_altered"},
    ),
}


@pytest.mark.parametrize(("tamper", "expected"), TAMPERING.values(), ids=TAMPERING)
def test_an_audit_names_what_is_out_of_place(outputs, tamper, expected):
    tamper(outputs)
    status, audits = audited(outputs.parent)
    assert status == 1
    assert {name: audit["status"] for name, audit in audits.items() if audit["problems"]} == expected


@pytest.mark.parametrize("with_ledger", [True, False], ids=["with the ledger", "without the ledger"])
def test_renaming_a_revision_makes_no_pass(outputs, tmp_path, with_ledger):
    (outputs / FIRST).rename(outputs / THIRD)
    if not with_ledger:
        (outputs / "ledger.jsonl").unlink()

    status, audits = audited(outputs.parent)
    assert (status, audits[THIRD]["status"]) == (1, "record_renamed")

    done = command(outputs.parent, "run", "params")
    assert done.returncode == 2
    assert f"outputs/{THIRD} is damaged, or was not stored under that name" in done.stderr

    due = reviewed(outputs.parent, tmp_path)["Due"]
    assert [row.state for row in due if row.duty == "Verification"] == ["Failed its last test"]


def test_nothing_is_stored_on_an_altered_ledger_and_a_workbook_without_one_gets_it_from_its_records(outputs):
    command(outputs.parent, "withdraw", "C-1", "--reason", "wrong")
    rows = listed(outputs.parent)
    assert [row["status"] for row in rows] == ["superseded", "withdrawn"]

    # A line is missing from the middle of the ledger.
    drop_line(outputs, 1)
    done = command(outputs.parent, "run", "params", "--reissue")
    assert done.returncode == 2
    assert "line 2: does not follow" in done.stderr
    assert records_in(outputs.parent) == [FIRST, SECOND]

    # The whole ledger is missing, so the list writes it again.
    (outputs / "ledger.jsonl").unlink()
    assert listed(outputs.parent) == rows
    assert (outputs / "ledger.jsonl").exists()
    assert audited(outputs.parent)[0] == 0

    # The new ledger knows the withdrawal, so the audit misses its notice.
    shutil.rmtree(outputs / "withdrawals")
    _, audits = audited(outputs.parent)
    assert audits[SECOND]["status"] == "withdrawal_differs"


@pytest.mark.parametrize("bytes_written", [0, 40], ids=["before the line", "within the line"])
def test_a_kill_between_storing_and_entering_leaves_the_ledger_whole(outputs, bytes_written):
    first, second = ledger_lines(outputs)
    (outputs / "ledger.jsonl").write_bytes(first + b"\n" + second[:bytes_written])
    (outputs / ".pending").write_text(SECOND, "utf-8")
    assert audited(outputs.parent)[0] == 0
    assert job_counts(command(outputs.parent, "run", "params")) == {"unchanged": 1}
    assert len(ledger_lines(outputs)) == 2
    assert audited(outputs.parent)[0] == 0


def test_the_list_has_every_record(lab):
    assert sorted(row["record"] for row in listed(lab)) == records_in(lab)


def test_the_list_filters_and_is_the_same_table_in_python_and_on_the_terminal(lab):
    rows = listed(lab, "--serial", "m-10", "--year", "2026", "--customer", "示例", "--status", "current")
    assert [row["verdict"] for row in rows] == ["pass", "fail", "invalid"]  # These are M-101, M-102 and M-103.

    frame = list_records(lab, serial="m-10", year=2026)
    assert list(frame.columns) == list(rows[0])
    assert list(frame["digest"]) == [row["digest"] for row in rows]

    header, line = command(lab, "list", "--number", rows[1]["number"]).stdout.splitlines()
    assert line[header.index("verdict") :].startswith("fail")


def test_a_filter_that_nothing_matches_lists_nothing(lab):
    assert listed(lab, "--customer", "nobody") == []


def test_the_list_as_a_spreadsheet_and_its_documents_as_one_file(outputs):
    assert command(outputs.parent, "list", "--xlsx", "a.xlsx", "--pdf", "a.pdf").returncode == 0
    sheet = openpyxl.load_workbook(outputs.parent / "a.xlsx").active
    cells = [cell for row in sheet.iter_rows() for cell in row]
    assert {"=1+1 <b>", "C-1-A1", "现行"} <= {cell.value for cell in cells}
    assert {cell.data_type for cell in cells} <= {"s", "n"}  # There are strings and numbers, but no formula.
    # The certificate of the superseded pass is left out.
    assert pdf_text(outputs.parent / "a.pdf") == pdf_text(outputs / SECOND / "notice.pdf")


def test_the_documents_of_several_years_are_joined_in_order(lab, tmp_path):
    command(lab, "list", "--serial", "P-400", "--pdf", tmp_path / "all.pdf")
    expected = []
    for year in (2024, 2025, 2026):
        expected += pages((lab / f"outputs/lab-{year}-prover/001/certificate.pdf").read_bytes())
    assert pages((tmp_path / "all.pdf").read_bytes()) == expected


def test_run_ends_by_naming_a_page_that_links_every_report_and_document(outputs):
    last_line = command(outputs.parent, "run", "params").stdout.splitlines()[-1]
    assert last_line.replace("\\", "/") == "index: outputs/index.html"
    page = (outputs / "index.html").read_text("utf-8")
    linked = {outputs / unquote(address) for address in re.findall('href="(.*?)"', page)}
    assert outputs / SECOND / "notice.pdf" in linked
    assert linked == {path for path in outputs.glob("*/*/*") if path.suffix in (".pdf", ".html", ".xlsx", ".xml")}
    assert "=1+1 &lt;b&gt;" in page


def with_a_further_field(kind):
    """Return `Entry` or `Withdrawal` as a later release would have it, with one more field that has a default."""
    members = {name: member for name, member in vars(kind).items() if isinstance(member, property | FunctionType)}
    public_members = {name: member for name, member in members.items() if not name.startswith("_")}
    longer_tuple = namedtuple(kind.__name__, [*kind._fields, "further"], defaults=[""])
    return type(kind.__name__, (longer_tuple,), public_members)


def test_a_ledger_is_whole_for_a_later_release_whose_lines_have_a_further_field(outputs, monkeypatch):
    assert command(outputs.parent, "withdraw", NAME, "--reason", "a wrong item").returncode == 0
    entry = with_a_further_field(Entry)
    withdrawal = with_a_further_field(Withdrawal)
    for module in (event_log, consistency):
        monkeypatch.setattr(module, "Entry", entry)
        monkeypatch.setattr(module, "Withdrawal", withdrawal)
    monkeypatch.setattr(entries, "Entry", partial(entry, further="what the record says"))
    status, audits = audited(outputs.parent)
    assert (status, audits[SECOND]["standing"]) == (0, "withdrawn")


@pytest.mark.parametrize(
    ("change", "status"),
    [
        pytest.param({"further": "of a later release"}, "reproduced", id="an unknown field"),
        pytest.param({"verdict": "pass"}, "ledger_altered", id="a known field"),
    ],
)
def test_a_line_is_checked_in_the_fields_that_this_release_knows(outputs, change, status):
    first, last = ledger_lines(outputs)
    event = json.loads(last)
    after = event.pop("after")
    rewritten = json.dumps(event | change | {"after": after}, ensure_ascii=False, separators=(",", ":"))
    (outputs / "ledger.jsonl").write_bytes(first + b"\n" + rewritten.encode() + b"\n")
    _, audits = audited(outputs.parent)
    assert audits[SECOND]["status"] == status
