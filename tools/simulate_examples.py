"""Write the simulated examples into params/, setups/ and data/: python tools/simulate_examples.py [WORKBOOK]

`lab-*` is one small laboratory over three years. `example-*` stand alone, one for each procedure and reference.
The `published-*` jobs are not simulated, and are not written here.
"""

import datetime
import re
import sys
from pathlib import Path
from textwrap import indent

from provebook.authoring.forms import Forms
from simulation import Bench, Prover, Row, diesel_density, steel, write_table

ROOT = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[1]
SIMULATED = "# 模拟数据，并非真实检定。Simulated data, not a real verification.\n"
TANK_CHECKS = "appearance leak_tightness venting_draining material_wall"
METER_CHECKS = "nameplate appearance leak_tightness"
EXPANSION = "expansion: {value: 50e-6 /°C, mpe: 5 %}"
DIESEL = "liquid: {name: fuel_oil, description: 0 号柴油, density_15: {value: 845.0 kg/m3, mpe: 0.3 kg/m3}}\n"
REGISTER = {
    "W-F2": "type: weights\nclass: F2\ndensity: 7850 kg/m3\nerror: {mpe: 16 ppm}",
    "BAL-1": "type: scale\nerror: {mpe: 0.2 g}",
    "HYD-1": "type: sensor\nname: 容量专用密度计\nerror: {mpe: 0.00002 g/cm3}",
    "AIR-1": "type: sensor\nname: 空气密度测量仪\nerror: {U: 0.0002 kg/m3, k: 2}",
    "GL-1": "type: sensor\nname: 标准玻璃量器\nclass: 二等\nerror: {mpe: 0.1 %}",
    "VER-1": "type: sensor\nname: 读数游标\nerror: {mpe: 0.1 mm}",
    "TH-0": "type: sensor\nname: 精密数显温度计\nerror: {mpe: 0.01 °C}",
    **dict.fromkeys(("TH-1", "TH-2", "TH-3"), "type: sensor\nname: 数字温度计\nerror: {mpe: 0.05 °C}"),
    **dict.fromkeys(("PG-1", "PG-2"), "type: sensor\nname: 数字压力计\nclass: 0.1\nerror: {mpe: 0.2 %}"),
}
EXPIRY = {"TH-3": "2026-06-30", "PG-2": "2027-02-15"}
SET_UP_HEAD = (
    "# 计量标准装置：复制本文件，改成本机构的设备；此后每次检定只填一张记录表。\n"
    "# A set-up. Copy it and put in your own equipment; each verification is then one record form.\n"
)
PULSED, FLOWS = "columns: [pulses, t_change, p_change]", "(100 ~ 500) L/min"
SET_UPS = {  # name, range, accuracy, and what the form has beyond the columns that an instrument reads
    "example-tank-gravimetric": ("一等金属量器标准装置", "(1 ~ 10) L", "MPE ±0.005 %", ""),
    "example-tank-comparison": ("二等金属量器标准装置", "(200 ~ 2000) L", "MPE ±0.025 %", ""),
    "example-prover-volumetric": ("容积法体积管检定装置", "(200 ~ 5000) L", "MPE ±0.025 %", "columns: [duration]"),
    "example-prover-gravimetric": (
        "质量法体积管检定装置",
        "(20 ~ 500) L",
        "U = 0.01 % (k = 2)",
        "columns: [air_density, duration]",
    ),
    "example-prover-master-meter": (
        "标准表法体积管检定装置",
        "(500 ~ 10000) L",
        "U = 0.03 % (k = 2)",
        "columns: [duration]",
    ),
    "example-meter-error": ("球式体积管油流量标准装置", FLOWS, "U = 0.03 % (k = 2)", PULSED),
    "example-meter-k-factor": (
        "活塞式体积管油流量标准装置",
        FLOWS,
        "U = 0.03 % (k = 2)",
        PULSED.replace("[", "[passes, "),
    ),
    "example-meter-tank": (
        "静态容积法水流量标准装置",
        FLOWS,
        "U = 0.025 % (k = 2)",
        PULSED.replace("pulses", "indicated"),
    ),
    "example-meter-scale": ("静态质量法水流量标准装置", FLOWS, "U = 0.01 % (k = 2)", PULSED),
    "example-meter-master-meter": ("标准表法油流量标准装置", FLOWS, "U = 0.08 % (k = 2)", PULSED),
    "example-meter-rig": ("静态质量法水流量标准装置", "(200 ~ 1000) L/min", "0.05 级", PULSED),
    "example-rig-static-weighing": ("液体流量标准装置检定装置", "(40 ~ 1000) kg", "M1 等级", "benches: [A, B]"),
}
numbers: list[str] = []


def write(path: str, text: str) -> None:
    (ROOT / path).parent.mkdir(parents=True, exist_ok=True)
    (ROOT / path).write_bytes(text.encode())


def table(job: str, name: str, rows: list[Row]) -> str:
    write_table(ROOT / "data" / job / f"{name}.csv", rows)
    return f"data/{job}/{name}.csv"


def block(key: str, text: str) -> str:
    return f"{key}:\n{indent(text.strip(), '  ')}\n"


def tables(job: str, prefix: str = "", **rows: list[Row]) -> str:
    return block("tables", "".join(f"{name}: {table(job, prefix + name, each)}\n" for name, each in rows.items()))


def certified(name: str, keys: str) -> str:
    return f"{keys}\ncertificate: SIM-{name}\nvalid_until: {EXPIRY.get(name, '2028-12-31')}"


def instruments(job: str, **reads: str) -> str:
    """The laboratory takes them from its register; a standalone example writes them out."""
    entries = []
    for key, columns in reads.items():
        name = key.replace("_", "-")
        keys = f"from: data/equipment/{name}.yaml" if job.startswith("lab-") else certified(name, REGISTER[name])
        entries.append(block(name, f"{keys}\nreads: [{columns}]"))
    return "".join(entries)


def job(
    name: str,
    procedure: str,
    date: str,
    item: str,
    checks: str,
    equipment: str,
    rest: str,
    kind: str = "initial",
    story: str = "",
) -> None:
    numbers.append(f"{date[:4]}-{len(numbers) + 1:03d}")
    record = f"number: SIM-R-{numbers[-1]}\ncertificate: SIM-C-{numbers[-1]}"
    record += "\ncustomer: 示例单位\nplace: 示例实验室\nspecimen: true"
    text = SIMULATED + f"# {story}\n" * bool(story) + f"format: 1\nprocedure: {procedure}\nkind: {kind}\ndate: {date}\n"
    text += block("record", f"{record}\nremarks: 模拟数据 Simulated data") + block("item", item)
    text += block("ambient", "temperature: 20.3 °C\nhumidity: 48 %\npressure: 101.2 kPa")
    text += block("checks", "".join(f"{each}: pass\n" for each in (*checks.split(), "conditions")))
    write(f"params/{name}.yaml", text + block("equipment", equipment) + rest)
    if name in SET_UPS:
        set_up(name, procedure, equipment, rest)


def set_up(name: str, procedure: str, equipment: str, rest: str) -> None:
    """The part of an example that would stay the same from job to job."""
    title, span, accuracy, form = SET_UPS[name]
    standard = f"name: {title}\nrange: {span}\nuncertainty: {accuracy}\ncertificate: SIM-KH-{len(numbers):03d}"
    text = SIMULATED + SET_UP_HEAD + f"procedure: {procedure}\n"
    text += block("measurement_standard", f"{standard}\nvalid_until: 2029-12-31")
    text += "record: {specimen: true}  # 正式使用时删去此行 Delete this line in your own\n"
    standing = re.findall(r"(?m)^(?:reference|liquid|extra):.*\n(?: .*\n)*", rest)
    write(
        f"setups/{name}.yaml",
        text + block("equipment", equipment) + "".join(standing) + (block("form", form) if form else ""),
    )


def form_job(name: str, on: str) -> None:
    """A record form as a verifier has filled it in."""
    runs = Bench(name, t=22).meter_runs("ball_prover", 1000.31, (-0.05, 0.08), True, False, 100, 1.0)
    record = {
        "number": "SIM-R-2026-101",
        "certificate": "SIM-C-2026-101",
        "customer": "示例单位",
        "place": "示例实验室",
    }
    item = {"serial": "M-207", "class": "0.2", "bore": "DN50", "min_flow": "100", "max_flow": "500", "k_factor": "50"}
    keys = {"kind": "initial", "date": "2026-05-19", "record": record | {"remarks": "模拟数据"}, "item": item}
    keys["ambient"] = {"temperature": "20.3", "humidity": "48", "pressure": "101.2"}
    keys["checks"] = dict.fromkeys((*METER_CHECKS.split(), "conditions"), "pass")
    readings = [{header.partition(" [")[0]: float(value) for header, value in row.items()} for row in runs]
    content = Forms(ROOT, on, "zh").file(keys, datetime.date(2026, 5, 19), {"runs": readings})
    (ROOT / "params" / f"{name}.xlsx").write_bytes(content)


def weighed_tank(name: str, date: str, serial: str, volume: float, kind: str = "initial") -> None:
    bench, size, pointer = Bench(name), round(volume), volume < 20
    load = "weights" if pointer else "mass"
    reads = {
        "W_F2": load,
        "BAL_1": load,
        "TH_0": "t_water",
        "AIR_1": "air_density",
        "GL_1": "volume_added",
        "VER_1": "level",
    }
    equipment = instruments(name, **reads, **({} if pointer else {"HYD_1": "hydrometer"})).replace("0.2 g", "0.015 g")
    item = f"serial: {serial}\nclass: 1\nnominal_volume: {size} L\n{EXPANSION}\nscale_length: 200 mm"
    rest = tables(name, neck=bench.neck(0.02 * size, 200), runs=bench.tank_weighings(volume, 0.02 * size, 100, pointer))
    job(
        name, "tank_gravimetric", date, item, TANK_CHECKS, equipment, rest + "extra:\n  残留水量: {mpe: 20 ppm}\n", kind
    )


def compared_tank(
    name: str, date: str, serial: str, mark: float, standard: str, kind: str = "initial", fills: int = 1
) -> None:
    bench, size, factor = Bench(name), 200 * fills, 8.0 if fills == 1 else 70.0
    levels = "level" if fills == 1 else "level_1, level_2, level_3"
    equipment = standard + instruments(name, TH_1="t_standard", TH_2="t_tank", GL_1="volume_added", VER_1=levels)
    item = f"serial: {serial}\nclass: {2 if fills == 1 else 3}\n"
    item += f"nominal_volume: {size} L\n{EXPANSION}\nscale_length: 400 mm"
    item += "\nvehicle_mounted: true\nlevel_compensated: true" * (fills > 1)
    rest = tables(
        name, neck=bench.neck(factor, 400), runs=bench.tank_fills(size, factor, mark, 200, fills, tubes=fills > 1)
    )
    rest += "test_conditions:\n  drip_time: 2 min\n"
    job(name, "tank_comparison", date, item, TANK_CHECKS, equipment, rest, kind)


def tank(name: str, size: int) -> str:
    return block(name, certified(name, f"type: tank\nclass: 2\nvolume: {{value: {size} L, mpe: 0.025 %}}\n{EXPANSION}"))


def prover_entry(name: str, prover: Prover) -> str:
    kind = "piston_prover" if prover.piston else "ball_prover"
    return block(
        name, certified(name, f"type: {kind}\nvolume: {{value: {prover.volume} L, U: 0.03 %, k: 2}}\n{prover.keys()}")
    )


def linked(name: str, record: str, stability: str) -> str:
    return block(name, f"from: outputs/{record}\nstability: {{mpe: {stability}}}")


def drawn_prover(
    name: str,
    date: str,
    serial: str,
    prover: Prover,
    tanks: dict[str, float],
    standards: str,
    previous: str = "",
    story: str = "",
) -> None:
    both_ways = len(set(tanks.values())) > 1
    shape = "piston\nside: downstream" if prover.piston else "bidirectional" if both_ways else "unidirectional"
    equipment = standards + instruments(
        name, TH_1="t_standard", TH_2="t_inlet, t_outlet" + ", t_rod" * prover.piston, PG_1="pressure"
    )
    rest = tables(name, runs=Bench(name).waterdraw(prover, tanks, both_ways, runs=4)) + (
        block("previous", previous) if previous else ""
    )
    item, procedure = (
        f"serial: {serial}\ntype: {shape}\ndisplacer: D-{serial}\n{prover.keys()}",
        "prover_volumetric" if tanks else "prover_gravimetric",
    )
    job(
        name,
        procedure,
        date,
        item,
        "appearance leak_tightness",
        equipment,
        rest,
        "subsequent" if previous else "initial",
        story,
    )


def meter(
    name: str,
    date: str,
    serial: str,
    standard: str,
    reference: str,
    size: float,
    errors: tuple[float, float],
    **more: str,
) -> None:
    open_vessel, register, oil = (
        reference in ("tank", "scale"),
        reference == "tank",
        reference.endswith(("prover", "meter")),
    )
    places = {
        "ball_prover": ("t_inlet, t_outlet", "p_inlet, p_outlet"),
        "piston_prover": ("t_outlet, t_rod", "p_outlet"),
    }
    temperatures, pressures = places.get(reference, ("t_standard", "p_standard"))
    reads = {more.get("thermometer", "TH_1"): "t_meter", "TH_2": temperatures, "PG_1": "p_meter"} | (
        {} if open_vessel else {"PG_2": pressures}
    )
    item = f"serial: {serial}\nclass: {0.5 if reference in ('tank', 'master_meter') else 0.2}\n"
    on_a_rig = "bench:" in standard  # whose flows start higher, and whose water is not pure
    least_flow, density_factor = (200, 1.00024) if on_a_rig else (100, 1.0)
    item += f"bore: DN50\nmin_flow: {least_flow} L/min\nmax_flow: {5 * least_flow} L/min\n"
    item += "resolution: 0.01 L" if register else "k_factor: 50 /L"
    reading = diesel_density(24.0) / steel(24.0, -23e-6)
    liquid = (
        f"liquid: {{name: product, hydrometer: {{value: {reading:.1f} kg/m3, mpe: 0.5 kg/m3}}, temperature: 24.0 °C}}\n"
        if reference == "master_meter"
        else DIESEL * oil
    )
    rest = f"reference: {standard.partition(':')[0]}\n{liquid}" + tables(
        name, runs=Bench(name, t=22).meter_runs(reference, size, errors, oil, register, least_flow, density_factor)
    )
    equipment, procedure = standard + instruments(name, **reads), more.get("procedure", "meter_error")
    job(
        name,
        procedure,
        date,
        item,
        METER_CHECKS,
        equipment,
        rest + more.get("options", ""),
        more.get("kind", "initial"),
        more.get("story", ""),
    )


def rig_bench(
    name: str, label: str, least: float, flows: tuple[float, float, float], previous: bool, substituted: bool = False
) -> str:
    bench, resolution = Bench(name + label), least / 20_000 * (2 if substituted else 1)
    scale = f"lower_limit: {least} kg\nupper_limit: {5 * least} kg\nresolution: {resolution} kg\n"
    scale += f"weights: W-M1\nserial: SC-{label}"
    scale += "\nevaporation: {start: 4990.0 kg, end: 4989.9 kg, duration: 30 min}" * substituted
    estimate = "" if previous else "\nu_reproducibility: 0.004 %"
    text = "bores: DN25 ~ DN200\n" + block("scale", scale + estimate) + block("diverter", "type: diverter" + estimate)
    text += block("pipe", f"volume: {least / 4} L\nexpansion: 50e-6 /°C\nt_start: 19.7 °C\nt_end: 20.1 °C")
    text += block(
        "water",
        "temperature: {value: 19.9 °C, mpe: 0.1 °C}\npressure: {value: 0.25 MPa, mpe: 0.003 MPa}\n"
        "density_factor: {value: 1.00024, u: 0.002 %}",
    )
    text += "air_density: {value: 1.19 kg/m3, mpe: 0.04 kg/m3}\n"
    loads = (
        {"substitution": bench.substitution(least)}
        if substituted
        else {"scale": bench.scale_loads(least, resolution, 3e-5)}
    )
    ends = (flows[0], flows[-1])
    timings = bench.diverter(flows, 0.0012, travel=substituted)
    text += tables(
        name,
        f"{label}-",
        **loads,
        diverter=timings,
        stability_within=bench.flow_log(ends),
        stability_between=bench.flow_runs(ends, least),
    )
    if previous:
        errors = ", ".join(f"{least * n} kg: {bench.near(0.001, 0.002, 4)} %" for n in range(1, 6))
        text += block(
            "previous", f"scale: {{{errors}}}\ndiverter: {{{', '.join(f'{flow} m3/h: 0.8 ms' for flow in flows)}}}"
        )
    return block(label, text)


def rig(name: str, date: str, serial: str, accuracy: str, benches: str, kind: str) -> None:
    weights = block("W-M1", certified("W-M1", "type: weights\nclass: M1\ndensity: 8000 kg/m3\nerror: {mpe: 50 ppm}"))
    timer = certified("TM-1", "type: sensor\nname: 计时器\nerror: {mpe: 0.001 %}")
    meter = certified("FM-1", "type: sensor\nname: 检定用流量计")
    if "substitution:" in benches:  # that rig's diverter is tested by its travel time
        timed, metered = "time_in, time_out, duration", "mass_flow"
    else:
        timed, metered = "time_single, time_multi, duration", "pulses_single, pulses_multi, mass_flow"
    equipment = weights + block("TM-1", f"{timer}\nreads: [{timed}]") + block("FM-1", f"{meter}\nreads: [{metered}]")
    item, checks = (
        f"serial: {serial}\nclass: {accuracy}\nquantity: volume",
        "appearance control_system leak_tightness comparison",
    )
    job(name, "rig_static_weighing", date, item, checks, equipment, block("benches", benches), kind)


def laboratory() -> None:
    for name, keys in REGISTER.items():
        write(f"data/equipment/{name}.yaml", f"{SIMULATED}{certified(name, keys)}\n")
    days = {
        2024: ("03-04", "03-18", "04-15", "07-15"),
        2025: ("02-24", "03-10", "04-07", "07-14"),
        2026: ("02-23", "03-09", "04-06", "07-13"),
    }
    for age, (year, (first, second, third, fourth)) in enumerate(days.items()):
        lab, kind, volume = f"lab-{year}", "subsequent" if age else "initial", 400.12 * (1 + 0.0003 * age)
        weighed_tank(f"{lab}-tank-class1", f"{year}-{first}", "S1-200", 200.0, kind)
        for letter, mark in (("a", 196.0), ("b", 207.0)):
            compared_tank(
                f"{lab}-tank-{letter}",
                f"{year}-{second}",
                f"S2-200{letter.upper()}",
                mark,
                linked("S1-200", f"{lab}-tank-class1", "20 ppm"),
                kind,
            )
        tanks = "".join(linked(f"S2-200{letter.upper()}", f"{lab}-tank-{letter}", "50 ppm") for letter in "ab")
        previous = f"from: outputs/lab-{year - 1}-prover" * bool(age)
        story = "Its volume grows by 0.03 % a year."
        drawn_prover(
            f"{lab}-prover",
            f"{year}-{third}",
            "P-400",
            Prover(volume),
            {"S2-200A": 200, "S2-200B": 200},
            tanks,
            previous,
            story,
        )
        standard, date = linked("P-400", f"{lab}-prover", "0.015 %"), f"{year}-{fourth}"
        meter(f"{lab}-meter-101", date, "M-101", standard, "ball_prover", volume, (-0.175, 0.03), kind=kind)
        story = "Wear lets more and more slip past it, and in 2026 it fails."
        meter(
            f"{lab}-meter-102",
            date,
            "M-102",
            standard,
            "ball_prover",
            volume,
            (-0.06 - 0.095 * age, 0.06 - 0.03 * age),
            kind=kind,
            story=story,
        )
    story = "The certificate of the thermometer TH-3 had run out, so the test is invalid."
    meter(
        "lab-2026-meter-103",
        date,
        "M-103",
        standard,
        "ball_prover",
        volume,
        (-0.05, 0.05),
        thermometer="TH_3",
        story=story,
    )


def standalone() -> None:
    date, scale = "2026-05-18", block("SC-1", certified("SC-1", "type: scale\nreads: [mass]\nerror: {U: 0.01 %, k: 2}"))
    weighed_tank("example-tank-gravimetric", date, "S1-10", 10.0)
    compared_tank("example-tank-comparison", date, "S3-1000", 204.0, tank("T-200", 200), fills=5)
    drawn_prover(
        "example-prover-volumetric",
        date,
        "P-1400",
        Prover(1400.52),
        {"T-500": 500, "T-200": 200},
        tank("T-500", 500) + tank("T-200", 200),
        "volume: 1400.41 L",
    )
    drawn_prover("example-prover-gravimetric", date, "P-60", Prover(60.085, piston=True), {}, scale)
    name, master, prover = "example-prover-master-meter", Prover(1000.31), Prover(2500.84)
    bench = Bench(name, t=24)
    equipment = prover_entry("MP-1", master) + block("MM-1", certified("MM-1", "type: master_meter"))
    equipment += instruments(name, TH_1="t_meter", TH_2="t_inlet, t_outlet", PG_1="p_meter", PG_2="pressure")
    rest = DIESEL + tables(
        name,
        before=bench.pulse_runs(master, 80.4),
        runs=bench.pulse_runs(prover, 80.4),
        after=bench.pulse_runs(master, 80.4),
    )
    job(
        name,
        "prover_master_meter",
        date,
        f"serial: P-2500\ntype: unidirectional\n{prover.keys()}",
        "appearance leak_tightness",
        equipment,
        rest,
    )
    options = block("options", "monte_carlo_trials: 100000")
    meter(
        "example-meter-error",
        date,
        "M-201",
        prover_entry("BP-1", master),
        "ball_prover",
        master.volume,
        (-0.09, 0.06),
        options=options,
    )
    meter(
        "example-meter-k-factor",
        date,
        "M-202",
        prover_entry("PP-1", Prover(60.085, True)),
        "piston_prover",
        60.085,
        (-0.04, 0.07),
        procedure="meter_k_factor",
    )
    meter(
        "example-meter-tank",
        date,
        "M-203",
        tank("T-500", 500),
        "tank",
        500,
        (0.12, -0.2),
        options=block("options", "language: en"),
    )
    meter("example-meter-scale", date, "M-204", scale, "scale", 450, (-0.06, 0.05))
    factors = "".join(
        f"\n  - {{flow: {flow} L/min, k_factor: {{value: 120 /L, U: 0.08 %, k: 2}}}}" for flow in (100, 300, 500)
    )
    meter(
        "example-meter-master-meter",
        date,
        "M-205",
        block("MM-2", certified("MM-2", f"type: master_meter\nk_factor:{factors}")),
        "master_meter",
        450,
        (-0.15, 0.1),
    )
    name = "example-rig-static-weighing"
    rig(
        name,
        "2026-01-12",
        "R-100",
        "0.05",
        rig_bench(name, "A", 200, (100, 40, 10), True) + rig_bench(name, "B", 40, (20, 8, 2), True),
        "subsequent",
    )
    meter(
        "example-meter-rig",
        date,
        "M-206",
        block("R-100", f"from: outputs/{name}\nbench: A\nstability: {{mpe: 0.01 %}}"),
        "scale",
        600,
        (-0.07, 0.04),
    )
    name = "example-rig-substitution"
    rig(name, date, "R-400", "0.1", rig_bench(name, "A", 1000, (400, 160, 50), False, substituted=True), "initial")


if __name__ == "__main__":
    laboratory()
    standalone()
    form_job("example-form", "example-meter-error")
