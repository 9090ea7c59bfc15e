"""This module writes the example notebook jobs: a year's duties for the ball prover of `example-meter-error`."""

import random

from example_files import SIMULATED, WORKBOOK, block, write_text
from simulation import write_table

FOLDER = "data/example-duties"
STANDARD = "BP-1"


def _write_job(name: str, notebook: str, parameters: str, date: str = "") -> None:
    text = f"{SIMULATED}notebook: {notebook}\n"
    if date:
        text += f"date: {date}\n"
    write_text(f"params/{name}.yaml", text + block("parameters", parameters) + "record: {specimen: true}\n")


def _write_tables() -> None:
    noise = random.Random("duties")
    for day, s in (("2024-05-20", 0.012), ("2026-05-20", 0.008)):
        errors = [{"date": day, "value [%]": f"{noise.gauss(0.05, s):.3f}"} for _ in range(10)]
        write_table(WORKBOOK / FOLDER / f"repeatability-{day[:4]}.csv", errors)

    factors = []
    for year in (2024, 2025, 2026):
        for month in (2, 5, 8, 11):
            if f"{year}-{month:02d}" <= "2026-05":
                day = f"{year}-{month:02d}-21"
                factors += [{"date": day, "value [/L]": f"{noise.gauss(50.021, 0.003):.4f}"} for _ in range(5)]
    write_table(WORKBOOK / FOLDER / "check-meter.csv", factors)

    results = []
    for flow, error in ((100, -0.05), (300, 0.03), (500, 0.08)):
        for laboratory, expanded in (("本实验室 Here", 0.034), ("上级实验室 Higher", 0.020)):
            value = f"{noise.gauss(error, expanded / 3):.3f}"
            row = {"point": f"{flow} L/min", "laboratory": laboratory, "value [%]": value, "U [%]": expanded}
            results.append(row | {"k": 2, "date": "2026-06-10"})
    write_table(WORKBOOK / FOLDER / "comparison.csv", results)


def write_duties() -> None:
    _write_tables()
    set_up = "set_up: example-meter-error"
    _write_job("example-set-up-plan", "set_up_plan", f"{set_up}\ntarget: 0.05 %", "2026-05-11")
    _write_job("example-uncertainty-report", "uncertainty_report", "record: example-meter-error")
    _write_job("example-error-curve", "error_curve", "record: example-meter-error\nat_flows: [150, 250]")

    readings = f"readings: {FOLDER}/repeatability-2026.csv\nat_set_up: {FOLDER}/repeatability-2024.csv"
    _write_job("example-repeatability", "repeatability", f"standard: {STANDARD}\nunit: '%'\n{readings}")
    checks = f"table: {FOLDER}/check-meter.csv\nunit: /L\nlimit: 0.03 %\nreference_value: 50.021 /L"
    _write_job("example-stability", "stability", f"standard: {STANDARD}\n{checks}")
    _write_job("lab-2026-stability", "stability", "standard: S2-200A")
    _write_job("example-comparison", "comparison", f"standard: {STANDARD}\ntable: {FOLDER}/comparison.csv\nunit: '%'")

    report = [set_up]
    for notebook in ("stability", "repeatability", "uncertainty_report", "comparison", "set_up_plan"):
        report.append(f"{notebook}: example-{notebook.replace('_', '-')}")
    report.append("principle: 液体依次流过被检流量计和球式体积管。置换球经过两个检测开关之间时，记下流量计的脉冲数。")
    report.append("environment: 温度 (5 ~ 45) ℃，相对湿度 (35 ~ 95) %，大气压力 (86 ~ 106) kPa。")
    report.append("higher_standard: 二等金属量器标准装置，(200 ~ 2000) L，MPE ±0.025 %")
    report.append("items_verified: 液体容积式流量计，(100 ~ 500) L/min，0.2 级及以下")
    _write_job("example-standard-report", "standard_report", "\n".join(report), "2026-06-15")
