"""Readings simulated from true values, by physics: mass is conserved, and steel and liquid expand and yield.

Nothing here comes from provebook, so the tests also use it to see whether provebook finds the true values again.
"""

import csv
import math
from dataclasses import dataclass
from pathlib import Path
from random import Random

Row = dict[str, object]


def water_density(t: float, p: float = 0.0) -> float:
    """Tanaka 2001 in kg/m3, compressed by its own correction to p in MPa gauge."""
    pure = 999.974950 * (1 - (t - 3.983035) ** 2 * (t + 301.797) / (522528.9 * (t + 69.34881)))
    return pure * (1 + (507.4 - 3.26 * t + 0.0416 * t**2) * 1e-6 * p)


def diesel_density(t: float, p: float = 0.0, at_15: float = 845.0) -> float:
    slope = (186.9696 + 0.48618 * at_15) / at_15**2
    return at_15 * math.exp(-slope * (t - 15) * (1 + 0.8 * slope * (t - 15))) * (1 + (7.3e-4 + 4.6e-6 * (t - 15)) * p)


def shown_mass(mass: float, density: float, air: float = 1.19, weights: float = 8000.0) -> float:
    """What a scale indicates for a true mass."""
    return mass * (1 - air / density) / (1 - air / weights)


def steel(t: float, expansion: float = 50e-6) -> float:
    return 1 + expansion * (t - 20)


@dataclass
class Prover:
    volume: float
    piston: bool = False

    def swept(self, t: float, p: float, t_rod: float = 20.0) -> float:
        if self.piston:
            return self.volume * steel(t, 10.8e-6) ** 2 * steel(t_rod, 1.44e-6) * (1 + p * 311.0 / (196e3 * 22.0))
        return self.volume * steel(t, 35e-6) * (1 + p * 254.5 / (206e3 * 9.3))

    def keys(self) -> str:
        if self.piston:
            sizes = ("311.0 mm, mpe: 0.1 mm", "22.0 mm, mpe: 0.2 mm", "196 GPa, mpe: 5 %")
            thermal = "linear_expansion: {value: 10.8e-6 /°C, mpe: 5 %}\nrod_expansion: {value: 1.44e-6 /°C, mpe: 5 %}"
        else:
            sizes = ("254.5 mm, mpe: 0.5 mm", "9.3 mm, mpe: 0.3 mm", "206 GPa, mpe: 5 %")
            thermal = "expansion: {value: 35e-6 /°C, mpe: 5 %}"
        names = ("diameter", "wall_thickness", "modulus")
        return "".join(f"{name}: {{value: {size}}}\n" for name, size in zip(names, sizes, strict=True)) + thermal


class Bench:
    """A source of readings. With `noise` 0 they are exact, and not rounded."""

    def __init__(self, seed: str, noise: float = 1.0, t: float = 19.5) -> None:
        self.random, self.noise, self.t = Random(seed), noise, t

    def shown(self, value: float, places: int) -> str:
        return f"{value:.{places}f}" if self.noise else repr(value)

    def scattered(self, value: float, relative: float) -> float:
        return value * (1 + self.noise * relative * self.random.uniform(-1, 1))

    def near(self, value: float, spread: float, places: int = 2) -> float:
        """A condition of the test, which is read without error."""
        return round(value + spread * self.random.uniform(-1, 1), places)

    def neck(self, factor: float, length: float) -> list[Row]:
        added = float(f"{0.75 * length * factor:.2g}")
        lows = [self.near(0.1 * length, 4, 1) for _ in range(3)]
        highs = [self.shown(low + self.scattered(added / factor, 6e-4), 1) for low in lows]
        return [
            {"volume_added [mL]": added, "level_low [mm]": a, "level_high [mm]": b}
            for a, b in zip(lows, highs, strict=True)
        ]

    def tank_weighings(self, volume: float, factor: float, mark: float, pointer: bool) -> list[Row]:
        """Distilled water on a swinging-pointer balance, or tap water on an electronic one."""
        rows = []
        for run in (1, 2, 3):
            t, level, air = self.near(self.t + 0.5, 0.3), self.near(mark, 0.4, 1), self.near(1.192, 0.003, 4)
            density = water_density(t) * (1 if pointer else 1.00024)
            held = self.scattered(volume + factor * (level - mark) / 1000, 9e-6) * steel(t)
            mass = shown_mass(held * density / 1000, density, air, 7850)
            row: Row = {"run": run, "t_water [°C]": t, "air_density [kg/m3]": air, "level [mm]": level}
            if pointer:
                weights, first = round(1000 * mass - 3, -1), self.near(9.5, 0.5, 1)
                trim = round(1000 * mass - weights, 1)
                second = first + (1000 * mass - weights - trim) / 0.05
                row |= {"weights [g]": weights, "trim [g]": trim, "sensitivity_weight [g]": 0.2}
                for n, rest in enumerate((first, second, second - 4), 1):
                    row |= {
                        f"swing_{n}{turn}": self.shown(rest + off, 1)
                        for turn, off in zip("abc", (-3.1, 3.0, -2.9), strict=True)
                    }
            else:
                row |= {
                    "hydrometer [g/cm3]": self.shown(density / 1000 / steel(t, -25e-6), 6),
                    "mass [kg]": self.shown(mass, 4),
                }
            rows.append(row)
        return rows

    def tank_fills(
        self, volume: float, factor: float, mark: float, standard: float, fills: int = 1, tubes: bool = False
    ) -> list[Row]:
        rows: list[Row] = []
        for run in (1, 2, 3):
            poured = [self.near(self.t, 0.15) for _ in range(fills)]
            t = self.near(self.t + 0.2, 0.1)
            mass = sum(standard * steel(each) * water_density(each) for each in poured)
            level = mark + 1000 * (self.scattered(mass / water_density(t) / steel(t), 2e-5) - volume) / factor
            rows += [{"run": run, "t_standard [°C]": each} for each in poured]
            tilts = {"level_1 [mm]": -0.8, "level_2 [mm]": 0.3, "level_3 [mm]": 0.5} if tubes else {"level [mm]": 0}
            rows[-1] |= {"t_tank [°C]": t} | {name: self.shown(level + tilt, 1) for name, tilt in tilts.items()}
        return rows

    def _in_prover(self, prover: Prover, p: float = 0.25) -> tuple[float, float, float, Row]:
        t, p, t_rod = self.near(self.t, 0.15), self.near(p, 0.01, 3), self.near(self.t + 1, 0.3, 1)
        row: Row = {"t_inlet [°C]": round(t - 0.02, 2), "t_outlet [°C]": round(t + 0.02, 2), "pressure [MPa]": p}
        return t, p, prover.swept(t, p, t_rod), row | ({"t_rod [°C]": t_rod} if prover.piston else {})

    def waterdraw(self, prover: Prover, tanks: dict[str, float], both_ways: bool = False, runs: int = 3) -> list[Row]:
        """Into the named tanks, in proportion to their sizes; with none, onto a scale."""
        rows: list[Row] = []
        for run in range(1, runs + 1):
            for direction in ("forward", "reverse") if both_ways else ("",):
                t, p, swept, first = self._in_prover(prover)
                mass = self.scattered(swept, 2.5e-5) * water_density(t, p) / (2000 if both_ways else 1000)
                first["duration [s]"] = round(self.near(410, 25))
                for name, size in (tanks or {"": 1.0}).items():
                    t_s, part = self.near(t + 0.2, 0.08), mass * size / (sum(tanks.values()) or 1.0)
                    row: Row = {"run": run} | ({"direction": direction} if both_ways else {})
                    if name:
                        row |= {
                            "standard": name,
                            "volume [L]": self.shown(1000 * part / water_density(t_s) / steel(t_s), 3),
                        }
                    else:
                        row |= {
                            "mass [kg]": self.shown(shown_mass(part, water_density(t_s)), 4),
                            "air_density [kg/m3]": 1.19,
                        }
                    rows.append(row | {"t_standard [°C]": t_s} | first)
                    first = {}
        return rows

    def pulse_runs(self, prover: Prover, k_factor: float, flow: float = 900) -> list[Row]:
        rows = []
        for run in range(1, 6):
            t, p, swept, row = self._in_prover(prover, 0.5)
            t_m, p_m = self.near(t + 0.15, 0.05), round(p + 0.04, 3)
            pulses = self.scattered(k_factor * swept * diesel_density(t, p) / diesel_density(t_m, p_m), 4e-5)
            at_meter = {"run": run, "pulses": self.shown(pulses, 0), "t_meter [°C]": t_m, "p_meter [MPa]": p_m}
            rows.append(at_meter | row | {"duration [s]": round(60 * swept / self.near(flow, 5), 1)})
        return rows

    def meter_runs(
        self,
        reference: str,
        size: float,
        errors: tuple[float, float],
        oil: bool = False,
        register: bool = False,
        least_flow: int = 100,
        density_factor: float = 1.0,
    ) -> list[Row]:
        """`errors` are the meter's in %, at the smallest and the largest flow. Its original factor is 50 /L."""
        density, rows = diesel_density if oil else water_density, []
        for step, flow in enumerate(least_flow * n for n in (5, 4, 3, 2, 1)):
            error = errors[1] + (errors[0] - errors[1]) * (step / 4) ** 2
            for _ in range(3):
                t, p = self.near(self.t, 0.15), self.near(0.3 + flow / 5000, 0.003, 3)
                t_m, p_m = self.near(t + 0.2, 0.08), round(p + 0.03, 3)
                volume, p, row = self._delivered(reference, size, t, p, density(t) * density_factor)
                at_meter = volume * density(t, p) / density(t_m, p_m)
                shown = self.scattered(at_meter * (1 + error / 100), 1.2e-4)
                row = {
                    "set_flow [L/min]": flow,
                    "duration [s]": round(60 * at_meter / self.near(flow, flow / 100), 2),
                } | row
                row |= {"indicated [L]": self.shown(shown, 2)} if register else {"pulses": self.shown(50 * shown, 0)}
                rows.append(
                    row
                    | {
                        "t_meter [°C]": t_m,
                        "p_meter [MPa]": p_m,
                        "t_change [°C]": self.near(0.1, 0.1, 1),
                        "p_change [MPa]": 0.002,
                    }
                )
        return rows

    def _delivered(self, reference: str, size: float, t: float, p: float, density: float) -> tuple[float, float, Row]:
        """The true volume at the reference, its pressure, and its readings."""
        if reference == "ball_prover":
            ends = {"t_inlet [°C]": round(t - 0.03, 2), "t_outlet [°C]": round(t + 0.03, 2)}
            return (
                Prover(size).swept(t, p),
                p,
                ends | {"p_inlet [MPa]": round(p + 0.005, 3), "p_outlet [MPa]": round(p - 0.005, 3)},
            )
        if reference == "piston_prover":
            return (
                8 * Prover(size, True).swept(t, p, 21.5),
                p,
                {"t_outlet [°C]": t, "p_outlet [MPa]": p, "t_rod [°C]": 21.5, "passes": 8},
            )
        if reference == "master_meter":
            pulses = round(self.near(size, 4) * 120)
            return pulses / 120, p, {"t_standard [°C]": t, "p_standard [MPa]": p, "master_pulses": pulses}
        reading = self.near(size, size / 1000)
        if reference == "tank":
            return reading * steel(t), 0.0, {"t_standard [°C]": t, "volume [L]": reading}
        return (
            1000 * reading / shown_mass(1.0, density, 1.2) / density,
            0.0,
            {"t_standard [°C]": t, "mass [kg]": reading},
        )

    def scale_loads(self, step: float, resolution: float, gain: float, runs: int = 5) -> list[Row]:
        places = -math.floor(math.log10(resolution))
        return [
            {
                "run": run,
                "load [kg]": load,
                "zero [kg]": 0,
                "reading [kg]": self.shown(self.scattered(load * (1 + gain), 5e-5), places),
            }
            for run in range(1, runs + 1)
            for load in (step * n for n in range(1, 6))
        ]

    def substitution(self, step: float) -> list[Row]:
        rows: list[Row] = []
        for run in (1, 2, 3):
            for n in range(5):
                before = self.near(n * step, 2, 1) if n else 0
                reading = self.shown(before + self.scattered(step * 1.00004, 1e-4), 1)
                rows.append(
                    {
                        "run": run,
                        "step": n + 1,
                        "load [kg]": step,
                        "before [kg]": before,
                        "reading [kg]": reading,
                        "duration [s]": round(self.near(600, 60)),
                    }
                )
        return rows

    def diverter(self, flows: tuple[float, ...], timing: float, travel: bool = False) -> list[Row]:
        """The tank gets the flow for `timing` seconds more than the timer counts, at each switching."""
        rows: list[Row] = []
        for flow in flows:
            for _ in range(10 if travel else 6):
                row: Row = {"flow [m3/h]": flow, "min_time [s]": 30}
                delay = self.scattered(timing, 0.4)
                if travel:
                    rows.append(row | {"time_in [s]": self.shown(0.12 + delay, 4), "time_out [s]": 0.12})
                    continue
                for name, switches in (("single", 1), ("multi", 10)):
                    q, time = self.near(flow / 3.6, flow / 400, 6), self.near(33, 1, 3)
                    row |= {f"mass_{name} [kg]": self.shown(q * (time + switches * delay), 3), f"time_{name} [s]": time}
                    row |= {f"pulses_{name}": self.shown(q * time * 40_000 / flow, 0), "switches": switches}
                rows.append(row)
        return rows

    def flow_log(self, flows: tuple[float, float]) -> list[Row]:
        return [
            {
                "point": point,
                "time [s]": second,
                "mass_flow [kg/s]": self.shown(
                    self.scattered(flow / 3.6, 0.002) * (1 + 0.001 * math.sin(second / 5)), 4
                ),
            }
            for point, flow in zip(("max", "min"), flows, strict=True)
            for second in range(60)
        ]

    def flow_runs(self, flows: tuple[float, float], least: float) -> list[Row]:
        rows: list[Row] = []
        for point, flow in zip(("max", "min"), flows, strict=True):
            for _ in range(6):
                time = self.near(max(33, 1.1 * least * 3.6 / flow), 0.5, 3)
                rows.append(
                    {
                        "point": point,
                        "mass [kg]": self.shown(self.scattered(flow / 3.6, 6e-4) * time, 2),
                        "duration [s]": time,
                    }
                )
        return rows


def write_table(path: Path, rows: list[Row]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8-sig", newline="") as stream:  # with the mark, Excel shows °C correctly
        writer = csv.DictWriter(stream, list(dict.fromkeys(name for row in rows for name in row)), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
