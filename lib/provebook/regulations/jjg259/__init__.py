"""This package verifies standard metal tanks by JJG 259-2005."""

from provebook.regulations.common.regulation import Regulation

REGULATION = Regulation(
    package=__name__,
    name="JJG 259-2005",
    procedures=("tank_gravimetric", "tank_comparison"),
    item="tank",
    equipment_clause="7.2.2.2",
    headline=("volume", "mark"),
    certified=("volume", "mark", "neck_factor"),
    serves_as=("tank",),
    moved=("mark",),
    remembered=(
        ("item.class", ""),
        ("item.mpe", "%"),
        ("item.nominal_volume", "L"),
        ("item.expansion", "/°C"),
    ),
)
