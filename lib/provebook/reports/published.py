"""This module sets the results of a published example beside the figures of its source."""

from collections.abc import Iterator

from provebook.results.accessors import results_by_path
from provebook.uncertainty.rounding import round_half_even

from .blocks import Block, Cell, number, table
from .numbers import decimals_in, with_unit
from .phrases import Phrases


def published_figures(words: Phrases) -> Iterator[tuple[str, str, str]]:
    """Yield each published result's name, our figure and the source's, both to the source's decimals."""
    by_path = dict(results_by_path(words.results))
    for path, figure in words.results.get("example", {}).get("published", {}).items():
        is_uncertainty = path.endswith(".u")
        result = by_path.get(path.removesuffix(".u"))
        if result is None:
            continue
        name = words.result_name(path.removesuffix(".u")) + (" · u" if is_uncertainty else "")
        ours = result.get("u", 0.0) if is_uncertainty else result["value"]
        decimals = decimals_in([figure])
        texts = [with_unit(round_half_even(value, decimals), result["unit"]) for value in (ours, figure)]
        yield name, texts[0], texts[1]


def published_table(words: Phrases) -> list[Block]:
    rows = [[Cell(name), number(ours), number(theirs)] for name, ours, theirs in published_figures(words)]
    header = [words.name("result"), "provebook", words.name("published_figure")]
    return [table(header, rows)] if rows else []
