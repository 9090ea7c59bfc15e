"""Job files, units and the schemas."""

import json

import jsonschema
import pint
import pytest
import yaml
from pytest import approx

from helpers import PROVER, ROOT, TANK, command, results_of
from provebook import BadInput, calculate
from provebook.authoring.schemas import job_schema, results_schema
from provebook.inputs.sheets import units


@pytest.fixture
def typed(workbook):
    """The example's own text, with replacements."""

    def calc(*pairs, encoding="utf-8", newline="\n"):
        path, text = workbook.write(PROVER), (ROOT / "params" / f"{PROVER}.yaml").read_text("utf-8")
        for old, new in pairs:
            assert old in text
            text = text.replace(old, new, 1)
        path.write_bytes(text.replace("\n", newline).encode(encoding, "ignore"))
        return calculate(path)

    return calc


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030", "cp1252"])
def test_as_notepad_saves_it(typed, encoding):
    customer = "Müller" if encoding == "cp1252" else "示例单位"
    results = typed(("示例单位", customer), encoding=encoding, newline="\r\n")
    assert (results["results"], results["record"]["customer"]) == (typed()["results"], customer)


@pytest.mark.parametrize(
    "pair",
    [
        *(("2026-05-18", each) for each in ("2026/5/18", "2026年5月18日", "2026.05.18", "18/05/2026", "20260518")),
        ("20.3 °C", "20.3℃"),
        ("20.3 °C", "２０．３ ℃"),
        ("101.2 kPa", "1012 hPa"),
        ("35e-6 /°C", "3.5×10⁻⁵ ℃⁻¹"),
        ("mpe: 0.05 °C", "mpe: ±0.05 K"),
        ("appearance: pass", "appearance: 合格"),
        ("class: 2", "class: 二等"),
        ("[t_inlet, t_outlet]", "[进口温度、T_OUTLET]"),
        ("data/example-prover-volumetric/runs.csv", ".\\data\\example-prover-volumetric\\runs.csv"),
        ("  serial:", "\u3000serial:"),
    ],
)
def test_other_spellings_give_the_same(typed, pair):
    ours, clean = typed(pair), typed()
    assert [ours[key] for key in ("verdict", "date", "ambient")] == [
        clean[key] for key in ("verdict", "date", "ambient")
    ]
    for key in ("value", "U"):
        assert ours["results"]["volume"][key] == approx(clean["results"]["volume"][key], rel=1e-12)


@pytest.mark.parametrize("serial", ["0071", "1e3", "1.10", "no", "2026-01-01", "12:30"])
def test_text_stays_as_typed(typed, serial):
    assert typed(("P-1400", serial))["item"]["serial"] == serial


@pytest.mark.parametrize(
    ("pair", "said"),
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
        (
            (
                "format: 1",
                "format: 1\na0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9)),
            ),
            "aliases expanded",
        ),
        (("format: 1", "format: 1\n#" + "x" * 1_000_000), "size limit"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_bad_input_says_where_and_why(typed, pair, said):
    with pytest.raises(BadInput, match=said):
        typed(pair)


def test_the_command_tells_all_problems_at_once_with_status_2(workbook):
    path = workbook.write(PROVER, {"item.diamter": "1 mm", "date": "soon", "ambient.pressure": "101.2 MPa"})
    done = command(workbook.root, "calc", path)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 3)
    assert all(line.startswith(f"params/{PROVER}.yaml, line ") for line in done.stderr.splitlines())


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
    assert (results["language"], results["valid_until"], results["laboratory"]["name"]) == ("en", "2027-02-17", "Lab")
    assert workbook.calc(TANK)["options"]["allow_downgrade"] is True
    (workbook.root / "lab.yaml").write_text("options: {langauge: en}\n")
    with pytest.raises(BadInput, match=r"lab.yaml.*did you mean 'language'"):
        workbook.calc(PROVER)


@pytest.mark.parametrize(
    "unit", ["L", "mm", "kg", "s", "MPa", "kg/m3", "L/min", "kg/s", "mL/mm", "/L", "/MPa", "mPa·s", "mm2/s", "mS/m"]
)
def test_the_everyday_units_agree_with_pint(unit):
    registry = pint.UnitRegistry()
    for spellings in units.FAMILIES[unit]:
        first = spellings.split()[0]
        theirs = (
            registry.Quantity(1, units._for_pint(first).replace("bbl", "oil_barrel"))
            .to(units._for_pint(unit))
            .magnitude
        )
        assert [units.convert(1, each, unit) for each in spellings.split()] == approx([theirs] * len(spellings.split()))


def test_the_examples_meet_the_job_schema_and_a_misspelt_key_does_not():
    validator = jsonschema.Draft202012Validator(job_schema())
    for path in (ROOT / "params").glob("*.yaml"):
        job = json.loads(json.dumps(yaml.safe_load(path.read_text("utf-8")), default=str))
        validator.validate(job)
        job["item"]["seriall"] = "1"
        assert not validator.is_valid(job)


def test_every_stored_result_meets_the_results_schema(lab):
    validator = jsonschema.Draft202012Validator(results_schema())
    for record in (lab / "outputs").glob("*/001"):
        results = results_of(record)
        validator.validate(results)
    assert not validator.is_valid(results | {"verdict": "good"})
