"""This module builds the parts that all the regulations' documents have in common."""

from collections.abc import Mapping
from typing import Any

from provebook.results.accessors import document_number

from . import tables
from .blocks import Block, Field, Heading, TableBlock, fields
from .language import capitalised
from .phrases import Phrases


def identification(words: Phrases, *extra_fields: Field, across: int = 2) -> TableBlock:
    """Return the table at the head of a record, with `across` fields in each row."""
    results = words.results
    record = results["record"]
    number_key = "notice" if results["document"] == "notice" else "certificate"
    values: list[tuple[str, str | None]] = [
        ("customer", record.get("customer")),
        ("item_name", words.item_name()),
        *((key, results["item"].get(key)) for key in ("model", "serial", "maker")),
        ("regulation", words.regulation()),
        ("kind", words.name(results["kind"])),
        ("method", capitalised(words.method())),
        ("place", record.get("place")),
        ("date", results["date"]),
        *words.ambient(),
        (number_key, document_number(results)),
    ]
    common_fields = [(words.name(key), value) for key, value in values]
    return fields([*common_fields, *extra_fields], across)


def standards(words: Phrases) -> list[Block]:
    """Return the section that lists the standards and instruments, if the job names any."""
    equipment = tables.equipment_table(words)
    return [Heading(words.text("standards_used")), *equipment] if equipment else []


def inspections(words: Phrases, *keys: str) -> list[Field]:
    """Return a field with the outcome of each of these inspections."""
    return [(words.name(key), words.check(key)) for key in keys]


def dimensions(words: Phrases, stated: Mapping[str, Any], *keys: str) -> list[Field]:
    """Return a field for each of these keys that `stated`, which is a section of the job, has."""
    return [(words.head(key), words.stated(stated[key])) for key in keys if key in stated]


def api_gravity(words: Phrases) -> list[Field]:
    """Return a field with the liquid's API gravity, if the job states one."""
    stated = words.results["liquid"].get("api_gravity")
    return [] if stated is None else [(words.name("api_gravity"), words.stated(stated))]


def results(words: Phrases, *names: str) -> list[Field]:
    """Return a field for each of these results, with its uncertainty."""
    return [(words.head(name), words.result(name)) for name in names]
