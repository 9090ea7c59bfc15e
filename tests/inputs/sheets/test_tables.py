"""However a sheet was saved, it gives the clean file's result, or a message that names the cell and the cause."""

import csv
import io
import re
import zipfile

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from helpers import K_METER, METER, PROCEDURES, PROVER, RIG, ROOT, TANK, changed, finding, rows_of, rules_of
from provebook import BadInput
from provebook.results.accessors import results_by_path


def grid(rows):
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def typed(cell):
    try:
        return float(cell)
    except (TypeError, ValueError):
        return cell or None


def as_text(cells, delimiter=",", encoding="utf-8", first="", newline="\r\n"):
    stream = io.StringIO(first)
    stream.seek(len(first))
    csv.writer(stream, delimiter=delimiter, lineterminator=newline).writerows(cells)
    return stream.getvalue().encode(encoding)


def as_xlsx(cells, convert=typed, dress=lambda sheet: None):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["封面", 2026])
    sheet = book.create_sheet("数据")
    for row in cells:
        sheet.append([convert(each) for each in row])
    dress(sheet)
    book.save(stream)
    return stream.getvalue()


def as_xls(cells):
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Sheet1")
    for r, row in enumerate(cells):
        for c, cell in enumerate(row):
            if cell == "#N/A":
                sheet.row(r).set_cell_error(c, 0x2A)
            elif cell != "":
                sheet.write(r, c, xlwt.Formula(cell[1:]) if cell[0] == "=" else typed(cell))
    book.save(stream)
    return stream.getvalue()


def as_ods(cells):
    document, sheet, stream = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Sheet1"), io.BytesIO()
    for row in cells:
        sheet.addElement(line := table.TableRow())
        for cell in row:
            kind = (
                {"valuetype": "float", "value": cell}
                if isinstance(typed(cell), float)
                else {"valuetype": "string"}
                if cell
                else {}
            )
            line.addElement(element := table.TableCell(**({"formula": f"of:{cell}"} if cell[:1] == "=" else kind)))
            if cell and cell[0] != "=":
                element.addElement(text.P(text=cell))
    document.spreadsheet.addElement(sheet)
    document.write(stream)
    return stream.getvalue()


def mapped(cells, change, header=lambda name: name):
    return [[header(each) for each in cells[0]], *([change(each) for each in row] for row in cells[1:])]


def wide(cell):
    return "".join(chr(ord(each) + 0xFEE0) if each in "0123456789.-[]()" else each for each in cell)


def in_a_form(cells):
    blank = [""] * len(cells[0])
    mean = ["平均值", *cells[1][1:]]
    rows = [["检定记录", *blank[1:]], blank, *cells[:2], blank, *cells[2:], mean, ["检定员：", *blank[1:]]]
    return [["", *row, "备注" if row is cells[0] else ""] for row in rows]


def units_below(cells):
    names, units = zip(*(each.rstrip("]").partition(" [")[::2] for each in cells[0]), strict=True)
    return [names, units, *cells[1:]]


FORMS = {
    "utf-8 mark": lambda cells: as_text(cells, encoding="utf-8-sig"),
    "utf-16 tabs": lambda cells: as_text(cells, "\t", "utf-16"),
    "utf-16 without a mark": lambda cells: as_text(cells, "\t", "utf-16-be"),
    "cp1252, carriage returns": lambda cells: as_text(cells, encoding="cp1252", newline="\r"),
    "sep line": lambda cells: as_text(cells, "|", first="sep=|\r\n"),
    "decimal commas": lambda cells: as_text(
        mapped(cells, lambda each: f"{each}0".replace(".", ",") if "." in each else each), ";"
    ),
    "gb18030, full width": lambda cells: as_text(
        mapped(cells, wide, lambda name: wide(name.replace("°C", "℃"))), encoding="gb18030"
    ),
    "upper case, slashes": lambda cells: as_text(
        mapped(cells, str, lambda name: name.upper().replace(" [", "/(").replace("]", ")"))
    ),
    "a row of units": lambda cells: as_text(units_below(cells)),
    "titles and closing rows": lambda cells: as_text(in_a_form(cells), encoding="gb18030"),
    "xlsx in a form": lambda cells: as_xlsx(in_a_form(cells)),
    "xlsx, numbers as text": lambda cells: as_xlsx(cells, str),
    "xls": as_xls,
    "ods": as_ods,
}


def figures(results):
    return results["verdict"], {path: (each["value"], each.get("u")) for path, each in results_by_path(results)}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("procedure", PROCEDURES)
def test_every_form_of_every_procedures_tables(workbook, procedure, form):
    example = f"example-{procedure.replace('_', '-')}"
    quick = {"options.monte_carlo_trials": None}
    names = [each.stem for each in (ROOT / "data" / example).glob("*.csv")]
    saved = {name.replace("-", "_"): FORMS[form](grid(rows_of(example, name))) for name in names}
    assert figures(workbook.calc(example, quick, **saved)) == figures(workbook.calc(example, quick))


def test_form_e1_with_group_headings_merged_cells_and_calculated_columns(workbook):
    header = [
        "流量\n(L/min)",
        "检定时间\nt(s)",
        "进口温度 t_s1(℃)",
        "出口温度 t_s2(℃)",
        "进口压力 p_s1(kPa)",
        "出口压力 p_s2(kPa)",
    ]
    header += ["累积流量 Q_s(L)", "脉冲数 N", "温度(℃)", "压力(MPa)", "累积流量 Q(L)", "误差 E_ij"]
    cells = [
        ["液体容积式流量计检定记录"],
        ["送检单位：", "示例", "", "编号：", 201],
        ["标准装置数据", *[""] * 6, "流量计数据", "", "", "", "计算结果"],
        header,
    ]
    for index, row in enumerate(map(list, map(dict.values, rows_of(METER)))):
        kilopascals = [round(1000 * float(each)) for each in row[4:6]]
        cells.append(["" if index % 3 else row[0], *row[1:4], *kilopascals, "=1+1", *row[6:9], "#DIV/0!", "=A1"])
    cells += [["检定结果：", "示值误差 E=", 0.05], ["第", 1, "页"]]

    def merge(sheet):
        for span in ("A1:L1", "A3:G3", "H3:K3", *(f"A{top}:A{top + 2}" for top in range(5, 20, 3))):
            sheet.merge_cells(span)

    quick = {"options.monte_carlo_trials": None}
    results = workbook.calc(METER, quick, runs=as_xlsx(cells, dress=merge))
    assert figures(results) == figures(workbook.calc(METER, quick))
    assert "误差 E_ij" in finding(results, "columns_unused")["message"]
    assert rules_of(results, "warning") == {"paperwork_missing", "no_stability"}


def test_appendix_c_has_both_tables_on_one_sheet(workbook):
    runs, neck = grid(rows_of(TANK)), grid(rows_of(TANK, "neck"))
    heads = [["序号", "标准金属量器水温 t1/℃", "被检金属量器水温 t2/℃", *["标尺读数/mm"] * 3], ["", "", "", 1, 2, 3]]
    neck[0] = ["计量颈注入水体积 (mL)", "计量颈标尺读数 H_a/mm", "计量颈标尺读数 H_b/mm"]
    sheet = as_xlsx([["1. 检定数据记录："], *heads, *runs[1:], *neck, ["平均值", "", 70], ["2. 检定结果与处理："]])
    assert figures(workbook.calc(TANK, runs=sheet, neck=sheet)) == figures(workbook.calc(TANK))


def test_a_unit_may_stand_in_a_title_a_cell_or_a_number_format(workbook):
    cells = grid(changed(rows_of(K_METER), "p_meter [MPa]", lambda p: repr(round(10 * p, 6))))
    at = cells[0].index("p_meter [MPa]")
    cells[0][at] = "p_meter"

    def in_bar(sheet):
        for (cell,) in sheet.iter_rows(min_row=2, min_col=at + 1, max_col=at + 1):
            cell.number_format = '0.00" bar"'

    in_cells = [cells[0], *([*row[:at], f"{row[at]} bar", *row[at + 1 :]] for row in cells[1:])]
    for saved in (as_text([["压力单位：bar"], *cells]), as_text(in_cells), as_xlsx(cells, dress=in_bar)):
        assert figures(workbook.calc(K_METER, runs=saved)) == figures(workbook.calc(K_METER))


def with_cell(cell, row=2, column=3):
    cells = grid(rows_of(PROVER))
    cells[row][column] = cell
    return cells


@pytest.mark.parametrize(
    ("saved", "said"),
    [
        (as_text(with_cell("2OO.1")), r"row 3, column volume \(cell D3\): found '2OO.1'"),
        (as_text(with_cell("200,104")), "cell D3.*ambiguous between 200104 and 200.104"),
        (as_text(with_cell("nan")), "cell D3.*expected a number"),
        (as_text(with_cell("10²")), "cell D3.*expected a number"),
        (as_text(with_cell("200104")), "row 3, column volume \\(cell D3\\): a fill of 200104 L is not plausible"),
        (as_text(with_cell("", 2, 4)), r"row 3, column t_standard \(cell E3\): the cell is empty"),
        (as_text(with_cell("250", 1, 7)), "cell H2.*250 MPa is not plausible"),
        (as_text(with_cell("0.3", 2, 7)), "cell H3.*row 2 of the same run"),
        (as_text(with_cell("T-20", 2, 2)), "did you mean 'T-200'"),
        (as_text(with_cell("t_standrad", 0, 4)), "no column t_standard; is 't_standrad' misspelt"),
        (as_text(with_cell("volume [kg]", 0)), "'kg' cannot be converted to L"),
        (as_text(with_cell("t_standard", 0)), "has the same reading"),
        (as_text(with_cell("200,104")).replace(b'"', b""), "row 3: has 10 cells under a header of 9"),
        (as_text(with_cell("200.1")).replace(b"200.1,", b'"200.1,', 1), "a quote is left open"),
        (as_text(grid(rows_of(PROVER))[:1]), "no readings under the header"),
        (as_xlsx(with_cell("#DIV/0!")), "数据, row 3.*cell D3.*spreadsheet error"),
        (as_xlsx(with_cell("=D2*0.4")), "cell D3.*formula with no stored value"),
        (as_xlsx([[], [], *([None, *row] for row in with_cell("?"))]), "cell E5"),
        (as_xls(with_cell("#N/A")), "cell D3.*spreadsheet error"),
        (as_xls(with_cell("=D2*0.4")), "cell D3.*formula with no stored"),
        (as_ods(with_cell("=1+1")), "cell D3.*formula with no stored value"),
        (as_xlsx(with_cell("1"))[:900], "not a readable xlsx"),
        (b"", "has no header row"),
        (bytes(range(256)), "neither a spreadsheet nor text"),
        (as_xlsx(with_cell("200"), dress=lambda sheet: sheet.cell(1_000_000, 9000, 1)), "over the limit"),
        (b"run\n" + b"\n" * 600_000, "over the limit of 500000 rows"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_is_wrong_or_ambiguous_is_named(workbook, saved, said):
    with pytest.raises(BadInput, match=said):
        workbook.calc(PROVER, runs=saved)


def test_all_of_a_tables_problems_are_told_at_once_and_each_once(workbook):
    rows = changed(changed(rows_of(PROVER), "t_standard [°C]", "warm", [0, 5, 9]), "volume [L]", "full", [2])
    with pytest.raises(BadInput) as raised:
        workbook.calc(PROVER, runs=rows)
    repeated, single = raised.value.problems
    assert re.search(r"row 2, column t_standard \(cell .2\): found 'warm'.* 2 more, at .7, .11$", repeated)
    assert "row 4, column volume" in single


def test_a_file_that_unpacks_to_too_much_is_refused_unread(workbook):
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/big.xml", "w") as member,
    ):
        for _ in range(260):
            member.write(bytes(1_000_000))
    with pytest.raises(BadInput, match="unpacks to more than"):
        workbook.calc(PROVER, runs=stream.getvalue())


@pytest.mark.parametrize(
    ("saved", "rule"),
    [
        (as_text(with_cell("volum [L]", 0)), "column_misspelt"),
        (as_text(with_cell("体积 (L)", 0)), "column_misspelt"),
        (as_text(with_cell("")), "column_gaps"),
        (
            as_xlsx(grid(rows_of(PROVER)), dress=lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True)),
            "rows_marked",
        ),
        (as_text([grid(rows_of(PROVER))[1], *grid(rows_of(PROVER))]), "rows_doubtful"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_may_be_an_oversight_is_warned_of(workbook, saved, rule):
    assert rule in rules_of(workbook.calc(PROVER, runs=saved), "warning")


def test_a_label_beside_full_readings_drops_no_row_and_a_true_summary_adds_none(workbook):
    cells = grid(rows_of(K_METER))
    largest = ["max", *(str(max(float(row[at]) for row in cells[1:])) for at in range(len(cells[0])))]
    labelled = [["label", *cells[0]], *(["max" if row[0] == "500" else "重复性", *row] for row in cells[1:]), largest]
    assert figures(workbook.calc(K_METER, runs=as_text(labelled))) == figures(workbook.calc(K_METER))


def test_several_sheets_that_could_be_the_table_need_a_name(workbook):
    book = openpyxl.load_workbook(io.BytesIO(as_xlsx(grid(rows_of(PROVER)))))
    book.copy_worksheet(book["数据"])
    book.save(workbook.root / "book.xlsx")
    with pytest.raises(BadInput, match="several sheets"):
        workbook.calc(PROVER, {"tables.runs": "book.xlsx"})
    assert figures(workbook.calc(PROVER, {"tables.runs": "book.xlsx#数据"})) == figures(workbook.calc(PROVER))


def test_a_log_of_100_000_rows_is_read_whole(workbook):
    log = [
        {"point": "max" if n < 50_000 else "min", "mass_flow": (27.7 if n < 50_000 else 2.77) * (1 + 0.001 * (-1) ** n)}
        for n in range(100_000)
    ]
    results = workbook.calc(RIG, A_stability_within=log)
    assert [each["count"] for each in results["details"]["benches"]["A"]["stability_within"]] == [50_000, 50_000]
    assert results["benches"]["A"]["stability_within"]["value"] == pytest.approx(0.2, rel=1e-4)
