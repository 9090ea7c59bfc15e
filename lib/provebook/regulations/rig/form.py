"""This module lays out a rig's blank record form, which has a sheet for each bench."""

from provebook.regulations.common.form import FormPlan

FORM = FormPlan(
    any_item={"serial": "1", "class": "0.05", "quantity": "mass"},
    item_boxes=("item.class", "item.quantity", "previous.from"),
    expected=("diverter.type",),
    not_required=("checks.interim_comparison",),
    units={"leak_test_time": "min", "preload_time": "min"},
    point_units={"scale": "kg %", "diverter": "m3/h ms"},
    rows={
        "scale": 30,
        "diverter": 30,
        "substitution": 25,
        "stability_within": 130,
        "stability_between": 30,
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
)
