"""This module builds the parts that all the regulations' documents have in common."""

from collections.abc import Callable, Mapping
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
        *customer(words),
        ("item_name", words.item_name()),
        *((key, results["item"].get(key)) for key in ("model", "serial", "maker")),
        ("regulation", words.regulation()),
        ("kind", words.name(results["kind"])),
        ("method", capitalised(words.method())),
        ("place", record.get("place")),
        *dates(words),
        *words.ambient(),
        (number_key, document_number(results)),
    ]
    common_fields = [(words.name(key), value) for key, value in values]
    return fields([*common_fields, *extra_fields], across)


def customer(words: Phrases) -> list[tuple[str, str | None]]:
    """Return the customer, and their address if the job gives it, each after its key in the catalogue."""
    record = words.results["record"]
    keys = ["customer", "customer_address"] if "customer_address" in record else ["customer"]
    return [(key, record.get(key)) for key in keys]


def dates(words: Phrases) -> list[tuple[str, str | None]]:
    """Return the day of receipt if the job gives it, and the day of the test, each after its key in the catalogue."""
    received = words.results["record"].get("received")
    receipt = [("received", received)] if received else []
    return [*receipt, ("date", words.results["date"])]


def asked_class(words: Phrases) -> list[Field]:
    """Return a field with the class that the item is verified for. A calibration has none."""
    if words.is_calibration:
        return []
    return [(words.name("class"), words.grade(words.results["item"]["class"]))]


def heading(words: Phrases, key: str) -> Heading:
    """Return a heading over readings or results. It says whether they are from before or after any adjustment."""
    return Heading(words.text(key) + words.stage())


def before_and_after(words: Phrases, measured: Callable[[Phrases], list[Block]]) -> list[Block]:
    """Return the results under their heading, after those from before any adjustment. `measured` lays out one set."""
    blocks: list[Block] = []
    for stage in filter(None, (words.as_found(), words)):
        blocks += [heading(stage, "findings_of_test"), *measured(stage)]
    return blocks


def standards(words: Phrases) -> list[Block]:
    """Return the section that lists the standards and instruments, if the job names any."""
    equipment = tables.equipment_table(words)
    return [Heading(words.text("standards_used")), *equipment] if equipment else []


def inspections(words: Phrases, *keys: str) -> list[Field]:
    """Return a field with the outcome of each of these inspections. A calibration lists only those that were made."""
    return [(words.name(key), words.check(key)) for key in keys if words.check(key) or not words.is_calibration]


def inspections_section(words: Phrases, *keys: str, across: int) -> list[Block]:
    """Return the outcomes of these inspections under their heading, with `across` of them in each row."""
    outcomes = inspections(words, *keys)
    return [Heading(words.text("inspections")), fields(outcomes, across)] if outcomes else []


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
