"""A job's results in words."""

from collections.abc import Iterable, Mapping

from provebook.results.accessors import is_hypothetical, own_equations, replaced_document, shown_verdict
from provebook.results.content import Results, StatedQuantity, StoredFinding, StoredResult
from provebook.uncertainty.rounding import plain, round_half_even, significant

from .blocks import Cell
from .language import Language, capitalised
from .numbers import compact_number, decimals_in, dof_text, printed_k95, printed_u95, unit_text, value_text, with_unit
from .regulation import ReportedRegulation


def with_clause(finding: StoredFinding) -> str:
    return f"{finding['clause']}  {finding['message']}".removeprefix("—  ")


class Phrases(Language):
    """The words of one job's results, in their language. `analysis.phrases.phrases_of` finds their regulation."""

    def __init__(self, results: Results, kind: ReportedRegulation) -> None:
        super().__init__(results["language"])
        self.results = results
        self.kind = kind
        self.family = kind.item

    def head(self, key: str, unit: str = "") -> Cell:
        """A column's or field's label, with its symbol and unit."""
        return Cell(self.name(key), "label", self.symbol(key), unit_text(unit))

    def item_name(self) -> str:
        return str(self.results["item"].get("name") or capitalised(self.name(self.family)))

    def method(self) -> str:
        results = self.results
        reference = results["equipment"].get(results["reference"] or "")
        by = [self.name(f"method_{reference['type']}")] if reference else []
        return self.text("comma").join([*by, self.name(results["procedure"])])

    def regulation(self) -> str:
        title = self.name(self.family)
        return (
            f"{self.results['regulation']}《{title}》"
            if self.code == "zh"
            else f"{self.results['regulation']}, {title}"
        )

    def laboratory(self) -> str:
        stated = self.results["laboratory"]
        return str((stated.get("name_en") if self.code == "en" else None) or stated.get("name", ""))

    def grade(self, name: str) -> str:
        return self.class_of(name, self.family)

    def conclusion(self) -> str:
        verdict, granted = self.name(self.results["verdict"]), self.results["class"]
        if shown_verdict(self.results) == "queried":
            return self.text("queried", verdict=verdict)
        return self.text("conclusion_class", verdict=verdict, grade=self.grade(granted)) if granted else verdict

    def is_round_trip(self) -> bool:
        """Whether the item's volume is the sum of both directions."""
        return self.results["item"].get("type") == "bidirectional"

    def check(self, key: str) -> str | None:
        outcome = self.results["checks"].get(key)
        return self.name(outcome) if outcome else None

    def liquid(self) -> str:
        return str(self.results["liquid"].get("description") or self.name(self.results["liquid"]["name"]))

    def stated(self, quantity: StatedQuantity | float | None, unit: str = "") -> str | None:
        """A value from the job, in full."""
        if quantity is None:
            return None
        value, unit = (quantity["value"], quantity["unit"]) if isinstance(quantity, Mapping) else (quantity, unit)
        return with_unit(compact_number(value, 8), unit)

    def ambient(self) -> list[tuple[str, str | None]]:
        """Each condition by its key in the catalogue."""
        stated = self.results["ambient"]
        return [(f"ambient_{key}", self.stated(stated.get(key))) for key in ("temperature", "humidity", "pressure")]

    def readings_span(self, columns: Iterable[str], unit: str) -> str | None:
        names = list(columns)
        values = [
            row[c] for table in self.results["tables"].values() for row in table["rows"] for c in names if c in row
        ]
        places = decimals_in(values)
        return (
            self.span(round_half_even(min(values), places), round_half_even(max(values), places), unit)
            if values
            else None
        )

    def value(self, member: StoredResult | None) -> str | None:
        return with_unit(value_text(member), member["unit"]) if member else None

    def uncertainty(self, member: StoredResult) -> str:
        """U; and U95 with its k and ν where it is a tenth larger."""
        if not member.get("U"):
            return ""
        text = self.text("expanded", U=with_unit(significant(member["U"]), member["unit"]))
        k = printed_k95(member)
        if k > 1.1 * member["k"]:
            wider = with_unit(significant(printed_u95(member)), member["unit"])
            text += self.text("expanded_95", U=wider, k=round_half_even(k, 2), dof=dof_text(member["dof"]))
        return text

    def result(self, name: str) -> str | None:
        """One of `results`, with its uncertainty."""
        member = self.results["results"].get(name)
        return self.text("comma").join(filter(None, (self.value(member), self.uncertainty(member)))) if member else None

    def headline(self) -> list[tuple[str, str | None]]:
        """The main results, by their names."""
        results = self.results
        key, benches = f"U_{results['item'].get('quantity')}", results.get("benches", {})
        return [(self.name(name), self.result(name)) for name in self.kind.headline if name in results["results"]] + [
            (f"{name} · {self.name(key)}", self.value(each[key])) for name, each in benches.items() if key in each
        ]

    def result_name(self, path: str) -> str:
        group, _, rest = path.partition(".")
        part, _, name = rest.rpartition(".")
        if group == "points":
            return f"{plain(self.results['points'][int(part)]['set_flow']['value'])} L/min · {self.name(name)}"
        if group == "benches":
            return f"{part} · {self.name(f'bench_{name}' if name in ('mass', 'volume') else name)}"
        return self.name(name)

    def input_name(self, identifier: str) -> str:
        stored = self.results["inputs"].get(identifier) or self.results["standards"][identifier]
        return self.input(identifier, stored["instrument"], self.results["id"])

    def cautions(self) -> list[str]:
        """What every document must say on its first page."""
        results = self.results
        holds = {
            "specimen_note": results["record"]["specimen"],
            "draft": results["draft"],
            "reconstructed": results["reconstructed"],
            "hypothetical": is_hypothetical(results),
        }
        texts = [self.text(key) for key, said in holds.items() if said]
        if own := own_equations(results):
            texts.append(self.text("own_equations", names=self.listed(own)))
        if replaced := replaced_document(results):
            named = {"document": self.text(replaced["document"]), "number": replaced["number"] or "—"}
            texts.append(self.text("replaces", date=replaced["date"], digest=replaced["digest"][:16], **named))
        return texts

    def revision(self, for_the_customer: bool = False) -> list[str]:
        """Why, and in what, this record differs from the one before it. A first document amends nothing."""
        earlier, reason = self.results["supersedes"], self.results["record"].get("amendment")
        replaces = replaced_document(self.results)
        if not earlier or (for_the_customer and not replaces):
            return []
        said = [self.labelled(self.name("amendment"), reason)] if reason and earlier.get("explained", True) else []
        if not replaces:
            said.append(self.text("supersedes_revision", revision=earlier["revision"], digest=earlier["digest"][:16]))
        if "said" in earlier:
            said += [self.text("changes"), *(f"({n}) {each}" for n, each in enumerate(earlier["said"], 1))]
        return said

    def findings(self, *outcomes: str) -> list[str]:
        chosen = (each for each in self.results["findings"] if each["outcome"] in outcomes)
        return [with_clause(each) for each in chosen]
