"""A traceability diagram: standards above, what they verified below."""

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

_WIDTH, _HEIGHT, _GAP, _ACROSS = 232, 92, 22, 4
_COLOURS = {
    "pass": ("#e9f5ee", "#17663a"),
    "fail": ("#fbecec", "#a51d1d"),
    "invalid": ("#fdf4e1", "#8a5a00"),
    "": ("#f3f5f8", GREY),
}


class Link(NamedTuple):
    lines: list[str]
    state: str  # a verdict, or "" for a standard verified elsewhere
    parents: list[str]


def verified_link(words: Language, summary: ChainLink, item: str, parents: list[str]) -> Link:
    """Return the box of a record that verified this kind of item."""
    family = words.name(item)
    lines = [
        f"{summary['serial']} · {family}",
        f"{summary['certificate'] or summary['job']} · {words.name(summary['verdict'])}",
    ]
    for path, each in list(summary["headline"].items())[:1]:
        value = "" if path.startswith("benches.") else f"{with_unit(value_text(each), each['unit'])}, "
        lines.append(f"{value}U = {with_unit(significant(each['U']), each['unit'])}")
    lines.append(
        summary["date"] + (f", {words.text('valid_to', date=summary['valid_until'])}" if summary["valid_until"] else "")
    )
    return Link(lines, summary["verdict"], parents)


def _outside_link(words: Language, name: str, entry: StatedKeys) -> Link:
    lines = [f"{name} · {words.name(entry['type'])}", entry.get("certificate") or "—", words.accuracy(entry)]
    return Link([*filter(None, lines), words.text("valid_to", date=entry.get("valid_until") or "—")], "", [])


def add_outside(words: Language, summary: ChainLink, links: dict[str, Link]) -> list[str]:
    """Add the standards that were verified elsewhere, and return their keys."""
    found = {
        f"{name}#{each.get('certificate')}": _outside_link(words, name, each)
        for name, each in summary["standards_outside"].items()
    }
    links.update(found)
    return list(found)


def _collect(
    words: Language, key: str, summary: ChainLink, item_of: Callable[[str], str], links: dict[str, Link]
) -> None:
    for upstream in summary["chain"].values():
        _collect(words, upstream["digest"], upstream, item_of, links)
    parents = [*(each["digest"] for each in summary["chain"].values()), *add_outside(words, summary, links)]
    links[key] = verified_link(words, summary, item_of(summary["procedure"]), parents)


def job_chain(words: Language, summary: ChainLink, item_of: Callable[[str], str]) -> Svg:
    """Draw a job under its standards. `item_of` gives the kind of item that a procedure verifies."""
    links: dict[str, Link] = {}
    _collect(words, "", summary, item_of, links)
    return diagram(links)


def _gathered(words: Language, links: Mapping[str, Link]) -> dict[str, Link]:
    """Many items under the same standards, with nothing below them, become one box that counts them."""
    used = {parent for link in links.values() for parent in link.parents}
    leaves: dict[frozenset[str], list[str]] = defaultdict(list)
    for key in (each for each in links if each not in used):
        leaves[frozenset(links[key].parents)].append(key)
    kept = dict(links)
    for parents, keys in leaves.items():
        if len(keys) > _ACROSS:
            counts = Counter(kept.pop(key).state for key in keys)
            lines = [
                words.text("item_count", count=len(keys)),
                *(f"{words.name(state)} {n}" for state, n in sorted(counts.items())),
            ]
            kept[keys[0]] = Link(lines, next(iter(counts)) if len(counts) == 1 else "", sorted(parents))
    return kept


def laboratory_diagrams(words: Language, links: Mapping[str, Link]) -> list[Svg]:
    """One diagram for each group of standards that is connected, the largest first."""
    links, neighbours = _gathered(words, links), defaultdict(set)
    for key, link in links.items():
        for parent in link.parents:
            neighbours[key].add(parent)
            neighbours[parent].add(key)
    groups, seen = [], set()
    for first in links:
        group, waiting = [], [first]
        while waiting:
            if (key := waiting.pop()) not in seen:
                seen.add(key)
                group.append(key)
                waiting += neighbours[key]
        if group:
            groups.append({key: links[key] for key in sorted(group)})
    return [diagram(group) for group in sorted(groups, key=len, reverse=True)]


def _rows(links: Mapping[str, Link]) -> list[list[str]]:
    """Each link one level below its lowest parent; a standard from outside just above its first user."""
    graph = {key: [each for each in link.parents if each != key] for key, link in links.items()}
    try:
        order = list(TopologicalSorter(graph).static_order())
    except CycleError:  # two items verified each other in different periods
        order = list(graph)
    depth: dict[str, int] = {}
    children = defaultdict(list)
    for key in order:
        depth[key] = 1 + max((depth.get(each, 0) for each in graph[key]), default=-1)
        for parent in graph[key]:
            children[parent].append(depth[key])
    levels = defaultdict(list)
    for key in links:
        levels[min(children[key]) - 1 if children[key] and not graph[key] else depth[key]].append(key)
    rows: list[list[str]] = []
    place: dict[str, int] = {}
    for level in sorted(levels):
        rows.append(
            sorted(levels[level], key=lambda key: fmean([place.get(each, 0) for each in graph[key]] or [len(links)]))
        )
        place |= {key: index for index, key in enumerate(rows[-1])}
    return rows


def diagram(links: Mapping[str, Link]) -> Svg:
    rows = _rows(links)
    width, step = max(map(len, rows)) * (_WIDTH + _GAP), _HEIGHT + 44
    corners = {
        key: ((width - len(row) * (_WIDTH + _GAP) + _GAP) / 2 + index * (_WIDTH + _GAP), 2 + level * step)
        for level, row in enumerate(rows)
        for index, key in enumerate(row)
    }
    arrows, boxes = [], []
    for key, (x, y) in corners.items():
        for px, py in (corners[each] for each in dict.fromkeys(links[key].parents) if each in corners and each != key):
            x1, y1, x2 = px + _WIDTH / 2, py + _HEIGHT, x + _WIDTH / 2
            arrows.append(
                f'<path d="M{x1} {y1}C{x1} {y1 + 26} {x2} {y - 30} {x2} {y - 7}" fill="none" stroke="{GREY}"/>'
            )
            arrows.append(f'<path d="M{x2 - 4} {y - 8}h8l-4 8z" fill="{GREY}"/>')
        fill, stroke = _COLOURS[links[key].state]
        boxes.append(
            f'<rect x="{x}" y="{y}" width="{_WIDTH}" height="{_HEIGHT}" rx="5" fill="{fill}" stroke="{stroke}"/>'
        )
        for index, line in enumerate(links[key].lines):
            weight = ' font-weight="600"' if index == 0 else ""
            text = escape(shortened(line, 34 if index == 0 else 37))
            boxes.append(f'<text x="{x + _WIDTH / 2}" y="{y + 22 + 19 * index}"{weight}>{text}</text>')
    height = len(rows) * step - 40
    head = f'<svg xmlns="http://www.w3.org/2000/svg" class="chain" width="{width}" height="{height}"'
    head += f' viewBox="0 0 {width} {height}"'
    return Svg(
        "\n".join(
            [
                f'{head} font-family="{FONTS}" font-size="12" text-anchor="middle" fill="#1c2430">',
                *arrows,
                *boxes,
                "</svg>",
            ]
        )
    )
