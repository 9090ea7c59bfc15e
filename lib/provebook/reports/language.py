"""This module words names, places, findings and queries in Chinese or English, from the one catalogue."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from provebook.basis.catalogue import LANGUAGES, catalogue, catalogue_entry, has_trait
from provebook.basis.places import Place
from provebook.inputs.jobs.fields import class_name
from provebook.results.content import FindingData, QueryData
from provebook.uncertainty.rounding import places_for, round_half_even, significant

from .numbers import against_limits, compact_number, decimals_in, with_unit

RELATIONS = {"<=": "≤", ">=": "≥", "<": "<", ">": ">"}
_CALIBRATION_WORDS = {
    "检定": "校准",
    "Verification": "Calibration",
    "verification": "calibration",
    "Verified": "Calibrated",
    "the verifier": "the operator",
}
# In these sections of a job, the user chooses the keys.
_NAMED_BY_THE_USER = ("equipment", "benches", "flow_ranges", "extra")
# If a query's rule starts like this, what it found and expected are lists of keys, which must be put into words.
_QUERIES_ABOUT_KEYS = ("no_", "column_", "liquid_", "outside_certified_liquid", "correction_unused")
# This matches a built-in group of a budget, such as "(correlation)".
_BUILT_IN_GROUP = re.compile(r"\([a-z]+\)")
# This matches a dot between two keys, as in "liquid.density", but not the point in "2.5".
_KEY_SEPARATOR = re.compile(r"\.(?!\d)")


def has_wording(rule: str) -> bool:
    return rule in catalogue()["rule"] or rule in catalogue()["name"]


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


class Language:
    """The catalogue's words in one language.

    Parameters
    ----------
    code
        `zh` or `en`.
    is_calibration
        Whether the words are for a calibration. They then say 校准 where the catalogue says 检定.
    """

    def __init__(self, code: str, is_calibration: bool = False) -> None:
        self.code = code
        self.is_calibration = is_calibration
        self._index = LANGUAGES.index(code)

    def _wording(self, section: str, key: str) -> str:
        wording = str(catalogue_entry(section, key)[self._index])
        full_key = f"{section}.{key}"
        if not self.is_calibration or has_trait(full_key, "of_verification_only"):
            return wording
        if own_wordings := catalogue()["calibration"].get(full_key):
            return str(own_wordings[self._index])
        for verification_word, calibration_word in _CALIBRATION_WORDS.items():
            wording = wording.replace(verification_word, calibration_word)
        return wording

    def text(self, key: str, /, **values: object) -> str:
        """Return a wording from the catalogue's section `[text]`, with these values filled in."""
        return self._wording("text", key).format(**values)

    def name(self, key: str) -> str:
        """Return a wording from the catalogue's section `[name]`."""
        return self._wording("name", key)

    def symbol(self, key: str) -> str:
        """Return the symbol that follows a name's two wordings in the catalogue, or an empty string."""
        return "".join(catalogue_entry("name", key)[2:])

    def known(self, key: str) -> str:
        """Return a key's name if the catalogue has one, and otherwise the key itself."""
        return self.name(key) if key in catalogue()["name"] else key

    def entry(self, section: str, key: str) -> str:
        """Return a wording from a section of the catalogue, or an empty string if the section lacks the key."""
        return self._wording(section, key) if key in catalogue()[section] else ""

    def choice(self, value: str) -> str:
        """Word a value that a job chose from a fixed list."""
        return self.entry("choice", value) or self.known(value)

    def user_word(self, written: str) -> str:
        """Return a name that the user chose. A Chinese document translates it if it is a common English word."""
        if self.code != "zh":
            return written
        return self.entry("own_word", written.casefold()) or written

    def key(self, key: str, under: Sequence[str] = ()) -> str:
        """Word one key of a job. `under` has the keys of the sections that hold it, from the outermost."""
        if under[-1:] == ("ambient",):
            key = f"ambient_{key}"
        return self.entry("key", key) or self.entry("name", key) or self.entry("rule", key) or key

    def keys(self, path: str) -> str:
        """Word a path of keys, such as `item.k_factor`."""
        parts = []
        under: tuple[str, ...] = ()
        for key in path.split("."):
            if under and under[-1] in _NAMED_BY_THE_USER:
                parts.append(self.user_word(key))
            else:
                parts.append(self.key(key, under))
            under += (key,)
        return " · ".join(parts)

    def within(self, whole: str, place: Place) -> str:
        """Name a row, column and cell of the table or file that is called `whole`."""
        parts = [whole]
        if place.row or place.line:
            parts.append(self.text("row_number", row=place.row or place.line))
        elif place.cells:
            parts.append(self.text("cell", cell=place.cells))
        if place.column:
            parts.append(self.column(place.column))
        cell = self.text("cell", cell=place.cell) if place.cell else ""
        return self.text("comma").join(parts) + self.in_brackets(cell)

    def place(self, query: QueryData) -> str:
        """Name a query's place for the verifier who is to open that file. An older record has it only in English."""
        if self.code == "en" or "place" not in query:
            return query["where"]
        place = Place(**query["place"])
        sheet = self.text("sheet", sheet=place.sheet) if place.sheet else ""
        location = self.within(place.file + self.in_brackets(sheet), place)
        return self.labelled(location, self.keys(place.key)) if place.key else location

    def column(self, name: str) -> str:
        """Name a column of readings."""
        if name.startswith("swing_"):
            return f"{self.name('swing')} {name[-2:]}"
        return self.known(name)

    def listed(self, texts: Iterable[str]) -> str:
        """Join texts with the language's comma for lists."""
        return self.text("list").join(texts)

    def in_brackets(self, text: str) -> str:
        """Return a text in the language's brackets, or an empty string if the text is empty."""
        return self.text("aside", text=text) if text else ""

    def labelled(self, label: str, text: str) -> str:
        """Return `label: text`, with the language's colon."""
        return f"{label}{self.text('colon')}{text}"

    def span(self, low: str, high: str, unit: str) -> str:
        """Word a range of values, such as `(15 ~ 85) %` or `±0.2 %`."""
        if low == f"-{high}":
            return with_unit(f"±{high}", unit)
        if low == high:
            return with_unit(low, unit)
        return with_unit(f"({self.text('span', low=low, high=high)})", unit)

    def class_of(self, name: str, kind: str) -> str:
        """Word the class of this kind of item, which for some kinds is a rank (等) and not a class (级)."""
        is_rank = has_trait(kind, "ranked") or name.endswith("等")
        if is_rank and class_name(name) in ("1", "2", "3"):
            return self.text(f"rank_{class_name(name)}")
        return name if name.endswith(("级", "等")) else self.text("grade", name=name)

    def _error_limit(self, stated: Mapping[str, Any], limit: str) -> str:
        return f"MPE ±{limit}" if stated["is_mpe"] else self.text("expanded", U=limit)

    def accuracy(self, entry: Mapping[str, Any]) -> str:
        """Word an instrument's uncertainty, accuracy class or maximum permissible error (U/AC/MPE on the forms)."""
        parts = []
        if "class" in entry:
            parts.append(self.class_of(entry["class"], entry["type"]))
        if error := entry.get("error"):
            parts.append(self._error_limit(error, with_unit(compact_number(error["limit"], 6), error["unit"])))
        quantities = [entry.get("volume"), *entry.get("k_factor", ())]
        certified = [quantity for quantity in quantities if quantity and "u" in quantity]
        if certified:
            worst = max(certified, key=lambda quantity: quantity["limit"] / quantity["value"])
            parts.append(self._error_limit(worst, f"{significant(100 * worst['limit'] / worst['value'])} %"))
        return self.text("comma").join(parts)

    def table(self, name: str) -> str:
        """Name a table of readings, such as `runs`, or a bench's table, such as `A/scale`."""
        bench, _, kind = name.rpartition("/")
        title = self.entry("name", f"{kind}_table") or self.name(kind)
        return f"{bench} · {title}" if bench else title

    def instrument(self, name: str) -> str:
        """Name a group of a budget. The built-in groups are in brackets, and the user has named any other."""
        if _BUILT_IN_GROUP.fullmatch(name):
            return self.known(name[1:-1])
        return self.user_word(name)

    def input(self, identifier: str, instrument: str, job_id: str = "") -> str:
        """Name an input of a budget.

        Parameters
        ----------
        identifier
            `JOB@DATE/KEY` for an input of a job, or `FILE#CERTIFICATE/KEY` for one from the register.
        instrument
            The group of the budget to which the input belongs.
        job_id
            `JOB@DATE` of the job that is being reported. An input of any other job is led by that job's name.
        """
        scope, slash, key = identifier.partition("/")
        is_from_job = "@" in scope
        is_from_register = "#" in scope
        if not slash or not (is_from_job or is_from_register):
            return self.instrument(identifier)
        section, _, rest = key.partition(".")
        has_named_instrument = bool(instrument) and not instrument.startswith("(")
        if section == "extra":
            parts = [self.user_word(rest)]
        elif section == "equipment":
            keys = rest.removeprefix(instrument).strip(".").split(".")
            parts = [instrument, *map(self.known, keys)]
        elif not is_from_job or has_named_instrument:
            parts = [instrument, *map(self.known, key.split("."))]
        else:
            keys = _KEY_SEPARATOR.split(key.removeprefix("benches."))
            parts = list(map(self.known, keys))
        if is_from_job and scope != job_id:
            job_name = scope.rpartition("@")[0]
            parts.insert(0, job_name)
        return " · ".join(parts)

    def _rule_text(self, finding: FindingData, wording: str = "") -> str:
        """Word a finding's rule, with the finding's values filled in."""
        rule = finding["rule"]
        if finding["outcome"] == "warning" and finding["limit"] is None:
            wording = wording or self.entry("departure", rule)
        wording = wording or self.entry("rule", rule) or self.name(rule)
        return wording.format(**self._values_in_words(finding.get("values", {})))

    def _subject_text(self, finding: FindingData) -> str:
        """Word what a finding is about, which is its subject and its columns."""
        subject = finding.get("subject", "")
        if has_trait(subject, "worded_table"):
            subject = self.table(subject)
        columns = self.listed(map(self.name, finding.get("columns", ())))
        return self.text("comma").join(filter(None, (subject, columns)))

    def finding(self, finding: FindingData, wording: str = "") -> str:
        """Word a finding with its judgement. If `wording` is given, it takes the place of the rule's usual wording."""
        rule = self._rule_text(finding, wording)
        subject = self._subject_text(finding)
        if finding.get("as_found"):
            subject = self.text("comma").join(filter(None, (self.name("as_found"), subject)))
        is_whole_sentence = rule.endswith((".", "。"))
        if is_whole_sentence:
            return self.labelled(subject, rule) if subject else rule
        return self.labelled(rule + self.in_brackets(subject), self._judgement(finding))

    def requirement(self, finding: FindingData) -> str:
        """Word what a finding's rule demands, without a judgement."""
        text = self._rule_text(finding) + self.in_brackets(self._subject_text(finding))
        if finding["limit"] is None:
            return text
        _, limits = self._observed_and_limits(finding)
        return f"{text} {limits}"

    def query(self, query: QueryData, wording: str = "") -> str:
        """Word a query without its place. If `wording` is given, it takes the place of the usual wording."""
        values = {"found": query["found"], "expected": query["expected"]}
        if query["rule"].startswith(_QUERIES_ABOUT_KEYS):
            values = {name: self.listed(map(self.known, keys.split(", "))) for name, keys in values.items()}
        column, _, other_column = query["what"].partition(" ")
        wording = wording or self._wording("query", query["rule"])
        return wording.format(what=self.column(column), other=self.column(other_column), **values)

    def _values_in_words(self, values: Mapping[str, Any]) -> dict[str, Any]:
        shown = dict(values)
        if "terms" in values:
            shown["terms"] = self.listed(map(self.name, values["terms"]))
        if "verdict" in values:
            shown["verdict"] = self.name(values["verdict"])
        if "physical" in values:
            # The two values get enough decimals to show their difference.
            places = places_for(values["value"] - values["physical"])
            shown |= {key: round_half_even(values[key], places) for key in ("value", "physical")}
        return shown

    def _judgement(self, finding: FindingData) -> str:
        """Word whether a rule was met, or else the value that was observed together with its limits."""
        basis = finding.get("basis")
        outcome = finding["outcome"]
        if basis == "inspection":
            return self.name(outcome)
        if finding["observed"] is None and finding["limit"] is None:
            key = basis or {"pass": "met", "warning": "departed"}.get(outcome, "not_met")
            return self.text(key)
        observed, limits = self._observed_and_limits(finding)
        is_advice = outcome == "warning" and not has_trait(finding["rule"], "binding")
        demand = self.text("generally" if is_advice else "permitted", limit=limits)
        if allowance := finding.get("values", {}).get("allowance"):
            demand = self.text("with_allowance", demand=demand, allowance=allowance)
        if basis:
            return self.text(basis) + self.in_brackets(demand)
        return observed + self.in_brackets(demand)

    def _observed_and_limits(self, finding: FindingData) -> tuple[str, str]:
        """Word the value that was observed, and the limits that it is held to."""
        observed = finding["observed"]
        unit = finding["unit"]
        places = _decimals_of_observed(observed)
        text, limits = against_limits(observed or 0.0, places, (finding.get("lower_limit"), finding["limit"]))
        if len(limits) == 2:
            demand = self.span(limits[0], limits[1], unit)
        else:
            demand = with_unit(f"{RELATIONS[finding['relation']]} {limits[0]}", unit)
        return with_unit(text, unit), demand


def _decimals_of_observed(observed: float | None) -> int:
    """Return the number of decimals to which a finding's observed value is shown."""
    if observed is None:
        return 0
    decimals = decimals_in([observed])
    if decimals <= 3:
        return decimals  # Such a value is a reading, so it is shown as it was read.
    # A calculated value has three significant digits, but from 2 to 9 decimals.
    return min(max(places_for(observed, 3), 2), 9)
