"""Honest jobs of every procedure, simulated as benches differ: in scatter, drift and the digits that they show.

Each is an example's job with new readings. Some items are poor enough to fail, as real ones are.
"""

import re
import sys
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path
from random import Random

from measuring import ROOT

sys.path.append(str(ROOT / "tools"))
from simulation import Bench, Prover, Row, write_table

Tables = dict[str, list[Row]]
_EXAMPLES = {each.stem: each.read_text("utf-8") for each in sorted((ROOT / "params").glob("example-*.yaml"))}
STANDALONE = [name for name, text in _EXAMPLES.items() if "from: outputs" not in text]


class VariedBench(Bench):
    """Normal scatter, from a third of the examples' to four times as much; and water that warms or cools as it goes."""

    def __init__(self, seed: str, t: float) -> None:
        super().__init__(seed, t=t)
        self.noise = 0.33 * 12 ** self.random.random()
        self.steadiness, self.warming = self.random.uniform(0.3, 1.2), self.random.gauss(0, 0.004)

    def scattered(self, value: float, relative: float) -> float:
        return value * (1 + self.noise * relative * self.random.gauss(0, 0.58))

    def near(self, value: float, spread: float, places: int = 2) -> float:
        self.t += self.warming
        return round(value + spread * self.steadiness * self.random.gauss(0, 0.58), places)


def _tables(example: str, bench: VariedBench) -> Tables:
    chance, master = bench.random, Prover(1000.31)
    errors = (chance.gauss(0, 0.1), chance.gauss(0, 0.1))
    references = {
        "error": ("ball_prover", master.volume),
        "k-factor": ("piston_prover", 60.085),
        "tank": ("tank", 500),
        "scale": ("scale", 450),
        "master-meter": ("master_meter", 450),
    }
    if example.startswith("meter"):
        reference, size = references[example.removeprefix("meter-")]
        return {
            "runs": bench.meter_runs(reference, size, errors, reference not in ("tank", "scale"), reference == "tank")
        }
    if example == "tank-gravimetric":
        return {"neck": bench.neck(0.2, 200), "runs": bench.tank_weighings(10.0, 0.2, 100, pointer=True)}
    if example == "tank-comparison":
        return {"neck": bench.neck(70, 400), "runs": bench.tank_fills(1000, 70, chance.gauss(200, 20), 200, 5, True)}
    if example == "prover-volumetric":
        prover = Prover(chance.gauss(1400.41, 0.4))
        return {"runs": bench.waterdraw(prover, {"T-500": 500, "T-200": 200}, True, chance.choice((3, 3, 4, 6)))}
    if example == "prover-gravimetric":
        return {"runs": bench.waterdraw(Prover(60.085, piston=True), {}, runs=chance.choice((3, 3, 4, 6)))}
    if example == "prover-master-meter":
        stages = {"before": master, "runs": Prover(2500.84), "after": master}
        return {name: bench.pulse_runs(prover, 80.4) for name, prover in stages.items()}
    substituted, tables = example == "rig-substitution", {}
    benches = {"A": (1000, (400, 160, 50))} if substituted else {"A": (200, (100, 40, 10)), "B": (40, (20, 8, 2))}
    for name, (least, flows) in benches.items():
        ends, resolution = (flows[0], flows[-1]), least / chance.choice((20_000, 20_000, 2000))
        loads = (
            bench.substitution(least) if substituted else bench.scale_loads(least, resolution, chance.gauss(0, 3e-5))
        )
        tables[f"{name}-{'substitution' if substituted else 'scale'}"] = loads
        tables[f"{name}-diverter"] = bench.diverter(flows, 0.0012, travel=substituted)
        tables[f"{name}-stability_within"] = bench.flow_log(ends)
        tables[f"{name}-stability_between"] = bench.flow_runs(ends, least)
    return tables


def _as_shown(rows: list[Row], places: dict[str, int]) -> list[Row]:
    """With the fewer digits of plainer instruments."""
    return [
        {
            name: f"{float(str(cell)):.{places[unit]}f}" if (unit := name.partition(" ")[2]) in places else cell
            for name, cell in row.items()
        }
        for row in rows
    ]


def honest_jobs(workbook: Path, count: int, seed: int = 1) -> Iterator[Path]:
    """The standalone examples in turn, each with its own serial, number and readings."""
    (workbook / "params").mkdir(parents=True, exist_ok=True)
    for number, example in zip(range(count), cycle(STANDALONE), strict=False):
        name, chance, kind = f"job-{number:04d}", Random(f"{seed} {number}"), example.removeprefix("example-")
        t = chance.uniform(19, 20) if kind.startswith("tank") else chance.uniform(12, 27)
        places = {"[°C]": 1} if chance.random() < 0.5 and kind != "tank-gravimetric" else {}
        places |= {"[MPa]": 2} if chance.random() < 0.5 else {}
        places |= {"[s]": chance.choice((0, 1, 2))} if kind.startswith("meter") else {}
        for table, rows in _tables(kind, VariedBench(f"{seed} {number}", t)).items():
            write_table(workbook / "data" / name / f"{table}.csv", _as_shown(rows, places))
        text = re.sub(r"SIM-C-\S+", f"C-{number}", _EXAMPLES[example].replace(f"data/{example}/", f"data/{name}/"))
        item, period = divmod(number, 4 * len(STANDALONE))  # each item is verified in four years
        text = re.sub(r"(?m)^(  serial: \S+)", rf"\1-{item}", text, count=1)
        text = re.sub(r"(?m)^date: 2026", f"date: {2023 + period // len(STANDALONE)}", text)
        (workbook / "params" / f"{name}.yaml").write_text(text, "utf-8")
        yield workbook / "params" / f"{name}.yaml"
