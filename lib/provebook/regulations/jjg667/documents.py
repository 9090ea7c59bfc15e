"""JJG 667: the records of tables E.1 to E.4, likewise for the other references, and the inner page of appendix F."""

from provebook.reports import parts, tables
from provebook.reports.blocks import Block, Field, Heading, fields, label
from provebook.reports.phrases import Phrases
from provebook.uncertainty.rounding import plain

LANDSCAPE = True
_INSPECTIONS = ("nameplate", "appearance", "leak_tightness")
_OF_THE_REFERENCE = (
    "volume",
    "diameter",
    "wall_thickness",
    "modulus",
    "expansion",
    "linear_expansion",
    "rod_expansion",
)
_GROUPS = {
    "reference_data": "set_flow actual_flow duration t_prover t_inlet t_outlet t_standard t_rod p_prover p_inlet "
    "p_outlet p_standard passes standard standard_level volume fill_volume mass air_density density master_pulses "
    "master_start master_end master_volume "
    "master_k_factor compressibility working_density liquid_expansion reference_volume run_flow "
    "temperature_factor compensated_volume",
    "meter_data": "pulses t_meter p_meter t_change p_change indicated_start indicated_end indicated meter_volume",
    "calculated_data": "run_k_factor point_k_factor run_error point_error point_repeatability",
}


def readings(words: Phrases) -> list[Block]:
    if "runs" not in words.results["tables"]:
        return []
    stored = words.results["tables"]["runs"]
    groups = {title: [name for name in names.split() if name in stored["units"]] for title, names in _GROUPS.items()}
    groups["reference_data"] += tables.other_columns(stored, " ".join(_GROUPS.values()).split())
    if all(row.get("actual_flow") == row.get("run_flow") for row in stored["rows"]):  # it was read, not calculated
        groups["reference_data"] = [each for each in groups["reference_data"] if each != "run_flow"]
    heads = {"volume": words.head("fill_volume", "L")}
    grid = tables.readings_table(words, "runs", [name for names in groups.values() for name in names], heads)
    titles = [label(words.text(title), across=len(names)) for title, names in groups.items()]
    return [grid._replace(rows=[titles, *grid.rows], header=2)]


def _flow_range(words: Phrases) -> str | None:
    """What was tested, which may be less than the meter's range."""
    flows = [point["set_flow"]["value"] for point in words.results.get("points", [])]
    return words.span(plain(min(flows)), plain(max(flows)), "L/min") if flows else None


def _original_factor(words: Phrases) -> Field:
    return words.head("original_k_factor"), words.stated(words.results["item"].get("k_factor"), "/L")


def _results(words: Phrases) -> list[Field]:
    by_factor = ("k_factor", "linearity") if words.results["procedure"] == "meter_k_factor" else ()
    return parts.results(words, *by_factor, "error", "repeatability")


def record(words: Phrases) -> list[Block]:
    results, liquid = words.results, words.results["liquid"]
    own: list[Field] = [
        (words.name("bore"), results["item"].get("bore")),
        (words.name("flow_range"), _flow_range(words)),
    ]
    own += [_original_factor(words), (words.name("class"), words.grade(results["item"]["class"]))]
    reference = results["equipment"].get(results["reference"] or "")
    certified = parts.dimensions(words, reference or {}, *_OF_THE_REFERENCE)
    medium: list[Field] = [
        (words.name("medium"), words.liquid()),
        (words.name("sample_temperature"), words.stated(liquid.get("temperature"))),
    ]
    medium.append((words.name("observed_density"), words.stated(liquid.get("hydrometer"))))
    medium += parts.api_gravity(words)
    medium += [(words.head(name), words.value(results["results"].get(name))) for name in ("density_20", "density_15")]
    medium.append((words.name("viscosity"), words.stated(liquid.get("viscosity"))))
    return [
        parts.identification(words, *own, across=4),
        Heading(words.text("reference_info")),
        *tables.equipment_table(words),
        *([fields(certified, 4)] if certified else []),
        Heading(words.text("liquid_info")),
        fields(medium, 4),
        Heading(words.text("inspections")),
        fields(parts.inspections(words, *_INSPECTIONS), 3),
        *([Heading(words.text("error_and_repeatability")), *readings(words)] if results["tables"] else []),
        Heading(words.text("findings_of_test")),
        fields(_results(words), 2),
    ]


def inner_page(words: Phrases) -> list[Block]:
    results = words.results
    conditions: list[Field] = [
        (words.name("medium"), words.liquid()),
        (
            words.head("density_20"),
            words.value(results["results"].get("density_20")) or words.stated(results["liquid"].get("density_20")),
        ),
        (words.name("medium_temperature"), words.readings_span(("t_meter",), "°C")),
        (words.name("medium_pressure"), words.readings_span(("p_meter",), "MPa")),
        (words.name("viscosity"), words.stated(results["liquid"].get("viscosity"))),
    ]
    if results["document"] == "notice":  # among the results it would read as a class that is granted
        conditions.insert(0, (words.name("class"), words.grade(results["item"]["class"])))
    found = [
        *parts.inspections(words, *_INSPECTIONS),
        (words.name("flow_range"), _flow_range(words)),
        _original_factor(words),
    ]
    return [
        Heading(words.text("conditions")),
        fields(conditions),
        Heading(words.text("findings_of_test")),
        fields([*found, *_results(words)]),
        *tables.points_table(words),
    ]
