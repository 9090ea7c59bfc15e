"""A flask's record, and the inner page of its certificate."""

from provebook.reports import parts, tables
from provebook.reports.blocks import Block, Heading, fields
from provebook.reports.phrases import Phrases

LANDSCAPE = False


def readings(words: Phrases) -> list[Block]:
    return [tables.readings_table(words, name) for name in words.results["tables"]]


def inner_page(words: Phrases) -> list[Block]:
    found = [*parts.inspections(words, "appearance"), *parts.results(words, "volume")]
    return [Heading(words.text("findings_of_test")), fields(found)]


def record(words: Phrases) -> list[Block]:
    return [parts.identification(words), *parts.standards(words), *readings(words), *inner_page(words)]
