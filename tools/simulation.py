"""This module simulates readings from true values.

It uses only physics: mass is conserved, and steel and liquid expand with heat and yield to pressure.
Nothing here comes from provebook, so the tests also use it to see whether provebook finds the true values again.

Throughout, `t` is a temperature in °C, `p` is a gauge pressure in MPa, volumes are in L, and densities are in kg/m3.
The example files depend on the order of the random draws, so keep that order.
"""

import csv
import math
from dataclasses import dataclass
from pathlib import Path
from random import Random

Row = dict[str, object]

# Tap water is this many times as dense as pure water.
TAP_WATER_FACTOR = 1.00024

# These are the K-factors of the meter under test and of the master meter, in pulses per litre.
_METER_K_FACTOR = 50
_MASTER_K_FACTOR = 120
# One run against a piston prover has this many passes, with the rod at this temperature in °C.
_PISTON_PASSES = 8
_ROD_TEMPERATURE = 21.5


def water_density(t: float, p: float = 0.0) -> float:
    """Return the density of pure water by Tanaka 2001, with that paper's correction for pressure."""
    at_atmospheric = 999.974950 * (1 - (t - 3.983035) ** 2 * (t + 301.797) / (522528.9 * (t + 69.34881)))
    return at_atmospheric * (1 + (507.4 - 3.26 * t + 0.0416 * t**2) * 1e-6 * p)


def diesel_density(t: float, p: float = 0.0, at_15: float = 845.0) -> float:
    """Return the density of a diesel whose density at 15 °C is `at_15`."""
    expansion = (186.9696 + 0.48618 * at_15) / at_15**2
    temperature_factor = math.exp(-expansion * (t - 15) * (1 + 0.8 * expansion * (t - 15)))
    compressibility = 7.3e-4 + 4.6e-6 * (t - 15)
    return at_15 * temperature_factor * (1 + compressibility * p)


def shown_mass(mass: float, density: float, air_density: float = 1.19, weights_density: float = 8000.0) -> float:
    """Return what a scale indicates for a true mass of this density, given the buoyancy of the air."""
    return mass * (1 - air_density / density) / (1 - air_density / weights_density)


def thermal_factor(t: float, expansion: float = 50e-6) -> float:
    """Return a body's size at `t` divided by its size at 20 °C. The default expansion is a steel tank's, per °C."""
    return 1 + expansion * (t - 20)


@dataclass
class Prover:
    """A ball prover or a piston prover, with its true volume at 20 °C and no pressure."""

    volume: float
    piston: bool = False

    def swept_volume(self, t: float, p: float, t_rod: float = 20.0) -> float:
        """Return the volume that the displacer sweeps. The dimensions are those that `job_keys` states."""
        if self.piston:
            area_factor = thermal_factor(t, 10.8e-6) ** 2
            length_factor = thermal_factor(t_rod, 1.44e-6)
            pressure_factor = 1 + p * 311.0 / (196e3 * 22.0)
            return self.volume * area_factor * length_factor * pressure_factor
        pressure_factor = 1 + p * 254.5 / (206e3 * 9.3)
        return self.volume * thermal_factor(t, 35e-6) * pressure_factor

    def job_keys(self) -> str:
        """Return the prover's dimensions and material as lines of a YAML job."""
        if self.piston:
            return (
                "diameter: {value: 311.0 mm, mpe: 0.1 mm}\n"
                "wall_thickness: {value: 22.0 mm, mpe: 0.2 mm}\n"
                "modulus: {value: 196 GPa, mpe: 5 %}\n"
                "linear_expansion: {value: 10.8e-6 /°C, mpe: 5 %}\n"
                "rod_expansion: {value: 1.44e-6 /°C, mpe: 5 %}"
            )
        return (
            "diameter: {value: 254.5 mm, mpe: 0.5 mm}\n"
            "wall_thickness: {value: 9.3 mm, mpe: 0.3 mm}\n"
            "modulus: {value: 206 GPa, mpe: 5 %}\n"
            "expansion: {value: 35e-6 /°C, mpe: 5 %}"
        )


class Bench:
    """A test bench that gives simulated readings, as the rows of a job's tables.

    Parameters
    ----------
    seed
        The seed of its random numbers.
    noise
        A factor on the scatter of all readings. With 0 they are exact, and are not rounded.
    t
        The liquid's usual temperature.
    """

    def __init__(self, seed: str, noise: float = 1.0, t: float = 19.5) -> None:
        self.random = Random(seed)
        self.noise = noise
        self.t = t

    def shown(self, value: float, places: int) -> str:
        """Return a value as an instrument with this many decimal places shows it."""
        return f"{value:.{places}f}" if self.noise else repr(value)

    def scattered(self, value: float, relative: float) -> float:
        """Return a value with a random error of up to this fraction of it."""
        return value * (1 + self.noise * relative * self.random.uniform(-1, 1))

    def near(self, value: float, spread: float, places: int = 2) -> float:
        """Return a random number within `spread` of a value. It is a condition of the test, and has no error."""
        return round(value + spread * self.random.uniform(-1, 1), places)

    def neck(self, factor: float, length: float) -> list[Row]:
        """Return the calibration of a tank's neck, for its true factor in mL/mm and its scale's length in mm."""
        added = float(f"{0.75 * length * factor:.2g}")
        low_levels = [self.near(0.1 * length, 4, 1) for _ in range(3)]
        rows: list[Row] = []
        for low in low_levels:
            high = self.shown(low + self.scattered(added / factor, 6e-4), 1)
            rows.append({"volume_added [mL]": added, "level_low [mm]": low, "level_high [mm]": high})
        return rows

    def tank_weighings(self, volume: float, factor: float, mark: float, pointer: bool) -> list[Row]:
        """Return three weighings of the water in a tank.

        Parameters
        ----------
        volume, mark
            The tank's true volume, and the level in mm at which it holds that volume.
        factor
            The neck's true factor in mL/mm.
        pointer
            If true, distilled water is weighed on a swinging-pointer balance. Otherwise tap water is weighed on an
            electronic one.
        """
        rows = []
        for run in (1, 2, 3):
            t = self.near(self.t + 0.5, 0.3)
            level = self.near(mark, 0.4, 1)
            air_density = self.near(1.192, 0.003, 4)
            density = water_density(t) * (1 if pointer else TAP_WATER_FACTOR)
            water_volume = self.scattered(volume + factor * (level - mark) / 1000, 9e-6) * thermal_factor(t)
            mass = shown_mass(water_volume * density / 1000, density, air_density, weights_density=7850)
            row: Row = {"run": run, "t_water [°C]": t, "air_density [kg/m3]": air_density, "level [mm]": level}
            if pointer:
                row |= self._pointer_readings(1000 * mass)
            else:
                row["hydrometer [g/cm3]"] = self.shown(density / 1000 / thermal_factor(t, -25e-6), 6)
                row["mass [kg]"] = self.shown(mass, 4)
            rows.append(row)
        return rows

    def _pointer_readings(self, grams: float) -> Row:
        """Return the readings of a swinging-pointer balance, which has three swings about each of three rest points."""
        grams_per_division = 0.05
        weights = round(grams - 3, -1)
        trim = round(grams - weights, 1)
        first_rest = self.near(9.5, 0.5, 1)
        second_rest = first_rest + (grams - weights - trim) / grams_per_division
        third_rest = second_rest - 4  # The sensitivity weight moves the pointer by four divisions.
        row: Row = {"weights [g]": weights, "trim [g]": trim, "sensitivity_weight [g]": 0.2}
        for number, rest_point in enumerate((first_rest, second_rest, third_rest), 1):
            for turn, swing in (("a", -3.1), ("b", 3.0), ("c", -2.9)):
                row[f"swing_{number}{turn}"] = self.shown(rest_point + swing, 1)
        return row

    def tank_fills(
        self, volume: float, factor: float, mark: float, standard: float, fills: int = 1, tubes: bool = False
    ) -> list[Row]:
        """Return three runs in which a tank is filled from a standard tank.

        Parameters
        ----------
        volume, factor, mark
            They are as for `tank_weighings`.
        standard
            The standard tank's volume.
        fills
            How many times the standard is emptied into the tank in one run.
        tubes
            Whether the level is read on three tubes, which differ because the tank is tilted.
        """
        tilts = {"level_1 [mm]": -0.8, "level_2 [mm]": 0.3, "level_3 [mm]": 0.5} if tubes else {"level [mm]": 0}
        rows: list[Row] = []
        for run in (1, 2, 3):
            fill_temperatures = [self.near(self.t, 0.15) for _ in range(fills)]
            t_tank = self.near(self.t + 0.2, 0.1)
            mass = sum(standard * thermal_factor(t) * water_density(t) for t in fill_temperatures)
            filled_volume = self.scattered(mass / water_density(t_tank) / thermal_factor(t_tank), 2e-5)
            level = mark + 1000 * (filled_volume - volume) / factor
            rows += [{"run": run, "t_standard [°C]": t} for t in fill_temperatures]
            last_fill = rows[-1]
            last_fill["t_tank [°C]"] = t_tank
            for header, tilt in tilts.items():
                last_fill[header] = self.shown(level + tilt, 1)
        return rows

    def _prover_pass(self, prover: Prover, usual_pressure: float = 0.25) -> tuple[float, float, float, Row]:
        """Return the temperature, the pressure, the true swept volume and the readings of one pass of a prover."""
        t = self.near(self.t, 0.15)
        p = self.near(usual_pressure, 0.01, 3)
        t_rod = self.near(self.t + 1, 0.3, 1)
        readings: Row = {"t_inlet [°C]": round(t - 0.02, 2), "t_outlet [°C]": round(t + 0.02, 2), "pressure [MPa]": p}
        if prover.piston:
            readings["t_rod [°C]"] = t_rod
        return t, p, prover.swept_volume(t, p, t_rod), readings

    def waterdraw(self, prover: Prover, tanks: dict[str, float], both_ways: bool = False, runs: int = 3) -> list[Row]:
        """Return the runs of a prover's waterdraw.

        The water goes into the named tanks, in proportion to their sizes. With no tanks, it goes onto a scale.
        """
        directions = ("forward", "reverse") if both_ways else ("",)
        rows: list[Row] = []
        for run in range(1, runs + 1):
            for direction in directions:
                t, p, swept, prover_readings = self._prover_pass(prover)
                # A bidirectional prover's volume is that of both passes together.
                mass = self.scattered(swept, 2.5e-5) * water_density(t, p) / (1000 * len(directions))
                prover_readings["duration [s]"] = round(self.near(410, 25))
                collections = self._into_tanks(mass, t, tanks) if tanks else [self._onto_scale(mass, t)]
                collections[0] |= prover_readings
                label: Row = {"run": run, "direction": direction} if both_ways else {"run": run}
                rows += [label | collection for collection in collections]
        return rows

    def _into_tanks(self, mass: float, t_prover: float, tanks: dict[str, float]) -> list[Row]:
        """Return the readings of the tanks that share this mass of water, in kg."""
        rows: list[Row] = []
        for name, size in tanks.items():
            t = self.near(t_prover + 0.2, 0.08)
            share = mass * size / sum(tanks.values())
            volume = self.shown(1000 * share / water_density(t) / thermal_factor(t), 3)
            rows.append({"standard": name, "volume [L]": volume, "t_standard [°C]": t})
        return rows

    def _onto_scale(self, mass: float, t_prover: float) -> Row:
        """Return the readings of a scale that takes this mass of water, in kg."""
        t = self.near(t_prover + 0.2, 0.08)
        reading = self.shown(shown_mass(mass, water_density(t)), 4)
        return {"mass [kg]": reading, "air_density [kg/m3]": 1.19, "t_standard [°C]": t}

    def pulse_runs(self, prover: Prover, k_factor: float, flow: float = 900) -> list[Row]:
        """Return five runs of diesel through a prover and a master meter. The units are pulses per L, and L/min."""
        rows = []
        for run in range(1, 6):
            t, p, swept, prover_readings = self._prover_pass(prover, 0.5)
            t_meter = self.near(t + 0.15, 0.05)
            p_meter = round(p + 0.04, 3)
            pulses = self.scattered(k_factor * swept * diesel_density(t, p) / diesel_density(t_meter, p_meter), 4e-5)
            duration = round(60 * swept / self.near(flow, 5), 1)
            row: Row = {"run": run, "pulses": self.shown(pulses, 0), "t_meter [°C]": t_meter, "p_meter [MPa]": p_meter}
            rows.append(row | prover_readings | {"duration [s]": duration})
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
        """Return three runs of a meter at each of five flows. The meter's original K-factor is 50 /L.

        Parameters
        ----------
        reference
            One of `ball_prover`, `piston_prover`, `master_meter`, `tank` and `scale`.
        size
            The prover's volume, or the amount of one run. It is in kg for a scale, and otherwise in L.
        errors
            The meter's true errors in %, at the smallest and at the largest flow.
        oil
            Whether the liquid is diesel. Otherwise it is water.
        register
            Whether the meter's register is read. Otherwise its pulses are counted.
        least_flow
            The smallest flow in L/min. The others are multiples of it.
        density_factor
            The liquid's density divided by that of the pure liquid. Only a scale is affected by it.
        """
        density = diesel_density if oil else water_density
        least_flow_error, largest_flow_error = errors
        rows = []
        for step, multiple in enumerate((5, 4, 3, 2, 1)):
            flow = least_flow * multiple
            error = largest_flow_error + (least_flow_error - largest_flow_error) * (step / 4) ** 2
            for _ in range(3):
                t = self.near(self.t, 0.15)
                p_line = self.near(0.3 + flow / 5000, 0.003, 3)
                t_meter = self.near(t + 0.2, 0.08)
                p_meter = round(p_line + 0.03, 3)
                volume, p, readings = self._at_reference(reference, size, t, p_line, density(t) * density_factor)
                volume_at_meter = volume * density(t, p) / density(t_meter, p_meter)
                indicated = self.scattered(volume_at_meter * (1 + error / 100), 1.2e-4)
                duration = round(60 * volume_at_meter / self.near(flow, flow / 100), 2)

                row: Row = {"set_flow [L/min]": flow, "duration [s]": duration, **readings}
                if register:
                    row["indicated [L]"] = self.shown(indicated, 2)
                else:
                    row["pulses"] = self.shown(_METER_K_FACTOR * indicated, 0)
                row["t_meter [°C]"] = t_meter
                row["p_meter [MPa]"] = p_meter
                row["t_change [°C]"] = self.near(0.1, 0.1, 1)
                row["p_change [MPa]"] = 0.002
                rows.append(row)
        return rows

    def _at_reference(
        self, reference: str, size: float, t: float, p: float, density: float
    ) -> tuple[float, float, Row]:
        """Return the true volume of one run at the reference, the pressure there, and the reference's readings."""
        readings: Row
        if reference == "ball_prover":
            readings = {
                "t_inlet [°C]": round(t - 0.03, 2),
                "t_outlet [°C]": round(t + 0.03, 2),
                "p_inlet [MPa]": round(p + 0.005, 3),
                "p_outlet [MPa]": round(p - 0.005, 3),
            }
            return Prover(size).swept_volume(t, p), p, readings
        if reference == "piston_prover":
            volume = _PISTON_PASSES * Prover(size, piston=True).swept_volume(t, p, _ROD_TEMPERATURE)
            readings = {
                "t_outlet [°C]": t,
                "p_outlet [MPa]": p,
                "t_rod [°C]": _ROD_TEMPERATURE,
                "passes": _PISTON_PASSES,
            }
            return volume, p, readings
        if reference == "master_meter":
            pulses = round(self.near(size, 4) * _MASTER_K_FACTOR)
            return pulses / _MASTER_K_FACTOR, p, {"t_standard [°C]": t, "p_standard [MPa]": p, "master_pulses": pulses}
        # A tank and a scale are open to the air, so the liquid in them is under no pressure.
        reading = self.near(size, size / 1000)
        if reference == "tank":
            return reading * thermal_factor(t), 0.0, {"t_standard [°C]": t, "volume [L]": reading}
        volume = 1000 * reading / shown_mass(1.0, density, air_density=1.2) / density
        return volume, 0.0, {"t_standard [°C]": t, "mass [kg]": reading}

    def scale_loads(self, step: float, resolution: float, gain: float, runs: int = 5) -> list[Row]:
        """Return the test of a scale at five loads, `step` kg apart. `gain` is the scale's true relative error."""
        places = -math.floor(math.log10(resolution))
        rows: list[Row] = []
        for run in range(1, runs + 1):
            for multiple in range(1, 6):
                load = step * multiple
                reading = self.shown(self.scattered(load * (1 + gain), 5e-5), places)
                rows.append({"run": run, "load [kg]": load, "zero [kg]": 0, "reading [kg]": reading})
        return rows

    def substitution(self, step: float) -> list[Row]:
        """Return the test of a scale by substitution, with weights of `step` kg added to five loads in turn."""
        rows: list[Row] = []
        for run in (1, 2, 3):
            for steps_done in range(5):
                before = self.near(steps_done * step, 2, 1) if steps_done else 0
                reading = self.shown(before + self.scattered(step * 1.00004, 1e-4), 1)
                rows.append(
                    {
                        "run": run,
                        "step": steps_done + 1,
                        "load [kg]": step,
                        "before [kg]": before,
                        "reading [kg]": reading,
                        "duration [s]": round(self.near(600, 60)),
                    }
                )
        return rows

    def diverter(self, flows: tuple[float, ...], timing: float, travel: bool = False) -> list[Row]:
        """Return the test of a diverter at these flows, in m3/h.

        At each switching, the tank gets the flow for `timing` seconds more than the timer counts. With `travel`, the
        diverter's travel times are measured. Otherwise one long diversion is compared with ten short ones.
        """
        runs = 10 if travel else 6
        rows: list[Row] = []
        for flow in flows:
            for _ in range(runs):
                row: Row = {"flow [m3/h]": flow, "min_time [s]": 30}
                delay = self.scattered(timing, 0.4)
                if travel:
                    row |= {"time_in [s]": self.shown(0.12 + delay, 4), "time_out [s]": 0.12}
                else:
                    row |= self._diversions(flow, delay)
                rows.append(row)
        return rows

    def _diversions(self, flow: float, delay: float) -> Row:
        """Return the readings of one long diversion and of ten short ones."""
        row: Row = {}
        for name, switches in (("single", 1), ("multi", 10)):
            mass_flow = self.near(flow / 3.6, flow / 400, 6)
            time = self.near(33, 1, 3)
            row[f"mass_{name} [kg]"] = self.shown(mass_flow * (time + switches * delay), 3)
            row[f"time_{name} [s]"] = time
            row[f"pulses_{name}"] = self.shown(mass_flow * time * 40_000 / flow, 0)
            row["switches"] = switches
        return row

    def flow_log(self, flows: tuple[float, float]) -> list[Row]:
        """Return one minute of flow readings at a rig's largest and smallest flows, which are given in m3/h."""
        rows: list[Row] = []
        for point, flow in zip(("max", "min"), flows, strict=True):
            for second in range(60):
                slow_swing = 1 + 0.001 * math.sin(second / 5)
                mass_flow = self.scattered(flow / 3.6, 0.002) * slow_swing
                rows.append({"point": point, "time [s]": second, "mass_flow [kg/s]": self.shown(mass_flow, 4)})
        return rows

    def flow_runs(self, flows: tuple[float, float], least_mass: float) -> list[Row]:
        """Return six weighings of at least `least_mass` kg at a rig's largest and smallest flows, given in m3/h."""
        rows: list[Row] = []
        for point, flow in zip(("max", "min"), flows, strict=True):
            for _ in range(6):
                time = self.near(max(33, 1.1 * least_mass * 3.6 / flow), 0.5, 3)
                mass = self.scattered(flow / 3.6, 6e-4) * time
                rows.append({"point": point, "mass [kg]": self.shown(mass, 2), "duration [s]": time})
        return rows


def write_table(path: Path, rows: list[Row]) -> None:
    """Write rows as a CSV file, with the columns in the order in which they first appear."""
    headers = list(dict.fromkeys(header for row in rows for header in row))
    path.parent.mkdir(parents=True, exist_ok=True)
    # Excel shows °C correctly only if the file starts with a byte order mark.
    with path.open("w", encoding="utf-8-sig", newline="") as stream:
        writer = csv.DictWriter(stream, headers, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
