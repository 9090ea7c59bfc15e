"""The two languages, from one catalogue."""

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
_NAMED_BY_THE_USER = ("equipment", "benches", "flow_ranges", "extra")


def has_wording(rule: str) -> bool:
    return rule in catalogue()["rule"] or rule in catalogue()["name"]


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


class Language:
    def __init__(self, code: str) -> None:
        self.code = code
        self._index = LANGUAGES.index(code)

    def _wording(self, section: str, key: str) -> str:
        return str(catalogue_entry(section, key)[self._index])

    def text(self, key: str, /, **values: object) -> str:
        return self._wording("text", key).format(**values)

    def name(self, key: str) -> str:
        return self._wording("name", key)

    def symbol(self, key: str) -> str:
        return "".join(catalogue_entry("name", key)[2:])

    def known(self, key: str) -> str:
        """The name if the catalogue has one, else the key as it is."""
        return self.name(key) if key in catalogue()["name"] else key

    def entry(self, section: str, key: str) -> str:
        """Empty if that section of the catalogue has none."""
        return self._wording(section, key) if key in catalogue()[section] else ""

    def choice(self, value: str) -> str:
        return self.entry("choice", value) or self.known(value)

    def own_word(self, written: str) -> str:
        """A name that the user chose. A common English one has its Chinese."""
        return (self.entry("own_word", written.casefold()) if self.code == "zh" else "") or written

    def key(self, key: str, under: Sequence[str] = ()) -> str:
        """A key of a job, in a reader's words."""
        if under[-1:] == ("ambient",):
            key = f"ambient_{key}"
        return self.entry("key", key) or self.entry("name", key) or self.entry("rule", key) or key

    def keys(self, path: str) -> str:
        """Such as `item.k_factor`."""
        keys = tuple(path.split("."))
        return " · ".join(
            self.own_word(key) if at and keys[at - 1] in _NAMED_BY_THE_USER else self.key(key, keys[:at])
            for at, key in enumerate(keys)
        )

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
        return self.text("comma").join(parts) + self.aside(cell)

    def place(self, query: QueryData) -> str:
        """Name a query's place for the verifier who is to open that file. An older record has it only in English."""
        if self.code == "en" or "place" not in query:
            return query["where"]
        place = Place(**query["place"])
        sheet = self.text("sheet", sheet=place.sheet) if place.sheet else ""
        named = self.within(place.file + self.aside(sheet), place)
        return self.labelled(named, self.keys(place.key)) if place.key else named

    def column(self, name: str) -> str:
        return f"{self.name('swing')} {name[-2:]}" if name.startswith("swing_") else self.known(name)

    def listed(self, texts: Iterable[str]) -> str:
        return self.text("list").join(texts)

    def aside(self, text: str) -> str:
        return self.text("aside", text=text) if text else ""

    def labelled(self, label: str, text: str) -> str:
        return f"{label}{self.text('colon')}{text}"

    def span(self, low: str, high: str, unit: str) -> str:
        if low == f"-{high}":
            return with_unit(f"±{high}", unit)
        return with_unit(low if low == high else f"({self.text('span', low=low, high=high)})", unit)

    def class_of(self, name: str, kind: str) -> str:
        """Word the class of this kind of item, which for some kinds is a rank (等) and not a class (级)."""
        if (has_trait(kind, "ranked") or name.endswith("等")) and class_name(name) in ("1", "2", "3"):
            return self.text(f"rank_{class_name(name)}")
        return name if name.endswith(("级", "等")) else self.text("grade", name=name)

    def accuracy(self, entry: Mapping[str, Any]) -> str:
        """What the forms call U/AC/MPE."""
        parts = [self.class_of(entry["class"], entry["type"])] if "class" in entry else []
        limits = [
            (each, with_unit(compact_number(each["limit"], 6), each["unit"])) for each in [entry.get("error")] if each
        ]
        certified = [each for each in (entry.get("volume"), *entry.get("k_factor", ())) if each and "u" in each]
        if worst := max(certified, key=lambda each: each["limit"] / each["value"], default=None):
            limits.append((worst, f"{significant(100 * worst['limit'] / worst['value'])} %"))
        parts += [f"MPE ±{limit}" if each["is_mpe"] else self.text("expanded", U=limit) for each, limit in limits]
        return self.text("comma").join(parts)

    def table(self, name: str) -> str:
        part, _, kind = name.rpartition("/")
        named = self.entry("name", f"{kind}_table") or self.name(kind)
        return f"{part} · {named}" if part else named

    def instrument(self, name: str) -> str:
        """A group of the budget. The built-in ones are in brackets, and any other is the user's own word."""
        return self.known(name[1:-1]) if re.fullmatch(r"\([a-z]+\)", name) else self.own_word(name)

    def input(self, identifier: str, instrument: str, own: str = "") -> str:
        """An input's name. One of another job than `own` is led by that job's name."""
        scope, divided, key = identifier.partition("/")
        if not divided or not re.search("[@#]", scope):
            return self.instrument(identifier)
        section, _, rest = key.partition(".")
        if section == "extra":
            words = [self.own_word(rest)]
        elif section == "equipment" or "@" not in scope or (instrument and instrument[0] != "("):
            words = [
                instrument,
                *map(
                    self.known,
                    rest.removeprefix(instrument).strip(".").split(".") if section == "equipment" else key.split("."),
                ),
            ]
        else:
            words = [self.known(word) for word in re.split(r"\.(?!\d)", key.removeprefix("benches."))]
        job = [scope.rpartition("@")[0]] if "@" in scope and scope != own else []
        return " · ".join([*job, *words])

    def _rule(self, finding: FindingData, wording: str = "") -> tuple[str, str]:
        """Its wording, and what it is about."""
        rule, subject = finding["rule"], finding.get("subject", "")
        if finding["outcome"] == "warning" and finding["limit"] is None:
            wording = wording or self.entry("departure", rule)
        wording = wording or self.entry("rule", rule) or self.name(rule)
        about = [
            self.table(subject) if has_trait(subject, "worded_table") else subject,
            self.listed(map(self.name, finding.get("columns", ()))),
        ]
        return wording.format(**self._values(finding.get("values", {}))), self.text("comma").join(filter(None, about))

    def finding(self, finding: FindingData, wording: str = "") -> str:
        """`wording` takes the place of the rule's own."""
        said, about = self._rule(finding, wording)
        if said.endswith((".", "。")):
            return self.labelled(about, said) if about else said
        return self.labelled(said + self.aside(about), self._judgement(finding))

    def requirement(self, finding: FindingData) -> str:
        """What a rule asks, without a judgement."""
        said, about = self._rule(finding)
        return said + self.aside(about) + ("" if finding["limit"] is None else f" {self._measured(finding)[1]}")

    def query(self, query: QueryData, wording: str = "") -> str:
        """Without its place."""
        named = {"found": query["found"], "expected": query["expected"]}
        in_words = ("no_", "column_", "liquid_", "outside_certified_liquid", "correction_unused")
        if query["rule"].startswith(in_words):
            named = {key: self.listed(map(self.known, text.split(", "))) for key, text in named.items()}
        what, _, other = query["what"].partition(" ")
        wording = wording or self._wording("query", query["rule"])
        return wording.format(what=self.column(what), other=self.column(other), **named)

    def _values(self, values: Mapping[str, Any]) -> dict[str, Any]:
        shown = dict(values)
        if "terms" in values:
            shown["terms"] = self.listed(map(self.name, values["terms"]))
        if "verdict" in values:
            shown["verdict"] = self.name(values["verdict"])
        if "physical" in values:
            places = places_for(values["value"] - values["physical"])
            shown |= {key: round_half_even(values[key], places) for key in ("value", "physical")}
        return shown

    def _judgement(self, finding: FindingData) -> str:
        basis, outcome = finding.get("basis"), finding["outcome"]
        if basis == "inspection":
            return self.name(outcome)
        if finding["observed"] is None and finding["limit"] is None:
            return self.text(basis or {"pass": "met", "warning": "departed"}.get(outcome, "not_met"))
        observed, demand = self._measured(finding)
        asked = "generally" if outcome == "warning" and not has_trait(finding["rule"], "binding") else "permitted"
        demand = self.text(asked, limit=demand)
        if allowance := finding.get("values", {}).get("allowance"):
            demand = self.text("with_allowance", demand=demand, allowance=allowance)
        return (self.text(basis) if basis else observed) + self.aside(demand)

    def _measured(self, finding: FindingData) -> tuple[str, str]:
        """The value observed, and the limits that it is held to."""
        observed, unit = finding["observed"], finding["unit"]
        places = 0 if observed is None else min(max(places_for(observed, 3), 2), 9)
        if observed is not None and decimals_in([observed]) <= 3:
            places = decimals_in([observed])  # a reading, shown as it was read
        text, limits = against_limits(observed or 0.0, places, (finding.get("lower_limit"), finding["limit"]))
        demand = (
            self.span(limits[0], limits[1], unit)
            if len(limits) == 2
            else with_unit(f"{RELATIONS[finding['relation']]} {limits[0]}", unit)
        )
        return with_unit(text, unit), demand
