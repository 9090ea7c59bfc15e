"""This module lays out a meter's blank record form."""

from provebook.regulations.common.form import FormPlan

from .trials import trials

FORM = FormPlan(
    any_item={"serial": "1", "class": "0.5"},
    item_boxes=(
        "item.class",
        "item.bore",
        "item.min_flow",
        "item.max_flow",
        "item.k_factor",
        "item.resolution",
        "item.compensated_to",
        "item.trade_use",
        "previous.from",
    ),
    expected=("item.min_flow", "item.max_flow"),
    needed_with={"pulses": "item.k_factor", "indicated": "item.resolution"},
    units={"leak_test_time": "min", "circulation_time": "min"},
    trials=trials,
)
