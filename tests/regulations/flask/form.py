"""A flask's record form."""

from provebook.regulations.common.form import FormPlan

FORM = FormPlan(any_item={"serial": "1", "nominal_volume": "1 L"}, item_boxes=("item.nominal_volume",))
