"""What differs between the kinds of item, wherever results are shown. Their forms are in `forms/`."""

from typing import NamedTuple


class Kind(NamedTuple):
    form: str  # its module in forms/
    plots: tuple[str, ...]  # of its readings, by their names in charts.PLOTS
    headline: tuple[str, ...] = ()  # the results that a summary gives
    certified: tuple[str, ...] = ()  # the results that its certificate prints
    better_than: tuple[str, ...] = ()  # the results that must lie strictly inside their limit (优于)
    moved: tuple[str, ...] = ()  # what a what-if may move in place of the main result
    dimensions: tuple[str, ...] = ()  # the item's keys that a report shows


PROVER_DIMENSIONS = ("diameter", "wall_thickness", "modulus", "expansion", "linear_expansion", "rod_expansion")
KINDS = {
    "tank": Kind("jjg259", ("runs",), ("volume", "mark"), ("volume", "mark", "neck_factor"), moved=("mark",)),
    "prover": Kind(
        "jjg209",
        ("runs",),
        ("volume", "repeatability", "reproducibility"),
        ("volume", "repeatability", "reproducibility"),
        ("repeatability", "reproducibility", "volume_change"),
        dimensions=PROVER_DIMENSIONS,
    ),
    "meter": Kind(
        "jjg667",
        ("error_curve",),
        ("error", "repeatability", "k_factor", "linearity"),
        ("error", "repeatability", "k_factor", "linearity"),
    ),
    "rig": Kind("rig", ("scale_and_diverter", "flow_over_time")),
}
