"""This module lays out a meter's record and the inner page of its certificate.

The record follows tables E.1 to E.4 of JJG 667, and is laid out likewise for the other references. The inner page
follows appendix F.
"""

from provebook.reports import parts, tables
from provebook.reports.blocks import Block, Field, Heading, fields, label
from provebook.reports.phrases import Phrases
from provebook.uncertainty.rounding import plain

LANDSCAPE = True
_INSPECTIONS = ("nameplate", "appearance", "leak_tightness")
_REFERENCE_DIMENSIONS = (
    "volume",
    "diameter",
    "wall_thickness",
    "modulus",
    "expansion",
    "linear_expansion",
    "rod_expansion",
)
# These are the columns of the table of runs, in their order, under the three headings that group them.
_COLUMN_GROUPS = {
    "reference_data": "set_flow actual_flow duration t_prover t_inlet t_outlet t_standard t_rod p_prover p_inlet "
    "p_outlet p_standard passes standard standard_level volume fill_volume mass air_density density master_pulses "
    "master_start master_end master_volume "
    "master_k_factor compressibility working_density liquid_expansion reference_volume run_flow "
    "temperature_factor compensated_volume",
    "meter_data": "pulses t_meter p_meter t_change p_change indicated_start indicated_end indicated meter_volume",
    "calculated_data": "run_k_factor point_k_factor run_error point_error point_repeatability",
}


def readings(words: Phrases) -> list[Block]:
    """Return the table of runs, with its columns grouped under headings."""
    if "runs" not in words.results["tables"]:
        return []
    stored = words.results["tables"]["runs"]
    groups = {}
    for title, names in _COLUMN_GROUPS.items():
        groups[title] = [name for name in names.split() if name in stored["units"]]
    grouped_columns = " ".join(_COLUMN_GROUPS.values()).split()
    groups["reference_data"] += tables.other_columns(stored, grouped_columns)
    if all(row.get("actual_flow") == row.get("run_flow") for row in stored["rows"]):
        # The flow was read and not calculated, so it would be shown twice.
        groups["reference_data"] = [name for name in groups["reference_data"] if name != "run_flow"]
    columns = [name for names in groups.values() for name in names]
    grid = tables.readings_table(words, "runs", columns, {"volume": words.head("fill_volume", "L")})
    titles = [label(words.text(title), across=len(names)) for title, names in groups.items()]
    return [grid._replace(rows=[titles, *grid.rows], header=2)]


def _flow_range(words: Phrases) -> Field:
    """Return the range of flow that was tested, which may be less than the meter's range."""
    points = words.results.get("points", [])
    flows = [point["set_flow"]["value"] for point in points]
    span = words.span(plain(min(flows)), plain(max(flows)), points[0]["set_flow"]["unit"]) if flows else None
    return words.name("flow_range"), span


def _original_factor(words: Phrases) -> Field:
    # After an adjustment, the factor that the errors are taken against is no longer the original one.
    head = words.head("original_k_factor")
    if words.is_adjusted:
        head = head._replace(text=words.name("factor_set"))
    return head, words.stated(words.results["item"].get("k_factor"))


def _use(words: Phrases) -> list[Field]:
    """Return whether the meter is used for trade and was tested on line, which decide the interval and the points."""
    item = words.results["item"]
    keys = ["online"] if words.is_calibration else ["trade_use", "online"]
    return [(words.key(key), words.name("yes" if item[key] else "no")) for key in keys]


def _measured(words: Phrases) -> list[Block]:
    """Return the results of one set of runs, as the inner page prints them."""
    outcomes = [_flow_range(words), _original_factor(words), *_result_fields(words)]
    return [fields(outcomes), *tables.points_table(words)]


def _result_fields(words: Phrases) -> list[Field]:
    factor_results = ("k_factor", "linearity") if words.results["procedure"] == "meter_k_factor" else ()
    return parts.results(words, *factor_results, "error", "repeatability")


def _liquid_fields(words: Phrases) -> list[Field]:
    liquid = words.results["liquid"]
    calculated = words.results["results"]
    return [
        (words.name("medium"), words.liquid()),
        (words.name("sample_temperature"), words.stated(liquid.get("temperature"))),
        (words.name("observed_density"), words.stated(liquid.get("hydrometer"))),
        *parts.api_gravity(words),
        (words.head("density_20"), words.value(calculated.get("density_20"))),
        (words.head("density_15"), words.value(calculated.get("density_15"))),
        (words.name("viscosity"), words.stated(liquid.get("viscosity"))),
    ]


def record(words: Phrases) -> list[Block]:
    """Return the body of the verification record."""
    results = words.results
    meter_fields: list[Field] = [
        (words.name("bore"), results["item"].get("bore")),
        _flow_range(words),
        _original_factor(words),
        *parts.asked_class(words),
        *_use(words),
    ]
    blocks: list[Block] = [
        parts.identification(words, *meter_fields, across=4),
        Heading(words.text("reference_info")),
        *tables.equipment_table(words),
    ]
    reference = results["equipment"].get(results["reference"] or "")
    dimensions = parts.dimensions(words, reference or {}, *_REFERENCE_DIMENSIONS)
    if dimensions:
        blocks.append(fields(dimensions, 4))
    blocks += [Heading(words.text("liquid_info")), fields(_liquid_fields(words), 4)]
    blocks += parts.inspections_section(words, *_INSPECTIONS, across=3)
    if results["tables"]:
        blocks += [parts.heading(words, "error_and_repeatability"), *readings(words)]
    blocks += [parts.heading(words, "findings_of_test"), fields(_result_fields(words), 2)]
    return blocks


def inner_page(words: Phrases) -> list[Block]:
    """Return the inner page of a certificate or a notice."""
    results = words.results
    liquid = results["liquid"]
    density_20 = words.value(results["results"].get("density_20")) or words.stated(liquid.get("density_20"))
    conditions: list[Field] = [
        (words.name("medium"), words.liquid()),
        (words.head("density_20"), density_20),
        (words.name("medium_temperature"), words.readings_span(("t_meter",), "°C")),
        (words.name("medium_pressure"), words.readings_span(("p_meter",), "MPa")),
        (words.name("viscosity"), words.stated(liquid.get("viscosity"))),
        *_use(words),
    ]
    if results["document"] == "notice":
        # Among the results, the class would read as one that is granted.
        conditions = [*parts.asked_class(words), *conditions]
    return [
        Heading(words.text("conditions")),
        fields(conditions, 2),
        *parts.inspections_section(words, *_INSPECTIONS, across=3),
        *parts.before_and_after(words, _measured),
    ]
