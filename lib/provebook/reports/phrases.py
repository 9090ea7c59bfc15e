"""This module puts one job's results into words."""

from collections.abc import Iterable, Mapping

from provebook.results.accessors import (
    is_hypothetical,
    own_equations,
    replaced_document,
    results_as_found,
    shown_verdict,
)
from provebook.results.content import Results, StatedQuantity, StoredFinding, StoredResult
from provebook.uncertainty.rounding import plain, round_half_even, significant

from .blocks import Cell
from .language import Language, capitalised
from .numbers import compact_number, decimals_in, dof_text, printed_k95, printed_u95, unit_text, value_text, with_unit
from .regulation import ReportedRegulation

_SHORT_DIGEST = 16  # A sentence quotes this many characters of a digest.


def with_clause(finding: StoredFinding) -> str:
    """Return a finding's message, led by its clause if it has one."""
    return f"{finding['clause']}  {finding['message']}".removeprefix("—  ")


class Phrases(Language):
    """The words for one job's results, in the language of the results.

    `analysis.phrases.phrases_of` makes one from the results alone.

    Attributes
    ----------
    results
        The content of `results.json`.
    kind
        The regulation by which the item was verified.
    family
        The kind of item, such as `tank`.
    is_as_found
        Whether `results` has the values from before an adjustment in place of the job's own.
    """

    def __init__(self, results: Results, kind: ReportedRegulation, is_as_found: bool = False) -> None:
        super().__init__(results["language"], results["kind"] == "calibration")
        self.is_as_found = is_as_found
        self.results = results
        self.kind = kind
        self.family = kind.item

    @property
    def is_adjusted(self) -> bool:
        return self.is_as_found or "as_found" in self.results

    def as_found(self) -> "Phrases | None":
        """Return the words for the results from before the adjustment, or None if there was none."""
        results = results_as_found(self.results)
        return Phrases(results, self.kind, is_as_found=True) if results else None

    def stage(self) -> str:
        """Return "as found" or "as left" in brackets, or an empty string if the item was not adjusted."""
        if not self.is_adjusted:
            return ""
        return self.in_brackets(self.name("as_found" if self.is_as_found else "as_left"))

    def head(self, key: str, unit: str = "") -> Cell:
        """Return the label of a column or a field, with its symbol and unit."""
        return Cell(self.name(key), "label", self.symbol(key), unit_text(unit))

    def item_name(self) -> str:
        return str(self.results["item"].get("name") or capitalised(self.name(self.family)))

    def method(self) -> str:
        """Name the procedure, after the kind of reference standard if the job has one."""
        results = self.results
        reference = results["equipment"].get(results["reference"] or "")
        parts = [self.name(f"method_{reference['type']}")] if reference else []
        parts.append(self.name(results["procedure"]))
        return self.text("comma").join(parts)

    def regulation(self) -> str:
        """Return the regulation's number and title, or the method that a calibration names."""
        if self.is_calibration:
            return str(self.results["record"]["basis"])
        number = self.results["regulation"]
        title = self.name(self.family)
        return f"{number}《{title}》" if self.code == "zh" else f"{number}, {title}"

    def laboratory(self) -> str:
        """Return the laboratory's name. An English document uses the English name if there is one."""
        laboratory = self.results["laboratory"]
        if self.code == "en" and laboratory.get("name_en"):
            return str(laboratory["name_en"])
        return str(laboratory.get("name", ""))

    def grade(self, name: str) -> str:
        """Word an accuracy class of this job's kind of item."""
        return self.class_of(name, self.family)

    def conclusion(self) -> str:
        """Word the verdict, with the class that was granted or with the caution that a query is open."""
        verdict = self.name(self.results["verdict"])
        if shown_verdict(self.results) == "queried":
            return self.text("queried", verdict=verdict)
        if granted := self.results["class"]:
            return self.text("conclusion_class", verdict=verdict, grade=self.grade(granted))
        return verdict

    def is_round_trip(self) -> bool:
        """Tell whether the item's volume is the sum of both directions."""
        return self.results["item"].get("type") == "bidirectional"

    def check(self, key: str) -> str | None:
        """Word the outcome of an inspection, or return None if the job states none."""
        outcome = self.results["checks"].get(key)
        return self.name(outcome) if outcome else None

    def liquid(self) -> str:
        liquid = self.results["liquid"]
        return str(liquid.get("description") or self.name(liquid["name"]))

    def stated(self, quantity: StatedQuantity | float | None, unit: str = "") -> str | None:
        """Return a value that the job states, in full and with its unit. `unit` is used only for a bare number."""
        if quantity is None:
            return None
        if isinstance(quantity, Mapping):
            return with_unit(compact_number(quantity["value"], 8), quantity["unit"])
        return with_unit(compact_number(quantity, 8), unit)

    def ambient(self) -> list[tuple[str, str | None]]:
        """Return each ambient condition's key in the catalogue, with its value as text."""
        ambient = self.results["ambient"]
        return [(f"ambient_{key}", self.stated(ambient.get(key))) for key in ("temperature", "humidity", "pressure")]

    def readings_span(self, columns: Iterable[str], unit: str) -> str | None:
        """Word the range of the readings in these columns of all the tables, or return None if there are none."""
        columns = list(columns)
        values = []
        for table in self.results["tables"].values():
            for row in table["rows"]:
                values += [row[column] for column in columns if column in row]
        if not values:
            return None
        places = decimals_in(values)
        return self.span(round_half_even(min(values), places), round_half_even(max(values), places), unit)

    def value(self, result: StoredResult | None) -> str | None:
        """Return a result's value with its unit."""
        return with_unit(value_text(result), result["unit"]) if result else None

    def uncertainty(self, result: StoredResult) -> str:
        """Word a result's U. If U95 is more than a tenth larger, add U95 with its k and ν."""
        if not result.get("U"):
            return ""
        text = self.text("expanded", U=with_unit(significant(result["U"]), result["unit"]))
        k95 = printed_k95(result)
        if k95 > 1.1 * result["k"]:
            u95 = with_unit(significant(printed_u95(result)), result["unit"])
            text += self.text("expanded_95", U=u95, k=round_half_even(k95, 2), dof=dof_text(result["dof"]))
        return text

    def result(self, name: str) -> str | None:
        """Return a result of the whole item with its uncertainty, or None if it was not calculated."""
        result = self.results["results"].get(name)
        if not result:
            return None
        parts = [self.value(result), self.uncertainty(result)]
        return self.text("comma").join(filter(None, parts))

    def headline(self) -> list[tuple[str, str | None]]:
        """Return the name and the text of each main result of the item and of its benches."""
        results = self.results
        pairs = [(self.name(name), self.result(name)) for name in self.kind.headline if name in results["results"]]
        key = f"U_{results['item'].get('quantity')}"
        for name, bench in results.get("benches", {}).items():
            if key in bench:
                pairs.append((f"{name} · {self.name(key)}", self.value(bench[key])))
        return pairs

    def result_name(self, path: str) -> str:
        """Name the result at a path such as `results.volume`, `points.0.error` or `benches.A.mass`."""
        group, _, rest = path.partition(".")
        point_or_bench, _, name = rest.rpartition(".")
        if group == "points":
            point = self.results["points"][int(point_or_bench)]
            return f"{plain(point['set_flow']['value'])} {point['set_flow']['unit']} · {self.name(name)}"
        if group == "benches":
            key = f"bench_{name}" if name in ("mass", "volume") else name
            return f"{point_or_bench} · {self.name(key)}"
        return self.name(name)

    def input_name(self, identifier: str) -> str:
        """Name an input of this job's budgets."""
        stored = self.results["inputs"].get(identifier) or self.results["standards"][identifier]
        return self.input(identifier, stored["instrument"], self.results["id"])

    def cautions(self) -> list[str]:
        """Return the cautions that every document must have on its first page."""
        results = self.results
        conditions = {
            "specimen_note": results["record"]["specimen"],
            # A calibration rests on the laboratory's own method, and claims no legal force.
            "draft": results["draft"] and not self.is_calibration,
            "reconstructed": results["reconstructed"] and not self.is_calibration,
            "hypothetical": is_hypothetical(results),
        }
        texts = [self.text(key) for key, applies in conditions.items() if applies]
        if equations := own_equations(results):
            texts.append(self.text("own_equations", names=self.listed(equations)))
        if replaced := replaced_document(results):
            texts.append(
                self.text(
                    "replaces",
                    document=self.text(replaced["document"]),
                    number=replaced["number"] or "—",
                    date=replaced["date"],
                    digest=replaced["digest"][:_SHORT_DIGEST],
                )
            )
        return texts

    def revision(self, for_the_customer: bool = False) -> list[str]:
        """Return the lines that say why and how this record differs from the one before it.

        The first document that a customer gets amends nothing, so it has no such lines.
        """
        earlier = self.results["supersedes"]
        replaced = replaced_document(self.results)
        if not earlier or (for_the_customer and not replaced):
            return []
        lines = []
        reason = self.results["record"].get("amendment")
        if reason and earlier.get("explained", True):
            lines.append(self.labelled(self.name("amendment"), reason))
        if not replaced:
            digest = earlier["digest"][:_SHORT_DIGEST]
            lines.append(self.text("supersedes_revision", revision=earlier["revision"], digest=digest))
        if "said" in earlier:
            lines.append(self.text("changes"))
            lines += [f"({number}) {change}" for number, change in enumerate(earlier["said"], 1)]
        return lines

    def findings(self, *outcomes: str) -> list[str]:
        """Return the clause and the stored message of each finding that has one of these outcomes."""
        return [with_clause(finding) for finding in self.results["findings"] if finding["outcome"] in outcomes]
