"""This module lays out the read-back: every value that a job was given, and where it was typed.

No calculation can check these values, so a checker compares them with the nameplate, the notes and the certificates.
The values are found by walking the job's schema, so a new key appears here by itself.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from provebook.basis.places import Place
from provebook.inputs.jobs.keyfile import KeyFile
from provebook.inputs.jobs.loading import Verification, read_own_keys
from provebook.inputs.jobs.workbook import LAB_FILE
from provebook.reports.blocks import Block, Cell, Document, Heading, Paragraph, label, table
from provebook.reports.documents import signatures
from provebook.reports.phrases import Phrases

from .changes import Keys, statements_of_job

# A default in these sections says nothing about the test, so it is not worth a checker's time.
_SECTIONS_WITH_IDLE_DEFAULTS = ("options", "record", "equipment")
_DEEPEST_SINGLE_KEY = 2  # A deeper key, such as equipment.BP-1.volume, shares a row with the rest of its block.
_LABEL_SEPARATOR = " · "


class _TypedValue(NamedTuple):
    """One value of a job. Its place is None if the value is a default."""

    keys: Keys
    label: str
    text: str
    place: Place | None


def _states(file: KeyFile, keys: Keys) -> bool:
    """Tell whether a file gives a key a value. A key that was left blank takes its value from elsewhere."""
    value: Any = file.data
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value is not None


def _origin(verification: Verification, own_file: KeyFile, keys: Keys) -> Place | None:
    """Return the place from which the job took a value, or None if nobody typed one."""
    merged = verification.file
    if not _states(merged, keys):
        return None
    for file in (own_file, merged.set_up):
        if file and _states(file, keys):
            return file.place(keys)
    if keys[0] == "options":
        return Place(LAB_FILE)
    register = merged.included.get(keys[:2])
    if register and _states(register, keys[2:]):
        return register.place(keys[2:])
    if keys[0] == "equipment" and keys[1] in verification.standards:
        return Place(verification.standards[keys[1]].record)
    return merged.where(*keys)


def _typed_values(words: Phrases, verification: Verification) -> Iterator[_TypedValue]:
    """Yield each value of the job, starting with the set-up and the earlier records that it names."""
    own_file = read_own_keys(verification.files)
    if set_up := verification.job.set_up:
        yield _TypedValue(("set_up",), words.key("set_up"), set_up, own_file.place(("set_up",)))
    for keys, upstream in verification.previous.items():
        name = _LABEL_SEPARATOR.join([*keys[1:-1], words.entry("box", "previous.from")])
        text = upstream.record + words.in_brackets(upstream.results["date"])
        yield _TypedValue(keys[-1:], name, text, own_file.place((*keys, "from")))

    statements = statements_of_job(words, verification)
    blocks = {keys[:-1] for keys in statements}
    for keys, statement in statements.items():
        if keys in blocks or keys[0] == "example" or keys == ("options", "language") or not statement.text:
            continue
        place = _origin(verification, own_file, keys)
        is_number = isinstance(statement.comparable, float)  # A default number may not even apply to this item.
        if place is None and (is_number or keys[0] in _SECTIONS_WITH_IDLE_DEFAULTS):
            continue
        name = statement.label
        if keys[0] in ("item", "ambient"):
            name = name.removeprefix(words.key(keys[0]) + _LABEL_SEPARATOR)
        if len(keys) == _DEEPEST_SINGLE_KEY:
            name = words.entry("box", ".".join(keys)) or name  # The verifier knows the label from the form.
        text = words.name(statement.text) if keys == ("procedure",) else statement.text
        yield _TypedValue(keys, name, text, place)


def _position(words: Phrases, place: Place | None) -> str:
    """Word the cell or line of a value within its file."""
    if place is None:
        return words.text("read_back_default")
    if place.line:
        return words.text("read_back_line", line=place.line)
    return place.cell


def _source(words: Phrases, verification: Verification, place: Place) -> str:
    """Word a value's file and sheet. An amended job may use its record's copy of a file that has changed since."""
    text = place.file
    if place.sheet:
        text += words.in_brackets(words.text("sheet", sheet=place.sheet))
    if place.file in verification.files.kept:
        text += words.in_brackets(words.text("read_back_stored_copy"))
    return text


def _header(words: Phrases) -> list[str]:
    return [words.text("read_back_what"), words.text("read_back_value"), words.text("read_back_where")]


def _single_values_table(words: Phrases, values: list[_TypedValue]) -> Block:
    """Return a table in two halves, in which each value has its own label and position."""
    front_sheet = next((value.place.sheet for value in values if value.place and value.place.sheet), "")
    entries = []
    for value in values:
        position = _position(words, value.place)
        if value.place and value.place.sheet not in ("", front_sheet):
            position = f"{value.place.sheet} {position}"
        entries.append([label(value.label), Cell(value.text), Cell(position, "centre")])
    if len(entries) % 2:
        entries.append([Cell(), Cell(), Cell()])
    half = len(entries) // 2
    rows = [left + right for left, right in zip(entries[:half], entries[half:], strict=True)]
    return table(_header(words) * 2, rows, (3.3, 3, 1.2) * 2)


def _block_row(words: Phrases, values: list[_TypedValue]) -> list[Cell]:
    """Return one row for the values of one block that come from one file, such as those of an instrument."""
    first = values[0]
    title = words.key(first.keys[0])
    if len(first.keys) > _DEEPEST_SINGLE_KEY:
        title, _, _ = first.label.rpartition(_LABEL_SEPARATOR)
    texts = []
    for value in values:
        text = words.labelled(value.label.removeprefix(title + _LABEL_SEPARATOR), value.text)
        if value.place is None or value.place.cell:
            text += f" [{_position(words, value.place)}]"
        texts.append(text)
    lines = sorted({value.place.line for value in values if value.place and value.place.line})
    span = f"{lines[0]}–{lines[-1]}" if len(lines) > 1 else "".join(map(str, lines))
    position = words.text("read_back_line", line=span) if span else ""
    return [label(title), Cell(words.text("semicolon").join(texts)), Cell(position, "centre")]


def _blocks_table(words: Phrases, verification: Verification, values: list[_TypedValue]) -> Block:
    """Return a table that has a row for each file, and under it a row for each block of values from that file."""
    by_source: dict[str, dict[Keys, list[_TypedValue]]] = defaultdict(lambda: defaultdict(list))
    for value in values:
        block = value.keys[:-1]
        source = _source(words, verification, value.place or verification.file.where(*block))
        by_source[source][block].append(value)
    rows = []
    for source, blocks in by_source.items():
        rows.append([label(source, across=3)])
        rows += [_block_row(words, block_values) for block_values in blocks.values()]
    return table(_header(words), rows, (2.1, 11.1, 1.8))


def _files_of_readings(words: Phrases, job_file: str) -> list[Block]:
    """Name the file of each table that is not on the form itself, since the wrong file may hold plausible readings."""
    tables_by_file = defaultdict(list)
    for name, source in words.results["sources"].items():
        if source["file"] != job_file:
            tables_by_file[source["file"]].append(words.table(name))
    texts = [file + words.in_brackets(words.listed(names)) for file, names in tables_by_file.items()]
    listed = words.text("semicolon").join(texts)
    return [Paragraph(words.labelled(words.text("readings"), listed), "small")] if listed else []


def read_back(words: Phrases, verification: Verification) -> Document:
    """Return the page for the checker. What was typed for this test comes first, and then the rest by its source."""
    job_file = verification.files.job
    single_values = []
    other_values = []
    for value in _typed_values(words, verification):
        is_in_job = value.place is None or value.place.file == job_file
        if is_in_job and len(value.keys) <= _DEEPEST_SINGLE_KEY:
            single_values.append(value)
        else:
            other_values.append(value)

    blocks: list[Block] = [
        Paragraph(words.text("read_back_advice"), "small"),
        Heading(words.text("read_back_of_job", file=job_file)),
        _single_values_table(words, single_values),
    ]
    if other_values:
        blocks += [Heading(words.text("read_back_others")), _blocks_table(words, verification, other_values)]
    blocks += _files_of_readings(words, job_file)
    identity = words.text("comma").join([words.results["item"]["serial"], words.conclusion()])
    return Document(words.text("read_back"), identity, blocks, signatures(words, "checker"), dense=True)
