"""The two languages, from one catalogue."""

import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import Any

from ..jobs.fields import class_name
from ..results.content import Doubt, Judgement
from ..uncertainty.rounding import places_for, round_half_even, significant
from .numbers import against, compact, decimals_in, with_unit

RELATIONS = {"<=": "≤", ">=": "≥", "<": "<", ">": ">"}
_TABLES = {"before": "before_table", "after": "after_table", "runs": "runs", "neck": "neck"}


@cache
def catalogue() -> dict[str, dict[str, list[str]]]:
    texts = (files(__package__).joinpath(name).read_text("utf-8") for name in ("catalogue.toml", "findings.toml"))
    return tomllib.loads("\n".join(texts))


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


class Language:
    def __init__(self, code: str) -> None:
        self.code, self._index = code, ("zh", "en").index(code)

    def text(self, key: str, /, **values: object) -> str:
        return catalogue()["text"][key][self._index].format(**values)

    def name(self, key: str) -> str:
        return catalogue()["name"][key][self._index]

    def symbol(self, key: str) -> str:
        return "".join(catalogue()["name"][key][2:])

    def known(self, key: str) -> str:
        """The name if the catalogue has one, else the key as it is."""
        return self.name(key) if key in catalogue()["name"] else key

    def key(self, key: str, under: Sequence[str] = ()) -> str:
        """A key of a job, in a reader's words."""
        if under[-1:] == ("ambient",):
            key = f"ambient_{key}"
        section = next(catalogue()[each] for each in ("key", "name", "rule") if key in catalogue()[each])
        return section[key][self._index]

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
        """Tanks have ranks (等), and everything else classes (级)."""
        if kind == "tank" and class_name(name) in ("1", "2", "3"):
            return self.text(f"rank_{class_name(name)}")
        return name if name.endswith(("级", "等")) else self.text("grade", name=name)

    def accuracy(self, entry: Mapping[str, Any]) -> str:
        """What the forms call U/AC/MPE."""
        parts = [self.class_of(entry["class"], entry["type"])] if "class" in entry else []
        limits = [(each, with_unit(compact(each["limit"], 6), each["unit"])) for each in [entry.get("error")] if each]
        certified = [each for each in (entry.get("volume"), *entry.get("k_factor", ())) if each and "u" in each]
        if worst := max(certified, key=lambda each: each["limit"] / each["value"], default=None):
            limits.append((worst, f"{significant(100 * worst['limit'] / worst['value'])} %"))
        parts += [f"MPE ±{limit}" if each["is_mpe"] else self.text("expanded", U=limit) for each, limit in limits]
        return self.text("comma").join(parts)

    def table(self, name: str) -> str:
        part, _, kind = name.rpartition("/")
        named = self.name(_TABLES.get(kind, kind))
        return f"{part} · {named}" if part else named

    def instrument(self, name: str) -> str:
        """A group of the budget. The built-in ones are in brackets, and any other is the user's own word."""
        return self.known(name[1:-1]) if re.fullmatch(r"\([a-z]+\)", name) else name

    def input(self, identifier: str, instrument: str, own: str = "") -> str:
        """An input's name. One of another job than `own` is led by that job's name."""
        scope, divided, key = identifier.partition("/")
        if not divided or not re.search("[@#]", scope):
            return self.instrument(identifier)
        section, _, rest = key.partition(".")
        if section == "extra":
            words = [rest]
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

    def finding(self, finding: Judgement) -> str:
        rule, subject = finding["rule"], finding.get("subject", "")
        wording = (catalogue()["rule"].get(rule) or catalogue()["name"][rule])[self._index]
        wording = wording.format(**self._values(finding.get("values", {})))
        about = [
            self.table(subject) if subject in _TABLES else subject,
            self.listed(map(self.name, finding.get("columns", ()))),
        ]
        about_text = self.text("comma").join(each for each in about if each)
        if wording.endswith((".", "。")):
            return self.labelled(about_text, wording) if about_text else wording
        return self.labelled(wording + self.aside(about_text), self._judgement(finding))

    def query(self, query: Doubt) -> str:
        """Without its place."""
        named = {"found": query["found"], "expected": query["expected"]}
        if query["rule"].startswith(("no_", "column_", "liquid_", "outside_certified_liquid")):  # these are no numbers
            named = {key: self.listed(map(self.known, text.split(", "))) for key, text in named.items()}
        what, _, other = query["what"].partition(" ")
        wording = catalogue()["query"][query["rule"]][self._index]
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

    def _judgement(self, finding: Judgement) -> str:
        basis, observed, unit = finding.get("basis"), finding["observed"], finding["unit"]
        if basis == "inspection":
            return self.name(finding["outcome"])
        if observed is None and finding["limit"] is None:
            return self.text(basis or ("met" if finding["outcome"] == "pass" else "not_met"))
        places = 0 if observed is None else min(max(places_for(observed, 3), 2), 9)
        if observed is not None and decimals_in([observed]) <= 3:
            places = decimals_in([observed])  # a reading, shown as it was read
        text, limits = against(observed or 0.0, places, (finding.get("lower_limit"), finding["limit"]))
        demand = (
            self.span(limits[0], limits[1], unit)
            if len(limits) == 2
            else with_unit(f"{RELATIONS[finding['relation']]} {limits[0]}", unit)
        )
        return (self.text(basis) if basis else with_unit(text, unit)) + self.aside(self.text("permitted", limit=demand))
