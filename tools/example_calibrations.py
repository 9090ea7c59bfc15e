"""This module writes the examples of a calibration, of an adjustment and of a meter that shows mass."""

from example_files import METER_CHECKS, block, write_job, write_tables
from simulation import Bench, Prover, Row, water_density

_BASIS = "basis: SIM-ZD-07《液体流量计校准方法》\ncustomer_address: 示例地址\nreceived: 2026-05-11"
_AIR_DENSITY = 1.1966  # This is in kg/m3, for the examples' ambient conditions.
_WEIGHTS_DENSITY = 8000


def write_calibrated_meter(date: str, prover: Prover) -> None:
    """Write the calibration of a turbine meter at the three flows that its customer chose."""
    name = "example-meter-calibration"
    runs = Bench(name, t=22).meter_runs("ball_prover", prover.volume, (0.9, 0.15), oil=True)
    keys = "set_up: example-meter-error\ncmc: 0.04 %\nconformity: {limit: 0.5 %, rule: guarded}\n"
    keys += write_tables(name, runs=runs[:9])
    item = "serial: T-301\nname: 涡轮流量计\nbore: DN50\nk_factor: 50 /L"
    story = "按委托方的三个流量点校准，列为偏离 · The customer's three flows are printed as a deviation"
    write_job(name, "meter_error", date, item, "leak_tightness", "", keys, "calibration", story, _BASIS)


def write_adjusted_meter(date: str, prover: Prover) -> None:
    """Write the verification of a meter that is found 0.6 % high, and passes with a new factor."""
    name = "example-meter-adjusted"
    bench = Bench(name, t=22)
    # The meter gives the same pulses before and after. Only the factor that turns them into litres is changed.
    as_found = bench.meter_runs("ball_prover", prover.volume, (-0.07, 0.06), oil=True)
    as_left = bench.meter_runs("ball_prover", prover.volume, (-0.07, 0.06), oil=True)
    keys = "set_up: example-meter-error\n" + block("as_found", "k_factor: 49.7 /L")
    keys += write_tables(name, as_found=as_found, runs=as_left)
    item = "serial: M-208\nclass: 0.2\nbore: DN50\nmin_flow: 100 L/min\nmax_flow: 500 L/min\nk_factor: 50 /L"
    write_job(name, "meter_error", date, item, METER_CHECKS, "", keys, "subsequent")


def _shown_as_mass(bench: Bench, run: Row, error: float) -> Row:
    """Return a run on a scale as a meter that shows mass would give it. `error` is that meter's true error in %."""
    density = water_density(float(run["t_standard [°C]"]))
    true_mass = float(run["mass [kg]"]) * (1 - _AIR_DENSITY / _WEIGHTS_DENSITY) / (1 - _AIR_DENSITY / density)
    indicated = bench.scattered(true_mass * (1 + error / 100), 1.2e-4)
    readings = {column: value for column, value in run.items() if column not in ("set_flow [L/min]", "pulses")}
    return {"set_flow [kg/min]": run["set_flow [L/min]"], **readings, "indicated [kg]": bench.shown(indicated, 2)}


def write_mass_meter(date: str) -> None:
    """Write the calibration of a Coriolis meter against a scale."""
    name = "example-meter-mass"
    bench = Bench(name, t=22)
    runs = [_shown_as_mass(bench, run, 0.04) for run in bench.meter_runs("scale", 450, (0, 0))]
    keys = "set_up: example-meter-scale\n" + write_tables(name, runs=runs)
    item = "serial: C-401\nname: 科里奥利质量流量计\nquantity: mass\nbore: DN50\n"
    item += "min_flow: 100 kg/min\nmax_flow: 500 kg/min\nresolution: 0.01 kg"
    write_job(name, "meter_error", date, item, "leak_tightness", "", keys, "calibration", record_keys=_BASIS)
