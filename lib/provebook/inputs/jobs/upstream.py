"""A stored record as a later job sees it: what it certified, and the elementary inputs behind that."""

import datetime
import json
import math
from dataclasses import dataclass
from typing import Any

from provebook.basis.errors import BadInput, suggestion
from provebook.basis.messages import say
from provebook.results.accessors import bench_details, certified_on, document_number, replaced_document
from provebook.results.content import ChainLink, Results, StoredInput
from provebook.uncertainty.inputs import Input, Linked

from .quantities import Curve, Quantity
from .workbook import Files, sha256


def _restored_input(identifier: str, stored: StoredInput) -> Input:
    dof = math.inf if stored["dof"] is None else stored["dof"]
    distribution, origin, instrument = stored["distribution"], stored["origin"], stored["instrument"]
    return Input(identifier, stored["value"], stored["u"], stored["unit"], distribution, dof, origin, instrument)


def link_summary(results: Results) -> ChainLink:
    """One link of a traceability chain, with the links above it and the standards that were verified elsewhere."""
    outside = {
        name: each
        for name, each in results["equipment"].items()
        if each["type"] != "sensor" and name not in results["chain"]
    }
    return {
        "serial": results["item"]["serial"],
        "certificate": document_number(results),
        "job": results["job"],
        "procedure": results["procedure"],
        "date": results["date"],
        "verdict": results["verdict"],
        "document": results["document"],
        "class": results["class"],
        "valid_until": results["valid_until"],
        "headline": results["headline"],
        "chain": results["chain"],
        "standards_outside": outside,
    }


@dataclass(frozen=True)
class Upstream:
    record: str  # outputs/NAME/001
    digest: str
    results: Results

    @classmethod
    def read(cls, files: Files, reference: str) -> "Upstream":
        place, content = files.read_record(reference)
        try:
            upstream = cls(place.removesuffix("/results.json"), sha256(content), json.loads(content))
            if upstream.results["format"] != 1:
                raise BadInput(say("{place}: was stored in a later format; update provebook", place=place))
            upstream.summary()
        except (ValueError, KeyError, TypeError, RecursionError):
            raise BadInput(say("{place}: not the results of a provebook record", place=place)) from None
        return upstream

    @property
    def certified(self) -> bool:
        return bool(self.results["document"] == "certificate")

    @property
    def void(self) -> bool:
        """Whether it has no document, or only a notice that replaced a certificate."""
        replaced = replaced_document(self.results)
        lost_its_certificate = not self.certified and replaced is not None and replaced["document"] == "certificate"
        return self.results["document"] == "none" or lost_its_certificate

    @property
    def certified_on(self) -> datetime.date:
        return datetime.date.fromisoformat(certified_on(self.results))

    def summary(self) -> ChainLink:
        return {"record": self.record, "digest": self.digest, **link_summary(self.results)}

    def quantity(self, name: str, instrument: str) -> Quantity | None:
        stored = self.results["certified"]["quantities"].get(name)
        if stored is None:
            return None
        inputs = self.results["inputs"]
        terms = tuple((_restored_input(key, inputs[key]), slope) for key, slope in stored["sensitivities"].items())
        origin = document_number(self.results) or self.results["job"]
        link = Linked(f"{self.results['id']}/{name}", stored["value"], stored["unit"], terms, origin, instrument)
        return Quantity(link.value, link.unit, link.u, linked=link)

    def own_input(self, key: str, instrument: str) -> Quantity | None:
        """A quantity that the record's job stated, as the same variable."""
        identifier = f"{self.results['id']}/{key}"
        if identifier not in self.results["inputs"]:
            return None
        stated = _restored_input(identifier, self.results["inputs"][identifier])
        name, origin = f"{self.results['id']}/{key.rpartition('.')[2]}", document_number(self.results) or ""
        link = Linked(name, stated.value, stated.unit, ((stated, 1.0),), origin, instrument)
        return Quantity(link.value, link.unit, link.u, linked=link)

    def entry(self, identifier: str, bench: object) -> dict[str, Any]:
        """The keys of an equipment entry."""
        results, certified = self.results, self.results["certified"]
        if not certified["type"]:
            raise BadInput(
                say(
                    "{record}: a {procedure} record certifies nothing that serves as a standard",
                    record=self.record,
                    procedure=results["procedure"],
                )
            )
        entry: dict[str, Any] = {key: results["item"].get(key) for key in ("serial", "name", "model", "maker")}
        entry |= {"type": certified["type"], "class": results["class"], "valid_until": results["valid_until"]}
        entry |= {"certificate": document_number(results), "issuer": results["laboratory"].get("name")}
        if certified["type"] == "rig":
            benches = results.get("benches", {})
            if isinstance(bench, str) and self.certified and bench not in benches:
                raise BadInput(
                    say(
                        "{record}: has no bench '{bench}'{hint}",
                        record=self.record,
                        bench=bench,
                        hint=suggestion(bench, benches),
                    )
                )
            details = bench_details(results, str(bench))
            return entry | {"class": details["class"] if details else None}
        quantities = {name: self.quantity(name, identifier) for name in certified["quantities"]}
        if certified["type"] == "master_meter":
            flows = [(point["flow"]["value"], "L/min") for point in results.get("points", [])]
            factors = [each for each in quantities.values() if each]
            return entry | {"k_factor": Curve(factors, flows) if factors else None}
        return {**entry, **quantities, **certified["keys"]}
