"""This module lays out a prover's documents.

The inner page follows appendix F of JJG 209. The record is laid out like those of the related regulations.
"""

from provebook.reports import parts, tables
from provebook.reports.blocks import Block, Cell, Field, Heading, Paragraph, TableBlock, fields, label
from provebook.reports.phrases import Phrases

LANDSCAPE = False
_INSPECTIONS = ("appearance", "leak_tightness")
_FURTHER_RESULTS = ("k_factor", "k_factor_change", "density_15")  # The record prints these, and the inner page not.


def _prover_type(words: Phrases) -> str:
    """Return the prover's type, followed by a piston prover's side."""
    item = words.results["item"]
    side = words.name(item["side"]) if "side" in item else ""
    return words.name(item["type"]) + words.in_brackets(side)


def _main_results(words: Phrases) -> list[Field]:
    """Return the results that both the record and the inner page print."""
    volume_label = words.text("round_trip_volume" if words.is_round_trip() else "standard_volume")
    results: list[Field] = [(volume_label, words.result("volume")), *parts.results(words, "repeatability")]
    if not words.is_calibration:
        results += parts.results(words, "reproducibility")
    return results


def readings(words: Phrases) -> list[Block]:
    """Return the tables of readings, each under its own heading if there are several."""
    table_names = [name for name in ("before", "runs", "after") if name in words.results["tables"]]
    heads = {
        "volume": words.head("fill_volume", "L"),
        "run_k_factor": words.head("k_factor", "/L")._replace(symbol="k"),
        "t_inlet": words.head("t_inlet", "°C")._replace(symbol=""),
        "t_outlet": words.head("t_outlet", "°C")._replace(symbol=""),
    }
    blocks: list[Block] = []
    for name in table_names:
        if len(table_names) > 1:
            blocks.append(Heading(words.table(name)))
        blocks.append(tables.readings_table(words, name, heads=heads))
    return blocks


def record(words: Phrases) -> list[Block]:
    """Return the verification record, from its heading to its results."""
    item = words.results["item"]
    item_fields: list[Field] = [
        (words.name("type"), _prover_type(words)),
        (words.name("medium"), words.liquid()),
        (words.name("displacer"), item.get("displacer")),
        (words.name("seal"), item.get("seal")),
        *parts.dimensions(words, item, *words.kind.dimensions),
        *parts.api_gravity(words),
    ]
    further_names = [name for name in _FURTHER_RESULTS if name in words.results["results"]]
    further_results = parts.results(words, *further_names)
    if previous_volume := words.results["details"].get("previous_volume"):
        further_results.append((words.head("previous_volume"), words.stated(previous_volume, "L")))
    reading_blocks = readings(words)
    if len(reading_blocks) == 1:  # Several tables would have their own headings.
        reading_blocks.insert(0, parts.heading(words, "readings"))
    return [
        parts.identification(words, *item_fields),
        *parts.standards(words),
        *reading_blocks,
        parts.heading(words, "findings_of_test"),
        fields([*parts.inspections(words, *_INSPECTIONS), *_main_results(words), *further_results]),
    ]


def _titled_rows(title: str, section: list[Field]) -> list[list[Cell]]:
    """Return a row for each field, with the title in one tall cell to the left of them all."""
    first_row, *other_rows = fields(section).rows
    title_cell = label(title, down=len(section))
    return [[title_cell, *first_row], *map(list, other_rows)]


def inner_page(words: Phrases) -> list[Block]:
    """Return the inner page of the certificate or the notice."""
    item = words.results["item"]
    conditions: list[Field] = [
        (words.name("medium"), words.liquid()),
        (words.name("medium_temperature"), words.readings_span(("t_inlet", "t_outlet", "t_prover"), "°C")),
        (words.name("medium_pressure"), words.readings_span(("pressure",), "MPa")),
        (words.name("displacer"), item.get("displacer")),
        (words.name("method"), words.method()),
        (words.name("type"), _prover_type(words)),
    ]
    results = [*parts.inspections(words, *_INSPECTIONS), *_main_results(words), (words.name("seal"), item.get("seal"))]
    rows = _titled_rows(words.text("conditions"), conditions)
    if found := words.as_found():
        rows += _titled_rows(parts.heading(found, "findings_of_test").text, _main_results(found))
    rows += _titled_rows(parts.heading(words, "findings_of_test").text, results)
    blocks: list[Block] = [TableBlock(rows, 0, (1.2, 3.2, 3.6))]
    if words.results["document"] == "certificate":
        blocks.append(Paragraph(words.text("bring_certificate")))
    return blocks
