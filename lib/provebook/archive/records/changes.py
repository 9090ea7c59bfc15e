"""How a verification differs from its stored record: in what it states, never in how its files are written."""

import datetime
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pydantic import BaseModel

from provebook.analysis.phrases import phrases_of
from provebook.basis.catalogue import has_trait
from provebook.inputs.jobs.fields import form_of
from provebook.inputs.jobs.loading import Verification
from provebook.inputs.jobs.quantities import Curve, Quantity, Uncertainty
from provebook.inputs.jobs.renamed_keys import stored_name
from provebook.inputs.sheets.tables import Table
from provebook.regulations import item_of
from provebook.reports.language import Language
from provebook.reports.numbers import with_unit
from provebook.results.accessors import stated_results
from provebook.results.content import Results
from provebook.uncertainty.rounding import plain, round_result, significant

Keys = tuple[str, ...]
_PLACES = ("format", "set_up", "from", "tables", "rejected")  # what they lead to is compared itself
_UNNAMED_SECTIONS = ("record", "equipment", "benches", "test_conditions", "options", "checks", "flow_ranges")
_NAMES_OF_A_STANDARD = ("certificate", "serial", "name", "model", "maker", "issuer")
_SYMBOLS = {"mpe": "MPE", "u": "u =", "U": "U =", "k": "k =", "dof": "ν ="}
_MOST_TOLD = 30


class AmendedValue(NamedTuple):
    key: str  # in the job, for programs
    what: str
    was: str
    now: str
    decisive: bool = True  # it alone is a reason to amend


class _Stated(NamedTuple):
    value: Any  # as compared
    text: str
    label: str
    by_default: bool


def _compared(value: Any) -> Any:
    if isinstance(value, Quantity):  # nine digits, since another processor rounds a record's last ones otherwise
        return f"{value.value:.9g} {value.unit} {value.u:.9g} {value.distribution} {value.dof}"
    if isinstance(value, Curve):
        return [f"{amount:.9g} {unit}" for amount, unit in value.at], [_compared(each) for each in value.values]
    return sorted(value) if isinstance(value, list) else value


def _as_written(words: Language, written: Any) -> str:
    if isinstance(written, Quantity):
        value = round_result(written.value, 2 * written.u / 100)[0] if written.u else plain(written.value, 9)
        expanded = f", U = {with_unit(plain(2 * written.u, 3), written.unit)}" if written.u else ""
        return with_unit(value, written.unit) + expanded
    if isinstance(written, Uncertainty):
        return f"u = {with_unit(plain(written.u, 3), written.unit)}"
    if isinstance(written, Curve | list):
        points = written.values if isinstance(written, Curve) else written
        return "; ".join(_as_written(words, each) for each in points)
    if isinstance(written, Mapping):
        signs = {key: _SYMBOLS.get(key, "" if key[:1].isalpha() else f"{key}:") for key in written}
        return ", ".join(f"{signs[key]} {_as_written(words, each)}".strip() for key, each in written.items())
    return words.known(str(written))


def _text(words: Language, value: Any, written: Any, form: str) -> str:
    if isinstance(value, bool):
        return words.name("yes" if value else "no")
    if isinstance(value, str | datetime.date):
        return str(value) if form == "text" else words.choice(str(value))
    if isinstance(value, list):
        return words.listed(words.column(each.rpartition(".")[2]) for each in value)
    return _as_written(words, value if written is None else written)


def _statements(
    words: Language, item: str, section: BaseModel, written: Any, keys: Keys = (), labels: Keys = ()
) -> Iterator[tuple[Keys, _Stated]]:
    for name, field in type(section).model_fields.items():
        key, value = field.alias or name, getattr(section, name)
        if value is None or key in _PLACES:
            continue
        own = written.get(key) if isinstance(written, Mapping) else None
        label = labels if key in _UNNAMED_SECTIONS else (*labels, words.key(key, keys))
        if isinstance(value, BaseModel):
            yield from _statements(words, item, value, own, (*keys, key), label)
        elif isinstance(value, dict):
            for member, each in value.items():
                typed = own.get(member) if own else None
                if isinstance(each, BaseModel):
                    yield (*keys, key, member), _Stated(member, member, words.key(key, keys), False)
                    yield from _statements(words, item, each, typed, (*keys, key, member), (*label, member))
                elif key == "confirmed":  # a query's name is no word of a reader's
                    yield (key, member), _Stated(each, each, words.key(key), False)
                else:
                    text = _as_written(words, each if typed is None else typed)
                    yield (*keys, key, member), _Stated(each, text, " · ".join((*label, words.own_word(member))), False)
        else:
            text = _text(words, value, own, form_of(field))
            kind = getattr(section, "type", "") if keys[:1] == ("equipment",) else item
            if key == "class" and has_trait(kind, "ranked"):
                text = words.class_of(value, kind)
            yield (*keys, key), _Stated(_compared(value), text, " · ".join(label), value == field.default)


def _is_decisive(keys: Keys, then: Verification, now: Verification) -> bool:
    if keys == ("record", "amendment"):  # deleting a reason that has served is no new amendment
        return now.job.record.amendment is not None
    if keys[0] == "confirmed":  # nor is deleting one that has lapsed; any other shows in the outcome
        return keys[1] in now.job.confirmed
    if keys[0] != "equipment" or len(keys) < 3:
        return True
    if keys[2] == "calibrated":  # it matters only by lying after the test
        late = [(each.job.equipment[keys[1]].calibrated or each.job.date) > each.job.date for each in (then, now)]
        return late[0] != late[1]
    jobs = [each.standards[keys[1]].results["job"] if keys[1] in each.standards else None for each in (then, now)]
    typed = any(keys in each.file.lines for each in (then, now))
    return typed or not (jobs[0] and jobs[0] == jobs[1] and keys[2] in _NAMES_OF_A_STANDARD)


def _in_the_job(words: Language, then: Verification, now: Verification) -> Iterator[AmendedValue]:
    old, new = (dict(_statements(words, item_of(each.job.procedure), each.job, each.file.data)) for each in (then, now))
    lone = old.keys() ^ new.keys()
    for keys, stated in (old | new).items():
        if any(keys[:length] in lone for length in range(1, len(keys))):  # a whole instrument came or went
            continue
        if not stated.by_default if keys in lone else old[keys].value != new[keys].value:
            was, is_now = (side[keys].text if keys in side else "" for side in (old, new))
            key = ".".join((stored_name(keys[0]), *keys[1:]))
            yield AmendedValue(key, stated.label, was, is_now, _is_decisive(keys, then, now))


def _cell(words: Language, table: Table, index: int, column: str) -> str:
    value = table.rows[index].get(column, "")
    if isinstance(value, str):
        return words.choice(value) if table.spec.by_name[column].choices else value
    return with_unit(plain(value, 12), table.spec.by_name[column].unit)


def changes_in_readings(words: Language, then: Verification, now: Verification) -> Iterator[AmendedValue]:
    for name in then.tables | now.tables:
        old, new = then.tables.get(name), now.tables.get(name)
        key = (new or then.tables[name]).place.file
        was, is_now = (words.listed(dict.fromkeys(r for _, r in each.rejected)) if each else "" for each in (old, new))
        if was != is_now:
            yield AmendedValue(key, f"{words.table(name)} · {words.name('rejection_reason')}", was, is_now)
        if not (old and new and len(old.rows) == len(new.rows)):
            was, is_now = (words.text("row_count", count=len(each.rows)) if each else "" for each in (old, new))
            yield AmendedValue(key, words.table(name), was, is_now)
            continue
        told = set()
        for index, (before, after) in enumerate(zip(old.rows, new.rows, strict=True)):
            for column in (each for each in before | after if before.get(each) != after.get(each)):
                spec, at = new.spec.by_name.get(column), new.label(after)
                place = words.text("row_number", row=at) if isinstance(at, int) else words.text("cell", cell=at)
                if spec and spec.scope in ("run", "pass") and "run" in after:  # it stands on any one of the run's rows
                    place = f"{words.name('run')} {after['run']}"
                was, is_now = (
                    _cell(words, each, index, column) if column in each.spec.by_name else "" for each in (old, new)
                )
                change = AmendedValue(key, f"{words.table(name)} · {place} · {words.column(column)}", was, is_now)
                if change not in told:
                    told.add(change)
                    yield change


def changes_in_inputs(words: Language, then: Verification, now: Verification) -> list[AmendedValue]:
    return [*_in_the_job(words, then, now), *changes_in_readings(words, then, now)]


def _outcome(results: Results, language: str) -> dict[str, str]:
    """What the document states, by its label."""
    words = phrases_of(results, language)
    stated = {words.name("conclusion"): words.conclusion(), words.name("valid_until"): results["valid_until"] or ""}
    for path, member in stated_results(results):
        expanded = f", U = {with_unit(significant(member['U']), member['unit'])}" if member.get("U") else ""
        stated[words.result_name(path)] = f"{words.value(member)}{expanded}"
    laboratory = {key: results["laboratory"].get(key, "") for key in ("authorisation", "address", "phone")}
    return stated | {words.name("laboratory"): words.laboratory()} | {words.name(k): v for k, v in laboratory.items()}


def changes_in_outcome(stored: Results, new: Results) -> list[AmendedValue]:
    old, now = (_outcome(each, new["language"]) for each in (stored, new))
    changed = [what for what in old | now if old.get(what, "") != now.get(what, "")]
    return [AmendedValue("", what, old.get(what, ""), now.get(what, "")) for what in changed]


def describe_changes(words: Language, *groups: list[AmendedValue]) -> list[str]:
    """Each group is cut short by itself, so that many changed readings never hide a changed conclusion."""
    said = []
    for group in groups:
        told = [each for each in group if each.key != "record.amendment"]
        for each in told[:_MOST_TOLD]:
            form = "change" if each.was and each.now else "change_added" if each.now else "change_removed"
            said.append(words.text(form, what=each.what, was=each.was, now=each.now))
        if len(told) > _MOST_TOLD:
            said.append(words.text("changes_further", count=len(told) - _MOST_TOLD))
    return said or [words.text("change_none")]
