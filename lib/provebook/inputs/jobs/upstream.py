"""This module shows a stored record as a later job sees it: what it certified, and the inputs behind that."""

import datetime
import json
from dataclasses import dataclass
from typing import Any

from provebook.basis.errors import BadInput, suggestion
from provebook.basis.messages import say
from provebook.results.accessors import CERTIFICATES, bench_details, certified_on, document_number, replaced_document
from provebook.results.content import ChainLink, Results
from provebook.uncertainty.inputs import Linked
from provebook.uncertainty.stored_results import restored_input

from .quantities import Curve, Quantity
from .workbook import Files, sha256


def link_summary(results: Results) -> ChainLink:
    """Return a link of a traceability chain, with the links above it and the standards that were verified elsewhere."""
    standards_outside = {}
    for identifier, entry in results["equipment"].items():
        if entry["type"] != "sensor" and identifier not in results["chain"]:
            standards_outside[identifier] = entry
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
        "standards_outside": standards_outside,
    }


@dataclass(frozen=True)
class Upstream:
    """A stored record that a job names, as one of its standards or as the item's previous verification."""

    record: str  # This is the record's folder, such as outputs/NAME/001.
    digest: str  # This is the SHA-256 of its results.json.
    results: Results

    @classmethod
    def read(cls, files: Files, reference: str) -> "Upstream":
        """Return the record that a `from` names, or raise `BadInput` if it cannot be used."""
        place, content = files.read_record(reference)
        try:
            upstream = cls(place.removesuffix("/results.json"), sha256(content), json.loads(content))
            if upstream.results["format"] != 1:
                raise BadInput(say("{place}: was stored in a later format; update provebook", place=place))
            upstream.summary()  # This fails if the results lack a key that a later job needs.
        except (ValueError, KeyError, TypeError, RecursionError):
            raise BadInput(say("{place}: not the results of a provebook record", place=place)) from None
        return upstream

    @property
    def certified(self) -> bool:
        """Tell whether the record's document is a certificate, of a verification or of a calibration."""
        return self.results["document"] in CERTIFICATES

    @property
    def void(self) -> bool:
        """Tell whether the record has no document, or only a notice that replaced a certificate."""
        replaced = replaced_document(self.results)
        lost_its_certificate = not self.certified and replaced is not None and replaced["document"] in CERTIFICATES
        return self.results["document"] == "none" or lost_its_certificate

    @property
    def certified_on(self) -> datetime.date:
        """Return the day from which the item was certified."""
        return datetime.date.fromisoformat(certified_on(self.results))

    def summary(self) -> ChainLink:
        """Return the record as a link of a later job's traceability chain."""
        return {"record": self.record, "digest": self.digest, **link_summary(self.results)}

    def quantity(self, name: str, instrument: str) -> Quantity | None:
        """Return a quantity that the record certified, linked to the record's inputs, or None if it has no such one.

        `instrument` is the standard's identifier in the later job's `equipment`.
        """
        stored = self.results["certified"]["quantities"].get(name)
        if stored is None:
            return None
        inputs = self.results["inputs"]
        terms = []
        for identifier, sensitivity in stored["sensitivities"].items():
            terms.append((restored_input(identifier, inputs[identifier]), sensitivity))
        origin = document_number(self.results) or self.results["job"]
        link = Linked(f"{self.results['id']}/{name}", stored["value"], stored["unit"], tuple(terms), origin, instrument)
        return Quantity(link.value, link.unit, link.u, linked=link)

    def stated_input(self, key: str, instrument: str) -> Quantity | None:
        """Return a quantity that the record's job stated under a key, as the same variable, or None if it has none."""
        identifier = f"{self.results['id']}/{key}"
        if identifier not in self.results["inputs"]:
            return None
        stated = restored_input(identifier, self.results["inputs"][identifier])
        last_key = key.rpartition(".")[2]
        name = f"{self.results['id']}/{last_key}"
        origin = document_number(self.results) or ""
        link = Linked(name, stated.value, stated.unit, ((stated, 1.0),), origin, instrument)
        return Quantity(link.value, link.unit, link.u, linked=link)

    def entry(self, identifier: str, bench: object) -> dict[str, Any]:
        """Return the keys that the record gives to an entry of a later job's `equipment`.

        Parameters
        ----------
        identifier
            The entry's identifier.
        bench
            What the entry states as its `bench`. It matters only for a rig.
        """
        results = self.results
        certified = results["certified"]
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
            return entry | {"class": details["class"] if details and results["class"] else None}
        quantities = {name: self.quantity(name, identifier) for name in certified["quantities"]}
        if certified["type"] == "master_meter":
            flows = [(point["flow"]["value"], "L/min") for point in results.get("points", [])]
            factors = [factor for factor in quantities.values() if factor]
            return entry | {"k_factor": Curve(factors, flows) if factors else None}
        return {**entry, **quantities, **certified["keys"]}
