"""This module writes one simulated job for each kind of item. `simulate_examples.py` chooses their values."""

import datetime

from example_files import (
    DIESEL,
    EXPANSION,
    METER_CHECKS,
    PROVER_CHECKS,
    RIG_CHECKS,
    TANK_CHECKS,
    WATER,
    WORKBOOK,
    block,
    equipment_entry,
    instrument_entries,
    prover_entry,
    with_certificate,
    write_job,
    write_tables,
)
from provebook.authoring.forms import Forms
from simulation import TAP_WATER_FACTOR, Bench, Prover, diesel_density, thermal_factor

# These are the columns of temperature and of pressure for each kind of prover.
_PROVER_COLUMNS = {
    "ball_prover": ("t_inlet, t_outlet", "p_inlet, p_outlet"),
    "piston_prover": ("t_outlet, t_rod", "p_outlet"),
}


def write_meter_form(name: str, set_up: str) -> None:
    """Write a meter's record form, as a verifier has filled it in."""
    runs = Bench(name, t=22).meter_runs("ball_prover", 1000.31, (-0.05, 0.08), oil=True)
    keys = {
        "kind": "initial",
        "date": "2026-05-19",
        "record": {
            "number": "SIM-R-2026-101",
            "certificate": "SIM-C-2026-101",
            "customer": "示例单位",
            "place": "示例实验室",
            "remarks": "模拟数据",
        },
        "item": {
            "serial": "M-207",
            "class": "0.2",
            "bore": "DN50",
            "min_flow": "100",
            "max_flow": "500",
            "k_factor": "50",
        },
        "ambient": {"temperature": "20.3", "humidity": "48", "pressure": "101.2"},
        "checks": dict.fromkeys((*METER_CHECKS.split(), "conditions"), "pass"),
    }
    readings = []
    for run in runs:
        # A form names its columns without their units.
        readings.append({header.partition(" [")[0]: float(value) for header, value in run.items()})
    content = Forms(WORKBOOK, set_up, "zh").file(keys, datetime.date(2026, 5, 19), {"runs": readings})
    (WORKBOOK / "params" / f"{name}.xlsx").write_bytes(content)


def write_weighed_tank(name: str, date: str, serial: str, volume: float, kind: str = "initial") -> None:
    """Write the job of a class 1 tank with this true volume in L. A small one is weighed on a pointer balance."""
    size = round(volume)
    pointer = volume < 20
    load_column = "weights" if pointer else "mass"
    columns = {
        "W-F2": load_column,
        "BAL-1": load_column,
        "TH-0": "t_water",
        "AIR-1": "air_density",
        "GL-1": "volume_added",
        "VER-1": "level",
    }
    if not pointer:
        columns["HYD-1"] = "hydrometer"
    # A standalone example has a finer balance than the register's.
    equipment = instrument_entries(name, columns).replace("0.2 g", "0.015 g").replace("SIM-BAL-1", "SIM-BAL-2")
    item = f"serial: {serial}\nclass: 1\nnominal_volume: {size} L\n{EXPANSION}\nscale_length: 200 mm"

    bench = Bench(name)
    neck_factor = 0.02 * size
    neck = bench.neck(neck_factor, length=200)
    runs = bench.tank_weighings(volume, neck_factor, mark=100, pointer=pointer)
    story = "用 F2 等级砝码时，U 超过一等量器允差的三分之一 · with F2 weights, U exceeds a third of class 1's MPE"
    other_keys = write_tables(name, neck=neck, runs=runs) + block("extra", "残留水量: {mpe: 20 ppm}")
    write_job(name, "tank_gravimetric", date, item, TANK_CHECKS, equipment, other_keys, kind, story)


def write_compared_tank(
    name: str, date: str, serial: str, mark: float, standard: str, kind: str = "initial", fills: int = 1
) -> None:
    """Write the job of a tank that is filled from a standard of 200 L. One that takes several fills is on a vehicle.

    `mark` is the true level in mm of the nominal volume, and `standard` is the standard's entry in the equipment.
    """
    size = 200 * fills
    on_vehicle = fills > 1
    levels = "level_1, level_2, level_3" if on_vehicle else "level"
    columns = {"TH-1": "t_standard", "TH-2": "t_tank", "GL-1": "volume_added", "VER-1": levels}
    equipment = standard + instrument_entries(name, columns)
    accuracy_class = 3 if on_vehicle else 2
    item = f"serial: {serial}\nclass: {accuracy_class}\nnominal_volume: {size} L\n{EXPANSION}\nscale_length: 400 mm"
    if on_vehicle:
        item += "\nvehicle_mounted: true\nlevel_compensated: true"

    bench = Bench(name)
    neck_factor = 70.0 if on_vehicle else 8.0
    neck = bench.neck(neck_factor, length=400)
    runs = bench.tank_fills(size, neck_factor, mark, standard=200, fills=fills, tubes=on_vehicle)
    other_keys = write_tables(name, neck=neck, runs=runs) + block("test_conditions", "drip_time: 2 min")
    write_job(name, "tank_comparison", date, item, TANK_CHECKS, equipment, other_keys, kind)


def write_waterdraw(
    name: str,
    date: str,
    serial: str,
    prover: Prover,
    tanks: dict[str, float],
    standards: str,
    previous: str = "",
    story: str = "",
) -> None:
    """Write the job of a prover's waterdraw.

    Parameters
    ----------
    tanks
        The size in L of each tank, by name. With no tanks the water is weighed. With tanks of different sizes the
        prover is bidirectional.
    standards
        The entries of those tanks, or of the scale, in the equipment.
    previous
        The YAML under the key `previous`. With it, the verification is a subsequent one.
    """
    both_ways = len(set(tanks.values())) > 1
    if prover.piston:
        shape = "type: piston\nside: downstream"
    elif both_ways:
        shape = "type: bidirectional"
    else:
        shape = "type: unidirectional"
    item = f"serial: {serial}\n{shape}\ndisplacer: D-{serial}\n{prover.job_keys()}"
    temperatures = "t_inlet, t_outlet, t_rod" if prover.piston else "t_inlet, t_outlet"
    equipment = standards + instrument_entries(name, {"TH-1": "t_standard", "TH-2": temperatures, "PG-1": "pressure"})
    other_keys = write_tables(name, runs=Bench(name).waterdraw(prover, tanks, both_ways, runs=4))
    if not tanks:
        other_keys = WATER + other_keys
    if previous:
        other_keys += block("previous", previous)
    procedure = "prover_volumetric" if tanks else "prover_gravimetric"
    kind = "subsequent" if previous else "initial"
    write_job(name, procedure, date, item, PROVER_CHECKS, equipment, other_keys, kind, story)


def write_prover_by_master_meter(name: str, date: str, serial: str, prover: Prover, master: Prover) -> None:
    """Write the job of a prover that is compared with a master prover, through a master meter."""
    item = f"serial: {serial}\ntype: unidirectional\n{prover.job_keys()}"
    columns = {"TH-1": "t_meter", "TH-2": "t_inlet, t_outlet", "PG-1": "p_meter", "PG-2": "pressure"}
    equipment = prover_entry("MP-1", master) + "  method: volumetric\n" + equipment_entry("MM-1", "type: master_meter")
    equipment += instrument_entries(name, columns)

    bench = Bench(name, t=24)
    k_factor = 80.4
    before = bench.pulse_runs(master, k_factor)
    runs = bench.pulse_runs(prover, k_factor)
    after = bench.pulse_runs(master, k_factor)
    other_keys = DIESEL + write_tables(name, before=before, runs=runs, after=after)
    write_job(name, "prover_master_meter", date, item, PROVER_CHECKS, equipment, other_keys)


def _liquid_keys(reference: str, on_a_rig: bool) -> str:
    """Return the liquid of a meter's job. A tank and a rig take water, which needs no keys there."""
    if reference == "master_meter":
        reading = diesel_density(24.0) / thermal_factor(24.0, -23e-6)
        hydrometer = f"{{value: {reading:.1f} kg/m3, mpe: 0.5 kg/m3}}"
        return f"liquid: {{name: product, hydrometer: {hydrometer}, temperature: 24.0 °C}}\n"
    if reference == "scale" and not on_a_rig:
        return WATER
    return DIESEL if reference in _PROVER_COLUMNS else ""


def write_meter(
    name: str,
    date: str,
    serial: str,
    standard: str,
    reference: str,
    size: float,
    errors: tuple[float, float],
    *,
    procedure: str = "meter_error",
    kind: str = "initial",
    thermometer: str = "TH-1",
    options: str = "",
    story: str = "",
) -> None:
    """Write the job of a meter.

    Parameters
    ----------
    standard
        The reference's entry in the equipment.
    reference, size, errors
        They are as for `Bench.meter_runs`.
    thermometer
        The name of the thermometer at the meter.
    options
        The YAML under the key `options`.
    """
    open_vessel = reference in ("tank", "scale")
    register = reference == "tank"
    temperatures, pressures = _PROVER_COLUMNS.get(reference, ("t_standard", "p_standard"))
    columns = {thermometer: "t_meter", "TH-2": temperatures, "PG-1": "p_meter"}
    if not open_vessel:
        columns["PG-2"] = pressures
    equipment = standard + instrument_entries(name, columns)

    # A rig's flows start higher, and its water is not pure.
    on_a_rig = "bench:" in standard
    least_flow = 200 if on_a_rig else 100
    density_factor = TAP_WATER_FACTOR if on_a_rig else 1.0
    accuracy_class = 0.5 if reference in ("tank", "master_meter") else 0.2
    item = f"serial: {serial}\nclass: {accuracy_class}\n"
    item += f"bore: DN50\nmin_flow: {least_flow} L/min\nmax_flow: {5 * least_flow} L/min\n"
    item += "resolution: 0.01 L" if register else "k_factor: 50 /L"

    oil = not open_vessel
    runs = Bench(name, t=22).meter_runs(reference, size, errors, oil, register, least_flow, density_factor)
    standard_name = standard.partition(":")[0]
    other_keys = f"reference: {standard_name}\n" + _liquid_keys(reference, on_a_rig) + write_tables(name, runs=runs)
    if options:
        other_keys += block("options", options)
    write_job(name, procedure, date, item, METER_CHECKS, equipment, other_keys, kind, story)


def write_rig_bench(
    job: str,
    label: str,
    least_mass: float,
    flows: tuple[float, float, float],
    previous: bool,
    substituted: bool = False,
) -> str:
    """Write the tables of one bench of a rig, and return the bench's block in the job.

    Parameters
    ----------
    least_mass
        The lower limit of its scale, in kg.
    flows
        Its flows in m3/h, from the largest to the smallest.
    previous
        Whether it has the results of an earlier verification. Without them, its reproducibility is estimated.
    substituted
        Whether its scale is tested by substitution, and its diverter by travel time.
    """
    resolution = least_mass / 20_000 * (2 if substituted else 1)
    scale = f"lower_limit: {least_mass} kg\nupper_limit: {5 * least_mass} kg\nresolution: {resolution} kg\n"
    scale += f"weights: W-M1\nserial: SC-{label}"
    if substituted:
        scale += "\nevaporation: {start: 4990.0 kg, end: 4989.9 kg, duration: 30 min}"
    estimate = "" if previous else "\nu_reproducibility: 0.004 %"
    text = "bores: DN25 ~ DN200\n"
    text += block("scale", scale + estimate)
    text += block("diverter", "type: diverter" + estimate)
    text += block("pipe", f"volume: {least_mass / 4} L\nexpansion: 50e-6 /°C\nt_start: 19.7 °C\nt_end: 20.1 °C")
    text += block(
        "water",
        "temperature: {value: 19.9 °C, mpe: 0.1 °C}\npressure: {value: 0.25 MPa, mpe: 0.003 MPa}\n"
        "density_factor: {value: 1.00024, u: 0.002 %}",
    )
    text += "air_density: {value: 1.19 kg/m3, mpe: 0.04 kg/m3}\n"

    bench = Bench(job + label)
    extreme_flows = (flows[0], flows[-1])
    tables = {}
    if substituted:
        tables["substitution"] = bench.substitution(least_mass)
    else:
        tables["scale"] = bench.scale_loads(least_mass, resolution, gain=3e-5)
    tables["diverter"] = bench.diverter(flows, timing=0.0012, travel=substituted)
    tables["stability_within"] = bench.flow_log(extreme_flows)
    tables["stability_between"] = bench.flow_runs(extreme_flows, least_mass)
    text += write_tables(job, f"{label}-", **tables)

    if previous:
        loads = [least_mass * multiple for multiple in range(1, 6)]
        scale_errors = ", ".join(f"{load} kg: {bench.near(0.001, 0.002, 4)} %" for load in loads)
        timing_errors = ", ".join(f"{flow} m3/h: 0.8 ms" for flow in flows)
        text += block("previous", f"scale: {{{scale_errors}}}\ndiverter: {{{timing_errors}}}")
    return block(label, text)


def write_rig(name: str, date: str, serial: str, accuracy_class: str, benches: str, kind: str) -> None:
    """Write the job of a static-weighing rig. `benches` has the blocks that `write_rig_bench` returned."""
    if "substitution:" in benches:  # That rig's diverter is tested by its travel time.
        timer_columns = "time_in, time_out, duration"
        meter_columns = "mass_flow"
    else:
        timer_columns = "time_single, time_multi, duration"
        meter_columns = "pulses_single, pulses_multi, mass_flow"
    timer = with_certificate("TM-1", "type: sensor\nname: 计时器\nerror: {mpe: 0.001 %}")
    meter = with_certificate("FM-1", "type: sensor\nname: 检定用流量计")
    weights = "type: weights\nclass: M1\ndensity: 8000 kg/m3\nerror: {mpe: 50 ppm}\nstability: {mpe: 5 ppm}"
    equipment = equipment_entry("W-M1", weights)
    equipment += block("TM-1", f"{timer}\nreads: [{timer_columns}]")
    equipment += block("FM-1", f"{meter}\nreads: [{meter_columns}]")
    item = f"serial: {serial}\nclass: {accuracy_class}\nquantity: volume"
    write_job(name, "rig_static_weighing", date, item, RIG_CHECKS, equipment, block("benches", benches), kind)
