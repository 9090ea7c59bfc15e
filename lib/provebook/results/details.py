"""This module types what a single procedure keeps in `results.json`, for its documents and the next verification."""

from typing import NotRequired, Required

from typing_extensions import TypedDict

# `class` is a keyword of Python, so this key cannot be declared in the body of a class.
_Graded = TypedDict("_Graded", {"class": str})


class ScalePoint(TypedDict):
    """One load point of a rig's scale. `load` is in kg, and `error`, `s`, `residual` and `previous` are in %."""

    load: float
    error: float
    runs: int
    s: NotRequired[float]
    residual: NotRequired[float]
    previous: NotRequired[float]


class DiverterPoint(TypedDict):
    """One flow point of a rig's diverter. `flow` is in m3/h, and `min_time`, `timing`, `s` and `previous` are in s."""

    flow: float
    min_time: float
    timing: float
    runs: int
    meter_type: NotRequired[str]
    s: NotRequired[float]
    previous: NotRequired[float]


class StabilityPoint(TypedDict):
    """One flow point of a rig's test of flow stability."""

    point: str
    count: int
    mean: float
    trace: list[list[float]]
    """Each pair is the number of a sample and its flow in kg/s."""
    stability: NotRequired[float]


class BenchDetails(_Graded, total=False):
    """What the tests of one bench of a rig found."""

    lower_limit: Required[float]
    upper_limit: Required[float]
    scale_serial: Required[str | None]
    bores: Required[str | None]
    scale: list[ScalePoint]
    scale_correction: list[float] | None
    diverter: list[DiverterPoint]
    diverter_serial: str | None
    diverter_type: str
    diverter_method: str
    diverter_offset: float | None
    min_flow: float
    max_flow: float
    min_time: float
    min_time_at_min_flow: float
    travel_time: str
    stability_within: list[StabilityPoint]
    stability_between: list[StabilityPoint]


class OtherReading(TypedDict):
    """A rig's verdict under the other reading of a lost equation."""

    option: str
    used: str
    other: str
    verdict: str
    share_of_limit: float | None


class Details(TypedDict, total=False):
    """The values that only some procedures have."""

    mpe: float
    """This is a tank's maximum permissible error for the class that was granted, in %."""
    previous_volume: float
    """This is a prover's volume at its previous verification, in L."""
    benches: dict[str, BenchDetails]
    other_readings: list[OtherReading]
