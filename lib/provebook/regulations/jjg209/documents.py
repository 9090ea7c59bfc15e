"""JJG 209: the data page of appendix F, and a record in the manner of the sibling regulations."""

from provebook.reports import parts, tables
from provebook.reports.blocks import Block, Cell, Field, Heading, Paragraph, TableBlock, fields, label
from provebook.reports.phrases import Phrases

LANDSCAPE = False


def _type(words: Phrases) -> str:
    item = words.results["item"]
    return words.name(item["type"]) + words.aside(words.name(item["side"]) if "side" in item else "")


def _results(words: Phrases) -> list[Field]:
    found = parts.inspections(words, "appearance", "leak_tightness")
    return [
        *found,
        (words.text("round_trip_volume" if words.is_round_trip() else "standard_volume"), words.result("volume")),
        *parts.results(words, "repeatability", "reproducibility"),
    ]


def readings(words: Phrases) -> list[Block]:
    blocks: list[Block] = []
    names = [name for name in ("before", "runs", "after") if name in words.results["tables"]]
    heads = {
        "volume": words.head("fill_volume", "L"),
        "run_k_factor": words.head("k_factor", "/L")._replace(symbol="k"),
    }
    heads |= {name: words.head(name, "°C")._replace(symbol="") for name in ("t_inlet", "t_outlet")}
    for name in names:
        if len(names) > 1:
            blocks.append(Heading(words.table(name)))
        blocks.append(tables.readings_table(words, name, heads=heads))
    return blocks


def record(words: Phrases) -> list[Block]:
    item, results = words.results["item"], words.results["results"]
    own: list[Field] = [(words.name("type"), _type(words)), (words.name("medium"), words.liquid())]
    own += [(words.name("displacer"), item.get("displacer")), (words.name("seal"), item.get("seal"))]
    own += [*parts.dimensions(words, item, *words.kind.dimensions), *parts.api_gravity(words)]
    further = parts.results(words, *(name for name in ("k_factor", "k_factor_change", "density_15") if name in results))
    if previous := words.results["details"].get("previous_volume"):
        further.append((words.head("previous_volume"), words.stated(previous, "L")))
    data = readings(words)
    if len(data) == 1:  # several tables have their own headings
        data.insert(0, Heading(words.text("readings")))
    return [
        parts.identification(words, *own),
        *parts.standards(words),
        *data,
        Heading(words.text("findings_of_test")),
        fields([*_results(words), *further]),
    ]


def inner_page(words: Phrases) -> list[Block]:
    item = words.results["item"]
    conditions: list[Field] = [
        (words.name("medium"), words.liquid()),
        (words.name("medium_temperature"), words.readings_span(("t_inlet", "t_outlet", "t_prover"), "°C")),
        (words.name("medium_pressure"), words.readings_span(("pressure",), "MPa")),
        (words.name("displacer"), item.get("displacer")),
        (words.name("method"), words.method()),
        (words.name("type"), _type(words)),
    ]
    rows: list[list[Cell]] = []
    for title, pairs in (
        ("conditions", conditions),
        ("findings_of_test", [*_results(words), (words.name("seal"), item.get("seal"))]),
    ):
        first, *rest = fields(pairs).rows
        rows += [[label(words.text(title), down=len(pairs)), *first], *map(list, rest)]
    request = [Paragraph(words.text("bring_certificate"))] if words.results["document"] == "certificate" else []
    return [TableBlock(rows, 0, (1.2, 3.2, 3.6)), *request]
