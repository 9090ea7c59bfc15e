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
    draft=True,
)
