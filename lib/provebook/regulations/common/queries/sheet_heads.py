"""This module compares what the head of a table's sheet says with what the job says.

It catches last week's job with this week's sheet, or the reverse.
"""

import datetime
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from provebook.inputs.jobs.fields import class_name, read_date
from provebook.inputs.jobs.liquid import everyday_liquid
from provebook.inputs.jobs.quantities import Quantity
from provebook.inputs.jobs.record_form import RecordForm
from provebook.inputs.jobs.schema import KINDS
from provebook.inputs.sheets.grids import Grid
from provebook.inputs.sheets.head_fields import HeadField, head_fields
from provebook.inputs.sheets.layout import Layout
from provebook.inputs.sheets.places import place_of_cell
from provebook.inputs.sheets.tables import Table
from provebook.inputs.sheets.text import last_digit, shortened_text, split_number, to_halfwidth
from provebook.inputs.sheets.units import convert
from provebook.inputs.sheets.verdicts import inspections
from provebook.regulations.common.evaluation import Evaluation

from .objections import objections_on_sheet, query_objections
from .query import Queries, quantity_text

# These patterns match the labels in a sheet's head, such as 出厂编号 or "Serial no.". Each key is a name in the
# catalogue. The labels under `other` are only recognised, and their values are not compared.
_LABELS = {
    "serial": r"(?:被检\w{0,6}?|仪表|流量计|器具|产品)编号|出厂编号|出厂号|表号|器号|编号(?=:)|serial(?: n\w*\.?)?|s/n",
    "model": r"型号[/、]?规格|规格[/、]?型号|型号|model",
    "original_k_factor": r"(?:原|出厂|铭牌|标称)(?:仪表|K ?)?系数(?: ?K_?[0₀]?)?|"
    r"(?:仪表系数 ?)?K_?[0₀]|original k-factor(?: K_?0)?",
    "k_factor": r"(?:仪表|流量计)系数(?: ?K)?|K ?系数|k[- ]factor",
    "class": r"准确度等级|精度等级|准确度|精度|等级|(?:accuracy )?class",
    "date": r"检定日期|检测日期|试验日期|校准日期|日期|date(?: of test)?",
    "customer": r"送检单位|委托单位|委托方|送检方|客户(?:名称)?|customer|client",
    "certificate": r"(?:检定)?证书编?号|通知书编号|(?:certificate|notice) n\w*\.?",
    "record_number": r"(?:原始)?记录编?号|record n(?:o\.?|umber)",
    "nominal_volume": r"标称容[量积]|公称容[量积]|nominal volume",
    "kind": r"检定类别|检定性质|检定类型",
    "medium": r"检定介质|试验介质|介质名称|介质|test liquid",
    "bore": r"公称[口通]径|口径|nominal bore",
    "expansion": r"主体材料体膨?胀系数",
    "density_20": r"标准密度(?: ?ρ_?20)?|20 ?(?:℃|°C) ?密度(?: ?ρ_?20)?",
    "density_15": r"15 ?(?:℃|°C) ?密度(?: ?ρ_?15)?",
    "other": r"制造(?:单位|厂家?|商)|生产厂家?|(?:计量)?(?:器具|装置)?名称|"
    r"检定(?:依据|地点|员)|核验员|有效期至?|溯源单位|备注|编号|maker|name|valid until",
}
# These patterns match the names of the inspections, such as 铭牌和标识 or "leak-tightness".
_INSPECTIONS = {
    "nameplate": r"铭牌(?:[和与及、]标[识志])?|nameplate(?: and markings)?",
    "appearance": r"外观(?:、结构和功能)?|appearance",
    "leak_tightness": r"密封性?|leak[ -]tightness",
    "venting_draining": r"排气[与和及、]排液能力|venting and draining",
    "material_wall": r"材质[与和及、]壁厚|material and wall thickness",
    "mechanical_strength": r"机械强度|mechanical strength",
    "control_system": r"测控系统(?:及附属设备)?",
}
# A sheet may state these keys for a standard as well as for the item.
_KEYS_OF_STANDARDS_TOO = ("serial", "model", "class", "certificate", "nominal_volume", "k_factor", "date", "bore")
_CLASSES = ("0.02", "0.03", "0.05", "0.1", "0.15", "0.2", "0.25", "0.3", "0.5", "1", "1.5", "2", "2.5", "3")
# By a quantity's unit, these are the other units in which a sheet may give it without saying so.
_OTHER_USUAL_UNITS = {"/L": ("/m3",), "/kg": ("/t",), "kg/m3": ("g/cm3",), "/°C": ("ppm/°C",)}

NOMINAL_BORE = re.compile(r"(?i)(?:DN)?\s*(\d+)\s*(?:mm)?")  # It matches DN50 or 50 mm, and captures 50.
_AROUND_A_CODE = re.compile(r"(?i)^no\.?|\(.*\)$")  # It matches both ends of "No.0123(new)".
_NUMBER_OR_LETTER = re.compile(r"\d+(?:\.\d+)?|[^\W_]")  # It finds L, C and 50 in LC-50.
_UNIT_IN_LABEL = re.compile(r"[(\[](.*)[)\]]")  # It captures L in 标称容量(L).
_GAPS_IN_DATE = re.compile(r"[\s_]+(?!\d\d?:)")  # It matches the gaps in 2026 年_3_月, but not one before 9:30.

# A comparison tells whether a field of the head agrees with the job. It returns None if it cannot tell.
Comparison = Callable[[HeadField], bool | None]


def _without_punctuation(text: object) -> str:
    return re.sub(r"\W|_", "", to_halfwidth(str(text)).casefold())


def _comparable_code(code: str) -> str:
    """Return a serial or certificate number without its leading zeros, since a spreadsheet drops those."""
    return _without_punctuation(code).lstrip("0")


def _same_code(stated: str, *other_codes: str | None) -> Comparison:
    """Return a comparison of serial or certificate numbers. A field with one of the `other_codes` tells nothing."""

    def agrees(field: HeadField) -> bool | None:
        spellings = {_comparable_code(field.value), _comparable_code(_AROUND_A_CODE.sub("", field.value))}
        if _comparable_code(stated) in spellings:
            return True
        is_another_code = any(_comparable_code(code) in spellings for code in other_codes if code)
        has_digit = re.search(r"\d", field.value)
        if is_another_code or not has_digit:
            return None
        return False

    return agrees


def _letters_and_numbers(name: str) -> list[str]:
    return _NUMBER_OR_LETTER.findall(to_halfwidth(name).casefold())


def _same_name(stated: str) -> Comparison:
    """Return a comparison of names, of which one may shorten the other, as 中石化 does.

    A number is never shortened, so LC-50 is not LC-150.
    """

    def agrees(field: HeadField) -> bool:
        short, long = sorted((stated, field.value), key=lambda name: len(_without_punctuation(name)))
        if _without_punctuation(short) == _without_punctuation(long):
            return True
        # Each `in` uses up the iterator as far as its match, so the pieces must come in the same order.
        remaining = iter(_letters_and_numbers(long))
        return all(piece in remaining for piece in _letters_and_numbers(short))

    return agrees


def _same_amount(value: float, unit: str, other_units: tuple[str, ...] = ()) -> Comparison:
    """Return a comparison of amounts, to the digits that the sheet has.

    If the sheet gives no unit, its amount may be in `unit` or in any of the `other_units`.
    """

    def agrees(field: HeadField) -> bool | None:
        try:
            amount, written_unit = split_number(field.value)
            sheet_units = [written_unit] if written_unit else _UNIT_IN_LABEL.findall(field.label)
            possible_units = sheet_units or [unit, *other_units]
            scales = [convert(1.0, possible_unit, unit, difference=True) for possible_unit in possible_units]
        except ValueError:
            return None
        # The sheet may have rounded by half its last digit, but not by more than 1 %.
        rounding = min(0.501 * last_digit([amount]), 0.01 * abs(amount))
        tolerance = max(rounding, 1e-9 * amount)
        return any(abs(value / scale - amount) <= tolerance for scale in scales)

    return agrees


def _same_class(stated: str) -> Comparison:
    def agrees(field: HeadField) -> bool | None:
        name = class_name(field.value)
        return name == class_name(stated) if name in _CLASSES else None

    return agrees


def _same_bore(millimetres: str) -> Comparison:
    def agrees(field: HeadField) -> bool | None:
        bore = NOMINAL_BORE.fullmatch(field.value)
        return bore[1] == millimetres if bore else None

    return agrees


def _same_day(days: list[datetime.date]) -> Comparison:
    def agrees(field: HeadField) -> bool | None:
        try:
            return read_date(_GAPS_IN_DATE.sub("", field.value)) in days
        except ValueError:
            return None

    return agrees


def _same_kind(kind: str) -> Comparison:
    def agrees(field: HeadField) -> bool | None:
        sheet_kinds = [name for name, words in KINDS.items() if field.value in words.split()]
        return kind in sheet_kinds if sheet_kinds else None

    return agrees


def _same_liquid(name: str, description: str) -> Comparison:
    """Return a comparison of liquids, which tells only water from an oil, and diesel from petrol."""

    def agrees(field: HeadField) -> bool | None:
        sheet_liquid = "water" if field.value.casefold() in ("水", "water") else everyday_liquid(field.value)
        if not sheet_liquid or name == "other":
            return None
        if _without_punctuation(field.value) == _without_punctuation(description):
            return None
        if (sheet_liquid == "water") != (name == "water"):
            return False
        if name == "product" and not description:
            return True  # The job does not say which refined product it is.
        job_liquid = everyday_liquid(description) or name
        return (sheet_liquid == "gasoline") == (job_liquid == "gasoline")

    return agrees


class _Expectation(NamedTuple):
    """What the job states for one key of a sheet's head."""

    key: str
    text: str
    agrees: Comparison


def _expected_codes(job: Any, is_bench_sheet: bool) -> Iterator[_Expectation]:
    """Yield the serial, certificate and record numbers that the job states."""
    codes_of_standards = []
    for name, entry in job.equipment.items():
        codes_of_standards += [name, entry.serial, entry.model, entry.certificate]
    if job.measurement_standard:
        codes_of_standards.append(job.measurement_standard.certificate)
    record_codes = {"certificate": job.record.certificate, "record_number": job.record.number}
    serial = job.item.serial
    if serial and not is_bench_sheet:
        # A bare 编号 is read as the serial number, but may be the number of the certificate or of the record.
        yield _Expectation("serial", serial, _same_code(serial, *codes_of_standards, *record_codes.values()))
    for key, code in record_codes.items():
        if code:
            yield _Expectation(key, code, _same_code(code, *codes_of_standards))


def _expected_amounts(job: Any) -> Iterator[_Expectation]:
    """Yield the nominal volume, densities, factors and coefficient of expansion that the job states."""
    item = job.item
    if volume := getattr(item, "nominal_volume", None):
        yield _Expectation("nominal_volume", quantity_text(volume, "L"), _same_amount(volume, "L"))
    quantities: dict[str, Quantity | None] = {
        "density_20": job.liquid.density_20,
        "density_15": job.liquid.density_15,
        "original_k_factor": getattr(item, "k_factor", None),
        "expansion": getattr(item, "expansion", None),
    }
    if job.head_states_item_factor:
        quantities["k_factor"] = item.k_factor
    for key, stated in quantities.items():
        if stated:
            agrees = _same_amount(stated.value, stated.unit, _OTHER_USUAL_UNITS[stated.unit])
            yield _Expectation(key, quantity_text(stated.value, stated.unit), agrees)


def _expectations(job: Any, table: Table) -> Iterator[_Expectation]:
    """Yield everything that the job states and that the head of this table's sheet may state too."""
    item = job.item
    liquid = job.liquid
    # A bench's sheet is about its scale or diverter, which has its own serial number, model and class.
    is_bench_sheet = "/" in table.name
    yield from _expected_codes(job, is_bench_sheet)
    if job.record.customer:
        yield _Expectation("customer", job.record.customer, _same_name(job.record.customer))
    if item.model and not is_bench_sheet:
        yield _Expectation("model", item.model, _same_name(item.model))
    yield _Expectation("date", str(job.date), _same_day(job.test_days()))
    kind_text = KINDS.get(job.kind, job.kind).split()[0]
    yield _Expectation("kind", kind_text, _same_kind(job.kind))
    yield _Expectation("medium", liquid.description or liquid.name, _same_liquid(liquid.name, liquid.description or ""))
    if getattr(item, "stated_class", None) and not is_bench_sheet:
        yield _Expectation("class", item.accuracy_class, _same_class(item.accuracy_class))
    if bore := NOMINAL_BORE.fullmatch(getattr(item, "bore", None) or ""):
        yield _Expectation("bore", item.bore, _same_bore(bore[1]))
    yield from _expected_amounts(job)


def _query_field(queries: Queries, grid: Grid, field: HeadField, expected: str) -> None:
    found = shortened_text(field.value)
    # A liquid has a rule of its own, whose message puts the liquid's name into words.
    rule = "liquid_disagrees" if field.key == "medium" else "head_disagrees"
    queries.add(rule, place_of_cell(grid, field.place), [grid.source, found, expected], field.key, found, expected)


def _query_head(job: Any, queries: Queries, table: Table, layout: Layout) -> None:
    """Query each key on which a sheet's head disagrees with the job.

    A sheet may state a key twice, for the item and for a standard. One agreement is then enough.
    """
    fields_by_key: dict[str, list[HeadField]] = defaultdict(list)
    for field in head_fields(layout, _LABELS):
        of_a_standard = field.of_a_standard or job.is_label_of_a_standard(field.label)
        if not (of_a_standard and field.key in _KEYS_OF_STANDARDS_TOO):
            fields_by_key[field.key].append(field)
    for expectation in _expectations(job, table):
        fields = fields_by_key[expectation.key]
        agreements = [expectation.agrees(field) for field in fields]
        if False in agreements and True not in agreements:
            first_to_disagree = fields[agreements.index(False)]
            _query_field(queries, layout.grid, first_to_disagree, expectation.text)


def _query_verdicts(job: Any, queries: Queries, table: Table, layout: Layout, passes: bool) -> None:
    """Query an inspection whose outcome on the sheet is not the job's, and words that speak against a pass."""
    checks = dict(job.checks)
    patterns = {key: pattern for key, pattern in _INSPECTIONS.items() if key in checks}
    outcomes = list(inspections(layout, patterns))
    for outcome in outcomes:
        fails_on_sheet = outcome.value == "fail"
        fails_in_job = checks[outcome.key] == "fail"
        if fails_on_sheet != fails_in_job:
            rule = "inspection_failed" if fails_on_sheet else "inspection_passed"
            queries.add(rule, place_of_cell(layout.grid, outcome.place), [layout.grid.source], outcome.key)
    # The notes on a record form are queried with the form itself.
    if passes and not isinstance(queries.verification.file, RecordForm):
        failed_rows = {outcome.place[0] for outcome in outcomes if outcome.value == "fail"}
        rejected_lines = {row.line for row, _ in table.rejected}
        query_objections(queries, objections_on_sheet(layout, failed_rows, rejected_lines))


def query_heads(evaluation: Evaluation[Any], queries: Queries, passes: bool) -> None:
    """Compare each table's sheet and cover sheets with the job. `passes` tells whether the verdict is a pass."""
    for table in evaluation.tables.values():
        for layout in (table.layout, *table.covers):
            _query_head(evaluation.job, queries, table, layout)
            _query_verdicts(evaluation.job, queries, table, layout, passes)
