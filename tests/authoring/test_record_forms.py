"""A record form is a whole job."""

import datetime
import shutil
import subprocess

import openpyxl
import pytest
import yaml
from openpyxl.comments import Comment
from openpyxl.styles import Font

from filling import Form, blank, example_form
from helpers import METER, RIG, ROOT, command, job_data, open_rules, results_of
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

SET_UPS = sorted(each.stem for each in (ROOT / "setups").glob("*.yaml"))
OFFICE = shutil.which("soffice")


def figures(results):
    """Everything that was stated, read and calculated, apart from names and places."""
    stated = [results[key] for key in ("verdict", "document", "class", "valid_until", "item", "ambient", "checks")]
    tables = {name: each["rows"] for name, each in results["tables"].items()}
    main = {path: f"{each['value']:.11g} {each['U']:.11g}" for path, each in results["headline"].items()}
    return stated, results["setup"], results["liquid"], results["details"], tables, main, results["queries"]


def filled(workbook, lab, example, language="zh"):
    """Returns the form and the example's results."""
    if example == "example-meter-rig" and not (workbook.root / "outputs" / RIG).exists():
        workbook.borrow(lab, RIG)
    job = load(files_for(lab / "params" / f"{example}.yaml"), PROCEDURES).job
    form = blank(workbook, example, f"{example}-{language}", language)
    form.fill_from(example, PROCEDURES[job.procedure].tables(job))
    return form.fill(options__monte_carlo_trials=None).save(), results_of(lab / "outputs" / example / "001")


def test_there_is_a_set_up_for_every_procedure_and_every_reference(lab):
    stored = [results_of(lab / "outputs" / each / "001") for each in SET_UPS]
    references = {each["equipment"][each["reference"]]["type"] for each in stored if each["reference"]}
    assert {each["procedure"] for each in stored} == set(PROCEDURES)
    assert references == {"ball_prover", "piston_prover", "tank", "scale", "master_meter", "rig"}


@pytest.mark.parametrize("language", ["zh", "en"])
@pytest.mark.parametrize("example", SET_UPS)
def test_a_form_filled_with_an_examples_data_gives_its_results(workbook, lab, example, language):
    form, expected = filled(workbook, lab, example, language)
    found = calculate(form, language=expected["language"])
    assert figures(found) == figures(expected)
    assert found["measurement_standard"]["certificate"].startswith("SIM-KH")
    assert {each["rule"] for each in found["findings"] if each["outcome"] == "warning"} <= {
        each["rule"] for each in expected["findings"]
    }


@pytest.mark.skipif(not OFFICE, reason="needs LibreOffice")
def test_also_after_libreoffice_has_saved_it(workbook, lab, tmp_path):
    forms = dict(filled(workbook, lab, each) for each in SET_UPS)
    meter = next(each for each in forms if each.stem == f"{METER}-zh")
    for kind, chosen in (("xlsx", list(forms)), ("ods", [meter]), ("xls", [meter])):
        profile, saved = f"-env:UserInstallation={(tmp_path / 'office').as_uri()}", workbook.root / "params" / kind
        arguments = [OFFICE, profile, "--headless", "--convert-to", kind, "--outdir", saved, *chosen]
        subprocess.run(arguments, check=True, capture_output=True, timeout=300)
        for form in chosen:
            if form.stem == f"{RIG}-zh":  # the meter has had the rig's record, of which this form would be a copy
                shutil.rmtree(workbook.root / "outputs")
            assert figures(calculate(saved / f"{form.stem}.{kind}")) == figures(forms[form])


def test_inserted_rows_columns_notes_and_renamed_sheets_change_nothing(workbook):
    form = example_form(workbook)
    expected, sheet = figures(calculate(form.path)), form.book.worksheets[0]
    for row in (form.header()[0].row + 4, form.header()[0].row, form.box("item.class").row, 2, 1):
        sheet.insert_rows(row, 2)
    sheet["A1"], sheet["A4"], sheet.title = "某某计量院", "第二联", "改名"
    sheet.insert_cols(1)
    form.book.create_sheet("草稿")["A1"] = 3
    assert figures(calculate(form.save())) == expected


def test_text_stays_as_it_was_typed_and_numbers_take_their_units(workbook):
    form = example_form(workbook).fill(record__customer="某（北京）公司，二厂", item__serial="0071")
    form.fill(date=datetime.date(2026, 5, 20), item__k_factor="50 ± 0.1 %", item__max_flow="30 m3/h", item__maker="/")
    form.fill(test_conditions__leak_test_time=6, ambient__humidity=0.55).box("ambient.humidity").number_format = "0%"
    results = calculate(form.save())
    item = results["item"]
    assert (results["record"]["customer"], item["serial"], results["date"]) == (
        "某（北京）公司，二厂",
        "0071",
        "2026-05-20",
    )
    assert (item["max_flow"], results["setup"]["leak_test_time"], results["ambient"]["humidity"]["value"]) == (
        500,
        360,
        55,
    )
    assert item["k_factor"]["u"] == pytest.approx(0.05 / 3**0.5) and "maker" not in item


def test_a_failed_inspection_gets_a_notice_even_with_no_readings(workbook):
    form = blank(workbook).fill(kind="首次检定", date="2026-5-1", item__serial="M-1", item__class="0.2 级")
    assert calculate(form.fill(checks__appearance="不合格").save())["document"] == "notice"


def spoil(form, how):
    sheet = form.book.worksheets[0]
    if how == "label":
        form.box("item.k_factor").offset(column=-2).value = "K0"
    elif how == "title":
        sheet.delete_rows(form.header()[0].row - 1)
    elif how == "two values":
        form.box("item.k_factor").offset(column=1).value = "51"
    elif how == "struck":
        form.box("item.k_factor").font = Font(strike=True)
    elif how == "formula":
        form.box("item.k_factor").value = "=25*2"
    elif how == "second meter":
        form.book.copy_worksheet(sheet)
    elif how == "class":
        form.box("item.class").value = "0.3"
    elif how == "serial":
        form.box("item.serial").value = None
    elif how == "factor":
        form.box("item.k_factor").value = None
    elif how == "flows":
        form.box("item.min_flow").value = "900"
    elif how == "made a date":
        form.box("item.serial").value, form.box("item.serial").number_format = datetime.date(2026, 3, 1), "m-d"
    elif how == "rounded":
        form.box("item.serial").value = 202612010000123456
    elif how == "code":
        form.confirm("已核实", None)
    elif how == "set-up":
        form.box("set_up").value = "example-meter-erorr"
    elif how == "other procedure":
        form.box("set_up").value = "example-meter-k-factor"


@pytest.mark.parametrize(
    ("how", "said"),
    [
        ("label", "the label '原仪表系数 K0 .* is missing"),
        ("title", "the title '四、检定数据' is missing"),
        ("two values", r"cell K\d+\): 原仪表系数.*more than one value \(50, 51\)"),
        ("struck", "原仪表系数.*struck through"),
        ("formula", "原仪表系数.*formula"),
        ("second meter", "stands twice"),
        ("class", r"cell G\d+\): 准确度等级: found '0.3'"),
        ("serial", r"cell C\d+\): 出厂编号: is required"),
        ("factor", "原仪表系数.*is needed to turn pulses"),
        ("flows", "“最小流量 .L/min.” is above “最大流量"),
        ("made a date", "出厂编号.*type it as text"),
        ("rounded", "出厂编号.*type it as text"),
        ("code", "expected a query's code"),
        ("set-up", "did you mean 'example-meter-error'"),
        ("other procedure", "is a set-up for meter_k_factor, not meter_error"),
    ],
)
def test_a_spoilt_form_is_refused_at_its_cell_in_its_own_words(workbook, how, said):
    form = example_form(workbook)
    spoil(form, how)
    with pytest.raises(BadInput, match=said):
        calculate(form.save())


def test_a_slip_is_queried_at_its_cell_and_answered_on_the_form(workbook):
    form = example_form(workbook)
    cell = form.reading(5, "流量计温度")
    cell.value += 10
    (query,) = calculate(form.save())["queries"]
    assert f"(cell {cell.coordinate})" in query["where"] and calculate(form.path)["document"] == "none"
    form.confirm(query["name"][-6:].upper(), "已核对（原始读数）")
    (answered,) = calculate(form.save())["queries"]
    assert (answered["status"], answered["confirmation"]) == ("confirmed", "已核对（原始读数）")
    form.reading(5, "剔除原因").value = "温度计接触不良"
    results = calculate(form.save())
    assert not open_rules(results) and results["sources"]["runs"]["rejected"]["rows"][0]["row"] == cell.row


@pytest.mark.parametrize(
    ("where", "text", "queried"),
    [
        ("head", "本页作废", True),
        ("title", "作废", True),
        ("remarks", "外观不合格，表壳破裂", True),
        ("remarks", "本表作废", True),
        ("remarks", "无不合格项", False),
        ("comment", "不合格，渗漏", True),
        ("spare row", "结论：不合格", True),
        ("spare row", "结论：合格", False),
        ("spare row", "注：第3次脉冲数应为50700", True),
        ("beside a run", "脉冲数应为50700", True),
        ("beside a run", "换人读数", False),
    ],
)
def test_what_the_form_says_in_words_against_its_boxes_is_queried_once(workbook, where, text, queried):
    form = example_form(workbook)
    sheet = form.book.worksheets[0]
    sheet.insert_rows(4)
    cells = {"head": sheet["A4"], "title": sheet["M1"], "remarks": form.box("record.remarks")}
    cells |= {"spare row": form.reading(17, "流量"), "beside a run": form.reading(2, "剔除原因").offset(column=1)}
    cell = cells.get(where, form.box("checks.appearance"))
    if where == "comment":
        cell.comment = Comment(text, "")
    else:
        cell.value = text
    places = [each["where"] for each in calculate(form.save())["queries"]]
    assert [f"(cell {cell.coordinate})" in each for each in places] == ([True] if queried else [])


def test_a_flow_range_in_another_unit_is_queried(workbook):
    form = example_form(workbook).fill(item__min_flow=6, item__max_flow=30)
    assert open_rules(calculate(form.save())) == {"flows_outside_range"}


def test_forms_get_the_next_free_numbers_and_a_blank_one_is_no_job(among_records):
    root, year = among_records.root, datetime.date.today().year
    (root / "lab.yaml").write_text("numbers: {record: 'SIM-R-2026-{nnn}', certificate: '检字{year}第{nn}号'}", "utf-8")
    paths = new_forms(root, METER, ["一", "二"], "zh") + new_forms(root, METER, ["三"], "zh")
    numbers = [(Form(each).box("record.number").value, Form(each).box("record.certificate").value) for each in paths]
    assert numbers == [(f"SIM-R-2026-10{n + 1}", f"检字{year}第0{n}号") for n in (1, 2, 3)]
    (root / "params/readings.xlsx").write_bytes(b"PK")
    found = find_jobs([root])
    assert (found.jobs, found.problems, len(found.passed_over)) == ([], [], 4)
    for names in (["四", "一"], ["四", "四"], ["四", "lab-2026-prover"]):
        with pytest.raises(BadInput, match=r"exists already|twice"):
            new_forms(root, METER, names, "zh")
    assert not (root / "params/四.xlsx").exists()


@pytest.mark.parametrize("named", ["outputs/lab-2026-prover", "lab-2026-prover", "p 400"])
def test_from_last_periods_record_it_has_the_item_and_nothing_of_the_test(among_records, named):
    form = blank(among_records, "example-prover-volumetric", previous=[named])
    keys = ("kind", "item.serial", "item.diameter", "record.customer", "previous.from", "date", "checks.appearance")
    assert [form.box(each).value for each in keys] == [
        *("后续检定", "P-400", "254.5 mm ± 0.5 mm", "示例单位", "outputs/lab-2026-prover", None, None)
    ]
    with pytest.raises(BadInput, match="is a meter_error job"):
        blank(among_records, "example-prover-volumetric", "另", previous=["lab-2026-meter-101"])


def test_a_form_like_another_has_its_model_but_not_its_serial_or_factor(workbook):
    form = blank(workbook, like=example_form(workbook).path)
    keys = ("record.customer", "item.bore", "item.class", "item.serial", "item.k_factor", "date")
    assert [form.box(each).value for each in keys] == ["示例单位", "DN50", "0.2 级", None, None, None]


def test_a_form_is_a_job_to_the_analysis_the_explorer_and_the_commands(workbook):
    form = example_form(workbook).path
    assert len(Analysis(form).table()) == 15
    saved = Study.of_job(form).with_runs(6).save_job("假设")
    assert calculate(saved)["results"]["error"]["value"] == calculate(form)["results"]["error"]["value"]
    saved.unlink()
    assert command(workbook.root, "new", METER, "下一台").returncode == 0
    done = workbook.run()
    assert (
        done.returncode == 0
        and "not filled in yet" in done.stderr
        and (workbook.record("表") / "certificate.pdf").exists()
    )


def test_the_errors_of_a_chinese_verifier_are_chinese(workbook):
    form = example_form(workbook).fill(checks__appearance="好", date="5月1日")
    with pytest.raises(BadInput) as raised:
        calculate(form.save())
    said = in_language(str(raised.value), "zh").replace("params/表.xlsx", "")
    assert "外观检查" in said and "合格" in said and not any(word.isascii() and word.isalpha() for word in said.split())


def test_a_table_that_the_page_cannot_hold_begins_the_next_with_its_title(workbook):
    shutil.copytree(ROOT / "setups", workbook.root / "setups", dirs_exist_ok=True)
    long, short = blank(workbook, "example-prover-master-meter", "体积管"), blank(workbook)
    title = long.header()[0].row - 1
    assert [each.id for each in long.book.worksheets[0].row_breaks.brk] == [title - 1]
    assert not short.book.worksheets[0].row_breaks.brk


def own_set_up(workbook, example, change):
    """Write the example's set-up as `own`, after `change` has been applied to its keys."""
    keys = yaml.safe_load((ROOT / "setups" / f"{example}.yaml").read_text("utf-8"))
    change(keys)
    (workbook.root / "setups").mkdir()
    (workbook.root / "setups/own.yaml").write_text(yaml.safe_dump(keys, allow_unicode=True, sort_keys=False), "utf-8")
    return "own"


LONG_NAME = "the bench for large meters by the north wall of hall"
ALIKE_BENCHES = [("a", "A"), ("1.1", "11"), ("A*", "A?"), ("1#", "2#"), (f"{LONG_NAME} 1", f"{LONG_NAME} 2")]
ALIKE_BENCHES += [(f"1 {LONG_NAME}", f"2 {LONG_NAME}"), (f"{LONG_NAME} 1 {LONG_NAME}", f"{LONG_NAME} 2 {LONG_NAME}")]


@pytest.mark.parametrize("language", ["zh", "en"])
@pytest.mark.parametrize("names", ALIKE_BENCHES)
def test_benches_with_alike_names_each_get_a_sheet_and_are_read_apart(workbook, names, language):
    set_up = own_set_up(workbook, RIG, lambda keys: keys["form"].update(benches=list(names)))
    form = blank(workbook, set_up, language=language)
    sheets = {row[4]: row[0] for row in form.legend}
    for name, serial in zip(names, ("first", "second"), strict=True):
        sheet, title, label, *_ = next(row for row in form.legend if row[4] == f"benches/{name}/scale/serial")
        form.cell(label, sheet, form.cell(title, sheet).row).offset(column=2).value = serial
    read = read_form("form.xlsx", form.save().read_bytes())
    assert [read.data["benches"][name]["scale"]["serial"] for name in names] == ["first", "second"]
    assert sheets[f"{names[0]}/scale"] != sheets[f"{names[1]}/scale"] and not read.problems


@pytest.mark.parametrize("names", ALIKE_BENCHES)
def test_they_also_get_their_own_sheets_in_a_new_yaml_job(workbook, names):
    benches = dict(zip(names, job_data(RIG)["benches"].values(), strict=True))
    like = workbook.write(RIG, {"benches": benches})
    job, readings = new_job(workbook.root, "rig_static_weighing", "next", like)
    written = yaml.safe_load(job.read_text("utf-8"))["benches"]
    sheets = {path.partition("#")[2] for name in names for path in written[name]["tables"].values()}
    assert len(sheets) == 8 and sheets <= set(openpyxl.load_workbook(readings).sheetnames)


def test_a_bench_with_a_slash_in_its_name_is_refused_before_its_form_is_filled_in(workbook):
    set_up = own_set_up(workbook, RIG, lambda keys: keys["form"].update(benches=["DN50/80"]))
    with pytest.raises(BadInput, match="'DN50/80'; name it without /"):
        blank(workbook, set_up)


def offered(cell):
    """Return the choices that Excel would show in the cell's drop-down list."""
    (rule,) = (rule for rule in cell.parent.data_validations.dataValidation if cell.coordinate in rule.sqref)
    if rule.formula1.startswith('"'):
        assert len(rule.formula1) <= 257 and rule.formula1.count('"') == 2
        return rule.formula1.strip('"').split(",")
    sheet, cells = rule.formula1.split("!")
    return [row[0].value for row in cell.parent.parent[sheet][cells]]


@pytest.mark.parametrize(
    "names",
    [["T-1", "T-2"], ["500 L, east", "200 L"], ['2" neck', "T-2"], [f"standard tank number {n}" for n in range(12)]],
)
def test_a_drop_down_list_offers_any_names_whole(workbook, names):
    def rename_tanks(keys):
        tank = keys["equipment"].pop("T-500")
        del keys["equipment"]["T-200"]
        keys["equipment"] |= {name: dict(tank) for name in names}

    form = blank(workbook, own_set_up(workbook, "example-prover-volumetric", rename_tanks), language="en")
    assert offered(form.reading(1, "standard")) == names
    assert [sheet.title for sheet in form.book if sheet.sheet_state == "visible"] == ["Record", "Optional"]
    read = read_form("form.xlsx", form.path.read_bytes())
    assert read.is_blank and not [text for _, text in read.unread if text]
