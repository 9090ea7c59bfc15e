"""This module finds how a verification differs from its stored record.

It compares what the two state, and never how their files are written.
"""

import datetime
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pydantic import BaseModel

from provebook.analysis.phrases import phrases_of
from provebook.basis.catalogue import has_trait
from provebook.basis.reasons import is_reason
from provebook.inputs.jobs.fields import form_of
from provebook.inputs.jobs.fingerprints import free_columns
from provebook.inputs.jobs.loading import Verification
from provebook.inputs.jobs.quantities import Curve, Quantity, Uncertainty
from provebook.inputs.jobs.renamed_keys import stored_name
from provebook.inputs.sheets.tables import Row, Table
from provebook.regulations import item_of
from provebook.reports.language import Language
from provebook.reports.numbers import with_unit
from provebook.results.accessors import stated_results
from provebook.results.content import Results
from provebook.uncertainty.rounding import plain, round_result, significant

Keys = tuple[str, ...]  # This is the path of a key in a job, such as ("item", "serial").
# These keys only say how or where something else is given, and that thing is compared itself.
_POINTER_KEYS = ("format", "set_up", "from", "tables", "rejected")
# A value's label does not include the name of these sections.
_UNNAMED_SECTIONS = ("record", "equipment", "benches", "test_conditions", "options", "checks", "flow_ranges")
_NAMES_OF_A_STANDARD = ("certificate", "serial", "name", "model", "maker", "issuer")
_SYMBOLS = {"mpe": "MPE", "u": "u =", "U": "U =", "k": "k =", "dof": "ν ="}
_MOST_CHANGES_DESCRIBED = 30


class AmendedValue(NamedTuple):
    """One value that differs between a stored record and the current job.

    Attributes
    ----------
    key
        The value's key in the job, or the file of its table. It is meant for programs.
    label
        The value's name, in words for the reader of the document.
    old, new
        The value as text. One of them is empty if the value was added or removed.
    decisive
        Whether this change alone is a reason to amend the record.
    is_own
        Whether the value stands in the job's own file or tables, and not in a register, a set-up or another record.
    """

    key: str
    label: str
    old: str
    new: str
    decisive: bool = True
    is_own: bool = True


class _Statement(NamedTuple):
    """One value that a job states, both in the form in which it is compared and as the text that a reader sees."""

    comparable: Any
    text: str
    label: str
    is_default: bool = False


def _comparable(value: Any) -> Any:
    """Return a job's value in a form that is equal for two values which mean the same.

    Numbers are taken to nine digits, since another processor rounds a record's last digits differently.
    """
    if isinstance(value, Quantity):
        return f"{value.value:.9g} {value.unit} {value.u:.9g} {value.distribution} {value.dof}"
    if isinstance(value, Curve):
        positions = [f"{amount:.9g} {unit}" for amount, unit in value.at]
        return positions, [_comparable(quantity) for quantity in value.values]
    if isinstance(value, list):
        return sorted(value)
    return value


def _quantity_text(quantity: Quantity) -> str:
    if not quantity.u:
        return with_unit(plain(quantity.value, 9), quantity.unit)
    # The value keeps two more digits than its U would give it, so that a small change still shows.
    value, _ = round_result(quantity.value, 2 * quantity.u / 100)
    expanded = plain(2 * quantity.u, 3)
    return f"{with_unit(value, quantity.unit)}, U = {with_unit(expanded, quantity.unit)}"


def _symbol_of(key: str) -> str:
    """Return what is printed before the value of a key. A key that is not a word, such as a flow, is printed itself."""
    if key in _SYMBOLS:
        return _SYMBOLS[key]
    return "" if key[:1].isalpha() else f"{key}:"


def _as_written(words: Language, written: Any) -> str:
    """Return a value as text, as close as possible to the way in which a user writes it."""
    if isinstance(written, Quantity):
        return _quantity_text(written)
    if isinstance(written, Uncertainty):
        return f"u = {with_unit(plain(written.u, 3), written.unit)}"
    if isinstance(written, Curve | list):
        points = written.values if isinstance(written, Curve) else written
        return "; ".join(_as_written(words, point) for point in points)
    if isinstance(written, Mapping):
        parts = [f"{_symbol_of(key)} {_as_written(words, value)}" for key, value in written.items()]
        return ", ".join(part.strip() for part in parts)
    return words.known(str(written))


def _value_text(words: Language, value: Any, typed: Any, form: str) -> str:
    """Return the text that shows one value of a job.

    Parameters
    ----------
    typed
        The value as the job's file has it, or None if the file does not have it.
    form
        The form of the value's field in the schema. The form `text` is shown as it is.
    """
    if isinstance(value, bool):
        return words.name("yes" if value else "no")
    if isinstance(value, str | datetime.date):
        return str(value) if form == "text" else words.choice(str(value))
    if isinstance(value, list):
        return words.listed(words.column(column.rpartition(".")[2]) for column in value)
    return _as_written(words, value if typed is None else typed)


def _statements(
    words: Language, item: str, section: BaseModel, typed_section: Any, keys: Keys = (), labels: Keys = ()
) -> Iterator[tuple[Keys, _Statement]]:
    """Yield each value in a section of a job, and in the sections within it, together with the value's keys.

    Parameters
    ----------
    item
        The kind of item that the job tests.
    typed_section
        The section as the job's file has it.
    keys, labels
        The keys that lead to the section, and the words for them.
    """
    for name, field in type(section).model_fields.items():
        key = field.alias or name
        value = getattr(section, name)
        if value is None or key in _POINTER_KEYS:
            continue
        typed = typed_section.get(key) if isinstance(typed_section, Mapping) else None
        value_keys = (*keys, key)
        value_labels = labels if key in _UNNAMED_SECTIONS else (*labels, words.key(key, keys))
        if isinstance(value, BaseModel):
            yield from _statements(words, item, value, typed, value_keys, value_labels)
        elif isinstance(value, dict):
            yield from _statements_of_members(words, item, value, typed, value_keys, value_labels)
        else:
            text = _value_text(words, value, typed, form_of(field))
            is_equipment = bool(keys) and keys[0] == "equipment"
            kind = getattr(section, "type", "") if is_equipment else item
            if key == "class" and has_trait(kind, "ranked"):
                text = words.class_of(value, kind)
            yield value_keys, _Statement(_comparable(value), text, " · ".join(value_labels), value == field.default)


def _statements_of_members(
    words: Language, item: str, members: dict[str, Any], typed_members: Any, keys: Keys, labels: Keys
) -> Iterator[tuple[Keys, _Statement]]:
    """Yield the values under a key whose members the user names, such as `equipment`. See `_statements`."""
    key = keys[-1]
    parent_keys = keys[:-1]
    for name, member in members.items():
        typed = typed_members.get(name) if typed_members else None
        if isinstance(member, BaseModel):
            yield (*keys, name), _Statement(name, name, words.key(key, parent_keys))
            yield from _statements(words, item, member, typed, (*keys, name), (*labels, name))
        elif key == "confirmed":  # The label leaves out the query's name, which means nothing to a reader.
            yield (key, name), _Statement(member, member, words.key(key))
        else:
            text = _as_written(words, member if typed is None else typed)
            label = " · ".join((*labels, words.user_word(name)))
            yield (*keys, name), _Statement(member, text, label)


def _is_calibrated_after_test(verification: Verification, equipment: str) -> bool:
    calibrated = verification.job.equipment[equipment].calibrated
    return calibrated is not None and calibrated > verification.job.date


def _job_of_standard(verification: Verification, equipment: str) -> str | None:
    """Return the job whose record this equipment is taken from, or None if it is not taken from a record."""
    if equipment not in verification.standards:
        return None
    return verification.standards[equipment].results["job"]


def _is_decisive(keys: Keys, old: Verification, new: Verification) -> bool:
    """Tell whether a change under these keys is by itself a reason to amend the record."""
    if keys == ("record", "amendment"):
        # Deleting a reason that has served its purpose is not a new amendment, and nor is writing "none".
        return is_reason(new.job.record.amendment)
    if keys[0] == "example":
        return False
    if keys[0] == "confirmed":
        # Deleting a confirmation that has lapsed amends nothing. Deleting any other confirmation shows in the outcome.
        return keys[1] in new.job.confirmed
    if keys[0] != "equipment" or len(keys) < 3:
        return True
    equipment, key = keys[1], keys[2]
    if key == "calibrated":  # The day of a calibration matters only if it lies after the test.
        return _is_calibrated_after_test(old, equipment) != _is_calibrated_after_test(new, equipment)
    if keys in old.file.lines or keys in new.file.lines:  # The user typed this value in the job itself.
        return True
    # Another revision of the same standard's record amends nothing if it only names the standard differently.
    old_job = _job_of_standard(old, equipment)
    is_same_standard = bool(old_job) and old_job == _job_of_standard(new, equipment)
    return not (is_same_standard and key in _NAMES_OF_A_STANDARD)


def statements_of_job(words: Language, verification: Verification) -> dict[Keys, _Statement]:
    """Return each value that a job states, by its keys."""
    item = item_of(verification.job.procedure)
    return dict(_statements(words, item, verification.job, verification.file.data))


def _changes_in_job(words: Language, old: Verification, new: Verification) -> Iterator[AmendedValue]:
    old_statements = statements_of_job(words, old)
    new_statements = statements_of_job(words, new)
    added_or_removed = old_statements.keys() ^ new_statements.keys()
    for keys, statement in (old_statements | new_statements).items():
        # A whole instrument that was added or removed is one change, so its values are not listed.
        if any(keys[:length] in added_or_removed for length in range(1, len(keys))):
            continue
        if keys in added_or_removed:
            has_changed = not statement.is_default
        else:
            has_changed = old_statements[keys].comparable != new_statements[keys].comparable
        if has_changed:
            old_text = old_statements[keys].text if keys in old_statements else ""
            new_text = new_statements[keys].text if keys in new_statements else ""
            key = ".".join((stored_name(keys[0]), *keys[1:]))
            is_own = keys in old.file.lines or keys in new.file.lines
            yield AmendedValue(key, statement.label, old_text, new_text, _is_decisive(keys, old, new), is_own)


def _reading_text(words: Language, table: Table, row_index: int, column: str) -> str:
    """Return one reading as text, which is empty if the table or the row does not have the column."""
    if column not in table.spec.by_name:
        return ""
    column_spec = table.spec.by_name[column]
    value = table.rows[row_index].get(column, "")
    if isinstance(value, str):
        return words.choice(value) if column_spec.choices else value
    return with_unit(plain(value, 12), column_spec.unit)


def _place_text(words: Language, table: Table, row: Row, column: str) -> str:
    """Return the words for the run, row or cell where a reading stands."""
    column_spec = table.spec.by_name.get(column)
    # A reading that holds for a whole run or pass may stand on any one of the run's rows.
    if column_spec and column_spec.scope in ("run", "pass") and "run" in row:
        return f"{words.name('run')} {row['run']}"
    label = table.label(row)
    if isinstance(label, int):
        return words.text("row_number", row=label)
    return words.text("cell", cell=label)


def _rejection_reasons(words: Language, table: Table | None) -> str:
    if not table:
        return ""
    return words.listed(dict.fromkeys(reason for _, reason in table.rejected))


def _row_count(words: Language, table: Table | None) -> str:
    return words.text("row_count", count=len(table.rows)) if table else ""


def _changes_in_cells(words: Language, name: str, old: Table, new: Table) -> Iterator[AmendedValue]:
    """Yield each reading that differs between two tables which have the same number of rows."""
    yielded = set()
    for index, (old_row, new_row) in enumerate(zip(old.rows, new.rows, strict=True)):
        for column in old_row | new_row:
            if old_row.get(column) == new_row.get(column):
                continue
            place = _place_text(words, new, new_row, column)
            label = f"{words.table(name)} · {place} · {words.column(column)}"
            old_text = _reading_text(words, old, index, column)
            new_text = _reading_text(words, new, index, column)
            change = AmendedValue(new.place.file, label, old_text, new_text)
            if change not in yielded:  # A reading of a whole run is the same change on each of the run's rows.
                yielded.add(change)
                yield change


def changes_in_readings(words: Language, old: Verification, new: Verification) -> Iterator[AmendedValue]:
    """Yield the changes in each table: in its reasons for rejecting rows, and in its readings or its number of rows."""
    for name in old.tables | new.tables:
        old_table = old.tables.get(name)
        new_table = new.tables.get(name)
        file = (new_table or old.tables[name]).place.file
        old_reasons = _rejection_reasons(words, old_table)
        new_reasons = _rejection_reasons(words, new_table)
        if old_reasons != new_reasons:
            label = f"{words.table(name)} · {words.name('rejection_reason')}"
            yield AmendedValue(file, label, old_reasons, new_reasons)
        if old_table and new_table and len(old_table.rows) == len(new_table.rows):
            yield from _changes_in_cells(words, name, old_table, new_table)
        else:
            yield AmendedValue(file, words.table(name), _row_count(words, old_table), _row_count(words, new_table))


def have_same_readings(old: Verification, new: Verification) -> bool:
    """Tell whether at least half of one job's rows of readings are also the other's, as after a correction."""
    old_rows = _rows_of_readings(old)
    new_rows = _rows_of_readings(new)
    return 2 * len(old_rows & new_rows) >= min(len(old_rows), len(new_rows))


def _rows_of_readings(verification: Verification) -> set[tuple[Any, ...]]:
    rows = set()
    for table in verification.tables.values():
        columns = free_columns(table.columns, table.rows)
        rows |= {tuple(row[column] for column in columns if column in row) for row in table.rows}
    return rows


def changes_in_inputs(words: Language, old: Verification, new: Verification) -> list[AmendedValue]:
    """Return the changes in the job's keys, and then those in its readings."""
    return [*_changes_in_job(words, old, new), *changes_in_readings(words, old, new)]


def _stated_outcome(results: Results, language: str) -> dict[str, str]:
    """Return the conclusion, the results and the laboratory as the document states them, by their labels."""
    words = phrases_of(results, language)
    stated = {words.name("conclusion"): words.conclusion(), words.name("valid_until"): results["valid_until"] or ""}
    for path, result in stated_results(results):
        expanded = ""
        if result.get("U"):
            expanded = f", U = {with_unit(significant(result['U']), result['unit'])}"
        stated[words.result_name(path)] = f"{words.value(result)}{expanded}"
    stated[words.name("laboratory")] = words.laboratory()
    for key in ("authorisation", "address", "phone"):
        stated[words.name(key)] = results["laboratory"].get(key, "")
    return stated


def changes_in_outcome(stored: Results, new: Results) -> list[AmendedValue]:
    """Return the changes in what the document states, in the language of the new results."""
    old_outcome = _stated_outcome(stored, new["language"])
    new_outcome = _stated_outcome(new, new["language"])
    changes = []
    for label in old_outcome | new_outcome:
        old_text = old_outcome.get(label, "")
        new_text = new_outcome.get(label, "")
        if old_text != new_text:
            changes.append(AmendedValue("", label, old_text, new_text))
    return changes


def _describe_change(words: Language, change: AmendedValue) -> str:
    if change.old and change.new:
        wording = "change"
    elif change.new:
        wording = "change_added"
    else:
        wording = "change_removed"
    return words.text(wording, what=change.label, was=change.old, now=change.new)


def describe_changes(words: Language, *groups: list[AmendedValue]) -> list[str]:
    """Return a line of text for each change.

    Each group is cut short by itself, so that many changed readings never hide a changed conclusion.
    """
    lines = []
    for group in groups:
        changes = [change for change in group if change.key != "record.amendment"]
        for change in changes[:_MOST_CHANGES_DESCRIBED]:
            lines.append(_describe_change(words, change))
        if len(changes) > _MOST_CHANGES_DESCRIBED:
            lines.append(words.text("changes_further", count=len(changes) - _MOST_CHANGES_DESCRIBED))
    return lines or [words.text("change_none")]
