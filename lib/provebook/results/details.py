"""What one procedure keeps in `results.json` for its forms and for the next period."""

from typing import NotRequired, Required

from typing_extensions import TypedDict

_Graded = TypedDict("_Graded", {"class": str})


class ScalePoint(TypedDict):
    """The load in kg, and the others in %."""

    load: float
    error: float
    runs: int
    s: NotRequired[float]
    residual: NotRequired[float]
    previous: NotRequired[float]


class DiverterPoint(TypedDict):
    """The flow in m3/h, and the others in s."""

    flow: float
    min_time: float
    timing: float
    runs: int
    meter_type: NotRequired[str]
    s: NotRequired[float]
    previous: NotRequired[float]


class StabilityPoint(TypedDict):
    point: str
    count: int
    mean: float
    trace: list[list[float]]
    """Sample numbers, each with its flow in kg/s."""
    stability: NotRequired[float]


class BenchDetails(_Graded, total=False):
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
    mpe: float
    """A tank's, in %, for the class granted."""
    previous_volume: float
    """A prover's, in L."""
    benches: dict[str, BenchDetails]
    other_readings: list[OtherReading]
