"""These tests copy, restore, overtype and move files. None of that may put a wrong document in force unnoticed."""

import datetime
import os
import shutil

import pytest
from fontTools.ttLib import TTCollection
from noto_cjk_sans_otc import FONT_PATH

from conftest import Workbook
from filling import blank, example_form
from helpers import (
    METER,
    audited,
    changed,
    command,
    contents,
    job_counts,
    listed,
    open_rules,
    records_in,
    replace,
    reviewed,
    rows_of,
)
from provebook.archive.ledger.event_log import Ledger
from provebook.archive.ledger.hash_chain import HashChain
from provebook.archive.records.characters import COMMON_SYMBOLS
from provebook.authoring.forms import new_forms
from provebook.basis.reasons import is_reason

YEAR = datetime.date.today().year
NUMBER = f"JD{YEAR}-0007"
PATTERNS = 'numbers: {record: "JL{year}-{nnnn}", certificate: "JD{year}-{nnnn}"}\n'
FIRST = {"record.number": f"JL{YEAR}-0041", "record.certificate": NUMBER, "record.customer": "旧名"}
AMENDED = FIRST | {"record.customer": "新名", "record.amendment": "单位名称有误"}
ONE_READING_CORRECTED = changed(rows_of(METER), "pulses", lambda count: count + 1, only=[0])
OTHER_READINGS = changed(rows_of(METER), "pulses", lambda count: count + 2)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """Return a folder of two workbooks: `issued` has the job m, and `amended` is the same one amendment later."""
    folder = tmp_path_factory.mktemp("copies")
    workbook = Workbook(folder / "amended")
    workbook.write(METER, FIRST, "m")
    workbook.run()
    shutil.copytree(workbook.root, folder / "issued")
    workbook.write(METER, AMENDED, "m", runs=ONE_READING_CORRECTED)
    assert job_counts(workbook.run()) == {"stored": 1}
    return folder


@pytest.fixture
def issued(stored, tmp_path):
    return Workbook(shutil.copytree(stored / "issued", tmp_path / "issued"))


@pytest.fixture
def amended(stored, tmp_path):
    return Workbook(shutil.copytree(stored / "amended", tmp_path / "amended"))


def refusal(job):
    """Return why `check` says that `run` would refuse a job. The text is empty if it would not."""
    return command(job.parent.parent, "check", job).stderr


def in_force(workbook):
    return [row["record"] for row in listed(workbook.root) if row["status"] == "current"]


@pytest.mark.parametrize(
    ("keys", "tables"),
    [
        pytest.param(FIRST, {}, id="the job and its readings"),
        pytest.param(AMENDED, {}, id="only the readings"),
        pytest.param(FIRST | {"record.place": "别处"}, {"runs": ONE_READING_CORRECTED}, id="a backup that was edited"),
        pytest.param(FIRST | {"record.amendment": "无"}, {}, id="with an empty reason"),
    ],
)
def test_a_backup_does_not_undo_an_amendment(amended, keys, tables):
    amended.write(METER, keys, "m", **tables)
    for done in (amended.run(), amended.run("params", "--reissue")):
        assert "is again as in outputs/m/001, which outputs/m/002 corrected" in done.stderr
    assert in_force(amended) == ["m/002"]


def test_a_new_reason_undoes_an_amendment_but_the_reason_of_an_older_one_does_not(amended):
    amended.write(METER, FIRST | {"record.amendment": "上次更正有误"}, "m")
    assert job_counts(amended.run()) == {"stored": 1}
    assert "is again as in outputs/m/002" in refusal(amended.write(METER, AMENDED, "m"))
    # The same reason may serve again for another correction.
    assert not refusal(amended.write(METER, AMENDED | {"record.customer": "又一名"}, "m"))


NAMES_OF_COPIES = [
    *("m - 副本", "m - 副本 (2)", "m - Copy", "m - Copy - Copy", "m (2)", "m(1)", "m（1）", "m_副本", "m - 複本"),
    *(
        "副本m",
        "复件 (2) m",
        "Copy of m",
        "m copy 2",
        "m的副本",
        "m 拷贝",
        "m 2",
        "m-Copy1",
        "m (conflicted copy 2026)",
    ),
]


@pytest.mark.parametrize("name", NAMES_OF_COPIES)
def test_a_copy_is_not_issued_while_it_holds_the_test_of_its_original(workbook, name):
    stale = workbook.write(METER, FIRST, name)
    workbook.write(METER, FIRST | {"record.certificate": "C-2", "item.serial": "M-2"}, "m")
    assert "stale copy" in refusal(stale)


def test_a_form_and_its_stale_copy_are_refused_under_any_names_until_one_is_gone(workbook):
    stale = example_form(workbook, "a").fill(record__customer="旧名").save()
    example_form(workbook, "z").fill(record__customer="新名").save()
    assert job_counts(workbook.run()) == {"bad input": 2}
    stale = stale.rename(stale.with_stem("z 周五"))
    assert "stale copy" in refusal(stale)
    assert "stale copy" in refusal(stale.with_stem("z"))
    stale.unlink()
    assert not refusal(stale.with_stem("z"))


def test_an_exact_copy_a_what_if_and_a_copy_with_a_new_test_hold_nothing_back(workbook):
    job = workbook.write(METER, FIRST, "m")
    exact_copy = shutil.copyfile(job, job.with_stem("m - 副本"))
    what_if = workbook.write(METER, FIRST | {"what_if": {"runs": 6}}, "m (2)")
    retest = workbook.write(METER, {"record.certificate": "C-2"}, "m (3)", runs=OTHER_READINGS)
    assert [refusal(path) for path in (job, what_if, retest)] == ["", "", ""]
    assert "stale copy" in refusal(exact_copy)
    replace(job, "format:", "format: [")
    assert "stale copy" in refusal(exact_copy)


def test_a_record_from_a_laptop_with_a_used_number_is_not_in_force(stored, workbook):
    workbook.write(METER, FIRST | {"record.certificate": NUMBER.lower()}, "office")
    workbook.run()
    workbook.borrow(stored / "issued", "m")
    assert in_force(workbook) == ["office/001"]
    status, audits = audited(workbook.root)
    assert (status, audits["m/001"]["status"]) == (1, "record_conflicts")
    assert NUMBER in audits["m/001"]["problems"][0]["detail"]

    # A ledger that is made anew takes every record, and the audit still finds the two.
    (workbook.root / "outputs/ledger.jsonl").unlink()
    assert audited(workbook.root)[0] == 1
    command(workbook.root, "withdraw", "outputs/office", "--reason", "the number was used twice")
    assert audited(workbook.root)[0] == 0


def test_an_amendment_from_a_laptop_does_not_revive_a_withdrawn_document(issued, amended):
    command(issued.root, "withdraw", NUMBER, "--reason", "wrong")
    shutil.copytree(amended.record("m", "002"), issued.record("m", "002"))
    assert in_force(issued) == []
    assert "which was withdrawn here" in issued.run().stderr
    next_test = {"date": "2026-12-01", "kind": "subsequent", "previous": {"from": "outputs/m"}}
    assert "which was withdrawn here" in refusal(issued.write(METER, next_test, "next", runs=OTHER_READINGS))

    # The laptop's ledger is copied over the office's too.
    shutil.copy(amended.root / "outputs/ledger.jsonl", issued.root / "outputs")
    assert "which was withdrawn here" in command(issued.root, "list").stderr
    assert audited(issued.root)[1]["m/002"]["status"] == "record_conflicts"


def test_an_amendment_of_another_record_of_the_same_name_supersedes_nothing(workbook, amended):
    workbook.write(METER, {"item.serial": "M-2"}, "m")
    workbook.run()
    shutil.copytree(amended.record("m", "002"), workbook.record("m", "002"))
    assert in_force(workbook) == ["m/001"]


def test_a_record_that_contradicts_nothing_is_entered(issued, amended):
    shutil.copytree(amended.record("m", "002"), issued.record("m", "002"))
    assert in_force(issued) == ["m/002"]
    assert audited(issued.root)[0] == 0


def test_a_number_is_the_same_however_it_is_typed(issued):
    ledger = Ledger(issued.root / "outputs")
    hyphens = ["\u2010", "\u2011", "\u2012", "–", "—", "——", "−", "－", "﹣", "ー", "一", "─", "\u00ad", " - ", "_"]
    marks = "\u200b\u200c\u200d\u200e\u202a\u2060\u2066\ufeff\u00ad\ufe0f\u034f\u3164\u200a\U000e0001"
    typed = [f"JD{YEAR}{hyphen}0007" for hyphen in hyphens]
    typed += [f"{mark}JD{YEAR}-00{mark}07{mark}" for mark in marks]
    typed += [f"ｊｄ{YEAR}-０００７", f"JD {YEAR}-0007。"]
    assert [number for number in typed if not ledger.numbered(number)] == []
    assert not ledger.numbered(f"JL{YEAR}-0007")
    assert not ledger.numbered(f"JD{YEAR}0-007")
    job = issued.write(METER, {"record.certificate": typed[1], "item.serial": "M-2"}, "other", runs=OTHER_READINGS)
    assert "which the job m has used" in refusal(job)


def test_what_fills_an_empty_box_is_no_reason():
    empty = "无 無 （无） 无。 暂无 没有 不适用 此栏空白 无更正 未修改 无需更正 同上 首次出具"
    empty += " / ／ \\ - —— × X xx 0 N/A n.a. NIL ?"
    assert [text for text in [*empty.split(), "None", "not applicable", "no change", "\u200b"] if is_reason(text)] == []
    real = ["编号有误", "笔误", "无证书编号", "未填写送检单位", "不合格项更正", "typo", "no customer", "name"]
    assert [text for text in real if not is_reason(text)] == []


def test_an_empty_reason_amends_nothing_and_no_reason_makes_another_test_a_correction(issued):
    issued.write(METER, FIRST | {"record.amendment": "无"}, "m")
    assert job_counts(issued.run()) == {"unchanged": 1}
    other_item = FIRST | {"item.serial": "M-2"}
    assert "was issued for" in refusal(issued.write(METER, other_item | {"record.amendment": "/"}, "m"))
    explained = other_item | {"record.amendment": "出厂编号有误"}
    assert not refusal(issued.write(METER, explained, "m", runs=ONE_READING_CORRECTED))
    assert "the readings differ too" in refusal(issued.write(METER, explained, "m", runs=OTHER_READINGS))
    assert job_counts(issued.run("params/m.yaml", "--reissue")) == {"stored": 1}


def drawn_numbers(workbook, name):
    (workbook.root / "lab.yaml").write_text(PATTERNS, "utf-8")
    form = blank(workbook, name=name)
    return form.box("record.number").value, form.box("record.certificate").value


def test_numbers_stay_used_when_a_record_is_taken_away_or_a_form_is_in_the_field(issued):
    shutil.rmtree(issued.root / "outputs/m")
    (issued.root / "params/m.yaml").unlink()
    assert drawn_numbers(issued, "a") == (f"JL{YEAR}-0042", f"JD{YEAR}-0008")
    (issued.root / "params/a.xlsx").unlink()
    assert drawn_numbers(issued, "b") == (f"JL{YEAR}-0043", f"JD{YEAR}-0009")
    assert "the ledger has records" in command(issued.root, "new", "example-meter-error", "m").stderr


def test_the_number_of_a_moved_record_stays_used_although_an_older_ledger_lacks_it(issued, tmp_path):
    entry = Ledger(issued.root / "outputs").of_job("m")[0]
    fields = {key: value for key, value in entry._asdict().items() if key not in ("record_number", "follows")}
    (issued.root / "outputs/ledger.jsonl").unlink()
    chain = HashChain(issued.root / "outputs/ledger.jsonl")
    chain.add(entry.keys(), {"event": "stored", "on": "", "supersedes": [], **fields})
    chain.write()
    shutil.move(issued.root / "outputs/m", tmp_path / "old/m")  # The user has moved it already, by hand.
    assert audited(issued.root)[0] == 1
    assert command(issued.root, "move", NUMBER, "--to", tmp_path / "old").returncode == 0
    assert audited(issued.root)[0] == 0
    assert drawn_numbers(issued, "a")[0] == f"JL{YEAR}-0042"


def test_an_interrupted_new_leaves_no_form(workbook, monkeypatch):
    def interrupt(descriptor):
        raise KeyboardInterrupt

    blank(workbook, name="first")
    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        new_forms(workbook.root, "example-meter-error", ["a", "b"], "zh")
    assert [path.name for path in (workbook.root / "params").iterdir()] == ["first.xlsx"]


def test_a_moved_job_leaves_a_clean_audit_and_can_come_back(amended, tmp_path):
    before = contents(amended.root / "outputs/m") | contents(amended.root / "params")
    storage = tmp_path / "旧档"
    assert command(amended.root, "move", "m", "--to", storage).returncode == 0
    assert contents(storage / "m") == before
    assert records_in(amended.root) == []
    assert command(tmp_path, "audit", storage).returncode == 0
    status, audits = audited(amended.root)
    assert (status, [audit["status"] for audit in audits.values()]) == (0, ["moved", "moved"])
    assert audited(amended.root, "outputs", "--digest", "0" * 16)[0] == 1
    assert [row["moved_to"] for row in listed(amended.root)] == [str(storage.resolve())] * 2
    assert 'href="m/' not in (amended.root / "outputs/index.html").read_text("utf-8")

    shutil.copy(storage / "m/m.yaml", amended.root / "params")
    for arguments in (["run", "params/m.yaml", "--reissue"], ["withdraw", NUMBER, "--reason", "wrong"]):
        assert "outputs/m/002 was moved to" in command(amended.root, *arguments).stderr
    shutil.copytree(storage / "m", amended.root / "outputs/m")
    assert job_counts(amended.run()) == {"unchanged": 1}
    assert [audit["status"] for audit in audited(amended.root)[1].values()] == ["reproduced"] * 2


@pytest.mark.parametrize("fault", ["a damaged record", "another record in the storage", "a storage in outputs"])
def test_nothing_is_moved_unless_the_copy_is_whole(amended, tmp_path, fault):
    storage = tmp_path / "old"
    if fault == "a damaged record":
        (amended.record("m", "002") / "certificate.pdf").write_bytes(b"")
    elif fault == "another record in the storage":
        shutil.copytree(amended.record("m"), storage / "m/002")
    else:
        storage = amended.root / "outputs/old"
    before = contents(amended.root / "outputs/m") | contents(amended.root / "params")
    assert command(amended.root, "move", "m", "--to", storage).returncode == 2
    assert contents(amended.root / "outputs/m") | contents(amended.root / "params") == before
    assert not Ledger(amended.root / "outputs", thorough=True).removals


def test_a_loss_is_entered_only_for_a_record_that_is_gone_and_every_audit_names_it(amended):
    assert "is still there" in command(amended.root, "lost", "m", "--reason", "硬盘损坏").stderr
    shutil.rmtree(amended.record("m"))
    assert command(amended.root, "lost", "m", "--reason", "/").returncode == 2
    assert command(amended.root, "lost", "m", "--reason", "<b>硬盘损坏").returncode == 0
    status, audits = audited(amended.root)
    assert (status, [audit["status"] for audit in audits.values()]) == (0, ["lost", "reproduced"])
    assert "&lt;b&gt;硬盘损坏" in (amended.root / "audit-report.html").read_text("utf-8")
    assert job_counts(amended.run()) == {"unchanged": 1}


def test_what_rests_on_a_moved_record_stays_issued_and_what_needs_it_says_where_it_went(copy, tmp_path):
    assert command(copy, "move", "--before", "2025-01-01", "--to", tmp_path / "old").returncode == 0
    assert "lab-2024-prover/001" not in records_in(copy)
    assert command(copy, "move", "lab-2026-prover", "--to", tmp_path / "old").returncode == 0
    jobs = ["params/lab-2025-prover.yaml", "params/lab-2026-meter-101.yaml"]
    assert job_counts(command(copy, "run", *jobs)) == {"unchanged": 2}
    assert command(copy, "calc", jobs[1]).returncode == 0

    new_job = shutil.copyfile(copy / jobs[1], copy / "params/new.yaml")
    assert "outputs/lab-2026-prover/001 was moved to" in refusal(new_job)
    replace(new_job, "outputs/lab-2026-prover", (tmp_path / "old/lab-2026-prover").as_posix())
    assert command(copy, "calc", new_job).returncode == 0

    rows = reviewed(copy, tmp_path)["Records needing attention"]
    details = " ".join(row.detail for row in rows if row.record == "lab-2026-prover/001")
    assert "its item's last test" in details
    assert "the standard of" in details
    assert "A record is missing" not in {row.state for row in rows}


def test_the_fonts_have_every_character_that_check_takes_for_granted():
    in_fonts = TTCollection(FONT_PATH, lazy=True).fonts[0].getBestCmap()
    common = [chr(code) for code in range(0x80, 0x10000) if chr(code).encode("gb2312", "ignore")]
    lacking = {character for character in [*common, *COMMON_SYMBOLS] if ord(character) not in in_fonts}
    assert lacking == set()


def test_a_backup_that_is_corrected_for_something_else_does_not_undo_an_amendment(amended):
    amended.write(METER, FIRST | {"item.model": "LC-50", "record.amendment": "型号写错"}, "m")
    done = amended.run()
    assert (done.returncode, len(records_in(amended.root))) == (2, 2)
    assert "amendment of its own" in done.stderr


def test_a_restored_register_file_does_not_undo_an_amendment(workbook):
    job = {"equipment.TH-1": {"from": "data/TH-1.yaml", "reads": ["t_meter"]}, "options": None}
    workbook.write(METER, job, "m")
    register = shutil.copyfile(workbook.root / "data/equipment/TH-1.yaml", workbook.root / "data/TH-1.yaml")
    workbook.run()
    replace(register, "0.05 °C", "0.06 °C")
    assert job_counts(workbook.run()) == {"stored": 1}
    replace(register, "0.06 °C", "0.05 °C")
    assert "is again as in outputs/m/001" in workbook.run().stderr
    assert len(records_in(workbook.root)) == 2


def test_a_job_with_work_that_is_not_stored_is_not_moved(issued, tmp_path):
    job = issued.write(METER, AMENDED, "m")
    done = command(issued.root, "move", "m", "--to", tmp_path / "storage")
    assert "differs from its record" in done.stderr
    assert job.exists()


def test_a_moved_record_is_still_compared_with_its_items_next_job(issued, tmp_path):
    assert command(issued.root, "move", "m", "--to", tmp_path / "storage").returncode == 0
    next_job = {"kind": "subsequent", "date": "2026-11-10", "item.class": "0.5"}
    assert "not_as_last_record" in open_rules(issued.calc(METER, next_job, "next", runs=OTHER_READINGS))
