"""The ledger: its audit, its list and its page."""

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

from helpers import PROVER, audited, command, listed, pages, pdf_text, records_in, replace, reviewed
from provebook import list_records
from provebook.archive.ledger import consistency, entries, event_log
from provebook.archive.ledger.entries import Entry, Withdrawal

NAME = "检定 #1"


@pytest.fixture(scope="module")
def amended(tmp_path_factory):
    from conftest import Workbook

    workbook = Workbook(tmp_path_factory.mktemp("ledger"))
    for changes in ({}, {"checks.leak_tightness": "fail", "record.amendment": "it leaked"}):
        workbook.write(PROVER, changes | {"record.customer": "=1+1 <b>", "record.certificate": "C-1"}, NAME)
        workbook.run()
    return workbook.root


@pytest.fixture
def outputs(amended, tmp_path):
    """A pass, amended to a fail."""
    return shutil.copytree(amended, tmp_path / "book") / "outputs"


def swap(outputs):
    for old, new in (("001", "x"), ("002", "001"), ("x", "002")):
        (outputs / NAME / old).rename(outputs / NAME / new)


def drop_line(outputs, index):
    lines = (outputs / "ledger.jsonl").read_bytes().splitlines(keepends=True)
    (outputs / "ledger.jsonl").write_bytes(b"".join(lines[:index] + lines[index + 1 :]))


def test_each_line_carries_the_digest_of_the_one_before_and_the_review_prints_the_head(outputs):
    lines = (outputs / "ledger.jsonl").read_bytes().splitlines()
    digests = [hashlib.sha256(each).hexdigest() for each in lines]
    assert [json.loads(each)["after"] for each in lines] == ["0" * 64, digests[0]]
    assert json.loads(lines[1])["supersedes"] == [f"{NAME}/001"]
    assert digests[1] in (outputs.parent / command(outputs.parent, "review").stdout.split("\n")[0]).read_text("utf-8")
    status, audits = audited(outputs.parent, "outputs", "--head", digests[0][:16])
    assert (status, [each["standing"] for each in audits.values()]) == (0, ["superseded", "current"])
    shutil.rmtree(outputs / NAME / "002")
    drop_line(outputs, 1)  # which only the head on paper can show
    assert [audited(outputs.parent, "outputs", *more)[0] for more in ([], ["--head", digests[1]])] == [0, 1]


@pytest.mark.parametrize(
    ("tamper", "found"),
    [
        (lambda o: shutil.rmtree(o / NAME / "002"), {f"{NAME}/002": "record_missing"}),
        (lambda o: shutil.rmtree(o / NAME), dict.fromkeys([f"{NAME}/001", f"{NAME}/002"], "record_missing")),
        (
            lambda o: (o / NAME / "001").rename(o / NAME / "003"),
            {f"{NAME}/001": "record_missing", f"{NAME}/003": "record_renamed"},
        ),
        (lambda o: shutil.copytree(o / NAME / "001", o / NAME / "003"), {f"{NAME}/003": "record_copied"}),
        (lambda o: shutil.copytree(o / NAME / "001", o / "other/001"), {"other/001": "record_copied"}),
        (lambda o: shutil.copytree(o / NAME / "001", o / NAME / "001 - 副本"), {f"{NAME}/001 - 副本": "record_copied"}),
        (swap, dict.fromkeys([f"{NAME}/001", f"{NAME}/002"], "record_reordered")),
        (lambda o: drop_line(o, 0), {"ledger.jsonl": "ledger_altered"}),
        (lambda o: drop_line(o, 1), {f"{NAME}/002": "record_unlisted"}),
        (lambda o: replace(o / "ledger.jsonl", '"fail"', '"pass"'), {f"{NAME}/002": "ledger_altered"}),
    ],
)
def test_an_audit_names_what_is_out_of_place(outputs, tamper, found):
    tamper(outputs)
    status, audits = audited(outputs.parent)
    assert (status, {name: each["status"] for name, each in audits.items() if each["problems"]}) == (1, found)


@pytest.mark.parametrize("with_ledger", [True, False])
def test_renaming_a_revision_makes_no_pass(outputs, tmp_path, with_ledger):
    (outputs / NAME / "001").rename(outputs / NAME / "003")
    if not with_ledger:
        (outputs / "ledger.jsonl").unlink()
    assert audited(outputs.parent)[0] == 1 and command(outputs.parent, "run", "params").returncode == 2
    assert [row[5] for row in reviewed(outputs.parent, tmp_path)["Due"] if row[2] == "Verification"] == [
        "Failed its last test"
    ]


def test_nothing_is_stored_on_an_altered_ledger_and_a_workbook_without_one_gets_it_from_its_records(outputs):
    command(outputs.parent, "withdraw", "C-1", "--reason", "wrong")
    rows = listed(outputs.parent)
    assert [each["status"] for each in rows] == ["superseded", "withdrawn"]
    drop_line(outputs, 1)
    done = command(outputs.parent, "run", "params", "--reissue")
    assert (done.returncode, "line 2: does not follow" in done.stderr) == (2, True)
    (outputs / "ledger.jsonl").unlink()
    assert listed(outputs.parent) == rows and (outputs / "ledger.jsonl").exists() and audited(outputs.parent)[0] == 0
    shutil.rmtree(outputs / "withdrawals")
    assert audited(outputs.parent)[1][f"{NAME}/002"]["status"] == "withdrawal_differs"


@pytest.mark.parametrize("written", [0, 40])
def test_a_kill_between_storing_and_entering_leaves_the_ledger_whole(outputs, written):
    first, second = (outputs / "ledger.jsonl").read_bytes().splitlines(keepends=True)
    (outputs / "ledger.jsonl").write_bytes(first + second[:written])
    (outputs / ".pending").write_text(f"{NAME}/002", "utf-8")
    assert audited(outputs.parent)[0] == 0 and "1 unchanged" in command(outputs.parent, "run", "params").stdout
    assert len((outputs / "ledger.jsonl").read_bytes().splitlines()) == 2 and audited(outputs.parent)[0] == 0


def test_the_list_filters_and_is_the_same_table_in_python(lab):
    assert sorted(each["record"] for each in listed(lab)) == records_in(lab)
    rows = listed(lab, "--serial", "m-10", "--year", "2026", "--customer", "示例", "--status", "current")
    assert [each["verdict"] for each in rows] == ["pass", "fail", "invalid"]
    frame = list_records(lab, serial="m-10", year=2026)
    assert (list(frame.columns), list(frame["digest"])) == (list(rows[0]), [each["digest"] for each in rows])
    header, line = command(lab, "list", "--number", rows[1]["number"]).stdout.splitlines()
    assert line[header.index("verdict") :].startswith("fail") and listed(lab, "--customer", "nobody") == []


def test_the_list_as_a_spreadsheet_and_its_documents_as_one_file(lab, outputs, tmp_path):
    assert command(outputs.parent, "list", "--xlsx", "a.xlsx", "--pdf", "a.pdf").returncode == 0
    cells = [cell for row in openpyxl.load_workbook(outputs.parent / "a.xlsx").active.iter_rows() for cell in row]
    assert {"=1+1 <b>", "C-1-A1", "现行"} <= {each.value for each in cells} and {each.data_type for each in cells} <= {
        "s",
        "n",
    }
    assert pdf_text(outputs.parent / "a.pdf") == pdf_text(outputs / NAME / "002/notice.pdf")  # not the superseded pass
    command(lab, "list", "--serial", "P-400", "--pdf", tmp_path / "b.pdf")
    wanted = [
        page
        for each in sorted(lab.glob("outputs/lab-*-prover/001/certificate.pdf"))
        for page in pages(each.read_bytes())
    ]
    assert pages((tmp_path / "b.pdf").read_bytes()) == wanted


def test_run_ends_by_naming_a_page_that_links_every_report_and_document(outputs):
    assert (
        command(outputs.parent, "run", "params").stdout.splitlines()[-1].replace("\\", "/")
        == "index: outputs/index.html"
    )
    page = (outputs / "index.html").read_text("utf-8")
    linked = {outputs / unquote(each) for each in re.findall('href="(.*?)"', page)}
    assert linked == {each for ending in ("pdf", "html", "xlsx", "xml") for each in outputs.glob(f"*/*/*.{ending}")}
    assert "=1+1 &lt;b&gt;" in page


def with_a_further_field(kind):
    """Return `Entry` or `Withdrawal` as a later release would have it, with one more field that has a default."""
    members = {name: member for name, member in vars(kind).items() if isinstance(member, property | FunctionType)}
    members = {name: member for name, member in members.items() if not name.startswith("_")}
    return type(kind.__name__, (namedtuple(kind.__name__, [*kind._fields, "further"], defaults=[""]),), members)


def test_a_ledger_is_whole_for_a_later_release_whose_lines_have_a_further_field(outputs, monkeypatch):
    assert command(outputs.parent, "withdraw", NAME, "--reason", "a wrong item").returncode == 0
    entry, withdrawal = with_a_further_field(Entry), with_a_further_field(Withdrawal)
    for module in (event_log, consistency):
        monkeypatch.setattr(module, "Entry", entry)
        monkeypatch.setattr(module, "Withdrawal", withdrawal)
    monkeypatch.setattr(entries, "Entry", partial(entry, further="what the record says"))
    status, audits = audited(outputs.parent)
    assert (status, audits[f"{NAME}/002"]["standing"]) == (0, "withdrawn")


@pytest.mark.parametrize(
    ("change", "status"), [({"further": "of a later release"}, "reproduced"), ({"verdict": "pass"}, "ledger_altered")]
)
def test_a_line_is_checked_in_the_fields_that_this_release_knows(outputs, change, status):
    first, last = (outputs / "ledger.jsonl").read_bytes().splitlines()
    event = json.loads(last)
    after = event.pop("after")
    rewritten = json.dumps(event | change | {"after": after}, ensure_ascii=False, separators=(",", ":"))
    (outputs / "ledger.jsonl").write_bytes(first + b"\n" + rewritten.encode() + b"\n")
    assert audited(outputs.parent)[1][f"{NAME}/002"]["status"] == status
