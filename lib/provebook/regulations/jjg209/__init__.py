"""This package verifies pipe provers by JJG 209-2010."""

from provebook.regulations.common.regulation import Regulation

REGULATION = Regulation(
    package=__name__,
    name="JJG 209-2010",
    procedures=("prover_volumetric", "prover_gravimetric", "prover_master_meter"),
    item="prover",
    equipment_clause="7.1.4.1",
    headline=("volume", "repeatability", "reproducibility"),
    certified=("volume", "repeatability", "reproducibility"),
    serves_as=("ball_prover", "piston_prover"),
    better_than=("repeatability", "reproducibility", "volume_change"),
    dimensions=("diameter", "wall_thickness", "modulus", "expansion", "linear_expansion", "rod_expansion"),
    remembered=(
        ("item.diameter", "mm"),
        ("item.wall_thickness", "mm"),
        ("item.modulus", "MPa"),
        ("item.expansion", "/°C"),
        ("item.linear_expansion", "/°C"),
        ("item.rod_expansion", "/°C"),
    ),
)
