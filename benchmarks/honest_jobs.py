"""This module simulates jobs of every procedure that have no slip in them.

Each is an example's job with new readings. They differ as real benches do: in scatter, in drift and in the digits that
they show. Some items are poor enough to fail, as real ones are.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path
from random import Random

from measuring import ROOT

sys.path.append(str(ROOT / "tools"))
from simulation import Bench, Prover, Row, write_table

Tables = dict[str, list[Row]]
_EXAMPLES = {path.stem: path.read_text("utf-8") for path in sorted((ROOT / "params").glob("example-*.yaml"))}
# These examples state their own equipment, and rest on no other job's record.
STANDALONE = [name for name, text in _EXAMPLES.items() if "\nequipment:" in text and "from: outputs" not in text]
YEARS_PER_ITEM = 4
_FIRST_YEAR = 2023

# This is the standard deviation of the examples' own scatter, which is uniform from -1 to 1.
_SIGMA = 0.58
_MASTER_PROVER = Prover(1000.31)
# This gives the reference of each meter's example, and its size as `Bench.meter_runs` takes it.
_METER_REFERENCES = {
    "meter-error": ("ball_prover", _MASTER_PROVER.volume),
    "meter-k-factor": ("piston_prover", 60.085),
    "meter-tank": ("tank", 500),
    "meter-scale": ("scale", 450),
    "meter-master-meter": ("master_meter", 450),
}
_WATERDRAW_RUN_COUNTS = (3, 3, 4, 6)


class VariedBench(Bench):
    """A bench with normal scatter, from a third of the examples' to four times as much. Its water warms or cools."""

    def __init__(self, seed: str, t: float) -> None:
        super().__init__(seed, t=t)
        self.noise = 0.33 * 12 ** self.random.random()
        self.unsteadiness = self.random.uniform(0.3, 1.2)  # A factor on the spread of the conditions.
        self.warming = self.random.gauss(0, 0.004)  # The change in °C each time that a condition is read.

    def scattered(self, value: float, relative: float) -> float:
        return value * (1 + self.noise * relative * self.random.gauss(0, _SIGMA))

    def near(self, value: float, spread: float, places: int = 2) -> float:
        self.t += self.warming
        return round(value + spread * self.unsteadiness * self.random.gauss(0, _SIGMA), places)


def _tables(example: str, bench: VariedBench) -> Tables:
    """Return new readings for an example, which is named without its `example-`."""
    random = bench.random
    meter_errors = (random.gauss(0, 0.1), random.gauss(0, 0.1))
    if example.startswith("meter"):
        reference, size = _METER_REFERENCES[example]
        oil = reference not in ("tank", "scale")
        return {"runs": bench.meter_runs(reference, size, meter_errors, oil, register=reference == "tank")}
    if example == "tank-gravimetric":
        neck = bench.neck(0.2, 200)
        return {"neck": neck, "runs": bench.tank_weighings(10.0, 0.2, 100, pointer=True)}
    if example == "tank-comparison":
        neck = bench.neck(70, 400)
        mark = random.gauss(200, 20)
        return {"neck": neck, "runs": bench.tank_fills(1000, 70, mark, standard=200, fills=5, tubes=True)}
    if example == "prover-volumetric":
        prover = Prover(random.gauss(1400.41, 0.4))
        runs = random.choice(_WATERDRAW_RUN_COUNTS)
        return {"runs": bench.waterdraw(prover, {"T-500": 500, "T-200": 200}, both_ways=True, runs=runs)}
    if example == "prover-gravimetric":
        runs = random.choice(_WATERDRAW_RUN_COUNTS)
        return {"runs": bench.waterdraw(Prover(60.085, piston=True), tanks={}, runs=runs)}
    if example == "prover-master-meter":
        stages = {"before": _MASTER_PROVER, "runs": Prover(2500.84), "after": _MASTER_PROVER}
        return {name: bench.pulse_runs(prover, k_factor=80.4) for name, prover in stages.items()}
    if example == "rig-substitution":
        return _rig_tables(bench, "A", 1000, (400, 160, 50), substituted=True)
    return _rig_tables(bench, "A", 200, (100, 40, 10)) | _rig_tables(bench, "B", 40, (20, 8, 2))


def _rig_tables(
    bench: VariedBench, label: str, least_mass: float, flows: tuple[float, ...], substituted: bool = False
) -> Tables:
    """Return the tables of one bench of a rig, for the lower limit of its scale in kg and its flows in m3/h."""
    resolution = least_mass / bench.random.choice((20_000, 20_000, 2000))
    extreme_flows = (flows[0], flows[-1])
    tables = {}
    if substituted:
        tables[f"{label}-substitution"] = bench.substitution(least_mass)
    else:
        tables[f"{label}-scale"] = bench.scale_loads(least_mass, resolution, gain=bench.random.gauss(0, 3e-5))
    tables[f"{label}-diverter"] = bench.diverter(flows, timing=0.0012, travel=substituted)
    tables[f"{label}-stability_within"] = bench.flow_log(extreme_flows)
    tables[f"{label}-stability_between"] = bench.flow_runs(extreme_flows, least_mass)
    return tables


def _choose_decimal_places(example: str, random: Random) -> dict[str, int]:
    """Choose which units are read on plainer instruments, and return the decimal places that these show."""
    places = {}
    if random.random() < 0.5 and example != "tank-gravimetric":
        places["[°C]"] = 1
    if random.random() < 0.5:
        places["[MPa]"] = 2
    if example.startswith("meter"):
        places["[s]"] = random.choice((0, 1, 2))
    return places


def _rounded(row: Row, places_by_unit: dict[str, int]) -> Row:
    """Return a row with the fewer digits that plainer instruments show."""
    rounded = dict(row)
    for header, cell in row.items():
        unit = header.partition(" ")[2]
        if unit in places_by_unit:
            rounded[header] = f"{float(str(cell)):.{places_by_unit[unit]}f}"
    return rounded


def _job_text(example_job: str, name: str, number: int) -> str:
    """Return an example's YAML with this job's own tables, certificate number, serial number and year."""
    item_number, position = divmod(number, YEARS_PER_ITEM * len(STANDALONE))
    year = _FIRST_YEAR + position // len(STANDALONE)
    text = _EXAMPLES[example_job].replace(f"data/{example_job}/", f"data/{name}/")
    text = re.sub(r"SIM-C-\S+", f"C-{number}", text)
    text = re.sub(r"(?m)^(  serial: \S+)", rf"\1-{item_number}", text, count=1)
    return re.sub(r"(?m)^date: 2026", f"date: {year}", text)


def honest_jobs(workbook: Path, count: int, seed: int = 1) -> Iterator[Path]:
    """Write jobs into a workbook, and yield their paths. They follow the standalone examples in turn."""
    (workbook / "params").mkdir(parents=True, exist_ok=True)
    for number in range(count):
        name = f"job-{number:04d}"
        example_job = STANDALONE[number % len(STANDALONE)]
        example = example_job.removeprefix("example-")
        job_seed = f"{seed} {number}"
        random = Random(job_seed)
        t = random.uniform(19, 20) if example.startswith("tank") else random.uniform(12, 27)
        places = _choose_decimal_places(example, random)
        for table, rows in _tables(example, VariedBench(job_seed, t)).items():
            write_table(workbook / "data" / name / f"{table}.csv", [_rounded(row, places) for row in rows])
        job = workbook / "params" / f"{name}.yaml"
        job.write_text(_job_text(example_job, name, number), "utf-8")
        yield job
