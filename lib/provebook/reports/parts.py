"""The parts that the regulations' forms have in common."""

from collections.abc import Mapping
from typing import Any

from provebook.results.accessors import document_number

from . import tables
from .blocks import Block, Field, Heading, TableBlock, fields
from .language import capitalised
from .phrases import Phrases


def identification(words: Phrases, *own: Field, across: int = 2) -> TableBlock:
    """The head of a record."""
    results, item, record = words.results, words.results["item"], words.results["record"]
    named: list[tuple[str, str | None]] = [("customer", record.get("customer")), ("item_name", words.item_name())]
    named += [(key, item.get(key)) for key in ("model", "serial", "maker")]
    named += [
        ("regulation", words.regulation()),
        ("kind", words.name(results["kind"])),
        ("method", capitalised(words.method())),
    ]
    named += [("place", record.get("place")), ("date", results["date"])]
    named += words.ambient()
    named.append(("notice" if results["document"] == "notice" else "certificate", document_number(results)))
    return fields([*((words.name(key), value) for key, value in named), *own], across)


def standards(words: Phrases) -> list[Block]:
    listed = tables.equipment_table(words)
    return [Heading(words.text("standards_used")), *listed] if listed else []


def inspections(words: Phrases, *keys: str) -> list[Field]:
    return [(words.name(key), words.check(key)) for key in keys]


def dimensions(words: Phrases, stated: Mapping[str, Any], *keys: str) -> list[Field]:
    return [(words.head(key), words.stated(stated[key])) for key in keys if key in stated]


def api_gravity(words: Phrases) -> list[Field]:
    """Only of a liquid that was described so."""
    stated = words.results["liquid"].get("api_gravity")
    return [] if stated is None else [(words.name("api_gravity"), words.stated(stated))]


def results(words: Phrases, *names: str) -> list[Field]:
    return [(words.head(name), words.result(name)) for name in names]
