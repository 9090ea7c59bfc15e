"""This module writes the files of an example job, and makes the pieces of YAML that several examples share.

`simulate_examples.py` uses it. The files go into the workbook that the command names, or else into this checkout.
"""

import re
import sys
from itertools import count
from pathlib import Path
from textwrap import indent
from typing import NamedTuple

from simulation import Prover, Row, write_table

WORKBOOK = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[1]
SIMULATED = "# 模拟数据，并非真实检定。Simulated data, not a real verification.\n"
TANK_CHECKS = "appearance leak_tightness venting_draining material_wall"
PROVER_CHECKS = "appearance leak_tightness"
RIG_CHECKS = "appearance control_system leak_tightness comparison"
METER_CHECKS = "nameplate appearance leak_tightness"
EXPANSION = "expansion: {value: 50e-6 /°C, mpe: 5 %}"
STABILITY = "stability: {mpe: 20 ppm}"
WATER = "liquid: {name: water, density_20: {value: 998.21 kg/m3, mpe: 0.05 kg/m3}}\n"
DIESEL = "liquid: {name: fuel_oil, description: 0 号柴油, density_15: {value: 845.0 kg/m3, mpe: 0.3 kg/m3}}\n"
# This holds the keys of each instrument in the laboratory's register.
REGISTER = {
    "W-F2": "type: weights\nclass: F2\ndensity: 7850 kg/m3\nerror: {mpe: 16 ppm}\nstability: {mpe: 2 ppm}",
    "BAL-1": "type: scale\nerror: {mpe: 0.2 g}\nstability: {mpe: 1 ppm}",
    "HYD-1": "type: sensor\nname: 容量专用密度计\nerror: {mpe: 0.00002 g/cm3}",
    "AIR-1": "type: sensor\nname: 空气密度测量仪\nerror: {U: 0.0002 kg/m3, k: 2}",
    "GL-1": "type: sensor\nname: 标准玻璃量器\nclass: 二等\nerror: {mpe: 0.1 %}",
    "VER-1": "type: sensor\nname: 读数游标\nerror: {mpe: 0.1 mm}",
    "TH-0": "type: sensor\nname: 精密数显温度计\nerror: {mpe: 0.01 °C}",
    **dict.fromkeys(("TH-1", "TH-2", "TH-3"), "type: sensor\nname: 数字温度计\nerror: {mpe: 0.05 °C}"),
    **dict.fromkeys(("PG-1", "PG-2"), "type: sensor\nname: 数字压力计\nclass: 0.1\nerror: {mpe: 0.2 %}"),
}
# The certificates of all other equipment are valid until the end of 2028.
EXPIRY = {"TH-3": "2026-06-30", "PG-2": "2027-02-15"}
SET_UP_HEAD = (
    "# 计量标准装置：复制本文件，改成本机构的设备；此后每次检定只填一张记录表。\n"
    "# A set-up. Copy it and put in your own equipment; each verification is then one record form.\n"
)
# This matches a block of a job that also belongs in its set-up, such as `liquid:` with the indented lines under it.
_STANDING_BLOCK = re.compile(r"(?m)^(?:reference|liquid|extra):.*\n(?: .*\n)*")


class SetUp(NamedTuple):
    """A measurement standard, as its set-up describes it."""

    title: str
    span: str
    accuracy: str
    form_keys: str = ""  # What the record form has beyond the columns that an instrument reads.


_PULSED = "columns: [pulses, t_change, p_change]"
_FLOWS = "(100 ~ 500) L/min"
# These examples also get a set-up of the same name.
SET_UPS = {
    "example-tank-gravimetric": SetUp("一等金属量器标准装置", "(5 ~ 10) L", "MPE ±0.005 %"),
    "example-tank-comparison": SetUp("二等金属量器标准装置", "(200 ~ 2000) L", "MPE ±0.025 %"),
    "example-prover-volumetric": SetUp("容积法体积管检定装置", "(200 ~ 5000) L", "MPE ±0.025 %", "columns: [duration]"),
    "example-prover-gravimetric": SetUp(
        "质量法体积管检定装置", "(20 ~ 500) L", "U = 0.01 % (k = 2)", "columns: [air_density, duration]"
    ),
    "example-prover-master-meter": SetUp(
        "标准表法体积管检定装置", "(500 ~ 10000) L", "U = 0.03 % (k = 2)", "columns: [duration]"
    ),
    "example-meter-error": SetUp("球式体积管油流量标准装置", _FLOWS, "U = 0.03 % (k = 2)", _PULSED),
    "example-meter-k-factor": SetUp(
        "活塞式体积管油流量标准装置", _FLOWS, "U = 0.03 % (k = 2)", "columns: [passes, pulses, t_change, p_change]"
    ),
    "example-meter-tank": SetUp(
        "静态容积法水流量标准装置", _FLOWS, "U = 0.025 % (k = 2)", "columns: [indicated, t_change, p_change]"
    ),
    "example-meter-scale": SetUp("静态质量法水流量标准装置", _FLOWS, "U = 0.01 % (k = 2)", _PULSED),
    "example-meter-master-meter": SetUp("标准表法油流量标准装置", _FLOWS, "U = 0.08 % (k = 2)", _PULSED),
    "example-meter-rig": SetUp("静态质量法水流量标准装置", "(200 ~ 1000) L/min", "0.05 级", _PULSED),
    "example-rig-static-weighing": SetUp("液体流量标准装置检定装置", "(40 ~ 1000) kg", "M1 等级", "benches: [A, B]"),
}

# Jobs are numbered in the order in which they are written.
_job_numbers = count(1)


def write_text(path: str, text: str) -> None:
    (WORKBOOK / path).parent.mkdir(parents=True, exist_ok=True)
    (WORKBOOK / path).write_bytes(text.encode())


def block(key: str, text: str) -> str:
    """Return a YAML key with this text indented under it."""
    return f"{key}:\n{indent(text.strip(), '  ')}\n"


def write_tables(job: str, prefix: str = "", **tables: list[Row]) -> str:
    """Write a job's tables into `data/`, and return the block that names their files."""
    lines = []
    for name, rows in tables.items():
        path = f"data/{job}/{prefix}{name}.csv"
        write_table(WORKBOOK / path, rows)
        lines.append(f"{name}: {path}\n")
    return block("tables", "".join(lines))


def with_certificate(name: str, keys: str) -> str:
    """Return the keys of a piece of equipment, with its certificate's number and last day added."""
    return f"{keys}\ncertificate: SIM-{name}\nvalid_until: {EXPIRY.get(name, '2028-12-31')}"


def equipment_entry(name: str, keys: str) -> str:
    return block(name, with_certificate(name, keys))


def tank_entry(name: str, size: int) -> str:
    volume = f"volume: {{value: {size} L, mpe: 0.025 %}}"
    return equipment_entry(name, f"type: tank\nclass: 2\n{volume}\n{EXPANSION}\n{STABILITY}")


def prover_entry(name: str, prover: Prover) -> str:
    kind = "piston_prover" if prover.piston else "ball_prover"
    volume = f"volume: {{value: {prover.volume} L, U: 0.03 %, k: 2}}"
    return equipment_entry(name, f"type: {kind}\n{volume}\n{prover.job_keys()}\n{STABILITY}")


def linked_entry(name: str, record: str, stability: str) -> str:
    """Return the entry of a standard that takes its values from another job's record."""
    return block(name, f"from: outputs/{record}\nstability: {{mpe: {stability}}}")


def instrument_entries(job: str, columns_by_instrument: dict[str, str]) -> str:
    """Return the entries of these instruments, each with the columns that it reads.

    The laboratory's jobs refer to its register. A standalone example writes the keys out.
    """
    uses_register = job.startswith("lab-")
    entries = []
    for name, columns in columns_by_instrument.items():
        keys = f"from: data/equipment/{name}.yaml" if uses_register else with_certificate(name, REGISTER[name])
        entries.append(block(name, f"{keys}\nreads: [{columns}]"))
    return "".join(entries)


def write_job(
    name: str,
    procedure: str,
    date: str,
    item: str,
    checks: str,
    equipment: str,
    other_keys: str,
    kind: str = "initial",
    story: str = "",
    record_keys: str = "",
) -> None:
    """Write a job into `params/`, and also its set-up if it has one.

    Parameters
    ----------
    item, equipment
        The YAML under the keys of these names.
    checks
        The names of the checks that have passed, with spaces between them.
    other_keys
        The YAML that follows the equipment.
    story
        The fault that the example is there to show, as `Chinese · English`.
    record_keys
        Further YAML under the key `record`.
    """
    job_number = next(_job_numbers)
    number = f"{date[:4]}-{job_number:03d}"
    record = f"number: SIM-R-{number}\ncertificate: SIM-C-{number}\n"
    record += "customer: 示例单位\nplace: 示例实验室\nspecimen: true\nremarks: 模拟数据 Simulated data"

    text = SIMULATED
    text += f"format: 1\nprocedure: {procedure}\nkind: {kind}\ndate: {date}\n"
    text += block("record", f"{record}\n{record_keys}")
    text += block("item", item)
    text += block("ambient", "temperature: 20.3 °C\nhumidity: 48 %\npressure: 101.2 kPa")
    text += block("checks", "".join(f"{check}: pass\n" for check in (*checks.split(), "conditions")))
    if equipment:  # A job may leave its equipment to its set-up.
        text += block("equipment", equipment)
    text += other_keys
    if story:
        text += block("example", f"shows: {story}")
    write_text(f"params/{name}.yaml", text)
    if name in SET_UPS:
        _write_set_up(name, job_number, procedure, equipment, other_keys)


def _write_set_up(name: str, job_number: int, procedure: str, equipment: str, other_keys: str) -> None:
    """Write the part of an example that would stay the same from job to job."""
    set_up = SET_UPS[name]
    standard = f"name: {set_up.title}\nrange: {set_up.span}\nuncertainty: {set_up.accuracy}\n"
    standard += f"certificate: SIM-KH-{job_number:03d}\nvalid_until: 2029-12-31"

    text = SIMULATED + SET_UP_HEAD + f"procedure: {procedure}\n"
    text += block("measurement_standard", standard)
    text += "record: {specimen: true}  # 正式使用时删去此行 Delete this line in your own\n"
    text += block("equipment", equipment)
    text += "".join(_STANDING_BLOCK.findall(other_keys))
    if set_up.form_keys:
        text += block("form", set_up.form_keys)
    write_text(f"setups/{name}.yaml", text)
