"""This package verifies static-weighing flow rigs, by the draft that is to succeed that part of JJG 164-2000.

The available text has lost its equations. Those here are reconstructed, as docs/rigs.md sets out.

`parts` divides a rig into benches and flow ranges. `scale` and `diverter` evaluate the two main tests of each part,
`measure` combines them into its budget, and `results` adds what the record stores. `rules` then judges it.
"""

from provebook.regulations.common.regulation import Regulation

REGULATION = Regulation(
    package=__name__,
    name="JJG XXXX-202X",
    procedures=("rig_static_weighing",),
    item="rig",
    equipment_clause="7.1",
    serves_as=("rig",),
    remembered=(
        ("item.class", ""),
        ("benches.*.class", ""),
        ("benches.*.scale.lower_limit", "kg"),
        ("benches.*.scale.upper_limit", "kg"),
    ),
    draft=True,
    reconstructed=True,
)
