"""A form's yellow boxes are enough for a certificate, and a form has no more pages than it needs."""

import shutil
import subprocess
from dataclasses import replace

import pytest
import yaml
from pypdf import PdfReader

from filling import blank
from helpers import METER, PROVER, RIG, ROOT, TANK, set_key
from provebook import calculate
from provebook.authoring.form_layout import form_parts
from provebook.authoring.forms import Forms
from provebook.inputs.jobs.record_form import read_form
from provebook.inputs.jobs.set_up import FormLayout
from provebook.regulations.common.regulation import Regulation
from provebook.reports.language import Language

YELLOW = "FFF9DB"
LIBREOFFICE = shutil.which("soffice")
# The set-up of a meter on a rig needs the rig's record, and has the same boxes as that of a meter on a scale.
SET_UPS = sorted(path.stem for path in (ROOT / "setups").glob("*.yaml") if path.stem != "example-meter-rig")
BENCH_A = {"benches.B": None}
NEW_BENCH = {
    "kind": "initial",
    "benches.A.previous": None,
    "benches.A.scale.u_reproducibility": "0.002 %",
    "benches.A.diverter.u_reproducibility": "0.002 %",
}
# Each case has an example job, changes to that job, and changes to the set-up of its form.
CASES = [
    *(pytest.param(name, {}, {}, id=name) for name in SET_UPS),
    pytest.param(TANK, {"item.expansion": None, "item.material": "stainless"}, {}, id="a tank by its material"),
    pytest.param(TANK, {"kind": "type_evaluation", "checks.mechanical_strength": "pass"}, {}, id="a type evaluation"),
    pytest.param(RIG, BENCH_A | NEW_BENCH, {}, id="a new rig"),
    pytest.param(
        RIG,
        BENCH_A
        | {"liquid": {"name": "diesel", "density_20": "840 kg/m3"}, "benches.A.water": {"density": "998 kg/m3 ± 0.1"}},
        {"liquid": {"name": "diesel", "density_20": "840 kg/m3"}},
        id="a rig for oil",
    ),
    pytest.param("example-rig-substitution", {}, {"form.tables": ["substitution"]}, id="a scale by substitution"),
]


def form_of(workbook, example, changes):
    """Return a blank form for an example's set-up, with these changes to the set-up."""
    name = RIG if example.startswith("example-rig") else example
    keys = yaml.load((ROOT / "setups" / f"{name}.yaml").read_text("utf-8"), yaml.BaseLoader)
    for key, value in changes.items():
        set_key(keys, key, value)
    (workbook.root / "setups").mkdir()
    (workbook.root / "setups/own.yaml").write_text(yaml.safe_dump(keys, allow_unicode=True), "utf-8")
    return blank(workbook, "own")


def white_keys(form):
    """Return the keys of a form's white boxes. The reader of forms says where each box is."""
    boxes = read_form("form.xlsx", form.path.read_bytes()).cells
    fills = {keys: form.book[cell.place.sheet][cell.place.cell].fill for keys, (cell, _) in boxes.items()}
    return [keys for keys, fill in fills.items() if not fill.fgColor.rgb.endswith(YELLOW)]


@pytest.mark.parametrize(("example", "changes", "set_up_changes"), CASES)
def test_a_job_passes_with_only_what_the_yellow_boxes_hold(workbook, example, changes, set_up_changes):
    """A needed box that is white makes the job bad input, invalid or queried here."""
    form = form_of(workbook, example, set_up_changes)
    path = workbook.write_confirmed(example, changes) if changes else workbook.write(example)
    job = yaml.safe_load(path.read_text("utf-8"))
    white = white_keys(form)
    assert ("item", "model") in white
    for *blocks, key in white:
        block = job
        for name in blocks:
            block = block.get(name, {})
        if blocks[0] != "liquid":  # The set-up gives the liquid.
            block.pop(key, None)
    path.write_text(yaml.safe_dump(job, allow_unicode=True), "utf-8")
    results = calculate(path)
    assert results["verdict"] == "pass"
    assert results["document"] != "none"


def test_a_box_that_only_some_tests_need_says_so(workbook):
    labels = {row.key: row.label for row in blank(workbook, PROVER, language="en").legend}
    assert "for a piston prover" in labels["item/rod_expansion"]
    assert "for a ball prover" in labels["item/expansion"]
    assert "," not in labels["item/wall_thickness"]


@pytest.mark.skipif(not LIBREOFFICE, reason="needs LibreOffice")
def test_a_rig_with_two_benches_prints_on_few_pages(workbook, tmp_path):
    forms = [blank(workbook, RIG, language, language).path for language in ("zh", "en")]
    profile = f"-env:UserInstallation={(tmp_path / 'office').as_uri()}"
    arguments = [LIBREOFFICE, profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path, *forms]
    subprocess.run(arguments, check=True, capture_output=True, timeout=300)
    for form in forms:
        assert len(PdfReader(tmp_path / f"{form.stem}.pdf").pages) <= 9  # The fonts decide between 6 and 9.


USUAL = ["A/scale", "A/diverter", "A/stability_between", "A/stability_within"]


@pytest.mark.parametrize(
    ("example", "asked", "expected"),
    [
        (METER, [], ["runs"]),
        (METER, ["as_found"], ["as_found", "runs"]),
        (TANK, ["as_found"], ["neck", "as_found", "runs"]),
        (RIG, [], USUAL),
        (RIG, ["timer"], ["timer", *USUAL]),
        (RIG, ["scale_as_found"], ["A/scale_as_found", *USUAL]),
        (RIG, ["stability_within", "diverter_as_found"], ["A/diverter_as_found", "A/diverter", "A/stability_within"]),
    ],
)
def test_a_form_has_an_as_found_table_only_if_its_set_up_asks(workbook, monkeypatch, example, asked, expected):
    forms = Forms(workbook.root, example, "en")
    specs = dict(forms.regulation.tables(forms.job))
    for as_left, as_found in (("runs", "as_found"), ("scale", "scale_as_found"), ("diverter", "diverter_as_found")):
        if as_left in specs:
            specs.setdefault(as_found, replace(specs[as_left]))
    monkeypatch.setattr(Regulation, "tables", lambda regulation, job: specs)
    monkeypatch.setattr(Language, "table", lambda words, name: name)
    parts = form_parts(forms.job, FormLayout(tables=asked), forms.words, ())
    assert [part.table for part in parts if part.table] == expected
