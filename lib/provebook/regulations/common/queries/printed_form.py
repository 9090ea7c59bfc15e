"""This module queries a record form that was printed for other equipment, or another liquid, than its set-up has.

It reads the lines that the verifier saw on the form, which the forms of every release have.
"""

import re

from provebook.basis.catalogue import LANGUAGES
from provebook.inputs.jobs.loading import Verification
from provebook.inputs.jobs.record_form import RecordForm
from provebook.inputs.jobs.set_up import liquid_name
from provebook.inputs.sheets.text import folded, to_halfwidth
from provebook.reports.language import Language

from .query import Queries

# This matches the brackets at the end of a line. An identifier within them may have brackets of its own.
_LAST_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)$")


def _printed_after(form: RecordForm, words: Language, label: str) -> str | None:
    """Return what the form prints after a label, given by its key in the catalogue. Return None if it lacks that."""
    start = to_halfwidth(words.labelled(words.name(label), ""))
    for line in form.printed:
        _, found, rest = to_halfwidth(line).partition(start)
        if found:
            return rest.strip()
    return None


def _names(listed: str) -> set[str]:
    return {folded(name.strip()) for name in re.split("[,，、]", listed)} - {""}


def _query_equipment(verification: Verification, queries: Queries, words: Language, printed: str) -> None:
    """Query a list of equipment that is no longer the set-up's. An added thermometer or gauge does no harm."""
    equipment = verification.job.equipment
    in_brackets = _LAST_BRACKETS.search(printed)
    if not in_brackets:
        return
    standards = [name for name, entry in equipment.items() if entry.type != "sensor"]
    if not _names(words.listed(standards)) <= _names(in_brackets[1]) <= _names(words.listed(equipment)):
        queries.on_key("form_for_other_equipment", ("set_up",), in_brackets[1], words.listed(equipment))


def _spelling(liquid: str) -> str:
    return folded(liquid).replace("_", "").replace("#", "号")


def _query_liquid(verification: Verification, queries: Queries, words: Language, printed: str) -> None:
    liquid = verification.job.liquid
    current = liquid.description or words.name(liquid.name)
    if _spelling(printed) in (_spelling(current), _spelling(words.name(liquid.name))):
        return
    is_only_reworded = not liquid.description and liquid_name({"name": printed}) == liquid.name
    if not is_only_reworded:
        queries.on_key("form_for_other_liquid", ("set_up",), printed, current)


def query_printed_form(verification: Verification, queries: Queries) -> None:
    """Query a form whose set-up has changed since it was printed. A liquid that the verifier names is not in doubt."""
    form = verification.file
    if not isinstance(form, RecordForm) or "set_up" in verification.overrides:
        return
    for words in map(Language, LANGUAGES):
        printed_equipment = _printed_after(form, words, "measurement_standard")
        if printed_equipment is None:
            continue
        _query_equipment(verification, queries, words, printed_equipment)
        if ("liquid", "name") not in form.lines and ("liquid", "description") not in form.lines:
            # A form for water has no line about its liquid.
            _query_liquid(verification, queries, words, _printed_after(form, words, "medium") or words.name("water"))
