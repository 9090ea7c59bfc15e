"""This package verifies positive-displacement meters, by the consultation draft of JJG 667."""

from provebook.regulations.common.regulation import Regulation

REGULATION = Regulation(
    package=__name__,
    name="JJG 667-202X",
    procedures=("meter_error", "meter_k_factor"),
    item="meter",
    equipment_clause="7.1.3.1",
    headline=("error", "repeatability", "k_factor", "linearity"),
    certified=("error", "repeatability", "k_factor", "linearity"),
    serves_as=("master_meter",),
    remembered=(
        ("item.class", ""),
        ("item.k_factor", "/L"),
        ("item.trade_use", ""),
        ("item.min_flow", "L/min"),
        ("item.max_flow", "L/min"),
        ("item.compensated_to", "°C"),
    ),
    draft=True,
)
