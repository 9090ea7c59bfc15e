"""Static-weighing flow rigs: the draft successor to that part of JJG 164-2000.

The available text has lost its equations. Those here are reconstructed, as docs/rigs.md sets out.
"""

from provebook.regulations.common.regulation import Regulation

REGULATION = Regulation(
    package=__name__,
    name="JJG XXXX-202X",
    procedures=("rig_static_weighing",),
    item="rig",
    equipment_clause="7.1",
    serves_as=("rig",),
    draft=True,
    reconstructed=True,
)
