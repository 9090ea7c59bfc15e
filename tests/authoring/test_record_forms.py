"""A record form is a whole job."""

import datetime
import math
import re
import shutil
import subprocess

import openpyxl
import pytest
import yaml
from openpyxl.comments import Comment
from openpyxl.styles import Font

from filling import Form, blank, example_form
from helpers import METER, RIG, ROOT, command, job_data, open_rules, results_of, rules_of
from provebook import Analysis, BadInput, calculate
from provebook.authoring.forms import new_forms
from provebook.authoring.templates import new_job
from provebook.basis.messages import in_language
from provebook.explorer import Study
from provebook.inputs.jobs.job_files import find_jobs
from provebook.inputs.jobs.loading import load
from provebook.inputs.jobs.record_form import read_form
from provebook.inputs.jobs.workbook import files_for
from provebook.regulations import PROCEDURES

SET_UPS = sorted(path.stem for path in (ROOT / "setups").glob("*.yaml"))
LIBREOFFICE = shutil.which("soffice")


def figures(results):
    """Return everything that was stated, read and calculated, apart from names and places."""
    keys = ["verdict", "document", "class", "valid_until", "item", "ambient", "checks"]
    keys += ["setup", "liquid", "details", "queries"]
    compared = {key: results[key] for key in keys}
    compared["tables"] = {name: table["rows"] for name, table in results["tables"].items()}
    compared["headline"] = {
        path: f"{result['value']:.11g} {result['U']:.11g}" for path, result in results["headline"].items()
    }
    return compared


def filled(workbook, lab, example, language="zh"):
    """Fill a blank form with an example's data. Return the form's path and the example's stored results."""
    if example == "example-meter-rig" and not (workbook.root / "outputs" / RIG).exists():
        workbook.borrow(lab, RIG)
    job = load(files_for(lab / "params" / f"{example}.yaml"), PROCEDURES).job
    form = blank(workbook, example, f"{example}-{language}", language)
    form.fill_from(example, PROCEDURES[job.procedure].tables(job))
    form.fill(options__monte_carlo_trials=None)
    return form.save(), results_of(lab / "outputs" / example / "001")


def test_there_is_a_set_up_for_every_procedure_and_every_reference(lab):
    stored = [results_of(lab / "outputs" / set_up / "001") for set_up in SET_UPS]
    assert {results["procedure"] for results in stored} == set(PROCEDURES)
    references = {results["equipment"][results["reference"]]["type"] for results in stored if results["reference"]}
    assert references == {"ball_prover", "piston_prover", "tank", "scale", "master_meter", "rig"}


@pytest.mark.parametrize("language", ["zh", "en"])
@pytest.mark.parametrize("example", SET_UPS)
def test_a_form_filled_with_an_examples_data_gives_its_results(workbook, lab, example, language):
    form, expected = filled(workbook, lab, example, language)
    results = calculate(form, language=expected["language"])
    assert figures(results) == figures(expected)
    assert results["measurement_standard"]["certificate"].startswith("SIM-KH")  # Only the set-up states this.
    # The form brings no warning of its own.
    assert rules_of(results, "warning") <= {finding["rule"] for finding in expected["findings"]}


@pytest.mark.skipif(not LIBREOFFICE, reason="needs LibreOffice")
def test_a_form_gives_the_same_results_after_libreoffice_has_saved_it(workbook, lab, tmp_path):
    expected = dict(filled(workbook, lab, example) for example in SET_UPS)
    meter_form = next(form for form in expected if form.stem == f"{METER}-zh")
    profile = f"-env:UserInstallation={(tmp_path / 'office').as_uri()}"
    forms_by_format = {"xlsx": list(expected), "ods": [meter_form], "xls": [meter_form]}
    for file_format, forms in forms_by_format.items():
        folder = workbook.root / "params" / file_format
        arguments = [LIBREOFFICE, profile, "--headless", "--convert-to", file_format, "--outdir", folder, *forms]
        subprocess.run(arguments, check=True, capture_output=True, timeout=300)
        for form in forms:
            if form.stem == f"{RIG}-zh":
                # A meter's form has borrowed the rig's record. Beside it, this form would be queried as a copy.
                shutil.rmtree(workbook.root / "outputs")
            assert figures(calculate(folder / f"{form.stem}.{file_format}")) == figures(expected[form])


def test_inserted_rows_columns_notes_and_renamed_sheets_change_nothing(workbook):
    form = example_form(workbook)
    expected = figures(calculate(form.path))
    sheet = form.book.worksheets[0]
    header_row = form.header()[0].row
    # The rows are inserted from the bottom up, so that these numbers stay true.
    for row in (header_row + 4, header_row, form.box("item.class").row, 2, 1):
        sheet.insert_rows(row, 2)
    sheet["A1"] = "某某计量院"
    sheet["A4"] = "第二联"
    sheet.title = "改名"
    sheet.insert_cols(1)
    form.book.create_sheet("草稿")["A1"] = 3
    assert figures(calculate(form.save())) == expected


def test_text_stays_as_it_was_typed_and_numbers_take_their_units(workbook):
    form = example_form(workbook).fill(record__customer="某（北京）公司，二厂", item__serial="0071")
    form.fill(date=datetime.date(2026, 5, 20), item__k_factor="50 ± 0.1 %", item__max_flow="30 m3/h", item__maker="/")
    form.fill(test_conditions__leak_test_time=6, ambient__humidity=0.55)
    form.box("ambient.humidity").number_format = "0%"
    results = calculate(form.save())
    assert results["record"]["customer"] == "某（北京）公司，二厂"
    assert results["item"]["serial"] == "0071"
    assert results["date"] == "2026-05-20"
    assert results["item"]["k_factor"]["u"] == pytest.approx(0.05 / math.sqrt(3))  # 0.1 % of 50 is 0.05.
    assert results["item"]["max_flow"] == 500  # 30 m3/h is 500 L/min.
    assert "maker" not in results["item"]  # A slash marks a box as empty.
    assert results["setup"]["leak_test_time"] == 360  # The box is in minutes, and the results are in seconds.
    assert results["ambient"]["humidity"]["value"] == 55


def test_a_failed_inspection_gets_a_notice_even_with_no_readings(workbook):
    form = blank(workbook).fill(kind="首次检定", date="2026-5-1", item__serial="M-1", item__class="0.2 级")
    form.fill(checks__appearance="不合格")
    assert calculate(form.save())["document"] == "notice"


def spoil(form, how):
    """Make the slip that `how` names."""
    sheet = form.book.worksheets[0]
    if how == "label overwritten":
        form.box("item.k_factor").offset(column=-2).value = "K0"
    elif how == "title deleted":
        sheet.delete_rows(form.header()[0].row - 1)
    elif how == "two values":
        form.box("item.k_factor").offset(column=1).value = "51"
    elif how == "struck through":
        form.box("item.k_factor").font = Font(strike=True)
    elif how == "formula":
        form.box("item.k_factor").value = "=25*2"
    elif how == "second meter":
        form.book.copy_worksheet(sheet)
    elif how == "unknown class":
        form.box("item.class").value = "0.3"
    elif how == "no serial":
        form.box("item.serial").value = None
    elif how == "no factor":
        form.box("item.k_factor").value = None
    elif how == "flows reversed":
        form.box("item.min_flow").value = "900"
    elif how == "serial made a date":
        form.box("item.serial").value = datetime.date(2026, 3, 1)
        form.box("item.serial").number_format = "m-d"
    elif how == "serial too long for a number":
        form.box("item.serial").value = 202612010000123456
    elif how == "words for a code":
        form.confirm("已核实", None)
    elif how == "set-up misspelt":
        form.box("set_up").value = "example-meter-erorr"
    elif how == "other procedure":
        form.box("set_up").value = "example-meter-k-factor"


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ("label overwritten", "the label '原仪表系数 K0 .* is missing"),
        ("title deleted", "the title '四、检定数据' is missing"),
        ("two values", r"cell K\d+\): 原仪表系数.*more than one value \(50, 51\)"),
        ("struck through", "原仪表系数.*struck through"),
        ("formula", "原仪表系数.*formula"),
        ("second meter", "stands twice"),
        ("unknown class", r"cell G\d+\): 准确度等级: found '0.3'"),
        ("no serial", r"cell C\d+\): 出厂编号: is required"),
        ("no factor", "原仪表系数.*is needed to turn pulses"),
        ("flows reversed", "“最小流量 .L/min.” is above “最大流量"),
        ("serial made a date", "出厂编号.*type it as text"),
        ("serial too long for a number", "出厂编号.*type it as text"),
        ("words for a code", "expected a query's code"),
        ("set-up misspelt", "did you mean 'example-meter-error'"),
        ("other procedure", "is a set-up for meter_k_factor, not meter_error"),
    ],
)
def test_a_spoilt_form_is_refused_at_its_cell_in_its_own_words(workbook, how, message):
    form = example_form(workbook)
    spoil(form, how)
    with pytest.raises(BadInput, match=message):
        calculate(form.save())


def test_a_slip_is_queried_at_its_cell_and_answered_on_the_form(workbook):
    form = example_form(workbook)
    temperature = form.reading(5, "流量计温度")
    temperature.value += 10
    results = calculate(form.save())
    (query,) = results["queries"]
    assert f"(cell {temperature.coordinate})" in query["where"]
    assert results["document"] == "none"

    # One answer is to confirm the reading. A query's code is the last six characters of its name, in either case.
    code = query["name"][-6:]
    form.confirm(code.upper(), "已核对（原始读数）")
    (answered,) = calculate(form.save())["queries"]
    assert (answered["status"], answered["confirmation"]) == ("confirmed", "已核对（原始读数）")

    # The other answer is to reject the run.
    form.reading(5, "剔除原因").value = "温度计接触不良"
    results = calculate(form.save())
    assert not open_rules(results)
    assert results["sources"]["runs"]["rejected"]["rows"][0]["row"] == temperature.row


@pytest.mark.parametrize(
    ("where", "text", "rules"),
    [
        ("head", "本页作废", ["note_says_void"]),
        ("title", "作废", ["form_says_otherwise"]),
        ("remarks", "外观不合格，表壳破裂", ["form_says_otherwise"]),
        ("remarks", "本表作废", ["form_says_otherwise"]),
        ("remarks", "无不合格项", []),
        ("comment", "不合格，渗漏", ["form_says_otherwise"]),
        ("spare row", "结论：不合格", ["form_says_otherwise"]),
        ("spare row", "结论：合格", []),
        ("spare row", "注：第3次脉冲数应为50700", ["form_says_otherwise"]),
        ("beside a run", "脉冲数应为50700", ["form_says_otherwise"]),
        ("beside a run", "换人读数", []),
    ],
)
def test_what_the_form_says_in_words_against_its_boxes_is_queried_once(workbook, where, text, rules):
    form = example_form(workbook)
    sheet = form.book.worksheets[0]
    sheet.insert_rows(4)
    cells = {
        "head": sheet["A4"],
        "title": sheet["M1"],
        "remarks": form.box("record.remarks"),
        "comment": form.box("checks.appearance"),
        "spare row": form.reading(17, "流量"),
        "beside a run": form.reading(2, "剔除原因").offset(column=1),
    }
    cell = cells[where]
    if where == "comment":
        cell.comment = Comment(text, "")
    else:
        cell.value = text
    queries = calculate(form.save())["queries"]
    assert [query["rule"] for query in queries] == rules
    for query in queries:
        assert f"(cell {cell.coordinate})" in query["where"]


def test_a_flow_range_in_another_unit_is_queried(workbook):
    form = example_form(workbook).fill(item__min_flow=6, item__max_flow=30)  # The boxes are in L/min, not m3/h.
    assert open_rules(calculate(form.save())) == {"flows_outside_range"}


def test_forms_get_the_next_free_numbers(among_records):
    root = among_records.root
    year = datetime.date.today().year
    (root / "lab.yaml").write_text("numbers: {record: 'SIM-R-2026-{nnn}', certificate: '检字{year}第{nn}号'}", "utf-8")
    paths = new_forms(root, METER, ["一", "二"], "zh") + new_forms(root, METER, ["三"], "zh")
    forms = [Form(path) for path in paths]
    # The example records go up to SIM-R-2026-101. None of them has a certificate number of this pattern.
    assert [form.box("record.number").value for form in forms] == ["SIM-R-2026-102", "SIM-R-2026-103", "SIM-R-2026-104"]
    assert [form.box("record.certificate").value for form in forms] == [f"检字{year}第0{n}号" for n in (1, 2, 3)]

    # Neither a form that has only its numbers nor a stray spreadsheet is a job.
    (root / "params/readings.xlsx").write_bytes(b"PK")
    search = find_jobs([root])
    assert (search.jobs, search.problems, len(search.passed_over)) == ([], [], 4)

    # If one name is taken, by a form or by a record, then no form is written.
    for second_name, message in (("一", "exists already"), ("四", "twice"), ("lab-2026-prover", "exists already")):
        with pytest.raises(BadInput, match=message):
            new_forms(root, METER, ["四", second_name], "zh")
    assert not (root / "params/四.xlsx").exists()


@pytest.mark.parametrize(
    "previous", ["outputs/lab-2026-prover", "lab-2026-prover", "p 400"], ids=["path", "job", "serial"]
)
def test_a_form_from_last_periods_record_has_the_item_and_nothing_of_the_test(among_records, previous):
    form = blank(among_records, "example-prover-volumetric", previous=[previous])
    expected = {
        "kind": "后续检定",
        "item.serial": "P-400",
        "item.diameter": "254.5 mm ± 0.5 mm",
        "record.customer": "示例单位",
        "previous.from": "outputs/lab-2026-prover",
        "date": None,
        "checks.appearance": None,
    }
    assert {key: form.box(key).value for key in expected} == expected


def test_a_provers_form_cannot_follow_a_meters_record(among_records):
    with pytest.raises(BadInput, match="is a meter_error job"):
        blank(among_records, "example-prover-volumetric", previous=["lab-2026-meter-101"])


def test_a_form_like_another_has_its_model_but_not_its_serial_or_factor(workbook):
    form = blank(workbook, like=example_form(workbook).path)
    expected = {
        "record.customer": "示例单位",
        "item.bore": "DN50",
        "item.class": "0.2 级",
        "item.serial": None,
        "item.k_factor": None,
        "date": None,
    }
    assert {key: form.box(key).value for key in expected} == expected


def test_a_form_is_a_job_to_the_analysis(workbook):
    assert len(Analysis(example_form(workbook).path).table()) == 15  # There are three runs at each of five flows.


def test_a_form_is_a_job_to_the_explorer(workbook):
    form = example_form(workbook).path
    saved_job = Study.of_job(form).with_runs(6).save_job("假设")
    assert calculate(saved_job)["results"]["error"]["value"] == calculate(form)["results"]["error"]["value"]


def test_the_command_runs_a_filled_form_and_passes_over_a_blank_one(workbook):
    example_form(workbook)
    assert command(workbook.root, "new", METER, "下一台").returncode == 0
    done = workbook.run()
    assert done.returncode == 0
    assert "not filled in yet" in done.stderr
    assert (workbook.record("表") / "certificate.pdf").exists()


def test_the_errors_of_a_chinese_verifier_are_chinese(workbook):
    form = example_form(workbook).fill(checks__appearance="好", date="5月1日")
    with pytest.raises(BadInput) as raised:
        calculate(form.save())
    message = in_language(str(raised.value), "zh").replace("params/表.xlsx", "")
    assert "外观检查" in message
    assert "合格" in message
    assert re.findall("[A-Za-z]{2,}", message) == []  # A single letter names a column of the sheet.


def test_a_table_that_the_page_cannot_hold_begins_the_next_with_its_title(workbook):
    shutil.copytree(ROOT / "setups", workbook.root / "setups", dirs_exist_ok=True)
    long_form = blank(workbook, "example-prover-master-meter", "体积管")
    short_form = blank(workbook)
    title_row = long_form.header()[0].row - 1
    # The id of a page break is the last row of the page before it.
    assert [page_break.id for page_break in long_form.book.worksheets[0].row_breaks.brk] == [title_row - 1]
    assert not short_form.book.worksheets[0].row_breaks.brk


def own_set_up(workbook, example, change):
    """Write the example's set-up as `own`, after `change` has been applied to its keys, and return that name."""
    keys = yaml.safe_load((ROOT / "setups" / f"{example}.yaml").read_text("utf-8"))
    change(keys)
    (workbook.root / "setups").mkdir()
    (workbook.root / "setups/own.yaml").write_text(yaml.safe_dump(keys, allow_unicode=True, sort_keys=False), "utf-8")
    return "own"


LONG_NAME = "the bench for large meters by the north wall of hall"
# A sheet's name ignores case, has at most 31 characters, and cannot hold every character.
ALIKE_BENCHES = [
    pytest.param(("a", "A"), id="case"),
    pytest.param(("1.1", "11"), id="a dot"),
    pytest.param(("A*", "A?"), id="forbidden characters"),
    pytest.param(("1#", "2#"), id="a hash"),
    pytest.param((f"{LONG_NAME} 1", f"{LONG_NAME} 2"), id="long, differing at the end"),
    pytest.param((f"1 {LONG_NAME}", f"2 {LONG_NAME}"), id="long, differing at the start"),
    pytest.param((f"{LONG_NAME} 1 {LONG_NAME}", f"{LONG_NAME} 2 {LONG_NAME}"), id="long, differing in the middle"),
]


@pytest.mark.parametrize("language", ["zh", "en"])
@pytest.mark.parametrize("names", ALIKE_BENCHES)
def test_benches_with_alike_names_each_get_a_sheet_and_are_read_apart(workbook, names, language):
    set_up = own_set_up(workbook, RIG, lambda keys: keys["form"].update(benches=list(names)))
    form = blank(workbook, set_up, language=language)
    legend = {row.key: row for row in form.legend}
    assert legend[f"{names[0]}/scale"].sheet != legend[f"{names[1]}/scale"].sheet
    for name, serial in zip(names, ("first", "second"), strict=True):
        # `Form.box` would take a dot in the bench's name for a part of the key.
        entry = legend[f"benches/{name}/scale/serial"]
        title = form.cell(entry.title, entry.sheet)
        form.cell(entry.label, entry.sheet, after=title.row).offset(column=2).value = serial
    as_read = read_form("form.xlsx", form.save().read_bytes())
    assert [as_read.data["benches"][name]["scale"]["serial"] for name in names] == ["first", "second"]
    assert not as_read.problems


@pytest.mark.parametrize("names", ALIKE_BENCHES)
def test_benches_with_alike_names_get_their_own_sheets_in_a_new_yaml_job(workbook, names):
    benches = dict(zip(names, job_data(RIG)["benches"].values(), strict=True))
    like = workbook.write(RIG, {"benches": benches})
    job, readings = new_job(workbook.root, "rig_static_weighing", "next", like)
    written = yaml.safe_load(job.read_text("utf-8"))["benches"]
    sheets = {path.partition("#")[2] for name in names for path in written[name]["tables"].values()}
    assert len(sheets) == 8  # Each of the two benches has four tables.
    assert sheets <= set(openpyxl.load_workbook(readings).sheetnames)


def test_a_bench_with_a_slash_in_its_name_is_refused_before_its_form_is_filled_in(workbook):
    set_up = own_set_up(workbook, RIG, lambda keys: keys["form"].update(benches=["DN50/80"]))
    with pytest.raises(BadInput, match="'DN50/80'; name it without /"):
        blank(workbook, set_up)


def offered(cell):
    """Return the choices that Excel would show in the cell's drop-down list."""
    (rule,) = (rule for rule in cell.parent.data_validations.dataValidation if cell.coordinate in rule.sqref)
    if rule.formula1.startswith('"'):
        # Excel takes a written list of at most 255 characters between two quotes, with no quote inside.
        assert len(rule.formula1) <= 255 + 2
        assert rule.formula1.count('"') == 2
        return rule.formula1.strip('"').split(",")
    sheet, cells = rule.formula1.split("!")
    return [row[0].value for row in cell.parent.parent[sheet][cells]]


@pytest.mark.parametrize(
    "names",
    [["T-1", "T-2"], ["500 L, east", "200 L"], ['2" neck', "T-2"], [f"standard tank number {n}" for n in range(12)]],
    ids=["plain", "a comma", "a quote", "over 255 characters"],
)
def test_a_drop_down_list_offers_any_names_whole(workbook, names):
    def rename_tanks(keys):
        tank = keys["equipment"].pop("T-500")
        del keys["equipment"]["T-200"]
        keys["equipment"] |= {name: dict(tank) for name in names}

    form = blank(workbook, own_set_up(workbook, "example-prover-volumetric", rename_tanks), language="en")
    assert offered(form.reading(1, "standard")) == names
    assert [sheet.title for sheet in form.book if sheet.sheet_state == "visible"] == ["Record", "Optional"]
    # The list of names is not taken for something that a verifier wrote.
    as_read = read_form("form.xlsx", form.path.read_bytes())
    assert as_read.is_blank
    assert [text for _, text in as_read.unread if text] == []
