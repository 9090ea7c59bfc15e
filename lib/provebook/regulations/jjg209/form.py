"""A prover's record form."""

from collections.abc import Mapping
from typing import Any

from provebook.regulations.common.form import FormPlan


def _columns_for(item: Mapping[str, Any]) -> list[str]:
    """A piston prover has the temperature of its detector rod. Its type is still as it was typed."""
    return ["t_rod"] if str(item.get("type")).startswith(("piston", "活塞")) else []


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
    expected=("item.diameter", "item.modulus"),
    units={"leak_test_time": "min"},
    rows={"before": 12, "after": 12},
    only_if_named=("t_rod",),
    columns_for=_columns_for,
    of_one_test=("seal", "seal_found", "altered"),
)
