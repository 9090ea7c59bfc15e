"""A draft shows what `run` would issue, and cannot be taken for it. Its read-back says where values came from."""

import pytest
from pypdf import PdfReader

from filling import example_form
from helpers import METER, PROCEDURES, ROOT, changed, command, contents, example_of, pages, pdf_text, replace, rows_of
from provebook.analysis.phrases import phrases_of
from provebook.archive.records.preview import preview
from provebook.archive.records.read_back import read_back
from provebook.reports.blocks import TableBlock
from provebook.reports.pdf import write_pdf

WITHOUT_A_DOCUMENT = {"DRAFT-record.pdf", "DRAFT-read-back.pdf"}


def drafts_of(workbook, name):
    return set(contents(workbook.root / "drafts" / name))


def read_back_of(job):
    """Return the words and the read-back of a job, in English."""
    job_preview = preview(job, "en")
    words = phrases_of(job_preview.results)
    return words, read_back(words, job_preview.verification)


def read_back_tables(job):
    """Return the value and position under each label of the first table, and the second table's rows by their file."""
    _, document = read_back_of(job)
    first, second = (block for block in document.blocks if isinstance(block, TableBlock))
    singles = {}
    for row in first.rows[1:]:
        for name, value, position in (row[:3], row[3:]):
            singles[name.text] = (value.text, position.text)
    by_file = {}
    for row in second.rows[1:]:
        if len(row) == 1:
            rows = by_file.setdefault(row[0].text, {})
        else:
            rows[row[0].text] = (row[1].text, row[2].text)
    return singles, by_file


def test_every_page_is_marked_and_nothing_else_is_written(workbook):
    workbook.write(METER)
    before = contents(workbook.root)
    assert command(workbook.root, "draft", "params", "--to", "../out", "--language", "en").returncode == 0
    assert contents(workbook.root) == before
    folder = workbook.root.parent / "out" / METER
    assert set(contents(folder)) == WITHOUT_A_DOCUMENT | {"DRAFT-certificate.pdf"}
    for path in folder.iterdir():
        assert all("草稿DRAFT" in page for page in pages(path.read_bytes()))
        assert b"provebook-digest" not in path.read_bytes()
        assert not PdfReader(path).attachments
        assert "DRAFT" in PdfReader(path).metadata.title
    assert f"C-{METER}" in pdf_text(folder / "DRAFT-certificate.pdf")


def test_no_earlier_draft_outlives_a_query_or_bad_input(workbook):
    workbook.write(METER)
    folder = workbook.root / "drafts" / METER
    folder.mkdir(parents=True)
    (folder / "DRAFT-certificate.pdf").touch()
    (folder / "notes.pdf").touch()
    workbook.write(METER, runs=changed(rows_of(METER), "t_meter [°C]", lambda right: right + 10, only=[4]))
    assert "Queried" in command(workbook.root, "draft", "params", "--language", "en").stdout
    assert drafts_of(workbook, METER) == WITHOUT_A_DOCUMENT | {"notes.pdf"}

    workbook.write(METER, {"date": "soon"})
    assert command(workbook.root, "draft", "params").returncode == 2
    assert drafts_of(workbook, METER) == {"notes.pdf"}


def test_a_job_that_cannot_be_drafted_does_not_stop_the_others(workbook):
    workbook.write(METER, {"record.customer": "🙂"}, name="a")
    workbook.write(METER, {"checks.conditions": None}, name="invalid")
    (workbook.root / "params/more").mkdir()
    (workbook.root / "params/more/invalid.yaml").touch()
    (workbook.root / "params/duty.yaml").write_bytes((ROOT / "params/example-comparison.yaml").read_bytes())
    done = command(workbook.root, "draft", "params")
    assert done.returncode == 2
    for message in ("record.customer: the character", "has the name of", "is a notebook job"):
        assert message in done.stderr
    assert [path.name for path in (workbook.root / "drafts").iterdir()] == ["invalid"]
    assert drafts_of(workbook, "invalid") == WITHOUT_A_DOCUMENT


@pytest.mark.parametrize("folder", ["outputs", "drafts/../outputs/new", "../other/Outputs"])
def test_no_draft_is_written_among_records(workbook, folder):
    (workbook.root.parent / "other/params").mkdir(parents=True)
    done = command(workbook.root, "draft", workbook.write(METER), "--to", folder)
    assert (done.returncode, "among the stored records" in done.stderr) == (2, True)
    assert not list(workbook.root.parent.rglob("*.pdf"))


def test_the_draft_of_an_amendment_has_its_number_and_its_changes(workbook):
    form = example_form(workbook)
    workbook.run()
    form.fill(record__customer="乙公司").save()
    stored = contents(workbook.root / "outputs")
    assert "would supersede SIM-C-2026-101" in command(workbook.root, "draft", form.path).stdout
    text = pdf_text(workbook.root / "drafts/表/DRAFT-certificate.pdf")
    assert "SIM-C-2026-101-A1" in text
    assert "由“示例单位”改为“乙公司”" in text
    assert contents(workbook.root / "outputs") == stored


def test_the_read_back_gives_a_forms_cells_and_its_set_ups_lines(workbook):
    form = example_form(workbook).fill(liquid__hydrometer=841.5, liquid__temperature=21.5)
    singles, by_file = read_back_tables(form.save())
    assert singles["Date of test"] == ("2026-05-19", form.box("date").coordinate)
    assert singles["Accuracy class"] == ("0.2", form.box("item.class").coordinate)
    assert singles["Sample temperature"] == ("21.5 °C", form.box("liquid.temperature").coordinate)
    assert singles["Set-up"][0] == METER
    assert singles["Used for trade"] == ("no", "default")
    lines = (workbook.root / f"setups/{METER}.yaml").read_text("utf-8").splitlines()
    values, position = by_file[f"setups/{METER}.yaml"]["BP-1"]
    assert "Volume: 1000.31 L" in values
    assert position.startswith(f"line {lines.index('  BP-1:') + 2}–")


def test_a_key_left_blank_is_traced_to_the_set_up_that_fills_it(workbook):
    example_form(workbook)
    job = workbook.write(METER, {"set_up": METER, "equipment": None, "liquid": {"density_15": "BLANK"}})
    replace(job, "BLANK", "")
    _, by_file = read_back_tables(job)
    assert "845.0 kg/m3" in by_file[f"setups/{METER}.yaml"]["Liquid"][0]


def test_the_read_back_tells_the_job_from_the_register_and_from_a_record(lab):
    singles, by_file = read_back_tables(lab / "params/lab-2026-prover.yaml")
    assert singles["Last period's record"][0].startswith("outputs/lab-2025-prover/001")
    assert "Volume: " in by_file["outputs/lab-2026-tank-a/001"]["S2-200A"][0]
    assert by_file["params/lab-2026-prover.yaml"]["S2-200A"][0] == "Stability: MPE 50 ppm"
    assert "SIM-TH-1" in by_file["data/equipment/TH-1.yaml"]["TH-1"][0]


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_the_read_back_of_each_procedure_is_one_page(procedure):
    words, document = read_back_of(ROOT / "params" / f"{example_of(procedure)}.yaml")
    words.results.update(draft=False, reconstructed=False)
    assert len(pages(write_pdf(words, document, None))) == 1
