"""What a set-up's record form asks for: its parts, with their boxes and columns. Every key of the schema has a box."""

import typing
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from provebook.basis.messages import say
from provebook.inputs.jobs.fields import Section, reader_of, section_of
from provebook.inputs.jobs.keyfile import Keys, dotted
from provebook.inputs.jobs.schema import Job
from provebook.inputs.jobs.set_up import FormLayout
from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.regulations import PROCEDURES
from provebook.reports.language import Language, capitalised
from provebook.reports.numbers import unit_text

from .distinct_names import distinct_titles, sheet_names

_HEAD = (
    *("set_up", "record.number", "record.certificate", "record.customer", "kind", "date", "record.place"),
    *("record.operator", "record.checker", "record.approver"),
    *("ambient.temperature", "ambient.humidity", "ambient.pressure", "record.remarks", "record.amendment"),
)
_ITEM = ("item.serial", "item.name", "item.model", "item.maker")
_OIL = ("liquid.hydrometer", "liquid.temperature", "liquid.density_20", "liquid.viscosity")
# A job loads without these, but is then refused, queried or warned of.
_EXPECTED = ("record.customer", "ambient.temperature", "ambient.humidity", "ambient.pressure")
_NOT_ASKED = ("format", "procedure", "reference", "measurement_standard", "what_if", "specimen", "source")
_USUAL_ROWS = 20


class Box(NamedTuple):
    keys: Keys
    label: str
    kind: str  # text, quantity or points
    unit: str
    choices: dict[str, str]  # each with its word on the form
    required: bool


class FormPart(NamedTuple):
    sheet: str
    title: str
    kind: str  # fields, table or confirmations
    boxes: Sequence[Box] = ()
    lines: Sequence[str] = ()  # printed above the boxes
    table: str = ""
    columns: Sequence[Column] = ()
    rows: int = 0


class _Layout:
    def __init__(self, job: Job, form: FormLayout, words: Language, needed: Sequence[str]) -> None:
        self.job, self.form, self.words = job, form, words
        self.regulation = PROCEDURES[job.procedure]
        self.plan = self.regulation.form
        self.needed = {*_EXPECTED, *self.plan.expected, *needed}
        self.specs = self.regulation.tables(job)
        columns = {each.name for each in self.columns(self.specs["runs"])} if "runs" in self.specs else set()
        self.needed |= {key for column, key in self.plan.needed_with.items() if column in columns}
        self.front = say("Record")

    def boxes(self, model: type[Section], under: Keys = (), needed: bool = True) -> Iterator[Box]:
        for name, field in model.model_fields.items():
            key, reader, inner = field.alias or name, reader_of(field), section_of(field.annotation)
            if (key in _NOT_ASKED and under[:1] != ("liquid",)) or typing.get_origin(field.annotation) is dict:
                continue
            if inner:
                yield from self.boxes(inner, (*under, key), needed and field.is_required())
            elif reader and not (under == ("options",) and key != "language" and reader.choices.keys() - {"yes", "no"}):
                # A choice between methods is the metrologist's, and so the set-up's.
                kind, unit = "text" if reader.unit is None else "quantity", self.plan.units.get(key, reader.unit or "")
                if under[-1:] == ("previous",) and key in self.plan.point_units:
                    kind, unit = "points", self.plan.point_units[key]
                path = dotted((*under, key))
                is_inspection = under == ("checks",) and path not in self.plan.not_required
                is_expected = dotted((*under[-1:], key)) in self.needed
                required = (needed and field.is_required()) or is_inspection or is_expected
                choices = {each: self.word(key, each, chinese) for each, chinese in reader.choices.items()}
                if key == "weights":
                    choices = {name: name for name in self.equipment("weights")}
                yield Box((*under, key), self.label((*under, key), unit), kind, unit, choices, required)

    def word(self, key: str, choice: str, chinese: str) -> str:
        if self.words.code != "zh":
            return choice
        return self.words.class_of(choice, self.regulation.item) if key == "class" else chinese

    def label(self, keys: Keys, unit: str) -> str:
        *under, key = map(str, keys)
        text = self.words.entry("box", dotted(keys[-2:])) or self.words.key(key, tuple(under))
        if len(under) > 3:  # A bench's sheet has a part for each block, but none for a block within that.
            text = f"{self.words.key(under[-1])} · {text}"
        return f"{text} ({': '.join(map(unit_text, unit.split()))})" if unit else text

    def equipment(self, kind: str) -> list[str]:
        return [name for name, entry in self.job.equipment.items() if entry.type == kind]

    def columns(self, spec: TableSpec) -> list[Column]:
        wanted = {name.rpartition(".")[2] for entry in self.job.equipment.values() for name in entry.reads}
        wanted |= {*self.form.columns, "run", "direction", "time"}
        if len(self.equipment("tank")) > 1:
            wanted.add("standard")
        if "standard_level" not in wanted:
            wanted.add("volume")
        replaced = spec.provided(wanted) - wanted  # as t_inlet is by t_prover
        for sets in spec.alternatives:
            for names in [each for each in sets if (wanted | replaced).intersection(each)] or sets[:1]:
                wanted.update(names)
        columns = (each for each in spec.columns if each.name not in replaced)
        return [
            each
            for each in columns
            if each.name in wanted or (each.required and each.name not in self.plan.only_if_named)
        ]

    def table(self, sheet: str, name: str) -> FormPart:
        kind = name.rpartition("/")[2]
        columns, rows = self.columns(self.specs[kind]), self.plan.rows.get(kind, _USUAL_ROWS)
        if self.specs[kind].unique == ("run",):  # a row to a run
            rows = 5
        return FormPart(sheet, self.words.table(name), "table", table=name, columns=columns, rows=rows)

    def standards(self) -> str:
        standard, words = self.job.measurement_standard, self.words
        named = words.aside(words.listed(self.job.equipment))
        return words.labelled(words.name("measurement_standard"), f"{standard.name if standard else ''}{named}")

    def title(self) -> str:
        words, reference = self.words, self.job.equipment.get(getattr(self.job, "reference", None) or "")
        method = [words.name(f"method_{reference.type}")] if reference else []
        title = words.text("record", item=words.name(self.regulation.item))
        return title + words.aside(words.text("comma").join([*method, words.name(self.job.procedure)]))

    def bench(self, model: type[Section], name: str) -> Iterator[FormPart]:
        sheet, blocks = f"{self.words.name('bench')} {name}", dict[Keys, list[Box]]()
        for box in self.boxes(model, ("benches", name)):
            blocks.setdefault(box.keys[2:-1][:1], []).append(box)
        for block, boxes in blocks.items():
            title = f"{sheet} · {self.words.key(str(block[0]))}" if block else sheet
            yield FormPart(sheet, title, "fields", boxes)
        for kind in self.form.tables or self.plan.bench_tables:
            if kind not in self.plan.whole_tables:
                yield self.table(sheet, f"{name}/{kind}")

    def parts(self) -> Iterator[FormPart]:
        job, words, front = self.job, self.words, self.front
        left = {dotted(box.keys): box for box in self.boxes(type(job))}

        def taken(keys: Sequence[str]) -> list[Box]:
            return [left.pop(each) for each in keys if each in left]

        how = say(
            "Yellow boxes are needed. A number is in the unit in brackets; 254.5 ± 0.5 adds its permissible error. "
            "Rows may be inserted."
        )
        regulation = words.labelled(words.name("regulation"), self.regulation.name)
        yield FormPart(front, self.title(), "fields", taken(_HEAD), [how, f"{regulation}    {self.standards()}"])
        yield FormPart(front, say("Item under test"), "fields", taken([*_ITEM, *self.plan.item_boxes]))
        if job.liquid.name != "water":
            liquid = words.labelled(words.name("medium"), job.liquid.description or words.name(job.liquid.name))
            yield FormPart(front, words.text("liquid_info"), "fields", taken(_OIL), [liquid])
        checks = [each for each in left if each.startswith("checks.") and each not in self.plan.seldom]
        yield FormPart(front, words.text("inspections"), "fields", taken([*checks[1:], checks[0]]))
        benches = type(job).model_fields.get("benches")
        for name in [each for each in self.form.tables if each in self.plan.whole_tables] if benches else self.specs:
            yield self.table(front, name)
        heads = [say("Query's code"), words.name("confirmation")]
        yield FormPart(front, say("Confirmation of queries"), "confirmations", lines=heads, rows=3)
        if benches and (model := section_of(benches.annotation)):
            for name in dict.fromkeys(self.form.benches):
                yield from self.bench(model, name)
        more = say("Optional")
        for section in dict.fromkeys(each.partition(".")[0] for each in left):
            boxes = [box._replace(required=False) for box in left.values() if box.keys[0] == section]
            title = words.text("inspections") if section == "checks" else words.key(section)
            yield FormPart(more, f"{more} · {capitalised(title)}", "fields", boxes)


def form_parts(job: Job, form: FormLayout, words: Language, needed: Sequence[str]) -> list[FormPart]:
    """`job` is any job on the set-up, and `needed` the keys that the set-up leaves to each form."""
    first, *parts = _Layout(job, form, words, needed).parts()
    # Numbered as the regulations' forms are, which also tells a title from a label with the same words.
    numbers = iter(
        [f"{each}、" for each in "一二三四五六七八九"] if words.code == "zh" else [f"{n}. " for n in range(1, 10)]
    )
    numbered = (
        each._replace(title=next(numbers) + each.title) if each.sheet == first.sheet else each for each in parts
    )
    return _named_apart([first, *numbered])


def _named_apart(parts: Sequence[FormPart]) -> list[FormPart]:
    """Return the parts with sheets and titles that stay distinct, even for benches named `a` and `A`."""
    wanted = dict.fromkeys(part.sheet for part in parts)
    sheets = dict(zip(wanted, sheet_names(wanted), strict=True))
    titles = distinct_titles(part.title for part in parts)
    return [part._replace(sheet=sheets[part.sheet], title=title) for part, title in zip(parts, titles, strict=True)]
