"""The sections of a job as `results.json` repeats them, in the units of the reference page.

A test holds them to the keys of the job schemas.
"""

from typing import Any, Required

from typing_extensions import TypedDict

_Classed = TypedDict("_Classed", {"class": str}, total=False)
_Sourced = TypedDict("_Sourced", {"from": str}, total=False)


class StatedError(TypedDict, total=False):
    unit: Required[str]
    u: float
    distribution: str
    limit: float
    """The permissible error, or else 2u."""
    is_mpe: bool


class StatedQuantity(StatedError):
    value: float


class StatedPoint(StatedQuantity, total=False):
    at: list[Any]
    """The reading or flow, and its unit."""


class StatedItem(_Classed, total=False):
    """The keys of every kind of item."""

    serial: Required[str]
    name: str
    model: str
    maker: str
    type: str
    side: str
    diameter: StatedQuantity
    wall_thickness: StatedQuantity | float
    modulus: StatedQuantity
    expansion: StatedQuantity
    linear_expansion: StatedQuantity
    rod_expansion: StatedQuantity
    altered: bool
    displacer: str
    sphere_diameter: float
    seal: str
    seal_found: str
    nominal_volume: float
    material: str
    scale_length: float
    mpe: float
    neck_factor: StatedQuantity
    vehicle_mounted: bool
    level_compensated: bool
    cone_angle: float
    spirit_level: float
    tube_bore: float
    line_width: float
    ring_line_width: float
    min_flow: float
    max_flow: float
    k_factor: StatedQuantity
    resolution: float
    pulse_resolution: float
    compensated_to: float
    trade_use: bool
    online: bool
    bore: str
    pressure_loss: float
    working_viscosity: float
    other_working_viscosity: float
    viscosity_correction: StatedQuantity
    quantity: str
    instantaneous_flow: bool


class StatedRecord(TypedDict, total=False):
    number: str
    certificate: str
    customer: str
    place: str
    operator: str
    checker: str
    approver: str
    issued: str
    remarks: str
    amendment: str
    source: str
    specimen: Required[bool]


class StatedAmbient(TypedDict, total=False):
    temperature: StatedQuantity
    humidity: StatedQuantity
    pressure: StatedQuantity


class StatedLiquid(TypedDict, total=False):
    name: Required[str]
    description: str
    expansion: StatedQuantity
    compressibility: StatedQuantity
    density_15: StatedQuantity
    density_20: StatedQuantity
    hydrometer: StatedQuantity
    api_gravity: StatedQuantity
    temperature: StatedQuantity
    viscosity: StatedQuantity
    vapour_pressure: float
    source: str
    conductivity: float


class StatedChecks(TypedDict, total=False):
    conditions: str
    appearance: str
    leak_tightness: str
    venting_draining: str
    material_wall: str
    mechanical_strength: str
    nameplate: str
    control_system: str
    comparison: str
    interim_comparison: str


class StatedSetup(TypedDict, total=False):
    water_supply: float
    auxiliary_volume: float
    leak_test_time: float
    before_date: str
    after_date: str
    soak_time: float
    water_standing_time: float
    drip_time: float
    venting_level_change: float
    test_pressure: float
    test_pressure_time: float
    back_pressure: float
    tap_diameter: float
    circulation_flow: float
    circulation_time: float
    viscosity_effect: float
    timer_resolution: float
    kinematic_viscosity: float


class StatedOptions(TypedDict, total=False):
    language: Required[str]
    monte_carlo_trials: int
    interval_months: int
    certify_after_drift: bool
    allow_downgrade: bool
    water_density: str
    substitution_error: str
    scale_reproducibility: str
    travel_time: str
    diverter_error: str
    diverter_reproducibility: str
    pipe_effect: str
    flow_stability: str


class StatedEquipment(_Classed, _Sourced, total=False):
    type: Required[str]
    name: str
    model: str
    serial: str
    maker: str
    range: str
    certificate: str
    issuer: str
    calibrated: str
    valid_until: str
    reads: Required[list[str]]
    correction: list[StatedPoint]
    error: StatedError
    stability: StatedError
    volume: StatedQuantity
    expansion: StatedQuantity
    reference_temperature: float
    mark: StatedQuantity
    neck_factor: StatedQuantity
    mpe: float
    density: StatedQuantity
    weights_density: StatedQuantity
    diameter: StatedQuantity
    wall_thickness: StatedQuantity
    modulus: StatedQuantity
    linear_expansion: StatedQuantity
    rod_expansion: StatedQuantity
    method: str
    k_factor: list[StatedPoint]
    pulse_resolution: float
    bench: str


class StatedStandard(TypedDict, total=False):
    name: Required[str]
    range: str
    uncertainty: str
    certificate: str
    valid_until: str


class AssumedInput(TypedDict, total=False):
    value: float
    u: float
    distribution: str


class StatedWhatIf(TypedDict, total=False):
    runs: int
    inputs: dict[str, AssumedInput]
    equations: list[str]
    """Those that the user's own functions replaced."""
