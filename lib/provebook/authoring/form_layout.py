"""This module decides what a set-up's record form asks for: its parts, with their boxes and columns.

Every key of the schema that a verifier may fill in gets a box.
"""

import typing
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from provebook.basis.messages import say
from provebook.inputs.jobs.fields import Reader, Section, reader_of, section_of
from provebook.inputs.jobs.keyfile import Keys, dotted
from provebook.inputs.jobs.schema import Job
from provebook.inputs.jobs.set_up import FormLayout
from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.regulations import PROCEDURES
from provebook.reports.language import Language, capitalised
from provebook.reports.numbers import unit_text
from provebook.results.accessors import table_after_adjustment

from .distinct_names import distinct_titles, sheet_names

# These are the boxes of the form's first part, in their order.
_HEAD_KEYS = (
    "set_up",
    "record.number",
    "record.certificate",
    "record.customer",
    "kind",
    "record.basis",
    "date",
    "record.place",
    "record.operator",
    "record.checker",
    "record.approver",
    "ambient.temperature",
    "ambient.humidity",
    "ambient.pressure",
    "record.remarks",
    "record.amendment",
)
_ITEM_KEYS = ("item.serial", "item.name", "item.model", "item.maker")
_OIL_KEYS = ("liquid.hydrometer", "liquid.temperature", "liquid.density_20", "liquid.viscosity")
# A job loads without these, but is then refused, queried or warned of.
_EXPECTED_KEYS = (
    "set_up",
    "record.number",
    "record.certificate",
    "record.customer",
    "record.operator",
    "record.checker",
    "record.approver",
    "item.class",
    "ambient",
)
# On a set-up that only calibrates, these keys and the inspections may stay empty.
_NOT_NEEDED_TO_CALIBRATE = ("kind", "item.class", "item.min_flow", "item.max_flow")
_NEEDED_IF = {"record.basis": "needed_for_calibration"}  # See `FormPlan.needed_if`.
# These keys get no box, except in the section `liquid`, where `source` has another meaning.
_KEYS_WITHOUT_BOX = (
    "format",
    "procedure",
    "reference",
    "measurement_standard",
    "cmc",
    "usual",
    "what_if",
    "example",
    "specimen",
    "source",
)
# A form has the table of the runs before an adjustment only if its set-up names it.
_AS_FOUND = "as_found"
_USUAL_ROWS = 20
_ROWS_FOR_WHOLE_RUNS = 5  # A table in which one row is a whole run has this many rows.


class Box(NamedTuple):
    """A box in which the verifier writes the value of one key."""

    keys: Keys
    label: str
    kind: str  # This is "text", "quantity" or "points".
    unit: str
    choices: dict[str, str]  # Each value that may be chosen has its word on the form.
    required: bool


class FormPart(NamedTuple):
    """A part of a form, under its own title."""

    sheet: str
    title: str
    kind: str  # This is "fields", "table" or "confirmations".
    boxes: Sequence[Box] = ()
    lines: Sequence[str] = ()  # These are printed above the boxes.
    table: str = ""
    columns: Sequence[Column] = ()
    rows: int = 0


def _chooses_method(under: Keys, key: str, reader: Reader) -> bool:
    """Tell whether a key chooses between methods. The metrologist does that in the set-up, and so it gets no box."""
    if under != ("options",) or key == "language":
        return False
    return any(choice not in ("yes", "no") for choice in reader.choices)


def _name_of(keys: Keys, names: Iterable[str]) -> str:
    """Return the one of a form plan's names that means this key or a block around it, or else an empty text."""
    if keys[0] == "benches":
        keys = keys[2:]  # The user chooses a bench's name, which could be that of a key.
    path = f".{dotted(keys)}."
    return next((name for name in names if f".{name}." in path), "")


def _as_left(table: str) -> str:
    """Return the table that has the same test as this one after an adjustment. For most tables that is itself."""
    return table_after_adjustment(table) or table


def _take_boxes(unplaced: dict[str, Box], paths: Sequence[str]) -> list[Box]:
    """Remove the boxes with these dotted keys from `unplaced`, and return them. A key without a box is skipped."""
    return [unplaced.pop(path) for path in paths if path in unplaced]


class _Layout:
    """The maker of one form's parts. `form` has the set-up's choices, and `plan` has the regulation's."""

    def __init__(self, job: Job, form: FormLayout, words: Language, needed: Sequence[str]) -> None:
        self.job = job
        self.form = form
        self.words = Language(words.code, job.is_calibration)
        self.regulation = PROCEDURES[job.procedure]
        self.plan = self.regulation.form
        self.specs = self.regulation.tables(job)
        self.expected = {*_EXPECTED_KEYS, *self.plan.expected, *needed}
        on_form = set(form.tables)
        if job.liquid.name != "water":
            on_form.add("not_water")
        if "runs" in self.specs:
            on_form |= {column.name for column in self.columns(self.specs["runs"])}
        self.expected |= {key for name, key in self.plan.needed_with.items() if name in on_form}
        self.needed_if = {**_NEEDED_IF, **self.plan.needed_if}
        if _AS_FOUND in form.tables and "indicated" not in on_form:  # A register has no factor.
            self.needed_if[_AS_FOUND] = "needed_if_adjusted"
        self.front_sheet = say("Record")
        self.optional_sheet = say("Optional")

    def boxes(self, model: type[Section], under: Keys = (), section_is_required: bool = True) -> Iterator[Box]:
        """Yield the boxes of a section and of the sections within it. `under` is the section's path of keys."""
        is_in_liquid = bool(under) and under[0] == "liquid"
        for name, field in model.model_fields.items():
            key = field.alias or name
            if key in _KEYS_WITHOUT_BOX and not is_in_liquid:
                continue
            if typing.get_origin(field.annotation) is dict:
                continue
            is_required = section_is_required and field.is_required()
            section = section_of(field.annotation) if under else self.job.model_of_section(name)
            reader = reader_of(field)
            if section:
                yield from self.boxes(section, (*under, key), is_required)
            elif reader and not _chooses_method(under, key, reader):
                yield self.box(under, key, reader, is_required)

    def box(self, under: Keys, key: str, reader: Reader, schema_requires: bool) -> Box:
        keys = (*under, key)
        is_in_previous = bool(under) and under[-1] == "previous"
        if is_in_previous and key in self.plan.point_units:
            kind = "points"
            unit = self.plan.point_units[key]
        else:
            kind = "text" if reader.unit is None else "quantity"
            unit = self.plan.units.get(key, reader.unit or "")
        is_inspection = under == ("checks",) and dotted(keys) not in self.plan.not_required
        is_expected = bool(_name_of(keys, self.expected) or self.when_needed(keys))
        if key == "weights":
            choices = {name: name for name in self.equipment_names("weights")}
        else:
            choices = {choice: self.choice_word(key, choice, chinese) for choice, chinese in reader.choices.items()}
        required = schema_requires or is_inspection or is_expected
        if self.job.is_calibration and (dotted(keys) in _NOT_NEEDED_TO_CALIBRATE or under == ("checks",)):
            required = key == "conditions"
        return Box(keys, self.label(keys, unit), kind, unit, choices, required)

    def is_seldom(self, keys: Keys) -> bool:
        return keys[0] == "benches" and bool(_name_of(keys, self.plan.seldom))

    def when_needed(self, keys: Keys) -> str:
        """Return the words that say which tests need this key, or an empty text if the plan names no such tests."""
        name = _name_of(keys, self.needed_if)
        return self.words.text(self.needed_if[name]) if name and not self.is_seldom(keys) else ""

    def choice_word(self, key: str, choice: str, chinese: str) -> str:
        if self.words.code != "zh":
            return choice
        return self.words.class_of(choice, self.regulation.item) if key == "class" else chinese

    def label(self, keys: Keys, unit: str) -> str:
        """Return a box's label, with its unit. A box of points has two units, which a space separates."""
        *under, key = map(str, keys)
        text = self.words.entry("box", dotted(keys[-2:])) or self.words.key(key, tuple(under))
        if keys == ("item", "k_factor") and _AS_FOUND in self.form.tables:
            text = self.words.text("factor_as_left")
        # A bench's sheet has a part for each block, but none for a block within that. Its optional part has them all.
        if len(under) > 3 or (len(under) == 3 and key in self.plan.seldom):
            text = f"{self.words.key(under[-1])} · {text}"
        if condition := self.when_needed(keys):
            text += self.words.text("comma") + condition
        if not unit:
            return text
        units = ": ".join(map(unit_text, unit.split()))
        return f"{text} ({units})"

    def equipment_names(self, kind: str) -> list[str]:
        return [name for name, entry in self.job.equipment.items() if entry.type == kind]

    def columns(self, spec: TableSpec) -> list[Column]:
        """Return the columns of a table that the instruments read, the set-up names or the regulation needs."""
        wanted = {*self.form.columns, "run", "direction", "time"}
        for entry in self.job.equipment.values():
            # An instrument may name a column together with its table, as in "runs.t_meter".
            wanted.update(name.rpartition(".")[2] for name in entry.reads)
        if len(self.equipment_names("tank")) > 1:
            wanted.add("standard")
        if "standard_level" not in wanted:
            wanted.add("volume")
        # A wanted column may replace others, as t_prover replaces t_inlet.
        replaced = spec.provided(wanted) - wanted
        for alternatives in spec.alternatives:
            # A set of columns is completed if the form has one of them. If it has none of any set, the first is taken.
            present = wanted | replaced
            begun = [names for names in alternatives if present.intersection(names)]
            chosen = begun or alternatives[:1]
            for names in chosen:
                wanted.update(names)
        columns = []
        for column in spec.columns:
            is_always_needed = column.required and column.name not in self.plan.only_if_named
            if column.name not in replaced and (column.name in wanted or is_always_needed):
                columns.append(column)
        return columns

    def table(self, sheet: str, name: str) -> FormPart:
        """Return the part for a table such as `runs`, or for a bench's table such as `A/scale`."""
        kind = name.rpartition("/")[2]
        spec = self.specs[kind]
        rows = _ROWS_FOR_WHOLE_RUNS if spec.unique == ("run",) else self.plan.rows.get(_as_left(kind), _USUAL_ROWS)
        title = self.words.table(name)
        if spec.is_log:
            title += self.words.in_brackets(self.words.text("log_goes_on"))
        return FormPart(sheet, title, "table", table=name, columns=self.columns(spec), rows=rows)

    def in_order(self, tables: Iterable[str]) -> list[str]:
        """Return these tables together with each as-found table that the set-up names, in the order of the form.

        An as-found table precedes its as-left one. A log comes last, so that it can go on below its few printed rows.
        """
        ordered = []
        for table in tables:
            ordered += [name for name in self.form.tables if name != table and _as_left(name) == table]
            ordered.append(table)
        return sorted(dict.fromkeys(ordered), key=lambda name: self.specs[name].is_log)

    def bench_tables(self) -> list[str]:
        """Return the tables of each bench. Those of the whole rig and the as-found ones do not replace the usual."""
        named = [name for name in self.form.tables if name == _as_left(name) and name not in self.plan.whole_tables]
        as_left = [_as_left(name) for name in self.form.tables if name != _as_left(name)]
        return self.in_order([*(named or self.plan.bench_tables), *as_left])

    def standards_line(self) -> str:
        """Return the text that names the measurement standard and its equipment."""
        words = self.words
        standard = self.job.measurement_standard
        name = standard.name if standard else ""
        equipment = words.in_brackets(words.listed(self.job.equipment))
        return words.labelled(words.name("measurement_standard"), f"{name}{equipment}")

    def title(self) -> str:
        words = self.words
        reference_name = getattr(self.job, "reference", None) or ""
        reference = self.job.equipment.get(reference_name)
        method = [words.name(f"method_{reference.type}")] if reference else []
        method.append(words.name(self.job.procedure))
        title = words.text("record", item=words.name(self.regulation.item))
        return title + words.in_brackets(words.text("comma").join(method))

    def bench_parts(self, model: type[Section], name: str) -> Iterator[FormPart]:
        """Yield one bench's parts: its own keys, each of its blocks of keys, its tables, and what is seldom needed."""
        sheet = f"{self.words.name('bench')} {name}"
        boxes_by_block: dict[str, list[Box]] = {}
        seldom = []
        for box in self.boxes(model, ("benches", name)):
            if self.is_seldom(box.keys) and not box.required:
                seldom.append(box)
                continue
            # A box's keys are "benches", the bench's name, any blocks, and the key itself.
            _, _, *blocks, _ = box.keys
            block = str(blocks[0]) if blocks else ""
            boxes_by_block.setdefault(block, []).append(box)
        for block, boxes in boxes_by_block.items():
            title = f"{sheet} · {self.words.key(block)}" if block else sheet
            yield FormPart(sheet, title, "fields", boxes)
        for kind in self.bench_tables():
            yield self.table(sheet, f"{name}/{kind}")
        yield FormPart(self.optional_sheet, f"{self.optional_sheet} · {sheet}", "fields", seldom)

    def front_fields(self, unplaced: dict[str, Box]) -> Iterator[FormPart]:
        """Yield the parts with boxes on the front sheet, and remove their boxes from `unplaced`."""
        words = self.words
        front = self.front_sheet
        instructions = say(
            "Yellow boxes are needed. A number is in the unit in brackets; 254.5 ± 0.5 adds its permissible error. "
            "Rows may be inserted."
        )
        regulation = words.labelled(words.name("regulation"), self.regulation.name)
        lines = [instructions, f"{regulation}    {self.standards_line()}"]
        yield FormPart(front, self.title(), "fields", _take_boxes(unplaced, _HEAD_KEYS), lines)
        item_boxes = _take_boxes(unplaced, [*_ITEM_KEYS, *self.plan.item_boxes])
        if _AS_FOUND in self.form.tables:
            item_boxes += _take_boxes(unplaced, [path for path in unplaced if path.startswith(f"{_AS_FOUND}.")])
        yield FormPart(front, say("Item under test"), "fields", item_boxes)
        liquid = self.job.liquid
        if liquid.name != "water":
            medium = words.labelled(words.name("medium"), liquid.description or words.name(liquid.name))
            yield FormPart(front, words.text("liquid_info"), "fields", _take_boxes(unplaced, _OIL_KEYS), [medium])
        # The schema's first check is the one that all regulations share, and the form has it last.
        shared_check, *checks = [path for path in unplaced if path.startswith("checks.")]
        yield FormPart(front, words.text("inspections"), "fields", _take_boxes(unplaced, [*checks, shared_check]))

    def optional_parts(self, unplaced: dict[str, Box]) -> Iterator[FormPart]:
        """Yield the parts of the last sheet, which has all the remaining boxes by their sections."""
        sheet = self.optional_sheet
        for section in dict.fromkeys(path.partition(".")[0] for path in unplaced):
            boxes = [box for box in unplaced.values() if box.keys[0] == section]
            title = self.words.key(section)
            yield FormPart(sheet, f"{sheet} · {capitalised(title)}", "fields", boxes)

    def parts(self) -> Iterator[FormPart]:
        """Yield all the parts: those of the front sheet, of each bench's sheet, and of the optional sheet."""
        unplaced = {dotted(box.keys): box for box in self.boxes(type(self.job))}
        yield from self.front_fields(unplaced)
        benches = type(self.job).model_fields.get("benches")
        if benches:
            front_tables = [name for name in self.form.tables if name in self.plan.whole_tables]
        else:
            front_tables = self.in_order(name for name in self.specs if name == _as_left(name))
        for name in front_tables:
            yield self.table(self.front_sheet, name)
        headers = [say("Query's code"), self.words.name("confirmation")]
        yield FormPart(self.front_sheet, say("Confirmation of queries"), "confirmations", lines=headers, rows=3)
        bench_model = section_of(benches.annotation) if benches else None
        if bench_model:
            for name in dict.fromkeys(self.form.benches):
                yield from self.bench_parts(bench_model, name)
        yield from self.optional_parts(unplaced)


def form_columns(job: Job, form: FormLayout, spec: TableSpec) -> list[Column]:
    """Return the columns that a set-up's form has in a table. `job` is any job on the set-up."""
    return _Layout(job, form, Language("en"), ()).columns(spec)


def _title_numbers(words: Language) -> Iterator[str]:
    if words.code == "zh":
        return (f"{numeral}、" for numeral in "一二三四五六七八九")
    return (f"{number}. " for number in range(1, 10))


def form_parts(job: Job, form: FormLayout, words: Language, needed: Sequence[str]) -> list[FormPart]:
    """Return the parts of a set-up's form.

    `job` is any job on the set-up, and `needed` has the keys that the set-up leaves to each form.
    """
    layout = _Layout(job, form, words, needed)
    head, *others = sorted(layout.parts(), key=lambda part: part.sheet == layout.optional_sheet)
    # The front sheet's titles are numbered as on the regulations' forms.
    # The number also tells a title from a label that has the same words.
    numbers = _title_numbers(words)
    parts = [head]
    for part in others:
        if part.sheet == head.sheet:
            part = part._replace(title=next(numbers) + part.title)
        parts.append(part)
    return _named_apart(parts)


def _named_apart(parts: Sequence[FormPart]) -> list[FormPart]:
    """Return the parts with sheets and titles that stay distinct, even for benches named `a` and `A`."""
    wanted = dict.fromkeys(part.sheet for part in parts)
    sheets = dict(zip(wanted, sheet_names(wanted), strict=True))
    titles = distinct_titles(part.title for part in parts)
    return [part._replace(sheet=sheets[part.sheet], title=title) for part, title in zip(parts, titles, strict=True)]
