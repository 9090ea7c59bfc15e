"""This module draws traceability diagrams, in which each standard stands above the items that it verified."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from graphlib import CycleError, TopologicalSorter
from html import escape
from statistics import fmean
from typing import NamedTuple

from provebook.results.content import ChainLink, StatedKeys
from provebook.uncertainty.rounding import significant

from .html import Svg
from .language import Language
from .numbers import value_text, with_unit
from .plots import FONTS, GREY, shortened

_BOX_WIDTH = 232
_BOX_HEIGHT = 92
_GAP = 22
_COLUMN_STEP = _BOX_WIDTH + _GAP
_ROW_STEP = _BOX_HEIGHT + 44
_MOST_SEPARATE_ITEMS = 4
# These are the colours of a box and of its border, by the box's state.
_COLOURS = {
    "pass": ("#e9f5ee", "#17663a"),
    "calibrated": ("#eef3fa", "#1f4e79"),
    "fail": ("#fbecec", "#a51d1d"),
    "invalid": ("#fdf4e1", "#8a5a00"),
    "": ("#f3f5f8", GREY),
}


class Link(NamedTuple):
    """One box of a diagram."""

    lines: list[str]
    state: str  # This is a verdict, or "" for a standard that was verified elsewhere.
    parents: list[str]  # These are the keys of the standards against which the item was verified.


def verified_link(words: Language, summary: ChainLink, item: str, parents: list[str]) -> Link:
    """Return the box of a record that verified this kind of item."""
    lines = [
        f"{summary['serial']} · {words.name(item)}",
        f"{summary['certificate'] or summary['job']} · {words.name(summary['verdict'])}",
    ]
    if summary["headline"]:
        path, result = next(iter(summary["headline"].items()))
        line = f"U = {with_unit(significant(result['U']), result['unit'])}"
        if not path.startswith("benches."):
            line = f"{with_unit(value_text(result), result['unit'])}, {line}"
        lines.append(line)
    dates = summary["date"]
    if summary["valid_until"]:
        dates += f", {words.text('valid_to', date=summary['valid_until'])}"
    return Link([*lines, dates], summary["verdict"], parents)


def _outside_link(words: Language, name: str, entry: StatedKeys) -> Link:
    """Return the box of a standard that was verified elsewhere."""
    lines = [f"{name} · {words.name(entry['type'])}", entry.get("certificate") or "—"]
    if accuracy := words.accuracy(entry):
        lines.append(accuracy)
    lines.append(words.text("valid_to", date=entry.get("valid_until") or "—"))
    return Link(lines, "", [])


def add_outside(words: Language, summary: ChainLink, links: dict[str, Link]) -> list[str]:
    """Add the standards that were verified elsewhere to `links`, and return their keys."""
    outside = {
        f"{name}#{entry.get('certificate')}": _outside_link(words, name, entry)
        for name, entry in summary["standards_outside"].items()
    }
    links.update(outside)
    return list(outside)


def _add_chain(
    words: Language, key: str, summary: ChainLink, item_of: Callable[[str], str], links: dict[str, Link]
) -> None:
    """Add a record and all the standards above it to `links`."""
    parents = []
    for upstream in summary["chain"].values():
        _add_chain(words, upstream["digest"], upstream, item_of, links)
        parents.append(upstream["digest"])
    parents += add_outside(words, summary, links)
    links[key] = verified_link(words, summary, item_of(summary["procedure"]), parents)


def job_chain(words: Language, summary: ChainLink, item_of: Callable[[str], str]) -> Svg:
    """Draw a job under its standards. `item_of` gives the kind of item that a procedure verifies."""
    links: dict[str, Link] = {}
    _add_chain(words, "", summary, item_of, links)
    return diagram(links)


def _with_items_merged(words: Language, links: Mapping[str, Link]) -> dict[str, Link]:
    """Return the links with one counting box for many items that have the same standards and nothing below them."""
    standards = {parent for link in links.values() for parent in link.parents}
    items_by_parents: dict[frozenset[str], list[str]] = defaultdict(list)
    for key, link in links.items():
        if key not in standards:
            items_by_parents[frozenset(link.parents)].append(key)
    merged = dict(links)
    for parents, keys in items_by_parents.items():
        if len(keys) <= _MOST_SEPARATE_ITEMS:
            continue
        counts = Counter(links[key].state for key in keys)
        lines = [words.text("item_count", count=len(keys))]
        lines += [f"{words.name(state)} {count}" for state, count in sorted(counts.items())]
        common_state = next(iter(counts)) if len(counts) == 1 else ""
        for key in keys:
            del merged[key]
        merged[keys[0]] = Link(lines, common_state, sorted(parents))
    return merged


def _connected_groups(links: Mapping[str, Link]) -> list[dict[str, Link]]:
    neighbours = defaultdict(set)
    for key, link in links.items():
        for parent in link.parents:
            neighbours[key].add(parent)
            neighbours[parent].add(key)
    groups = []
    seen = set()
    for first in links:
        group = []
        to_visit = [first]
        while to_visit:
            key = to_visit.pop()
            if key not in seen:
                seen.add(key)
                group.append(key)
                to_visit += neighbours[key]
        if group:
            groups.append({key: links[key] for key in sorted(group)})
    return groups


def laboratory_diagrams(words: Language, links: Mapping[str, Link]) -> list[Svg]:
    """Draw one diagram for each connected group of standards and items, with the largest first."""
    groups = _connected_groups(_with_items_merged(words, links))
    return [diagram(group) for group in sorted(groups, key=len, reverse=True)]


def _keys_by_level(parents: Mapping[str, list[str]]) -> dict[int, list[str]]:
    """Put each box one level below its lowest parent. A standard from outside goes just above its first user."""
    try:
        order = list(TopologicalSorter(parents).static_order())
    except CycleError:  # Two items verified each other in different periods.
        order = list(parents)
    depths: dict[str, int] = {}
    depths_of_children = defaultdict(list)
    for key in order:
        depths[key] = 1 + max((depths.get(parent, 0) for parent in parents[key]), default=-1)
        for parent in parents[key]:
            depths_of_children[parent].append(depths[key])
    levels = defaultdict(list)
    for key in parents:
        if depths_of_children[key] and not parents[key]:
            levels[min(depths_of_children[key]) - 1].append(key)
        else:
            levels[depths[key]].append(key)
    return levels


def _rows(links: Mapping[str, Link]) -> list[list[str]]:
    """Return the keys of the boxes in each row, ordered so that a box stands near its parents."""
    parents = {}
    for key, link in links.items():
        parents[key] = [parent for parent in link.parents if parent != key]
    columns: dict[str, int] = {}

    def mean_column_of_parents(key: str) -> float:
        if not parents[key]:
            return len(links)  # Such a box goes to the end of its row.
        return fmean([columns.get(parent, 0) for parent in parents[key]])

    rows = []
    levels = _keys_by_level(parents)
    for level in sorted(levels):
        row = sorted(levels[level], key=mean_column_of_parents)
        columns.update({key: column for column, key in enumerate(row)})
        rows.append(row)
    return rows


def _arrow(parent_corner: tuple[float, float], child_corner: tuple[float, float]) -> list[str]:
    """Return the SVG elements of an arrow between two boxes, which are given by their top left corners."""
    x1 = parent_corner[0] + _BOX_WIDTH / 2
    y1 = parent_corner[1] + _BOX_HEIGHT
    x2 = child_corner[0] + _BOX_WIDTH / 2
    y2 = child_corner[1]
    curve = f'<path d="M{x1} {y1}C{x1} {y1 + 26} {x2} {y2 - 30} {x2} {y2 - 7}" fill="none" stroke="{GREY}"/>'
    tip = f'<path d="M{x2 - 4} {y2 - 8}h8l-4 8z" fill="{GREY}"/>'
    return [curve, tip]


def _box(link: Link, x: float, y: float) -> list[str]:
    """Return the SVG elements of a box whose top left corner is at x and y. Its first line is bold."""
    fill, stroke = _COLOURS[link.state]
    size = f'width="{_BOX_WIDTH}" height="{_BOX_HEIGHT}"'
    elements = [f'<rect x="{x}" y="{y}" {size} rx="5" fill="{fill}" stroke="{stroke}"/>']
    for index, line in enumerate(link.lines):
        weight = ' font-weight="600"' if index == 0 else ""
        text = escape(shortened(line, 34 if index == 0 else 37))
        elements.append(f'<text x="{x + _BOX_WIDTH / 2}" y="{y + 22 + 19 * index}"{weight}>{text}</text>')
    return elements


def diagram(links: Mapping[str, Link]) -> Svg:
    """Draw the boxes in centred rows, with an arrow from each standard to each item that it verified."""
    rows = _rows(links)
    width = max(map(len, rows)) * _COLUMN_STEP
    height = len(rows) * _ROW_STEP - 40
    corners = {}
    for level, row in enumerate(rows):
        left = (width - len(row) * _COLUMN_STEP + _GAP) / 2
        for column, key in enumerate(row):
            corners[key] = (left + column * _COLUMN_STEP, 2 + level * _ROW_STEP)
    arrows = []
    boxes = []
    for key, corner in corners.items():
        for parent in dict.fromkeys(links[key].parents):
            if parent in corners and parent != key:
                arrows += _arrow(corners[parent], corner)
        boxes += _box(links[key], *corner)
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="chain" width="{width}" height="{height}"'
        f' viewBox="0 0 {width} {height}" font-family="{FONTS}" font-size="12" text-anchor="middle" fill="#1c2430">'
    )
    return Svg("\n".join([opening, *arrows, *boxes, "</svg>"]))
