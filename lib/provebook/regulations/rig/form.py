"""This module lays out a rig's blank record form, which has a sheet for each bench."""

from provebook.regulations.common.form import FormPlan

from .trials import trials

FORM = FormPlan(
    any_item={"serial": "1", "class": "0.05", "quantity": "mass"},
    item_boxes=("item.class", "item.quantity", "previous.from"),
    expected=("diverter.type", "air_density", "pipe", "u_reproducibility"),
    needed_with={"substitution": "evaporation", "not_water": "water.density"},
    needed_if={
        "previous.from": "needed_if_subsequent",
        "previous.scale": "needed_without_record",
        "previous.diverter": "needed_without_record",
        "water.temperature": "needed_for_volume",
        "water.pressure": "needed_for_volume",
    },
    seldom=(
        "pipework",
        "evaporation",
        "fit_parameters",
        "continuous_loading",
        "verification_interval",
        "capacity",
        "container_mass",
        "max_diameter",
        "meter_types",
        "from",
    ),
    not_required=("checks.interim_comparison",),
    units={"leak_test_time": "min", "preload_time": "min"},
    point_units={"scale": "kg %", "diverter": "m3/h ms"},
    rows={
        "scale": 26,
        "diverter": 30,
        "substitution": 25,
        "stability_within": 5,
        "stability_between": 14,
        "scale_steps": 25,
        "scale_rest": 40,
        "timer": 12,
    },
    of_one_test=(
        "altered",
        "u_reproducibility",
        "preload",
        "preload_time",
        "t_start",
        "t_end",
        "evaporation",
        "water",
        "air_density",
        "tables",
        "previous",
    ),
    whole_tables=("timer", "comparison"),
    bench_tables=("scale", "diverter", "stability_within", "stability_between"),
    trials=trials,
)
