"""These tests check what issues a document again, what does not, and what an amendment says."""

import os
import re
import shutil

import pytest
import yaml
from pytest import approx

from helpers import (
    METER,
    PROCEDURES,
    PROVER,
    audited,
    changed,
    command,
    contents,
    job_counts,
    listed,
    pdf_text,
    records_in,
    replace,
    results_of,
    reviewed,
    rows_of,
    rules_of,
    write_rows,
)
from provebook import BadInput, calculate
from provebook.authoring.templates import section_of
from provebook.inputs.jobs.schema import Job
from provebook.regulations import PROCEDURES as PROCEDURES_BY_NAME
from provebook.reports.language import Language

PROVER_2024 = "lab-2024-prover"

# These are the keys of the thermometer TH-1 in the register, and of two of its calibrations.
THERMOMETER = {"type": "sensor", "name": "数字温度计", "error": {"mpe": "0.05 °C"}}
FIRST = {"certificate": "SIM-TH-1", "valid_until": "2028-12-31"}
LATER = {"certificate": "SIM-TH-1-B", "valid_until": "2029-12-31", "correction": "0.08 °C"}


def register_thermometer(root, **keys):
    (root / "data/equipment/TH-1.yaml").write_text(yaml.safe_dump(THERMOMETER | keys, allow_unicode=True), "utf-8")


def amend(root, job, old="customer: 示例单位", new="customer: 另一单位", reason="单位名称有误"):
    """Edit a job's text, by default its customer, and give the reason for the amendment."""
    replace(root / "params" / f"{job}.yaml", old, new)
    if reason:
        replace(root / "params" / f"{job}.yaml", "record:\n", f"record:\n  amendment: {reason}\n")


def volume(root, record):
    return results_of(root / "outputs" / record)["results"]["volume"]["value"]


def line_of(done, job):
    """Return the line that a successful `provebook run` printed about a job."""
    assert done.returncode == 0, done.stderr
    return next(line for line in done.stdout.splitlines() if f" {job} " in line)


@pytest.mark.parametrize(
    "keys",
    [
        pytest.param(LATER, id="a new certificate"),
        pytest.param(LATER | {"certificate": FIRST["certificate"]}, id="the old number with a new validity"),
        pytest.param(LATER | {"calibrated": "2026-11-01"}, id="a new certificate with its day"),
        pytest.param(
            {"calibrations": [FIRST | {"calibrated": "2024-01-01"}, LATER | {"calibrated": "2026-11-01"}]},
            id="a list of both calibrations",
        ),
    ],
)
def test_a_later_calibration_issues_nothing_and_no_amendment_uses_it(copy, keys):
    before = records_in(copy)
    register_thermometer(copy, **keys)
    assert "TH-1" in line_of(command(copy, "run", "params"), PROVER_2024)
    assert records_in(copy) == before
    original = volume(copy, f"{PROVER_2024}/001")
    assert calculate(copy / f"params/{PROVER_2024}.yaml")["results"]["volume"]["value"] == original

    amend(copy, PROVER_2024)
    command(copy, "run", f"params/{PROVER_2024}.yaml")
    assert volume(copy, f"{PROVER_2024}/002") == original
    command(copy, "run", f"params/{PROVER_2024}.yaml", "--reissue")
    assert volume(copy, f"{PROVER_2024}/003") == original
    assert audited(copy, f"outputs/{PROVER_2024}")[0] == 0


def test_a_correction_under_the_same_certificate_amends_what_used_it_and_what_rests_on_that(copy):
    register_thermometer(copy, **FIRST, correction="0.08 °C")
    command(copy, "run", f"params/{PROVER_2024}.yaml", "params/lab-2024-meter-101.yaml")
    # The water in the tanks was 0.08 °C warmer: they held 50 ppm/°C more, of water that shrinks by about 205 ppm/°C.
    shift = volume(copy, f"{PROVER_2024}/002") / volume(copy, f"{PROVER_2024}/001") - 1
    assert shift == approx(0.08 * (50e-6 - 205e-6), rel=0.05)
    text = pdf_text(copy / f"outputs/{PROVER_2024}/002/certificate.pdf")
    assert "TH-1·修正值：补填“0.08°C”" in text
    assert re.search("由“400.118L.*改为“400.113L", text)
    assert "P-400·容积" in pdf_text(copy / "outputs/lab-2024-meter-101/002/certificate.pdf")


def test_what_is_not_the_verification_issues_nothing(copy):
    before = records_in(copy)

    # The laboratory's own file changes.
    replace(copy / "lab.yaml", "phone:", "phone: 010-1234")
    replace(copy / "lab.yaml", "language: zh", "language: en\n  interval_months: 3")

    # Jobs get a comment, another unit, and a table that has moved and has a further column.
    replace(copy / f"params/{PROVER}.yaml", "format: 1", "# a comment\nformat: 1")
    replace(copy / f"params/{PROVER_2024}.yaml", "254.5 mm", "25.45 cm")
    write_rows(copy / "data/moved.csv", [row | {"remark": "x"} for row in rows_of(METER)])
    replace(copy / f"params/{METER}.yaml", f"data/{METER}/runs.csv", "data/moved.csv")

    # An instrument leaves the register.
    (copy / "data/equipment/VER-1.yaml").unlink()

    # Other programs leave their files in a record.
    for name in ("~$record.xlsx", ".~lock.record.xlsx#", "Thumbs.db", "inputs/.DS_Store", "._dcc.xml", "desktop.ini"):
        (copy / "outputs" / METER / "001" / name).write_bytes(b"x")
    shutil.copytree(copy / "notebooks", copy / "outputs" / METER / "001/.ipynb_checkpoints")

    done = command(copy, "run", "params")
    assert "lab.yaml changed" in line_of(done, METER)
    assert "DAMAGED" not in done.stdout
    assert records_in(copy) == before
    assert audited(copy, f"outputs/{METER}")[0] == 0


def test_a_new_release_issues_nothing_and_reproduces_every_record(copy, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import provebook.version\nprovebook.version.__version__ = '7.0.0'\n")
    search_path = filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")])
    later_release = os.environ | {"PYTHONPATH": os.pathsep.join(search_path)}
    before = records_in(copy)
    assert "→ 7.0.0" in line_of(command(copy, "run", "params", env=later_release), PROVER)
    assert records_in(copy) == before
    assert command(copy, "audit", "outputs", "--full", env=later_release).returncode == 0


def test_a_standards_amended_remarks_issue_nothing_and_its_later_date_of_issue_voids_nothing(copy):
    amend(copy, PROVER_2024, "remarks: 模拟数据 Simulated data", "remarks: 更正\n  issued: 2026-12-01")
    done = command(copy, "run", "params")
    assert job_counts(done)["stored"] == 1
    assert "amends no value" in line_of(done, "lab-2024-meter-101")
    results = calculate(copy / "params/lab-2024-meter-101.yaml")
    assert results["verdict"] == "pass"
    assert results["equipment"]["P-400"]["certificate"].endswith("-A1")


def test_a_standard_that_loses_its_certificate_by_an_edit_knocks_out_nothing_but_is_reviewed(copy, tmp_path):
    amend(copy, PROVER_2024, "  conditions: pass\n", "")
    done = command(copy, "run", "params")
    assert job_counts(done)["stored"] == 1
    assert "no longer holds" in line_of(done, PROVER_2024)
    attention = {(row.record, row.state) for row in reviewed(copy, tmp_path)["Records needing attention"]}
    assert (f"{PROVER_2024}/001", "Superseded by a record with no document, and not withdrawn") in attention
    assert ("lab-2024-meter-101/001", "Its standard proved unfit after issue") in attention


# The amended certificate must say these things. They have no spaces, because `pdf_text` removes them.
AMENDMENT_TEXTS = {
    "zh": [
        "证书编号：C-7-A1",
        "（编号C-7，",
        "送检单位：由“示例单位”改为“Other”",
        "相对湿度：由“48%”",
        "第2行·标准器温度",
    ],
    "en": [
        "no.:C-7-A1",
        "(no.C-7,",
        "Customer:from'示例单位'to'Other'",
        "humidity:from'48%'",
        "row2·Temp.atstandard",
    ],
}
# This matches a job's keys and file names, such as "record.customer" or "runs.csv", which no document may print.
KEY_OR_FILE_NAME = re.compile(r"record\.|ambient\.|t_standard|\.csv|\.yaml")


@pytest.mark.parametrize("language", ["zh", "en"])
def test_an_amendment_is_unique_names_what_it_replaces_and_says_what_changed_in_words(workbook, language):
    original = {"options.language": language, "record.certificate": "C-7"}
    workbook.write(PROVER, original)
    workbook.run()
    first = contents(workbook.record(PROVER))

    # The first amendment changes two keys and a reading, and gives its reason.
    amended = original | {"record.customer": "Other", "record.amendment": "misread", "ambient.humidity": "50 %"}
    runs = changed(rows_of(PROVER), "t_standard [°C]", "19.99", only=[0])
    workbook.write(PROVER, amended, runs=runs)
    assert "C-7-A1 replaces C-7" in workbook.run().stdout
    second = workbook.record(PROVER, "002")
    text = pdf_text(second / "certificate.pdf")
    xml = (second / "dcc.xml").read_text("utf-8")
    for expected in (*AMENDMENT_TEXTS[language], "misread"):
        assert expected in text
    assert not KEY_OR_FILE_NAME.search(text + xml)
    assert "<dcc:uniqueIdentifier>C-7-A1<" in xml
    assert contents(workbook.record(PROVER)) == first
    assert "amendment_unexplained" not in rules_of(results_of(second), "warning")

    # The second amendment still has the reason of the first, which explains nothing.
    amended_again = amended | {"record.place": "Elsewhere"}
    workbook.write(PROVER, amended_again, runs=runs)
    assert "record.amendment gives no reason" in workbook.run().stdout
    third = workbook.record(PROVER, "003")
    text = pdf_text(third / "certificate.pdf")
    assert "C-7-A2" in text
    assert "misread" not in text
    assert "amendment_unexplained" in rules_of(results_of(third), "warning")

    # Removing the reason issues nothing, and no other job may take an amendment's number.
    workbook.write(PROVER, amended_again | {"record.amendment": None}, runs=runs)
    workbook.write_confirmed(PROVER, {"record.certificate": "C-7-A1", "item.serial": "P-2"}, "other")
    done = workbook.run()
    assert job_counts(done) == {"unchanged": 1, "bad input": 1}
    assert f"which the job {PROVER} has used" in done.stderr


def keys_of(model):
    """Yield the keys of a job's schema, and those of all its sections."""
    for name, field in model.model_fields.items():
        yield field.alias or name
        section = section_of(field.annotation)
        if section:
            yield from keys_of(section)


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_every_key_of_a_job_has_a_readers_name(procedure):
    schema = PROCEDURES_BY_NAME[procedure].job
    assert issubclass(schema, Job)
    keys = list(keys_of(schema))
    assert {"date", "serial", "humidity"} <= set(keys)
    names = [Language(code).key(key) for key in keys for code in ("zh", "en")]
    # An underscore betrays a bare key, a brace a template, and a full stop a whole sentence.
    assert [name for name in names if "_" in name or "{" in name or name.endswith("。")] == []


@pytest.mark.parametrize(
    ("changes", "other_readings", "message"),
    [
        ({"item.serial": "M-999"}, False, "item.serial: found 'M-999', but"),
        ({"date": "2026-11-18"}, True, "the date and readings are not those of"),
        ({"date": "2026-11-18", "record.certificate": "C-2"}, False, "the date and certificate number are not"),
        ({"record.certificate": "C-2"}, True, "the readings and certificate number are not"),
        ({"what_if": {"runs": 6}}, False, "what_if: this job has the record"),
    ],
    ids=["another item", "date and readings", "date and number", "readings and number", "a what-if"],
)
def test_a_job_file_reused_is_refused(workbook, changes, other_readings, message):
    workbook.write(METER)
    workbook.run()
    tables = {}
    if other_readings:
        tables["runs"] = changed(rows_of(METER), "pulses", lambda count: count + 1)
    workbook.write(METER, changes, **tables)
    for done in (workbook.run(), workbook.run("params", "--reissue")):
        assert done.returncode == 2
        assert message in done.stderr
    assert [row["status"] for row in listed(workbook.root)] == ["current"]

    # A reason makes the change an amendment, but a what-if never replaces a record.
    workbook.write(METER, changes | {"record.amendment": "it was mistyped"}, **tables)
    done = workbook.run()
    if "what_if" in changes:
        assert done.returncode == 2
        assert message in done.stderr
    else:
        assert done.returncode == 0
        assert job_counts(done) == {"stored": 1}


def test_a_damaged_or_lost_record_is_not_issued_again_unasked(workbook):
    workbook.write(PROVER)
    workbook.run()
    (workbook.record(PROVER) / "certificate.pdf").write_bytes(b"signed")
    assert "DAMAGED (certificate.pdf)" in workbook.run().stdout

    shutil.rmtree(workbook.record(PROVER).parent)
    done = workbook.run()
    assert done.returncode == 2
    assert "missing or damaged" in done.stderr
    assert records_in(workbook.root) == []

    assert f"C-{PROVER}-A1 replaces" in workbook.run("params", "--reissue").stdout


FROM_THE_REGISTER = {"equipment.TH-1": {"from": "data/equipment/TH-1.yaml", "reads": "t_standard"}}


@pytest.mark.parametrize(
    ("date", "certificate", "broken_rules"),
    [
        pytest.param("2026-03-01", "A", set(), id="while A is valid"),
        pytest.param("2026-04-30", "A", {"valid_until"}, id="between A and B"),
        pytest.param("2026-05-01", "B", set(), id="on the day of B"),
        pytest.param("2025-04-09", "A", {"calibrated_after_test"}, id="before both"),
    ],
)
def test_a_job_takes_the_calibration_in_force_on_its_day(workbook, date, certificate, broken_rules):
    job = workbook.write(PROVER, {"date": date} | FROM_THE_REGISTER)
    newer = {"certificate": "B", "calibrated": "2026-05-01", "valid_until": "2027-04-30"}
    older = {"certificate": "A", "calibrated": "2025-04-10", "valid_until": "2026-04-09", "correction": "0.02 °C"}
    register_thermometer(workbook.root, calibrations=[newer, older])
    results = calculate(job)
    thermometer = results["equipment"]["TH-1"]
    assert thermometer["certificate"] == certificate
    assert ("correction" in thermometer) == (certificate == "A")
    assert rules_of(results, "invalid") == broken_rules


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"correction": "0.1 °C", "calibrations": [FIRST | {"calibrated": "2024-01-01"}]}, "move it into"),
        ({"calibrations": [FIRST]}, r"line \d+: calibrations.0.calibrated: is required"),
        ({"calibrations": [FIRST | {"calibrated": day} for day in ("2024-01-01", "2025-01-01")]}, "same certificate"),
        ({"calibrations": [keys | {"calibrated": "2024-01-01"} for keys in (FIRST, LATER)]}, "same day"),
        ({"calibrations": [FIRST | {"calibrated": "2024-01-01", "corection": "1 °C"}]}, r"TH-1.yaml, line 4.*did you"),
        ({"calibrations": FIRST}, "expected a list"),
    ],
    ids=["a key beside the list", "no day", "one number twice", "one day twice", "a misspelt key", "no list"],
)
def test_a_doubtful_list_of_calibrations_is_refused(workbook, keys, message):
    job = workbook.write(PROVER, FROM_THE_REGISTER)
    register_thermometer(workbook.root, **keys)
    with pytest.raises(BadInput, match=message):
        calculate(job)


@pytest.mark.parametrize(
    ("calibrated", "verdict"),
    [(None, "invalid"), ("2026-11-01", "invalid"), ("2026-06-25", "pass")],
    ids=["no day", "after the test", "before the test"],
)
def test_only_a_calibration_from_before_the_test_mends_an_expired_one(copy, calibrated, verdict):
    keys = THERMOMETER | {"certificate": "NEW", "valid_until": "2027-10-31", "calibrated": calibrated}
    (copy / "data/equipment/TH-3.yaml").write_text(yaml.safe_dump(keys))
    assert command(copy, "run", "params/lab-2026-meter-103.yaml").stdout.startswith(verdict)


def test_a_character_that_no_font_has_is_named_by_its_place_and_claims_no_number(workbook):
    rows = [row | {"run": "🙂" if row["run"] == "2" else row["run"]} for row in rows_of(PROVER)]
    workbook.write(PROVER, {"record.certificate": "C-1", "item.serial": "A"}, "a", runs=rows)
    workbook.write(PROVER, {"record.certificate": "C-1", "item.serial": "B", "record.customer": "𪚥"}, "b")
    workbook.write(PROVER, {"record.certificate": "C-1"}, "c")
    for done in (command(workbook.root, "check", "params"), workbook.run()):
        assert re.search(r"own-runs.csv, row \d+ \(cell A\d+\): the character '🙂' \(U\+1F642\)", done.stderr)
        assert re.search(r"b.yaml, line \d+: record.customer: the character '𪚥'", done.stderr)
        assert done.returncode == 2
    assert records_in(workbook.root) == ["c/001"]
