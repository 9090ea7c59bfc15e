"""A record.xlsx that provebook wrote, in this release or an earlier one, can be read as a job's tables."""

import json
import tarfile

import pytest
from pytest import approx
from sheet_files import readings_of

from helpers import PROCEDURES, ROOT, job_data, open_rules
from provebook import calculate, regulations
from provebook.analysis.phrases import phrases_of
from provebook.archive.opening import open_job_or_record
from provebook.basis.catalogue import catalogue
from provebook.inputs.sheets.headers import column_under
from provebook.inputs.sheets.tables import read_table
from provebook.inputs.sheets.text import to_halfwidth
from provebook.reports.documents import verification_record
from provebook.reports.xlsx import record_spreadsheet

METER = "example-meter-tank"
EXAMPLES = [f"example-{procedure.replace('_', '-')}" for procedure in PROCEDURES]
EXAMPLES += [METER, "example-meter-scale", "example-meter-master-meter", "example-rig-substitution"]
FIRST_RELEASE = sorted((ROOT / "tests/frozen/format-1").glob("example-*"))
ANY_DIGEST = "0" * 64


def record_xlsx(results):
    words = phrases_of(results)
    return record_spreadsheet(words, verification_record(words), ANY_DIGEST)


def calc_from_record(workbook, example, record):
    """Calculate the example again, with the record in place of every table that a record prints."""
    job = job_data(example)
    names = list(job.get("tables", {}))
    for bench_name, bench in job.get("benches", {}).items():
        # A record does not print the log of the flow's stability.
        names += [f"{bench_name}_{table}" for table in bench["tables"] if table != "stability_within"]
    assert names
    tables = dict.fromkeys(names, record)
    return workbook.calc(example, {"record.certificate": job["record"]["certificate"]}, **tables)


def result_at(results, dotted_path):
    part = results
    for key in dotted_path.split("."):
        part = part[key]
    return part


def assert_same_results(again, first):
    """Assert that the verdict is the same, and that the main results agree to a thousandth of their uncertainty.

    They need not be equal, because an air density that was calculated comes back as it was printed, to four decimals.
    """
    assert again["verdict"] == first["verdict"]
    assert open_rules(again) == set()
    assert first["main"]
    for path in first["main"]:
        old = result_at(first, path)
        new = result_at(again, path)
        assert new["value"] == approx(old["value"], abs=old["u"] / 1000)
        assert new["u"] == approx(old["u"], rel=1e-3)


@pytest.mark.parametrize("language", ["zh", "en"])
@pytest.mark.parametrize("example", EXAMPLES)
def test_a_record_of_this_release_is_read(workbook, example, language):
    first = calculate(workbook.write(example), language=language)
    again = calc_from_record(workbook, example, record_xlsx(first))
    assert_same_results(again, first)


@pytest.mark.parametrize("folder", FIRST_RELEASE, ids=lambda folder: folder.name)
def test_a_record_of_the_first_release_is_read(workbook, folder):
    again = calc_from_record(workbook, folder.name, (folder / "001/record.xlsx").read_bytes())
    assert_same_results(again, calculate(folder / "001"))


def test_a_record_keeps_its_rejected_runs_rejected(workbook):
    certificate = job_data(METER)["record"]["certificate"]
    first = workbook.calc(METER, {"rejected.runs": {"row 3": "漏油"}, "record.certificate": certificate})
    again = calc_from_record(workbook, METER, record_xlsx(first))
    assert readings_of(again) == readings_of(first)
    assert [row["reason"] for row in again["sources"]["runs"]["rejected"]["rows"]] == ["漏油"]
    assert not open_rules(again)


def second_release_record(job_name):
    """Return the bytes of a job's record.xlsx, and its results, as release 0.2.0 stored them."""
    folder = f"outputs/{job_name}/001"
    with tarfile.open(ROOT / "tests/frozen/release-0.2.0.tar.xz") as archive:
        members = {member.name.removeprefix("./"): member for member in archive}
        record = archive.extractfile(members[f"{folder}/record.xlsx"]).read()
        results = json.load(archive.extractfile(members[f"{folder}/results.json"]))
    return record, results


def table_specs(results):
    """Return the specs of a stored job's tables. They depend on the type of its prover or its reference."""
    procedure = results["procedure"]
    job = open_job_or_record(ROOT / "params" / f"example-{procedure.replace('_', '-')}.yaml").job
    if procedure.startswith("meter"):
        job.equipment[job.reference].type = results["equipment"][results["reference"]]["type"]
    if procedure.startswith("prover"):
        job.item.type = results["item"]["type"]
    return regulations.PROCEDURES[procedure].tables(job)


@pytest.mark.parametrize("job", ["lab-2026-tank-class1", "lab-2026-tank-a", "lab-2026-prover", "lab-2026-meter-101"])
def test_a_record_of_the_second_release_is_read(job):
    record, results = second_release_record(job)
    specs = table_specs(results)
    assert "runs" in results["tables"]
    for table, stored in results["tables"].items():
        other_specs = [spec for name, spec in specs.items() if name != table]
        rows = read_table(record, "record.xlsx", "", table, specs[table], other_specs).rows
        printed_columns = [column for column in stored["readings"] if "change" not in column and column != "run"]
        assert printed_columns
        for column in printed_columns:
            assert [row.get(column) for row in rows] == [row.get(column) for row in stored["rows"]], column


@pytest.mark.parametrize("example", EXAMPLES)
def test_every_header_that_a_record_may_print_is_known(example):
    """This includes the headers of tables and columns that no example fills in."""
    job = open_job_or_record(ROOT / "params" / f"{example}.yaml").job
    specs = regulations.PROCEDURES[job.procedure].tables(job)
    assert specs
    for spec in specs.values():
        for column in spec.columns:
            if column.name == "volume":  # A record heads this column as a fill, and not by its own name.
                continue
            chinese, english, *symbol = catalogue()["name"].get(column.name, [column.name, column.name])
            for wording in (chinese, english):
                heading = " ".join([wording, *symbol, f"({column.unit or 1})"])
                match = column_under([to_halfwidth(heading)], spec)
                assert match, heading
                assert match[0] == column, heading
