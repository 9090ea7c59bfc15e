"""This module lays out a rig's documents.

The inner page has tables C.1 to C.3 of the draft. The record is laid out like those of the related regulations.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from provebook.reports import parts, printed_findings, tables
from provebook.reports.blocks import Block, Cell, Heading, Paragraph, TableBlock, fields, label, number, table
from provebook.reports.numbers import compact_number
from provebook.reports.phrases import Phrases
from provebook.results.details import BenchDetails, DiverterPoint, ScalePoint
from provebook.uncertainty.rounding import plain, round_half_even, significant

LANDSCAPE = False
_BENCHES_PER_TABLE = 4
_ONLY_IF_TESTED = ("rig_appearance", "control_system", "leak_tightness", "comparison", "class")
_POWERS_OF_LOAD = ("", "·m", "·m²")


class _PointColumn(NamedTuple):
    """The way in which one key of a stored point is printed."""

    key: str
    unit: str = ""
    decimals: int | None = None  # None prints the value in full.
    factor: float = 1  # This turns the stored value into `unit`.
    head: str = ""  # This is the key of the column's name in the catalogue, if that is not `key`.


_LOAD = _PointColumn("load", "kg")
_SCALE_ERROR = _PointColumn("error", "%", 4, head="row_error")
_RESIDUAL = _PointColumn("residual", "%", 4)
_SCALE_COLUMNS = (_LOAD, _SCALE_ERROR, _RESIDUAL)
_SCALE_RECORD_COLUMNS = (
    _LOAD,
    _SCALE_ERROR,
    _PointColumn("s", "%", 4),
    _RESIDUAL,
    _PointColumn("previous", "%", 4),
    _PointColumn("scale_reproducibility", "%", 4),
)
_DIVERTER_COLUMNS = (
    _PointColumn("meter_type"),
    _PointColumn("flow", "m3/h"),
    _PointColumn("timing", "ms", 2, factor=1000),
)
_DIVERTER_RECORD_COLUMNS = (
    *_DIVERTER_COLUMNS,
    _PointColumn("s", "ms", 2, factor=1000),
    _PointColumn("previous", "ms", 2, factor=1000),
    _PointColumn("diverter_reproducibility", "%", 4),
)
_STABILITY_COLUMNS = (
    _PointColumn("point"),
    _PointColumn("count", "", 0),
    _PointColumn("mean", "kg/s", 4),
    _PointColumn("stability", "%", 3),
)


def _benches(words: Phrases) -> Mapping[str, BenchDetails]:
    return words.results["details"].get("benches", {})


def _comparison_outcome(words: Phrases) -> str | None:
    """Return the outcome of the comparison (6.10.1). A fail in its table overrides the outcome of its inspection."""
    table_outcomes = []
    for finding in words.results["findings"]:
        if finding["clause"] == "6.10.1" and finding["rule"] != "comparison":
            table_outcomes.append(finding["outcome"])
    if "fail" in table_outcomes:
        return words.name("fail")
    if inspection_outcome := words.check("comparison"):
        return inspection_outcome
    return words.name("pass") if table_outcomes else None


def _summary_column(words: Phrases, name: str, bench: BenchDetails) -> dict[str, str | None]:
    """Return one bench's column of table C.1, by the key of each row's name."""
    results = words.results["benches"][name]
    flow_range = None
    diverter_method = None
    if "diverter" in bench:
        flow_range = words.span(plain(bench["min_flow"]), plain(bench["max_flow"]), "m3/h")
        diverter_method = words.name(bench["diverter_method"]) + words.in_brackets(words.name(bench["diverter_type"]))
    expanded_key = f"U_{words.results['item']['quantity']}"
    column = {
        "scale_serial": bench["scale_serial"],
        "bench_flows": flow_range,
        "bores": bench["bores"],
        "scale_range": words.span(plain(bench["lower_limit"]), plain(bench["upper_limit"]), "kg"),
        "min_time": words.stated(bench.get("min_time"), "s"),
        "min_time_at_min_flow": words.stated(bench.get("min_time_at_min_flow"), "s"),
        "rig_appearance": words.check("appearance"),
        "control_system": words.check("control_system"),
        "leak_tightness": words.check("leak_tightness"),
        "u_scale": words.value(results.get("u_scale")),
        "u_diverter": words.value(results.get("u_diverter")),
        "diverter_method": diverter_method,
        "u_pipe": words.value(results.get("u_pipe")),
        "u_buoyancy": words.value(results.get("u_buoyancy")),
        "u_density": words.value(results.get("u_density")),
        expanded_key: words.value(results.get(expanded_key)),
        "stability_between": words.value(results.get("stability_between")),
        "stability_within": words.value(results.get("stability_within")),
        "comparison": _comparison_outcome(words),
        "class": words.grade(bench["class"]) if words.results["class"] else None,
    }
    if words.is_calibration:  # A calibration has no class, and may leave out the inspections.
        return {key: text for key, text in column.items() if key not in _ONLY_IF_TESTED or text}
    return column


def _summary_tables(words: Phrases) -> list[Block]:
    """Return table C.1, which has a column for each bench. It is split if the benches do not fit across a page."""
    columns = {name: _summary_column(words, name, bench) for name, bench in _benches(words).items()}
    all_names = list(columns)
    blocks: list[Block] = []
    for start in range(0, len(all_names), _BENCHES_PER_TABLE):
        names = all_names[start : start + _BENCHES_PER_TABLE]
        rows = []
        for key in columns[names[0]]:
            cells = [Cell(columns[name][key] or "—", "centre") for name in names]
            rows.append([label(words.name(key)), *cells])
        bench_widths = [3 / len(names)] * len(names)
        blocks.append(table([words.name("bench"), *names], rows, (2.0, *bench_widths)))
    return blocks


def _point_cell(words: Phrases, point: Mapping[str, Any], column: _PointColumn) -> Cell:
    value = point.get(column.key, "")
    if not isinstance(value, int | float):
        return Cell(words.user_word(value), "centre")
    if column.decimals is None:
        return number(plain(value * column.factor, 7))
    return number(round_half_even(value * column.factor, column.decimals))


def _points_table(words: Phrases, points: Sequence[Mapping[str, Any]], columns: Sequence[_PointColumn]) -> TableBlock:
    """Return a table with a row for each point. A column that no point has is left out."""
    used_columns = [column for column in columns if any(column.key in point for point in points)]
    header = [words.head(column.head or column.key, column.unit) for column in used_columns]
    rows = []
    for point in points:
        rows.append([_point_cell(words, point, column) for column in used_columns])
    return table(header, rows, [1] * len(used_columns))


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


def _with_reproducibility_row(
    words: Phrases, grid: TableBlock, points: Sequence[Mapping[str, Any]], key: str
) -> TableBlock:
    """Return the table with a last row for S_pm or S_pD, which is the largest of the points' (7.3.4.3 f, 7.3.4.4 i)."""
    changes = [point[key] for point in points if key in point]
    all_but_one = grid.columns - 1
    if changes:
        last_row = [label(words.head(key, "%"), across=all_but_one), number(round_half_even(max(changes), 4))]
    else:
        last_row = [label(words.head(key)), Cell(words.text("no_reproducibility"), "centre", across=all_but_one)]
    return grid._replace(rows=[*grid.rows, last_row])


def _device_heading(words: Phrases, bench_name: str, title: str, serial_label: str, serial: str | None) -> Heading:
    """Return the heading of a scale's or a diverter's table, with the serial number if there is one."""
    labelled_serial = words.labelled(serial_label, serial) if serial else ""
    return Heading(f"{bench_name} · {title}{words.in_brackets(labelled_serial)}")


def _scale_blocks(words: Phrases, name: str, bench: BenchDetails, for_record: bool) -> list[Block]:
    """Return table C.2 of the scale's errors, with its correction. The record also has scatter and reproducibility."""
    stage = _stage(words, name, "scale", "substitution")
    if not bench.get("scale") or stage is None:
        return []
    points = [_with_scale_reproducibility(point) for point in bench["scale"]]
    if for_record:
        grid = _points_table(words, points, _SCALE_RECORD_COLUMNS)
        if words.is_as_found or not stage:  # Reproducibility comes from the test before an adjustment.
            grid = _with_reproducibility_row(words, grid, points, "scale_reproducibility")
    else:
        grid = _points_table(words, points, _SCALE_COLUMNS)
    title = words.text("scale_errors") + stage
    blocks: list[Block] = [_device_heading(words, name, title, words.name("scale_serial"), bench["scale_serial"]), grid]
    if coefficients := bench["scale_correction"]:
        terms = []
        for power, coefficient in enumerate(coefficients):
            terms.append(f"({compact_number(coefficient, 6)}){_POWERS_OF_LOAD[power]}")
        blocks.append(Paragraph(words.text("scale_correction", formula=" + ".join(terms)), "small"))
    return blocks


def _diverter_blocks(words: Phrases, name: str, bench: BenchDetails, for_record: bool) -> list[Block]:
    """Return table C.3 of the diverter's timings, with its offset. The record also has scatter and reproducibility."""
    stage = _stage(words, name, "diverter")
    if not bench.get("diverter") or stage is None:
        return []
    points = [_with_diverter_reproducibility(point) for point in bench["diverter"]]
    if for_record:
        grid = _points_table(words, points, _DIVERTER_RECORD_COLUMNS)
        if words.is_as_found or not stage:
            grid = _with_reproducibility_row(words, grid, points, "diverter_reproducibility")
    else:
        grid = _points_table(words, points, _DIVERTER_COLUMNS)
    title = words.text("diverter_timings") + stage
    heading = _device_heading(words, name, title, words.name("diverter_serial"), bench["diverter_serial"])
    blocks: list[Block] = [heading, grid]
    if bench["diverter_offset"] is not None:
        milliseconds = significant(1000 * bench["diverter_offset"], 3)
        blocks.append(Paragraph(words.text("diverter_offset", offset=milliseconds), "small"))
    return blocks


def readings(words: Phrases) -> list[Block]:
    """Return each bench's tables of points: for its scale, its diverter and its flow stability."""
    blocks: list[Block] = []
    for name, bench in _benches(words).items():
        blocks += _scale_blocks(words, name, bench, for_record=True)
        blocks += _diverter_blocks(words, name, bench, for_record=True)
        for kind in ("stability_within", "stability_between"):
            if bench[kind] and not words.is_as_found:
                blocks.append(Heading(f"{name} · {words.name(kind)}"))
                blocks.append(_points_table(words, bench[kind], _STABILITY_COLUMNS))
    return blocks


def other_readings(words: Phrases) -> list[Block]:
    """Return a table of the verdict under the other reading of each lost equation, and the findings about that."""
    rows = []
    for trial in words.results["details"].get("other_readings", []):
        share = trial["share_of_limit"]
        share_text = f"{round_half_even(100 * share, 0)} %" if share else ""
        row = [
            Cell(words.key(trial["option"])),
            Cell(words.choice(trial["used"]), "centre"),
            Cell(words.choice(trial["other"]), "centre"),
            Cell(words.name(trial["verdict"]), trial["verdict"]),
            number(share_text),
        ]
        rows.append(row)
    blocks: list[Block] = []
    if rows:
        header = [words.name(key) for key in ("option", "used", "other_reading", "verdict_if", "share_of_limit")]
        blocks.append(table(header, rows, (2.6, 2.2, 2.2, 1.5, 2.5)))
    for finding in words.results["findings"]:
        if finding["rule"] in ("readings_agree", "reading_changes_verdict"):
            text = printed_findings.finding_text(words, finding)
            blocks.append(Paragraph(text, "text" if finding["outcome"] == "note" else "alert"))
    return blocks


def record(words: Phrases) -> list[Block]:
    """Return the verification record, from its heading to its results."""
    raw_readings: list[Block] = []
    for name in words.results["tables"]:
        raw_readings += [Heading(words.table(name)), tables.readings_table(words, name)]
    return [
        parts.identification(words, *parts.asked_class(words), (words.name("medium"), words.liquid())),
        *parts.standards(words),
        parts.heading(words, "findings_of_test"),
        *_summary_tables(words),
        *readings(words),
        *raw_readings,
        *([] if words.is_calibration else [Heading(words.text("other_readings"))]),
        *other_readings(words),
    ]


def _point_tables(words: Phrases) -> list[Block]:
    """Return tables C.2 and C.3 of each bench."""
    blocks: list[Block] = []
    for name, bench in _benches(words).items():
        blocks += _scale_blocks(words, name, bench, for_record=False)
        blocks += _diverter_blocks(words, name, bench, for_record=False)
    return blocks


def _stage(words: Phrases, bench_name: str, *kinds: str) -> str | None:
    """Return the words "before" or "after the adjustment" for a device that has tables of one of these kinds.

    They are empty if the device was not adjusted. They are None if it has no test from before an adjustment to show.
    """
    names = [f"{bench_name}/{kind}" for kind in kinds]
    if words.is_as_found:
        return words.stage() if any(name in words.results["tables"] for name in names) else None
    return words.stage() if any(f"{name}_as_found" in words.results["tables"] for name in names) else ""


def inner_page(words: Phrases) -> list[Block]:
    """Return the inner page of the certificate or the notice."""
    benches = _benches(words)
    if not benches:
        # A rig that failed an inspection may have no bench, so it has no table C.1 to show the inspections.
        return [fields(parts.inspections(words, "appearance", "control_system", "leak_tightness", "comparison"))]
    point_tables = _point_tables(words)
    if point_tables:
        point_tables.append(Paragraph(words.text("next_period"), "small"))
    if found := words.as_found():
        uncertainties = [fields(found.headline())] if found.headline() else []
        point_tables = [parts.heading(found, "findings_of_test"), *uncertainties, *_point_tables(found), *point_tables]
    if words.is_calibration:
        point_tables.append(Paragraph(words.text("points_are_no_results"), "small"))
    return [*_summary_tables(words), *point_tables]
