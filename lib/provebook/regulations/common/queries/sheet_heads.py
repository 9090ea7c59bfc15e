"""What a table's own sheet says against its job: last week's job with this week's sheet, or the reverse."""

import datetime
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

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

# By the catalogue's name for each.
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
_INSPECTIONS = {
    "nameplate": r"铭牌(?:[和与及、]标[识志])?|nameplate(?: and markings)?",
    "appearance": r"外观(?:、结构和功能)?|appearance",
    "leak_tightness": r"密封性?|leak[ -]tightness",
    "venting_draining": r"排气[与和及、]排液能力|venting and draining",
    "material_wall": r"材质[与和及、]壁厚|material and wall thickness",
    "mechanical_strength": r"机械强度|mechanical strength",
    "control_system": r"测控系统(?:及附属设备)?",
}
_ALSO_A_STANDARDS = ("serial", "model", "class", "certificate", "nominal_volume", "k_factor", "date", "bore")
_CLASSES = ("0.02", "0.03", "0.05", "0.1", "0.15", "0.2", "0.25", "0.3", "0.5", "1", "1.5", "2", "2.5", "3")
Agrees = Callable[[HeadField], bool | None]  # None if the statement cannot be understood


def _bare(text: object) -> str:
    return re.sub(r"\W|_", "", to_halfwidth(str(text)).casefold())


def _same_code(stated: str, *of_standards: str | None) -> Agrees:
    """A spreadsheet drops the zeros that lead a number."""

    def agrees(said: HeadField) -> bool | None:
        codes = {_bare(each).lstrip("0") for each in (said.value, re.sub(r"(?i)^no\.?|\(.*\)$", "", said.value))}
        if _bare(stated).lstrip("0") in codes:
            return True
        theirs = any(_bare(each).lstrip("0") in codes for each in of_standards if each)
        return None if theirs or not re.search(r"\d", said.value) else False

    return agrees


def _letters_and_numbers(name: str) -> list[str]:
    return re.findall(r"\d+(?:\.\d+)?|[^\W_]", to_halfwidth(name).casefold())


def _same_name(stated: str) -> Agrees:
    """One name may shorten the other, as 中石化 does. A number is never shortened: LC-50 is not LC-150."""

    def agrees(said: HeadField) -> bool:
        short, long = sorted((stated, said.value), key=lambda name: len(_bare(name)))
        if _bare(short) == _bare(long):
            return True
        remaining = iter(_letters_and_numbers(long))
        return all(piece in remaining for piece in _letters_and_numbers(short))

    return agrees


def _same_amount(value: float, unit: str, usual: tuple[str, ...] = ()) -> Agrees:
    """To the digits that the sheet has. Without a unit, it may be in any of the `usual` ones."""

    def agrees(said: HeadField) -> bool | None:
        try:
            amount, written = split_number(said.value)
            stated = [written] if written else re.findall(r"[(\[](.*)[)\]]", said.label)
            scales = [convert(1.0, each, unit, difference=True) for each in stated or (unit, *usual)]
        except ValueError:
            return None
        within = min(0.501 * last_digit([amount]), 0.01 * abs(amount))
        return any(abs(value / scale - amount) <= max(within, 1e-9 * amount) for scale in scales)

    return agrees


def _same_class(stated: str) -> Agrees:
    def agrees(said: HeadField) -> bool | None:
        name = class_name(said.value)
        return name == class_name(stated) if name in _CLASSES else None

    return agrees


def _same_day(days: list[datetime.date]) -> Agrees:
    def agrees(said: HeadField) -> bool | None:
        try:
            return read_date(re.sub(r"[\s_]+(?!\d\d?:)", "", said.value)) in days
        except ValueError:
            return None

    return agrees


def _same_kind(kind: str) -> Agrees:
    def agrees(said: HeadField) -> bool | None:
        named = [name for name, words in KINDS.items() if said.value in words.split()]
        return kind in named if named else None

    return agrees


def _same_liquid(name: str, description: str) -> Agrees:
    """Water against an oil, or diesel against petrol."""

    def agrees(said: HeadField) -> bool | None:
        called = "water" if said.value.casefold() in ("水", "water") else everyday_liquid(said.value)
        if not called or name == "other" or _bare(said.value) == _bare(description):
            return None
        own = everyday_liquid(description) or name
        if (called == "water") != (name == "water"):
            return False
        return (name == "product" and not description) or (called == "gasoline") == (own == "gasoline")

    return agrees


def _expectations(job: Any, table: Table) -> Iterator[tuple[str, str, Agrees]]:
    """For each key that the job states: its text, and the test of a statement."""
    item, record, liquid = job.item, job.record, job.liquid
    standards = [
        text for name, each in job.equipment.items() for text in (name, each.serial, each.model, each.certificate)
    ]
    standards.append(job.measurement_standard.certificate if job.measurement_standard else None)
    codes = {"serial": item.serial, "certificate": record.certificate, "record_number": record.number}
    if "/" in table.name:  # a bench's sheet is about its scale or diverter
        del codes["serial"]
    for key, text in codes.items():
        if text:
            yield key, text, _same_code(text, *standards, *(codes.values() if key == "serial" else ()))
    for key, text in {"customer": record.customer, "model": None if "/" in table.name else item.model}.items():
        if text:
            yield key, text, _same_name(text)
    yield "date", str(job.date), _same_day(job.test_days())
    yield "kind", KINDS.get(job.kind, job.kind).split()[0], _same_kind(job.kind)
    yield "medium", liquid.description or liquid.name, _same_liquid(liquid.name, liquid.description or "")
    if getattr(item, "accuracy_class", None) and "/" not in table.name:
        yield "class", item.accuracy_class, _same_class(item.accuracy_class)
    if bore := re.fullmatch(r"(?i)(?:DN)?\s*(\d+)\s*(?:mm)?", getattr(item, "bore", None) or ""):
        yield (
            "bore",
            item.bore,
            lambda said: (found := re.fullmatch(r"(?i)(?:DN)?\s*(\d+)\s*(?:mm)?", said.value)) and found[1] == bore[1],
        )
    if volume := getattr(item, "nominal_volume", None):
        yield "nominal_volume", quantity_text(volume, "L"), _same_amount(volume, "L")
    quantities: dict[str, Quantity | None] = {"density_20": liquid.density_20, "density_15": liquid.density_15}
    quantities |= {"original_k_factor": getattr(item, "k_factor", None), "expansion": getattr(item, "expansion", None)}
    if job.head_states_item_factor:
        quantities["k_factor"] = item.k_factor
    for key, stated in quantities.items():
        if stated:
            usual = {"/L": ("/m3",), "kg/m3": ("g/cm3",), "/°C": ("ppm/°C",)}[stated.unit]
            yield key, quantity_text(stated.value, stated.unit), _same_amount(stated.value, stated.unit, usual)


def _query(queries: Queries, grid: Grid, said: HeadField, expected: str) -> None:
    found, where = shortened_text(said.value), place_of_cell(grid, said.place)
    rule = "liquid_disagrees" if said.key == "medium" else "head_disagrees"  # which puts a liquid's name into words
    queries.add(rule, where, [grid.source, found, expected], said.key, found, expected)


def _query_head(job: Any, queries: Queries, table: Table, layout: Layout) -> None:
    """Where the sheet states something twice, as the item's and as a standard's, one agreement is enough."""
    by_key: dict[str, list[HeadField]] = defaultdict(list)
    for said in head_fields(layout, _LABELS):
        of_a_standard = said.of_a_standard or job.is_label_of_a_standard(said.label)
        if not (of_a_standard and said.key in _ALSO_A_STANDARDS):
            by_key[said.key].append(said)
    for key, expected, agrees in _expectations(job, table):
        verdicts = [agrees(said) for said in by_key[key]]
        if False in verdicts and True not in verdicts:
            _query(queries, layout.grid, by_key[key][verdicts.index(False)], expected)


def _query_verdicts(job: Any, queries: Queries, layout: Layout, passes: bool) -> None:
    checks = dict(job.checks)
    inspected = list(inspections(layout, {key: each for key, each in _INSPECTIONS.items() if key in checks}))
    for said in inspected:
        if (said.value == "fail") != (checks[said.key] == "fail"):
            rule = "inspection_failed" if said.value == "fail" else "inspection_passed"
            queries.add(rule, place_of_cell(layout.grid, said.place), [layout.grid.source], said.key)
    if passes and not isinstance(queries.verification.file, RecordForm):  # whose notes are queried as its own
        failed_rows = {said.place[0] for said in inspected if said.value == "fail"}
        query_objections(queries, objections_on_sheet(layout, failed_rows))


def query_heads(test: Evaluation[Any], queries: Queries, passes: bool) -> None:
    for table in test.tables.values():
        for layout in (table.layout, *table.covers):
            _query_head(test.job, queries, table, layout)
            _query_verdicts(test.job, queries, layout, passes)
