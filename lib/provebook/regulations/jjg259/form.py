"""This module lays out a tank's blank record form."""

from provebook.regulations.common.form import FormPlan

from .trials import trials

FORM = FormPlan(
    any_item={"serial": "1", "class": "2", "nominal_volume": "100 L"},
    item_boxes=(
        "item.class",
        "item.nominal_volume",
        "item.material",
        "item.scale_length",
        "item.vehicle_mounted",
        "item.level_compensated",
        "item.wall_thickness",
        "item.expansion",
        "previous.from",
    ),
    expected=("item.material", "item.scale_length"),
    needed_if={"item.expansion": "needed_without_material", "checks.mechanical_strength": "needed_for_type_evaluation"},
    units={
        "drip_time": "min",
        "test_pressure_time": "min",
        "soak_time": "h",
        "water_standing_time": "h",
        "spirit_level": "mm/m",
    },
    rows={"neck": 4},
    of_one_test=("neck_factor",),
    trials=trials,
)
