"""This tool writes the simulated examples into params/, setups/ and data/.

Run it as `python tools/simulate_examples.py [WORKBOOK]`.

The `lab-*` jobs are one small laboratory over three years. The `example-*` jobs stand alone, and there is one for each
procedure and reference. The `published-*` jobs are not simulated, and are not written here.

Jobs are numbered in the order in which they are written, so a new one belongs at the end.
"""

from example_calibrations import write_adjusted_meter, write_calibrated_meter, write_mass_meter
from example_duties import write_duties
from example_files import (
    REGISTER,
    SIMULATED,
    STABILITY,
    block,
    equipment_entry,
    linked_entry,
    prover_entry,
    tank_entry,
    with_certificate,
    write_text,
)
from example_jobs import (
    write_compared_tank,
    write_meter,
    write_meter_form,
    write_prover_by_master_meter,
    write_rig,
    write_rig_bench,
    write_waterdraw,
    write_weighed_tank,
)
from simulation import Prover

# In each year the laboratory verifies its class 1 tank, its class 2 tanks, its prover and its meters on these days.
LABORATORY_DAYS = {
    2024: ("03-04", "03-18", "04-15", "07-15"),
    2025: ("02-24", "03-10", "04-07", "07-14"),
    2026: ("02-23", "03-09", "04-06", "07-13"),
}
STANDALONE_DATE = "2026-05-18"
SCALE = equipment_entry("SC-1", "type: scale\nreads: [mass]\nerror: {U: 0.01 %, k: 2}\n" + STABILITY)
MASTER_PROVER = Prover(1000.31)


def write_register() -> None:
    for name, keys in REGISTER.items():
        write_text(f"data/equipment/{name}.yaml", f"{SIMULATED}{with_certificate(name, keys)}\n")


def write_laboratory_year(year: int) -> None:
    """Write one year's chain of jobs, in which each standard is verified against the one before it."""
    age = year - min(LABORATORY_DAYS)
    lab = f"lab-{year}"
    kind = "subsequent" if age else "initial"
    class_1_date, class_2_date, prover_date, meter_date = (f"{year}-{day}" for day in LABORATORY_DAYS[year])

    write_weighed_tank(f"{lab}-tank-class1", class_1_date, "S1-200", 200.0, kind)
    class_1_tank = linked_entry("S1-200", f"{lab}-tank-class1", "20 ppm")

    write_compared_tank(f"{lab}-tank-a", class_2_date, "S2-200A", 196.0, class_1_tank, kind)
    write_compared_tank(f"{lab}-tank-b", class_2_date, "S2-200B", 207.0, class_1_tank, kind)
    class_2_tanks = linked_entry("S2-200A", f"{lab}-tank-a", "50 ppm")
    class_2_tanks += linked_entry("S2-200B", f"{lab}-tank-b", "50 ppm")

    volume = 400.12 * (1 + 0.0003 * age)
    write_waterdraw(
        f"{lab}-prover",
        prover_date,
        "P-400",
        Prover(volume),
        tanks={"S2-200A": 200, "S2-200B": 200},
        standards=class_2_tanks,
        previous=f"from: outputs/lab-{year - 1}-prover" if age else "",
    )
    prover = linked_entry("P-400", f"{lab}-prover", "0.015 %")

    against_prover = {"standard": prover, "reference": "ball_prover", "size": volume}
    drift = "体积管每年增大 0.03 %，超过所给的稳定性 · the prover grows by 0.03 % a year, beyond its stated stability"
    story = drift if age else ""
    wear = "磨损使漏流逐年增大，终于不合格 · wear lets more and more slip past the meter, until it fails"
    write_meter(
        f"{lab}-meter-101", meter_date, "M-101", **against_prover, errors=(-0.175, 0.03), kind=kind, story=story
    )
    write_meter(
        f"{lab}-meter-102",
        meter_date,
        "M-102",
        **against_prover,
        errors=(-0.06 - 0.095 * age, 0.06 - 0.03 * age),
        kind=kind,
        story=wear if year == 2026 else story,
    )
    if year == 2026:
        write_meter(
            f"{lab}-meter-103",
            meter_date,
            "M-103",
            **against_prover,
            errors=(-0.05, 0.05),
            thermometer="TH-3",
            story="温度计 TH-3 的证书已过期 · the certificate of the thermometer TH-3 had run out",
        )


def write_standalone_tanks() -> None:
    write_weighed_tank("example-tank-gravimetric", STANDALONE_DATE, "S1-10", 10.0)
    write_compared_tank("example-tank-comparison", STANDALONE_DATE, "S3-1000", 204.0, tank_entry("T-200", 200), fills=5)


def write_standalone_provers() -> None:
    write_waterdraw(
        "example-prover-volumetric",
        STANDALONE_DATE,
        "P-1400",
        Prover(1400.52),
        tanks={"T-500": 500, "T-200": 200},
        standards=tank_entry("T-500", 500) + tank_entry("T-200", 200),
        previous="volume: 1400.41 L",
    )
    piston_prover = Prover(60.085, piston=True)
    write_waterdraw("example-prover-gravimetric", STANDALONE_DATE, "P-60", piston_prover, tanks={}, standards=SCALE)
    write_prover_by_master_meter(
        "example-prover-master-meter", STANDALONE_DATE, "P-2500", Prover(2500.84), MASTER_PROVER
    )


def write_standalone_meters() -> None:
    write_meter(
        "example-meter-error",
        STANDALONE_DATE,
        "M-201",
        standard=prover_entry("BP-1", MASTER_PROVER),
        reference="ball_prover",
        size=MASTER_PROVER.volume,
        errors=(-0.09, 0.06),
        options="monte_carlo_trials: 100000",
    )
    piston_prover = Prover(60.085, piston=True)
    write_meter(
        "example-meter-k-factor",
        STANDALONE_DATE,
        "M-202",
        standard=prover_entry("PP-1", piston_prover),
        reference="piston_prover",
        size=piston_prover.volume,
        errors=(-0.04, 0.07),
        procedure="meter_k_factor",
    )
    write_meter(
        "example-meter-tank",
        STANDALONE_DATE,
        "M-203",
        standard=tank_entry("T-500", 500),
        reference="tank",
        size=500,
        errors=(0.12, -0.2),
        options="language: en",
    )
    write_meter(
        "example-meter-scale",
        STANDALONE_DATE,
        "M-204",
        standard=SCALE,
        reference="scale",
        size=450,
        errors=(-0.06, 0.05),
    )
    master_meter = f"type: master_meter\n{STABILITY}\nk_factor:"
    for flow in (100, 300, 500):
        master_meter += f"\n  - {{flow: {flow} L/min, k_factor: {{value: 120 /L, U: 0.08 %, k: 2}}}}"
    write_meter(
        "example-meter-master-meter",
        STANDALONE_DATE,
        "M-205",
        standard=equipment_entry("MM-2", master_meter),
        reference="master_meter",
        size=450,
        errors=(-0.15, 0.1),
    )


def write_standalone_rigs() -> None:
    """Write the two rigs, and a meter that is tested on the first of them."""
    name = "example-rig-static-weighing"
    benches = write_rig_bench(name, "A", 200, (100, 40, 10), previous=True)
    benches += write_rig_bench(name, "B", 40, (20, 8, 2), previous=True)
    write_rig(name, "2026-01-12", "R-100", "0.05", benches, "subsequent")
    write_meter(
        "example-meter-rig",
        STANDALONE_DATE,
        "M-206",
        standard=block("R-100", f"from: outputs/{name}\nbench: A\nstability: {{mpe: 0.01 %}}"),
        reference="scale",
        size=600,
        errors=(-0.07, 0.04),
    )

    name = "example-rig-substitution"
    benches = write_rig_bench(name, "A", 1000, (400, 160, 50), previous=False, substituted=True)
    write_rig(name, STANDALONE_DATE, "R-400", "0.1", benches, "initial")


def main() -> None:
    write_register()
    for year in LABORATORY_DAYS:
        write_laboratory_year(year)
    write_standalone_tanks()
    write_standalone_provers()
    write_standalone_meters()
    write_standalone_rigs()
    write_meter_form("example-form", set_up="example-meter-error")
    write_duties()
    write_calibrated_meter(STANDALONE_DATE, MASTER_PROVER)
    write_adjusted_meter(STANDALONE_DATE, MASTER_PROVER)
    write_mass_meter(STANDALONE_DATE)


if __name__ == "__main__":
    main()
