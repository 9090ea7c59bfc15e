"""However a sheet was saved, it gives the clean file's result, or a message that names the cell and the cause."""

import io
import re
import zipfile

import openpyxl
import pytest
from openpyxl.utils import coordinate_to_tuple
from sheet_files import as_ods, as_text, as_xls, as_xlsx, grid, hiding_row, merging, text_as_id

from helpers import K_METER, METER, PROCEDURES, PROVER, RIG, ROOT, TANK, changed, finding, rows_of, rules_of
from provebook import BadInput
from provebook.results.accessors import results_by_path

NO_MONTE_CARLO = {"options.monte_carlo_trials": None}
FULL_WIDTH = str.maketrans("0123456789.-[]()", "０１２３４５６７８９．－［］（）")


def with_decimal_commas(cells):
    """Write 200.104 as 200,1040. Without the added zero, the comma could also mark thousands."""

    def rewrite(cell):
        return f"{cell}0".replace(".", ",") if "." in cell else cell

    header, *rows = cells
    return [header, *([rewrite(cell) for cell in row] for row in rows)]


def in_full_width(cells):
    """Write digits, brackets and °C as a Chinese keyboard does."""
    return [[cell.replace("°C", "℃").translate(FULL_WIDTH) for cell in row] for row in cells]


def with_upper_case_header(cells):
    """Write the heading `volume [L]` as `VOLUME/(L)`."""
    header, *rows = cells
    return [[heading.upper().replace(" [", "/(").replace("]", ")") for heading in header], *rows]


def in_a_form(cells):
    """Put a title, blank rows, a mean, a signature line, a margin and a column for remarks around the table."""
    header, first_row, *other_rows = cells
    blank = [""] * len(header)
    title = ["检定记录", *blank[1:]]
    mean = ["平均值", *first_row[1:]]
    signature = ["检定员：", *blank[1:]]
    rows = [title, blank, header, first_row, blank, *other_rows, mean, signature]
    return [["", *row, "备注" if row is header else ""] for row in rows]


def with_a_row_of_units(cells):
    header, *rows = cells
    names, units = [], []
    for heading in header:
        name, _, unit = heading.rstrip("]").partition(" [")
        names.append(name)
        units.append(unit)
    return [names, units, *rows]


WAYS_TO_SAVE = {
    "utf-8 mark": lambda cells: as_text(cells, encoding="utf-8-sig"),
    "utf-16 tabs": lambda cells: as_text(cells, "\t", "utf-16"),
    "utf-16 without a mark": lambda cells: as_text(cells, "\t", "utf-16-be"),
    "cp1252, carriage returns": lambda cells: as_text(cells, encoding="cp1252", newline="\r"),
    "sep line": lambda cells: as_text(cells, "|", first_line="sep=|\r\n"),
    "decimal commas": lambda cells: as_text(with_decimal_commas(cells), ";"),
    "gb18030, full width": lambda cells: as_text(in_full_width(cells), encoding="gb18030"),
    "upper case, slashes": lambda cells: as_text(with_upper_case_header(cells)),
    "a row of units": lambda cells: as_text(with_a_row_of_units(cells)),
    "titles and closing rows": lambda cells: as_text(in_a_form(cells), encoding="gb18030"),
    "xlsx in a form": lambda cells: as_xlsx(in_a_form(cells)),
    "xlsx, numbers as text": lambda cells: as_xlsx(cells, convert=str),
    "xls": as_xls,
    "ods": as_ods,
}


def figures(results):
    """Return the verdict, and the value and standard uncertainty of every result."""
    values = {path: (result["value"], result.get("u")) for path, result in results_by_path(results)}
    return results["verdict"], values


@pytest.mark.parametrize("way", WAYS_TO_SAVE)
@pytest.mark.parametrize("procedure", PROCEDURES)
def test_every_procedures_tables_give_the_same_results_however_they_are_saved(workbook, procedure, way):
    example = f"example-{procedure.replace('_', '-')}"
    save = WAYS_TO_SAVE[way]
    names = [path.stem for path in (ROOT / "data" / example).glob("*.csv")]
    assert names
    tables = {name.replace("-", "_"): save(grid(rows_of(example, name))) for name in names}
    results = workbook.calc(example, NO_MONTE_CARLO, **tables)
    assert figures(results) == figures(workbook.calc(example, NO_MONTE_CARLO))


def test_jjg_667_form_e1_is_read_with_its_group_headings_merged_cells_and_calculated_columns(workbook):
    header = ["流量\n(L/min)", "检定时间\nt(s)", "进口温度 t_s1(℃)", "出口温度 t_s2(℃)"]
    header += ["进口压力 p_s1(kPa)", "出口压力 p_s2(kPa)", "累积流量 Q_s(L)"]
    header += ["脉冲数 N", "温度(℃)", "压力(MPa)", "累积流量 Q(L)", "误差 E_ij"]
    cells = [
        ["液体容积式流量计检定记录"],
        ["送检单位：", "示例", "", "编号：", 201],
        ["标准装置数据", *[""] * 6, "流量计数据", "", "", "", "计算结果"],
        header,
    ]
    for index, row in enumerate(rows_of(METER)):
        flow = row["set_flow [L/min]"] if index % 3 == 0 else ""  # One merged cell gives the flow of three runs.
        temperatures = [row["t_inlet [°C]"], row["t_outlet [°C]"]]
        kilopascals = [round(1000 * float(row[name])) for name in ("p_inlet [MPa]", "p_outlet [MPa]")]
        at_the_meter = [row["pulses"], row["t_meter [°C]"], row["p_meter [MPa]"]]
        # The calculated columns hold formulas and errors, which must not matter.
        cells.append([flow, row["duration [s]"], *temperatures, *kilopascals, "=1+1", *at_the_meter, "#DIV/0!", "=A1"])
    cells += [["检定结果：", "示值误差 E=", 0.05], ["第", 1, "页"]]
    merge = merging("A1:L1", "A3:G3", "H3:K3", "A5:A7", "A8:A10", "A11:A13", "A14:A16", "A17:A19")

    results = workbook.calc(METER, NO_MONTE_CARLO, runs=as_xlsx(cells, edit=merge))
    assert figures(results) == figures(workbook.calc(METER, NO_MONTE_CARLO))
    assert "误差 E_ij" in finding(results, "columns_unused")["message"]
    assert rules_of(results, "warning") == {"no_stability"}  # The plain job has this too.


def test_jjg_259_appendix_c_has_both_tables_on_one_sheet(workbook):
    _, *runs = grid(rows_of(TANK))
    _, *neck = grid(rows_of(TANK, "neck"))
    cells = [
        ["1. 检定数据记录："],
        ["序号", "标准金属量器水温 t1/℃", "被检金属量器水温 t2/℃", *["标尺读数/mm"] * 3],
        ["", "", "", 1, 2, 3],
        *runs,
        ["计量颈注入水体积 (mL)", "计量颈标尺读数 H_a/mm", "计量颈标尺读数 H_b/mm"],
        *neck,
        ["平均值", "", 70],
        ["2. 检定结果与处理："],
    ]
    content = as_xlsx(cells)
    assert figures(workbook.calc(TANK, runs=content, neck=content)) == figures(workbook.calc(TANK))


def test_a_unit_may_stand_in_a_title_a_cell_or_a_number_format(workbook):
    header, *rows = grid(changed(rows_of(K_METER), "p_meter [MPa]", lambda pressure: repr(round(10 * pressure, 6))))
    index = header.index("p_meter [MPa]")
    header[index] = "p_meter"

    def format_as_bar(sheet):
        for row in sheet.iter_rows(min_row=2):
            row[index].number_format = '0.00" bar"'

    rows_with_units = [[*row[:index], f"{row[index]} bar", *row[index + 1 :]] for row in rows]
    files = {
        "title": as_text([["压力单位：bar"], header, *rows]),
        "cell": as_text([header, *rows_with_units]),
        "number format": as_xlsx([header, *rows], edit=format_as_bar),
    }
    expected = figures(workbook.calc(K_METER))
    for place, content in files.items():
        assert figures(workbook.calc(K_METER, runs=content)) == expected, place


def prover_with(address, value):
    """Return the cells of the example prover's runs, with one of them changed.

    Row 1 is the header, and rows 2 and 3 are the two fills of one pass. Column C has the standard, D its volume,
    E its temperature, and H the pressure.
    """
    row, column = coordinate_to_tuple(address)
    cells = grid(rows_of(PROVER))
    cells[row - 1][column - 1] = value
    return cells


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (as_text(prover_with("D3", "2OO.1")), r"row 3, column volume \(cell D3\): found '2OO.1'"),
        (as_text(prover_with("D3", "200,104")), "cell D3.*ambiguous between 200104 and 200.104"),
        (as_text(prover_with("D3", "nan")), "cell D3.*expected a number"),
        (as_text(prover_with("D3", "10²")), "cell D3.*expected a number"),
        (
            as_text(prover_with("D3", "200104")),
            "row 3, column volume \\(cell D3\\): a fill of 200104 L is not plausible",
        ),
        (as_text(prover_with("E3", "")), r"row 3, column t_standard \(cell E3\): the cell is empty"),
        (as_text(prover_with("H2", "250")), "cell H2.*250 MPa is not plausible"),
        (as_text(prover_with("H3", "0.3")), "cell H3.*row 2 of the same run"),
        (as_text(prover_with("C3", "T-20")), "did you mean 'T-200'"),
        (as_text(prover_with("E1", "t_standrad")), "no column t_standard; is 't_standrad' misspelt"),
        (as_text(prover_with("D1", "volume [kg]")), "'kg' cannot be converted to L"),
        (as_text(prover_with("D1", "t_standard")), "has the same reading"),
        # Without its quotes, a decimal comma parts one cell into two.
        (as_text(prover_with("D3", "200,104")).replace(b'"', b""), "row 3: has 10 cells under a header of 9"),
        (as_text(prover_with("D3", "200.1")).replace(b"200.1,", b'"200.1,', 1), "a quote is left open"),
        (as_text(grid(rows_of(PROVER))[:1]), "no readings under the header"),
        (as_xlsx(prover_with("D3", "#DIV/0!")), "数据, row 3.*cell D3.*spreadsheet error"),
        (as_xlsx(prover_with("D3", "=D2*0.4")), "cell D3.*formula with no stored value"),
        # The table starts two rows down and one column to the right.
        (as_xlsx([[], [], *([None, *row] for row in prover_with("D3", "?"))]), "cell E5"),
        (as_xls(prover_with("D3", "#N/A")), "cell D3.*spreadsheet error"),
        (as_xls(prover_with("D3", "=D2*0.4")), "cell D3.*formula with no stored"),
        (as_ods(prover_with("D3", "=1+1")), "cell D3.*formula with no stored value"),
        (as_xlsx(prover_with("D3", "1"))[:900], "not a readable xlsx"),
        (b"", "has no header row"),
        (bytes(range(256)), "neither a spreadsheet nor text"),
        (as_xlsx(prover_with("D3", "200"), edit=lambda sheet: sheet.cell(1_000_000, 9000, 1)), "over the limit"),
        (b"run\n" + b"\n" * 600_000, "over the limit of 500000 rows"),
    ],
    ids=text_as_id,
)
def test_what_is_wrong_or_ambiguous_is_named(workbook, content, message):
    with pytest.raises(BadInput, match=message):
        workbook.calc(PROVER, runs=content)


def test_all_of_a_tables_problems_are_told_at_once_and_each_once(workbook):
    rows = changed(rows_of(PROVER), "t_standard [°C]", "warm", only=[0, 5, 9])
    rows = changed(rows, "volume [L]", "full", only=[2])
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
        for _ in range(260):  # 260 MB is over `limits.UNPACKED_BYTES`.
            member.write(bytes(1_000_000))
    with pytest.raises(BadInput, match="unpacks to more than"):
        workbook.calc(PROVER, runs=stream.getvalue())


@pytest.mark.parametrize(
    ("content", "rule"),
    [
        (as_text(prover_with("D1", "volum [L]")), "column_misspelt"),
        (as_text(prover_with("D1", "体积 (L)")), "column_misspelt"),
        (as_text(prover_with("D3", "")), "column_gaps"),
        (as_xlsx(grid(rows_of(PROVER)), edit=hiding_row(3)), "rows_marked"),
        # A row of readings stands above the header.
        (as_text([grid(rows_of(PROVER))[1], *grid(rows_of(PROVER))]), "rows_doubtful"),
    ],
    ids=text_as_id,
)
def test_what_may_be_an_oversight_is_warned_of(workbook, content, rule):
    assert rule in rules_of(workbook.calc(PROVER, runs=content), "warning")


def test_a_label_beside_full_readings_drops_no_row_and_a_true_summary_adds_none(workbook):
    header, *rows = grid(rows_of(K_METER))
    # Every run gets a label that could mark a summary. Only the last row truly is one.
    labelled_runs = [["max" if row[0] == "500" else "重复性", *row] for row in rows]
    maxima = [str(max(map(float, column))) for column in zip(*rows, strict=True)]
    content = as_text([["label", *header], *labelled_runs, ["max", *maxima]])
    assert figures(workbook.calc(K_METER, runs=content)) == figures(workbook.calc(K_METER))


def test_several_sheets_that_could_be_the_table_need_a_name(workbook):
    book = openpyxl.load_workbook(io.BytesIO(as_xlsx(grid(rows_of(PROVER)))))
    book.copy_worksheet(book["数据"])
    book.save(workbook.root / "book.xlsx")
    with pytest.raises(BadInput, match="several sheets"):
        workbook.calc(PROVER, {"tables.runs": "book.xlsx"})
    assert figures(workbook.calc(PROVER, {"tables.runs": "book.xlsx#数据"})) == figures(workbook.calc(PROVER))


def test_a_log_of_100_000_rows_is_read_whole(workbook):
    # At each point the flow alternates between 0.1 % above and 0.1 % below its mean, so it spans 0.2 %.
    log = []
    for point, mean_flow in (("max", 27.7), ("min", 2.77)):
        above = {"point": point, "mass_flow": mean_flow * (1 + 0.001)}
        below = {"point": point, "mass_flow": mean_flow * (1 - 0.001)}
        log += [above, below] * 25_000
    results = workbook.calc(RIG, A_stability_within=log)
    assert [point["count"] for point in results["details"]["benches"]["A"]["stability_within"]] == [50_000, 50_000]
    assert results["benches"]["A"]["stability_within"]["value"] == pytest.approx(0.2, rel=1e-4)
