"""A prover's volume from its readings."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, NamedTuple

from provebook.basis.messages import say
from provebook.equations import jjg209
from provebook.equations.rig import buoyancy_factor
from provebook.inputs.sheets.tables import Row, Table, grouped
from provebook.regulations.common import standards
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.liquid import LiquidProperties
from provebook.regulations.common.procedure import CalculatedTable, Measurement, Result, calculated_row, exact_result
from provebook.regulations.common.standards import ProverBody
from provebook.regulations.common.steps import StepLabel, label_of_row
from provebook.uncertainty.number import Number, mean, nominal, settled, total

from .schema import ProverJob

REPEATABILITY, REPRODUCIBILITY = 0.02, 0.05  # %, 5.1 and 5.2
_UNITS = {"t_prover": "°C", "fill_volume": "L", "row_volume": "L", "run_volume": "L", "run_k_factor": "/L"}


@dataclass
class ProverMeasurement(Measurement):
    repeatabilities: dict[str, float] = field(default_factory=dict)  # by table
    drawn: dict[tuple[Any, ...], dict[str, float]] = field(default_factory=dict)  # pass → what each tank took, L
    amounts: dict[str, dict[int, float]] = field(default_factory=dict)  # table → line → what it adds to its run


class ProverState(NamedTuple):
    """The conditions in the prover, and its steel, by the equations' symbols."""

    symbols: dict[str, Number]
    piston: bool

    @property
    def t(self) -> Number:
        return self.symbols["t_p"]

    @property
    def p(self) -> Number:
        return self.symbols["p_p"]

    def growth(self) -> float:
        """The factor by which the steel has grown, with its thermal and elastic parts multiplied and not added."""
        steel = {name: nominal(each) for name, each in self.symbols.items()}
        if self.piston:  # the bore widens with the tube, and the detectors move apart with the rod
            thermal = 2 * steel["alpha_p"] * (steel["t_p"] - 20) + steel["alpha_r"] * (steel["t_r"] - 20)
        else:
            thermal = steel["beta_p"] * (steel["t_p"] - 20)
        elastic = steel["p_p"] * steel["D"] / (steel["E"] * steel["e"])
        return (1 + thermal) * (1 + elastic)


class DrawnVolume(NamedTuple):
    """What one row contributes to its run."""

    amount: Number
    physical: float
    shown: dict[str, Number]


def measure(evaluation: Evaluation[ProverJob]) -> ProverMeasurement:
    item = evaluation.job.item
    measurement = ProverMeasurement(serves_as="piston_prover" if item.type == "piston" else "ball_prover")
    if evaluation.tables:
        _Draws(evaluation, measurement).measure()
    return measurement


class _Draws:
    def __init__(self, evaluation: Evaluation[ProverJob], measurement: ProverMeasurement) -> None:
        self.evaluation, self.measurement, self.job = evaluation, measurement, evaluation.job
        self.liquid = LiquidProperties(evaluation)
        self.k_factor: Number = 1.0

    def measure(self) -> None:
        evaluation, measurement, item = self.evaluation, self.measurement, self.job.item
        method = self.job.procedure.removeprefix("prover_")
        if method == "volumetric":
            self.tanks = standards.Tanks(evaluation)
            measurement.references = self.tanks.volumes
        self.k_factor, exact_k_factor = self._k_factor() if method == "master_meter" else (1.0, 1.0)
        if "runs" not in evaluation.tables or self.k_factor is None:
            return
        draw = {"volumetric": self._fill, "gravimetric": self._weighing, "master_meter": self._count}[method]
        volume, physical = self._series("runs", ProverBody(evaluation, item), draw, 1.0, "volume", "L")
        volume = evaluation.with_extra(volume, "L")
        measurement.results = {"volume": Result(volume, "L")} | measurement.results | self.liquid.results()
        measurement.main, measurement.physical = ["results.volume"], {"results.volume": physical / exact_k_factor}
        if "runs" in measurement.repeatabilities:
            measurement.results["repeatability"] = exact_result(measurement.repeatabilities["runs"], "%", REPEATABILITY)
        self._against_previous(volume)
        measurement.certified = {"volume": Result(volume, "L")}
        for key in item.needed():
            measurement.certified[key] = Result(evaluation.quantity(getattr(item, key)), getattr(item, key).unit)
        measurement.certified_keys = {"method": method}

    def _series(
        self, name: str, body: ProverBody, draw: Callable[..., DrawnVolume], divisor: Number, what: str, unit: str
    ) -> tuple[Number, float]:
        """The mean over a table's runs of the sum of their rows over `divisor`; and that of the physical sums."""
        evaluation, table = self.evaluation, self.evaluation.tables[name]
        values, physical, rows, steps = [], [], [], []
        step = max(
            (each.pulse_resolution or 1.0 for each in evaluation.equipment_of("master_meter").values()), default=1
        )
        for run in table.groups("run"):
            self._check_directions(table, run)
            drawn = []
            for row in run:
                with evaluation.at(table, row):
                    inside = self._in_prover(table, row, body)
                    drawn.append((row, inside, draw(table, row, inside)))
            values.append(settled(total(each.amount for _, _, each in drawn) / divisor))
            physical.append(sum(each.physical for _, _, each in drawn))
            per_run = {"run_volume" if unit == "L" else "run_k_factor": values[-1]}
            for row, inside, each in drawn:
                share = {"row_volume": each.amount} if len(run) > 1 and unit == "L" else {}
                self.measurement.amounts.setdefault(name, {})[row.line] = nominal(each.amount)
                mean_t = {} if "t_prover" in row else {"t_prover": inside.t}
                rows.append(calculated_row(row, **mean_t, **each.shown, **share, **per_run))
            if "pulses" in table.columns:
                steps.append(step * len(run) ** 0.5 * nominal(values[-1]) / sum(row["pulses"] for row in run))
        self.measurement.sheets[name] = CalculatedTable(rows, _UNITS)
        centre = settled(evaluation.steps.apply(jjg209.mean_volume, StepLabel(name), V=values))
        if len(values) > 1:
            self.measurement.repeatabilities[name] = self._repeatability(StepLabel(name), values, nominal(centre))
        return evaluation.with_scatter(what, centre, values, unit, fmean(steps or [0.0])), fmean(physical)

    def _repeatability(self, place: StepLabel, values: list[Number], centre: float) -> float:
        apply, t_95 = self.evaluation.steps.apply, jjg209.coverage_factor(self.evaluation.runs(len(values)))
        sigma = apply(jjg209.standard_deviation, place, V=[nominal(each) for each in values], V_bar=centre)
        return float(apply(jjg209.repeatability, place, t_95=t_95, sigma=sigma, V_bar=centre))

    def _check_directions(self, table: Table, run: list[Row]) -> None:
        """7.3.4: a bidirectional run is the sum of both directions; any other has one."""
        passes = len(grouped(run, "direction"))
        if table.name == "runs":
            wanted = 2 if self.job.item.type == "bidirectional" else 1
        else:
            wanted = len(table.groups("direction"))
        if passes != wanted:
            if wanted == 2:
                reason = say("run {run} needs both directions, forward and reverse", run=run[0]["run"])
            else:
                reason = say(
                    "run {run} has both directions, but the prover is {type}",
                    run=run[0]["run"],
                    type=self.job.item.type,
                )
            raise table.refuse(run[0], "direction", reason)

    def _in_prover(self, table: Table, row: Row, body: ProverBody) -> ProverState:
        t = self.evaluation.mean_reading(table, row, "t_inlet", "t_outlet", "t_prover")
        p = self.evaluation.reading(table, row, "pressure")
        symbols = {"t_p": t, "p_p": p, "D": body.diameter, "E": body.modulus, "e": body.wall}
        if body.has_rod:
            t_rod = self.evaluation.reading(table, row, "t_rod")
            symbols |= {"alpha_p": body.linear_expansion, "alpha_r": body.rod_expansion, "t_r": t_rod}
        else:
            symbols["beta_p"] = body.expansion
        return ProverState(symbols, body.has_rod)

    def _from_open_vessel(self, t_standard: Number, inside: ProverState) -> tuple[dict[str, Number], float]:
        """What (1) to (4) share, with β_w at the mean temperature and F_w at t_p; and their bracket's exact value."""
        expansion, squeezing = self.liquid.expansion((inside.t + t_standard) / 2), self.liquid.compressibility(inside.t)
        symbols = inside.symbols | {"t_s": t_standard, "beta_w": expansion, "F_w": squeezing}
        return symbols, self.liquid.swelling((t_standard, 0.0), (inside.t, inside.p)) / inside.growth()

    def _fill(self, table: Table, row: Row, inside: ProverState) -> DrawnVolume:
        fill, t_standard = self.tanks.fill(table, row), self.evaluation.reading(table, row, "t_standard")
        symbols, exact = self._from_open_vessel(t_standard, inside)
        equation = jjg209.piston_waterdraw if inside.piston else jjg209.waterdraw
        volume = self.evaluation.steps.apply(
            equation, label_of_row(table, row), V_s=fill.volume, beta_s=fill.expansion, **symbols
        )
        drawn = self.measurement.drawn.setdefault((row["run"], row.get("direction")), defaultdict(float))
        drawn[fill.tank] += nominal(fill.volume)
        physical = nominal(fill.volume) * standards.thermal_growth(fill.expansion, t_standard) * exact
        return DrawnVolume(volume, physical, {} if "volume" in row else {"fill_volume": fill.as_certified})

    def _weighing(self, table: Table, row: Row, inside: ProverState) -> DrawnVolume:
        evaluation = self.evaluation
        mass, t_standard = evaluation.reading(table, row, "mass"), evaluation.reading(table, row, "t_standard")
        scales = evaluation.equipment_of("scale", "rig")
        name = next((each for each in evaluation.instruments[table.name, "mass"] if each in scales), "")
        measured = "density" in row
        density = (
            evaluation.reading(table, row, "density") if measured else self.liquid.weighed_density(t_standard, name)
        )
        self.measurement.references[name] = mass
        epsilon, air, weights = jjg209.EPSILON, standards.CONVENTIONAL_AIR, standards.CONVENTIONAL_WEIGHTS
        if "air_density" in row:
            air, weights = (
                evaluation.reading(table, row, "air_density"),
                standards.weights_density(evaluation, scales.get(name)),
            )
            epsilon = evaluation.steps.apply(
                jjg209.buoyancy, label_of_row(table, row), rho_a=air, rho_w=density, rho_we=weights
            )
        symbols, exact = self._from_open_vessel(t_standard, inside)
        equation = jjg209.piston_weighing if inside.piston else jjg209.weighing
        volume = evaluation.steps.apply(
            equation, label_of_row(table, row), M=mass, rho_w=density, epsilon=epsilon, **symbols
        )
        true_mass = nominal(mass) * buoyancy_factor(nominal(air), nominal(weights), nominal(density))
        return DrawnVolume(volume, 1000 * true_mass / nominal(density) * exact, {})

    def _count(self, table: Table, row: Row, inside: ProverState) -> DrawnVolume:
        """Appendix B, with β and F at the mean of the meter's and the prover's conditions."""
        pulses, t, p = (self.evaluation.reading(table, row, column) for column in ("pulses", "t_meter", "p_meter"))
        t_mean = settled((t + inside.t) / 2)
        expansion, squeezing = self.liquid.expansion(t_mean, (p + inside.p) / 2), self.liquid.compressibility(t_mean)
        symbols = inside.symbols | {"F_l": squeezing, "p_m": p, "beta_l": expansion, "t_m": t}
        equation = jjg209.piston_master_meter if inside.piston else jjg209.master_meter
        k = self.k_factor if table.name == "runs" else 1.0  # on the master prover, k is what is sought
        amount = self.evaluation.steps.apply(equation, label_of_row(table, row), N=pulses, k=k, **symbols)
        physical = nominal(pulses) * self.liquid.swelling((t, p), (inside.t, inside.p)) / inside.growth()
        return DrawnVolume(amount, physical, {})

    def _k_factor(self) -> tuple[Any, float]:
        """The mean of the factors found on the master prover before and after (B.3.3)."""
        evaluation, results = self.evaluation, self.measurement.results
        masters = evaluation.equipment_of("ball_prover", "piston_prover")
        if len(masters) != 1:
            reason = say(
                "this procedure needs one master prover (ball_prover or piston_prover), not {count}", count=len(masters)
            )
            raise evaluation.verification.bad(reason, "equipment")
        name, master = masters.popitem()
        volume = self.measurement.references[name] = standards.in_service(
            evaluation, name, evaluation.quantity(master.volume), "L"
        )
        volume, body = volume * standards.factor_to_20(master, evaluation.quantity), ProverBody(evaluation, master)
        stages = [
            self._series(stage, body, self._count, volume, f"k_{stage}", "/L")
            for stage in ("before", "after")
            if stage in evaluation.tables
        ]
        if not stages:
            return None, 1.0
        k_factor = mean([each for each, _ in stages])
        results["k_factor"] = Result(k_factor, "/L")
        if len(stages) == 2:
            change = 100 * abs(nominal(stages[1][0]) - nominal(stages[0][0])) / nominal(k_factor)
            results["k_factor_change"] = exact_result(change, "%", REPEATABILITY)
        return k_factor, fmean(physical for _, physical in stages) / nominal(volume)

    def _against_previous(self, volume: Number) -> None:
        job, upstream = self.job, self.evaluation.verification.previous.get(("previous",))
        if job.kind == "initial" or job.item.altered or not job.previous:
            return
        if upstream and upstream.results["item"].get("side") not in (
            None,
            job.item.side or upstream.results["item"].get("side"),
        ):
            raise self.evaluation.verification.bad(say("that record is of the piston's other side"), "previous", "from")
        stated = job.previous.volume or (upstream.quantity("volume", "(previous)") if upstream else None)
        if stated and not 0.5 < stated.value / nominal(volume) < 2:
            reason = say(
                "{value:g} L is not plausible beside today's {volume:g} L; check the units",
                value=stated.value,
                volume=nominal(volume),
            )
            raise self.evaluation.verification.bad(reason, "previous", "volume")
        if stated:
            before = self.evaluation.quantity(stated)
            if job.kind == "subsequent":
                found = self.evaluation.steps.apply(jjg209.reproducibility, StepLabel("runs"), V_bar=volume, V_0=before)
                self.measurement.results["reproducibility"] = exact_result(found, "%", REPRODUCIBILITY)
            change = 100 * (volume / before - 1)  # with its sign, for the trend
            self.measurement.results["volume_change"] = Result(change, "%", -REPRODUCIBILITY, REPRODUCIBILITY)
            self.measurement.details["previous_volume"] = stated.value
