"""A job file is read as people type it, or refused with the place and the reason. The schemas describe it."""

import json

import jsonschema
import pint
import pytest
import yaml
from pytest import approx

from helpers import PROVER, ROOT, TANK, command, results_of, verification_records
from provebook import BadInput, calculate
from provebook.authoring.schemas import job_schema, results_schema
from provebook.inputs.sheets import units


@pytest.fixture
def calc_retyped(workbook):
    """Return a function that calculates the example prover after each (old, new) replacement in its job's text."""

    def calc(*replacements, encoding="utf-8", newline="\n"):
        path = workbook.write(PROVER)
        text = (ROOT / "params" / f"{PROVER}.yaml").read_text("utf-8")
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new, 1)
        path.write_bytes(text.replace("\n", newline).encode(encoding, "ignore"))
        return calculate(path)

    return calc


@pytest.mark.parametrize(
    ("encoding", "customer"),
    [("utf-8-sig", "示例单位"), ("utf-16", "示例单位"), ("gb18030", "示例单位"), ("cp1252", "Müller")],
)
def test_a_job_is_read_in_any_encoding_that_notepad_saves(calc_retyped, encoding, customer):
    results = calc_retyped(("示例单位", customer), encoding=encoding, newline="\r\n")
    assert results["record"]["customer"] == customer
    assert results["results"] == calc_retyped()["results"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("2026-05-18", "2026/5/18"),
        ("2026-05-18", "2026年5月18日"),
        ("2026-05-18", "2026.05.18"),
        ("2026-05-18", "18/05/2026"),
        ("2026-05-18", "20260518"),
        ("20.3 °C", "20.3℃"),
        ("20.3 °C", "２０．３ ℃"),
        ("101.2 kPa", "1012 hPa"),
        ("35e-6 /°C", "3.5×10⁻⁵ ℃⁻¹"),
        ("mpe: 0.05 °C", "mpe: ±0.05 K"),
        ("appearance: pass", "appearance: 合格"),
        ("class: 2", "class: 二等"),
        ("[t_inlet, t_outlet]", "[进口温度、T_OUTLET]"),
        ("data/example-prover-volumetric/runs.csv", ".\\data\\example-prover-volumetric\\runs.csv"),
        ("  serial:", "\u3000serial:"),  # A Chinese keyboard indents with a full-width space.
    ],
)
def test_another_spelling_gives_the_same_results(calc_retyped, old, new):
    respelt = calc_retyped((old, new))
    original = calc_retyped()
    for key in ("verdict", "date", "ambient"):
        assert respelt[key] == original[key]
    for key in ("value", "U"):
        assert respelt["results"]["volume"][key] == approx(original["results"]["volume"][key], rel=1e-12)


@pytest.mark.parametrize("serial", ["0071", "1e3", "1.10", "no", "2026-01-01", "12:30"])
def test_text_that_yaml_would_convert_stays_as_typed(calc_retyped, serial):
    assert calc_retyped(("P-1400", serial))["item"]["serial"] == serial


def nested_aliases():
    """Return ten short lines of YAML that expand to 9⁹ values, since each list holds the one before nine times."""
    lines = ["a0: &a0 [1]\n"]
    for level in range(1, 10):
        aliases = f"*a{level - 1}, " * 9
        lines.append(f"a{level}: &a{level} [{aliases}]\n")
    return "".join(lines)


@pytest.mark.parametrize(
    ("replacement", "message"),
    [
        (
            ("wall_thickness", "wall_thicknes"),
            r"line \d+: item.wall_thicknes: unknown key; did you mean 'wall_thickness'",
        ),
        (("kind: subsequent", "kind: subsequent\nkind: initial"), "kind: the key is repeated"),
        (("prover_volumetric", "prover_volumetrc"), "did you mean 'prover_volumetric'"),
        (("format: 1", "format: 2"), "reads format 1"),
        (("2026-05-18", "03/04/2026"), "date: found '03/04/2026': ambiguous"),
        (("2026-05-18", "2026-02-30"), "no such date"),
        (("254.5 mm", "254.5"), "item.diameter.*expected a unit"),
        (("254.5 mm", "254.5 kg"), "'kg' cannot be converted to mm"),
        (("254.5 mm", "254.5 m"), "not plausible"),
        (("254.5 mm", "254,5 mm"), "a comma ends a value"),
        (("1400.41 L", "1,400 L"), "ambiguous"),
        (("mpe: 0.5 mm", "U: 0.5 mm"), "U and k go together"),
        (("mpe: 0.5 mm", "mpe: -0.5 mm"), "not negative"),
        (("mpe: 0.05 °C", "mpe: 0.05 kPa"), "TH-1.error.*cannot be converted to °C"),
        (("  serial: P-1400", "\tserial: P-1400"), "indent with spaces"),
        (("serial: P-1400", "serial: 罐 #3"), "starts a comment"),
        (("serial: P-1400", 'serial: "P\\x07"'), "unprintable"),
        (("serial: P-1400", "serial: !!python/object/apply:os.getcwd []"), "needs quotes"),
        (("runs: data", "run: data"), "did you mean 'runs'"),
        (("runs.csv", "run.csv"), "no such file; did you mean 'runs.csv'"),
        (("format: 1", "format: 1\nx: " + "[" * 30 + "]" * 30), "levels of nesting"),
        (("format: 1", "format: 1\nx: " + "[" * 50_000), "nesting"),
        (("format: 1", "format: 1\n" + nested_aliases()), "aliases expanded"),
        (("format: 1", "format: 1\n#" + "x" * 1_000_000), "size limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_says_where_and_why(calc_retyped, replacement, message):
    with pytest.raises(BadInput, match=message):
        calc_retyped(replacement)


def test_the_command_tells_all_problems_at_once_with_status_2(workbook):
    path = workbook.write(PROVER, {"item.diamter": "1 mm", "date": "soon", "ambient.pressure": "101.2 MPa"})
    done = command(workbook.root, "calc", path)
    assert (done.returncode, done.stdout) == (2, "")
    problems = ["date: found 'soon'", "item.diamter: unknown key", "ambient.pressure: found '101.2 MPa'"]
    for line, problem in zip(done.stderr.splitlines(), problems, strict=True):
        assert line.startswith(f"params/{PROVER}.yaml, line ")
        assert problem in line


def test_a_registers_problem_is_told_in_its_own_file(workbook):
    path = workbook.write(PROVER, {"equipment.TH-1": {"from": "data/equipment/TH-9.yaml", "reads": ["t_standard"]}})
    (workbook.root / "data/equipment/TH-9.yaml").write_text("type: sensor\nvalid_until: never\n")
    with pytest.raises(BadInput, match=r"TH-9.yaml, line 2: valid_until: found 'never'"):
        calculate(path)


def test_lab_yaml_gives_defaults_that_a_job_outranks(workbook):
    (workbook.root / "lab.yaml").write_text(
        "name: Lab\noptions: {language: en, interval_months: 6, allow_downgrade: true}\n"
    )
    results = workbook.calc(PROVER, {"options.interval_months": 9})
    assert results["laboratory"]["name"] == "Lab"
    assert results["language"] == "en"
    assert results["valid_until"] == "2027-02-17"  # This is the job's nine months from 2026-05-18, and not six.
    assert workbook.calc(TANK)["options"]["allow_downgrade"] is True


def test_a_misspelt_key_in_lab_yaml_is_refused(workbook):
    (workbook.root / "lab.yaml").write_text("options: {langauge: en}\n")
    with pytest.raises(BadInput, match=r"lab.yaml.*did you mean 'language'"):
        workbook.calc(PROVER)


@pytest.mark.parametrize(
    "unit", ["L", "mm", "kg", "s", "MPa", "kg/m3", "L/min", "kg/s", "mL/mm", "/L", "/MPa", "mPa·s", "mm2/s", "mS/m"]
)
def test_the_everyday_units_agree_with_pint(unit):
    registry = pint.UnitRegistry()
    assert units.FAMILIES[unit]
    for group in units.FAMILIES[unit]:
        spellings = group.split()  # A group such as "mm 毫米" lists the spellings of one unit.
        name_in_pint = units._for_pint(spellings[0]).replace("bbl", "oil_barrel")
        expected = registry.Quantity(1, name_in_pint).to(units._for_pint(unit)).magnitude
        for spelling in spellings:
            assert units.convert(1, spelling, unit) == approx(expected), spelling


def test_the_examples_meet_the_job_schema_and_a_misspelt_key_does_not():
    validator = jsonschema.Draft202012Validator(job_schema())
    paths = list((ROOT / "params").glob("*.yaml"))
    assert len(paths) > 30
    for path in paths:
        job = yaml.safe_load(path.read_text("utf-8"))
        job = json.loads(json.dumps(job, default=str))  # Dates become text, as they are to an editor.
        validator.validate(job)
        job.get("item", job)["seriall"] = "1"
        assert not validator.is_valid(job)


def test_every_stored_result_meets_the_results_schema_and_an_unknown_verdict_does_not(lab):
    validator = jsonschema.Draft202012Validator(results_schema())
    stored = [results_of(record) for record in verification_records(lab)]
    assert len(stored) > 30
    for results in stored:
        validator.validate(results)
    assert not validator.is_valid(stored[0] | {"verdict": "good"})
