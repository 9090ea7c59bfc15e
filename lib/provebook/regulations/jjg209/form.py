"""This module lays out a prover's blank record form."""

from collections.abc import Mapping
from typing import Any

from provebook.regulations.common.form import FormPlan

from .trials import trials


def _columns_for(item: Mapping[str, Any]) -> list[str]:
    """Return the further columns that this prover needs. A piston prover needs its detector rod's temperature."""
    # The type is still as the user typed it, so it may be in Chinese.
    is_piston = str(item.get("type")).startswith(("piston", "活塞"))
    return ["t_rod"] if is_piston else []


FORM = FormPlan(
    any_item={"serial": "1", "type": "piston"},
    item_boxes=(
        "item.type",
        "item.side",
        "item.diameter",
        "item.wall_thickness",
        "item.modulus",
        "item.expansion",
        "item.linear_expansion",
        "item.rod_expansion",
        "item.displacer",
        "item.seal",
        "item.seal_found",
        "item.altered",
        "previous.from",
        "previous.volume",
    ),
    expected=("item.diameter", "item.wall_thickness", "item.modulus"),
    needed_if={
        "item.side": "needed_for_piston",
        "item.expansion": "needed_for_ball",
        "item.linear_expansion": "needed_for_piston",
        "item.rod_expansion": "needed_for_piston",
        "previous.from": "needed_if_subsequent",
        "previous.volume": "needed_without_record",
    },
    units={"leak_test_time": "min"},
    rows={"before": 12, "after": 12},
    only_if_named=("t_rod",),
    columns_for=_columns_for,
    of_one_test=("seal", "seal_found", "altered"),
    trials=trials,
)
