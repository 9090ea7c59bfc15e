"""The static-weighing draft: tables C.1 to C.3, and a record in the manner of the sibling regulations."""

from collections.abc import Mapping, Sequence
from typing import Any

from provebook.reports import parts, printed_findings, tables
from provebook.reports.blocks import Block, Cell, Heading, Paragraph, TableBlock, fields, label, number, table
from provebook.reports.numbers import compact_number
from provebook.reports.phrases import Phrases
from provebook.results.details import BenchDetails, DiverterPoint, ScalePoint
from provebook.uncertainty.rounding import plain, round_half_even, significant

LANDSCAPE = False
_BENCHES_ACROSS = 4
_OF_THE_SCALES_RECORD = ("s", "residual", "previous", "scale_reproducibility")


def _summary(words: Phrases, name: str, bench: BenchDetails) -> dict[str, str | None]:
    """One column of table C.1."""
    results, diverted = words.results["benches"][name], "diverter" in bench
    own = [each for each in words.results["findings"] if each["clause"] == "6.10.1" and each["rule"] != "comparison"]
    compared = words.name("fail" if any(each["outcome"] == "fail" for each in own) else "pass") if own else None
    rows = {
        "scale_serial": bench["scale_serial"],
        "bench_flows": words.span(plain(bench["min_flow"]), plain(bench["max_flow"]), "m3/h") if diverted else None,
        "bores": bench["bores"],
        "scale_range": words.span(plain(bench["lower_limit"]), plain(bench["upper_limit"]), "kg"),
        "min_time": words.stated(bench.get("min_time"), "s"),
        "min_time_at_min_flow": words.stated(bench.get("min_time_at_min_flow"), "s"),
        "rig_appearance": words.check("appearance"),
        "control_system": words.check("control_system"),
        "leak_tightness": words.check("leak_tightness"),
    }
    rows |= {key: words.value(results.get(key)) for key in ("u_scale", "u_diverter")}
    rows["diverter_method"] = (
        words.name(bench["diverter_method"]) + words.aside(words.name(bench["diverter_type"])) if diverted else None
    )
    quantity = words.results["item"]["quantity"]
    names = ("u_pipe", "u_buoyancy", "u_density", f"U_{quantity}", "stability_between", "stability_within")
    rows |= {key: words.value(results.get(key)) for key in names}
    rows["comparison"] = compared if compared == words.name("fail") else words.check("comparison") or compared
    return rows | {"class": words.grade(bench["class"]) if words.results["class"] else None}


def _table_c1(words: Phrases) -> list[Block]:
    columns = {
        name: _summary(words, name, bench) for name, bench in words.results["details"].get("benches", {}).items()
    }
    names, blocks = list(columns), list[Block]()
    for some in (names[start : start + _BENCHES_ACROSS] for start in range(0, len(names), _BENCHES_ACROSS)):
        rows = [
            [label(words.name(key)), *(Cell(columns[name][key] or "—", "centre") for name in some)]
            for key in columns[some[0]]
        ]
        blocks.append(table([words.name("bench"), *some], rows, (2.0, *[3 / len(some)] * len(some))))
    return blocks


def _points(
    words: Phrases, points: Sequence[Mapping[str, Any]], columns: Mapping[str, tuple[str, str, float, int | None]]
) -> TableBlock:
    """`columns` maps a stored key to its name, unit, factor and decimals (None: in full)."""
    used = {key: spec for key, spec in columns.items() if any(key in point for point in points)}

    def cell(point: Mapping[str, Any], key: str) -> Cell:
        if not isinstance(value := point.get(key, ""), int | float):
            return Cell(words.own_word(value), "centre")
        _, _, factor, places = used[key]
        return number(plain(value * factor, 7) if places is None else round_half_even(value * factor, places))

    header = [words.head(name, unit) for name, unit, _, _ in used.values()]
    return table(header, [[cell(point, key) for key in used] for point in points], [1] * len(used))


def _with_scale_reproducibility(point: ScalePoint) -> dict[str, Any]:
    """Return the point with S_pm,j of (14) in %, if the last period had its load."""
    if "previous" not in point:
        return dict(point)
    return {**point, "scale_reproducibility": abs(point["error"] - point["previous"])}


def _with_diverter_reproducibility(point: DiverterPoint) -> dict[str, Any]:
    """Return the point with S_pD,j of (22) in %, if the last period had its flow."""
    if "previous" not in point:
        return dict(point)
    change = abs(point["timing"] - point["previous"])
    return {**point, "diverter_reproducibility": 100 * change / point["min_time"]}


def _ending_in_reproducibility(
    words: Phrases, grid: TableBlock, points: Sequence[Mapping[str, Any]], key: str
) -> TableBlock:
    """Return the points' table with a last row for S_pm or S_pD, the largest of theirs (7.3.4.3 f, 7.3.4.4 i)."""
    changes = [point[key] for point in points if key in point]
    others = grid.columns - 1
    if changes:
        last = [label(words.head(key, "%"), across=others), number(round_half_even(max(changes), 4))]
    else:
        last = [label(words.head(key)), Cell(words.text("no_reproducibility"), "centre", across=others)]
    return grid._replace(rows=[*grid.rows, last])


def _errors(words: Phrases, name: str, bench: BenchDetails, full: bool) -> list[Block]:
    """Tables C.2 and C.3; `full` adds what the record needs."""
    blocks: list[Block] = []
    if bench.get("scale"):
        columns: dict[str, tuple[str, str, float, int | None]] = {
            "load": ("load", "kg", 1, None),
            "error": ("row_error", "%", 1, 4),
        }
        columns |= {key: (key, "%", 1, 4) for key in (_OF_THE_SCALES_RECORD if full else ("residual",))}
        loads = [_with_scale_reproducibility(point) for point in bench["scale"]]
        grid = _points(words, loads, columns)
        if full:
            grid = _ending_in_reproducibility(words, grid, loads, "scale_reproducibility")
        serial = words.labelled(words.name("scale_serial"), bench["scale_serial"]) if bench["scale_serial"] else ""
        blocks += [
            Heading(f"{name} · {words.text('scale_errors')}{words.aside(serial)}"),
            grid,
        ]
        if coefficients := bench["scale_correction"]:
            terms = (
                f"({compact_number(each, 6)}){('', '·m', '·m²')[power]}" for power, each in enumerate(coefficients)
            )
            blocks.append(Paragraph(words.text("scale_correction", formula=" + ".join(terms)), "small"))
    if bench.get("diverter"):
        columns = {"meter_type": ("meter_type", "", 1, None), "flow": ("flow", "m3/h", 1, None)}
        columns |= {key: (key, "ms", 1000, 2) for key in (("timing", "s", "previous") if full else ("timing",))}
        if full:
            columns["diverter_reproducibility"] = ("diverter_reproducibility", "%", 1, 4)
        flows = [_with_diverter_reproducibility(point) for point in bench["diverter"]]
        grid = _points(words, flows, columns)
        if full:
            grid = _ending_in_reproducibility(words, grid, flows, "diverter_reproducibility")
        serial = (
            words.labelled(words.name("diverter_serial"), bench["diverter_serial"]) if bench["diverter_serial"] else ""
        )
        blocks += [
            Heading(f"{name} · {words.text('diverter_timings')}{words.aside(serial)}"),
            grid,
        ]
        if bench["diverter_offset"] is not None:
            blocks.append(
                Paragraph(
                    words.text("diverter_offset", offset=significant(1000 * bench["diverter_offset"], 3)), "small"
                )
            )
    return blocks


def readings(words: Phrases) -> list[Block]:
    blocks: list[Block] = []
    for name, bench in words.results["details"].get("benches", {}).items():
        blocks += _errors(words, name, bench, full=True)
        for kind in (each for each in ("stability_within", "stability_between") if bench[each]):
            columns = {
                "point": ("point", "", 1, None),
                "count": ("count", "", 1, 0),
                "mean": ("mean", "kg/s", 1, 4),
                "stability": ("stability", "%", 1, 3),
            }
            blocks += [Heading(f"{name} · {words.name(kind)}"), _points(words, bench[kind], columns)]
    return blocks


def other_readings(words: Phrases) -> list[Block]:
    rows = [
        [
            Cell(words.key(each["option"])),
            Cell(words.choice(each["used"]), "centre"),
            Cell(words.choice(each["other"]), "centre"),
            Cell(words.name(each["verdict"]), each["verdict"]),
        ]
        + [number(f"{round_half_even(100 * each['share_of_limit'], 0)} %" if each["share_of_limit"] else "")]
        for each in words.results["details"].get("other_readings", [])
    ]
    header = [words.name(key) for key in ("option", "used", "other_reading", "verdict_if", "share_of_limit")]
    said = [each for each in words.results["findings"] if each["rule"] in ("readings_agree", "reading_changes_verdict")]
    notes = [
        Paragraph(printed_findings.finding_text(words, each), "text" if each["outcome"] == "note" else "alert")
        for each in said
    ]
    return [*([table(header, rows, (2.6, 2.2, 2.2, 1.5, 2.5))] if rows else []), *notes]


def record(words: Phrases) -> list[Block]:
    raw = [
        block
        for name in words.results["tables"]
        for block in (Heading(words.table(name)), tables.readings_table(words, name))
    ]
    asked = (words.name("class"), words.grade(words.results["item"]["class"]))
    return [
        parts.identification(words, asked, (words.name("medium"), words.liquid())),
        *parts.standards(words),
        Heading(words.text("findings_of_test")),
        *_table_c1(words),
        *readings(words),
        *raw,
        Heading(words.text("other_readings")),
        *other_readings(words),
    ]


def inner_page(words: Phrases) -> list[Block]:
    benches = words.results["details"].get("benches", {})
    errors = [block for name, bench in benches.items() for block in _errors(words, name, bench, full=False)]
    failed = (
        []
        if benches
        else [fields(parts.inspections(words, "appearance", "control_system", "leak_tightness", "comparison"))]
    )
    if errors:
        errors.append(Paragraph(words.text("next_period"), "small"))
    return [*failed, *_table_c1(words), *errors]
