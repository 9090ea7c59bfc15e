"""Errors of full scale, and texts that YAML would take for something else, are read or clearly refused."""

import math

import pytest

from helpers import METER, PROVER, open_rules, rules_of
from provebook import BadInput
from provebook.inputs.jobs.as_read import restored_keys, stored_keys
from provebook.inputs.jobs.equipment import Equipment
from provebook.inputs.jobs.keyfile import KeyFile
from provebook.inputs.jobs.set_up import with_set_up
from provebook.inputs.jobs.workbook import Files
from provebook.inputs.jobs.yamlfile import read_yaml


def gauge(error, instrument_range):
    return KeyFile("PG.yaml", {"type": "sensor", "error": error, "range": instrument_range}).validated(Equipment)


@pytest.mark.parametrize(
    "error",
    [
        "±0.05%FS",
        "±0.05 % FS",
        "±0.05%F.S.",
        "±0.05%F·S",
        "±０．０５％ＦＳ",
        "±0.05%(fs)",
        "±0.05%满量程",
        {"mpe": "500 ppm FS"},
    ],
)
def test_full_scale_in_any_spelling(error):
    stated = gauge(error, "(0 ~ 2.5) MPa").error
    assert stated.at(0.3, "MPa") == pytest.approx(0.00125 / math.sqrt(3))  # 0.05 % of 2.5 MPa is 0.00125 MPa.


@pytest.mark.parametrize(
    ("instrument_range", "span", "unit"),
    [
        ("（0～600）kPa", 0.6, "MPa"),
        ("-0.1-2.5MPa", 2.6, "MPa"),
        ("100 kPa to 2 MPa", 1.9, "MPa"),
        ("±100 kPa", 0.2, "MPa"),
        ("6 bar", 0.6, "MPa"),
        ("-50℃至150℃", 200, "°C"),
        ("32~212 °F", 100, "°C"),
    ],
)
def test_full_scale_is_the_span_of_the_range(instrument_range, span, unit):
    assert gauge("U=1%FS, k=2", instrument_range).error.at(0, unit) == pytest.approx(span / 200)


@pytest.mark.parametrize("instrument_range", [None, "0~2.5", "2.5~0 MPa", "0~1 MPa; 0~6 MPa", "0~1,600 kPa", "0~100 %"])
def test_full_scale_needs_one_clear_range(instrument_range):
    with pytest.raises(BadInput, match=r"error: found '±0.05%FS': a share of full scale needs"):
        gauge("±0.05%FS", instrument_range)


def test_a_value_without_a_range_cannot_have_an_error_of_full_scale(workbook):
    with pytest.raises(BadInput, match=r"ambient.pressure.*only an instrument's error or stability"):
        workbook.calc(METER, {"ambient.pressure": "101.2 kPa ± 0.1%FS"})


def test_a_record_keeps_the_share_of_full_scale_only_where_there_is_one():
    entry = gauge("±0.05%FS", "0~2.5 MPa")
    assert restored_keys(Equipment, stored_keys(entry), {}).error == entry.error
    assert "percent_of_full_scale" not in stored_keys(gauge("±0.05%", None))["error"]


def test_an_error_of_full_scale_is_judged_at_the_reading(workbook):
    """Table 1 of JJG 209 allows 0.4 % of the reading, which is far less than 0.05 % of 25 MPa."""
    changes = {"equipment.PG-1.error": "±0.05%FS", "equipment.PG-1.range": "0~25 MPa"}
    assert rules_of(workbook.calc(PROVER, changes), "invalid") == {"gauge"}


@pytest.mark.parametrize(("error", "verdict"), [("±0.2%FS", "pass"), ("±0.25%FS", "invalid")])
def test_a_share_of_full_scale_is_a_gauges_class(workbook, error, verdict):
    changes = {"equipment.PG-1.error": error, "equipment.PG-1.range": "0~1 MPa", "equipment.PG-1.class": None}
    assert workbook.calc(METER, changes)["verdict"] == verdict


def test_a_range_in_the_wrong_unit_is_queried(workbook):
    changes = {"equipment.PG-1.error": "±0.05%FS", "equipment.PG-1.range": "0~2.5 kPa"}
    assert list(open_rules(workbook.calc(METER, changes))) == ["beyond_full_scale"]


def test_the_register_gives_the_range_and_a_job_that_replaces_it_is_queried(workbook):
    entry = {"from": "data/PG.yaml", "reads": ["p_meter"]}
    (workbook.root / "data").mkdir()
    register = "type: sensor\nrange: 0~2.5 MPa\nerror: ±0.05%FS\ncertificate: P-1\nvalid_until: 2030-01-01\n"
    (workbook.root / "data/PG.yaml").write_text(register, "utf-8")
    results = workbook.calc(METER, {"equipment.PG-1": entry})
    assert results["document"] == "certificate"
    assert results["equipment"]["PG-1"]["error"]["limit"] == pytest.approx(0.00125)
    replaced = workbook.calc(METER, {"equipment.PG-1": entry | {"range": "0~1 MPa"}})
    assert list(open_rules(replaced)) == ["certificate_overridden"]


TEXTS = [
    "[2024]国量标证字第025号",
    "[2024] 025",
    "{A}7",
    "*A12",
    "*样品",
    "&A 100",
    "&东方",
    "@home",
    "%RH",
    "!A",
    "!重要",
]
TEXTS += ["`a`", "|a", ">5", ">5 MPa", "- 5", '"东方"公司']


@pytest.mark.parametrize("line", ["certificate: TEXT", "entry: {certificate: TEXT, class: 1}"])
@pytest.mark.parametrize("text", TEXTS)
def test_a_text_that_starts_with_a_sign_is_said_to_need_quotes_and_is_read_with_them(text, line):
    with pytest.raises(BadInput, match=r"line 2: text .* needs quot"):
        read_yaml("f", f"type: sensor\n{line}\nname: x".replace("TEXT", text).encode()).validated(Equipment)
    quoted = read_yaml("f", line.replace("TEXT", f"'{text}'").encode())
    assert quoted.data.get("entry", quoted.data)["certificate"] == text
    assert not quoted.problems


@pytest.mark.parametrize(
    "line", ["remarks: note: none", "entry: {certificate: 国量标证字[2024]第025号}", "serial: #12"]
)
def test_other_texts_that_need_quotes(line):
    with pytest.raises(BadInput, match=r"line 1: .* quot"):
        read_yaml("f", line.encode()).validated(Equipment)


def test_anchors_and_paragraphs_still_work():
    file = read_yaml("f", b"a: &end 2028-12-31\nb: *end\nc: &spare {x: 1}\nd: >\n  some text\ne:  # a comment\n")
    assert file.data == {"a": "2028-12-31", "b": "2028-12-31", "c": {"x": "1"}, "d": "some text\n", "e": None}
    assert not file.problems


def test_a_set_up_passes_on_its_best_capability_and_what_is_usual(tmp_path):
    (tmp_path / "setups").mkdir()
    (tmp_path / "setups/own.yaml").write_text("cmc: {100 L/min: 0.05 %}\nusual: {a: 1}")
    files = Files(tmp_path, "")
    assert with_set_up(files, KeyFile("job", {"set_up": "own"})).data["cmc"] == {"100 L/min": "0.05 %"}
    own = with_set_up(files, KeyFile("job", {"set_up": "own", "cmc": {"200 L/min": "0.1 %"}, "usual": {"b": "2"}}))
    assert own.data["cmc"] == {"200 L/min": "0.1 %"}
    assert own.data["usual"] == {"a": "1", "b": "2"}
