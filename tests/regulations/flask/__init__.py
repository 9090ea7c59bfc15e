"""A made-up regulation for measuring flasks, which are verified by weighing the water that they deliver.

`test_new_regulation.py` copies this folder into the package. It is also the pattern for a real regulation.
"""

from provebook.regulations.common.regulation import Regulation

REGULATION = Regulation(
    package=__name__,
    name="XYZ 1-2026",
    procedures=("flask_weighing",),
    item="flask",
    equipment_clause="6.1",
    headline=("volume",),
    certified=("volume",),
)
