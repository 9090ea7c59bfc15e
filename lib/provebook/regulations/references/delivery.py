"""Each kind of reference: its equation for Q_s, and the arguments that it brings to it."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from provebook.basis.messages import say
from provebook.equations import jjg667
from provebook.equations.rig import buoyancy_factor
from provebook.inputs.sheets.tables import Row, Table
from provebook.properties import air
from provebook.regulations.common import standards
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.liquid import LiquidProperties
from provebook.regulations.common.steps import Equation
from provebook.uncertainty.number import Number, nominal

from .schema import JobWithReference

AnyJob = TypeVar("AnyJob", bound=JobWithReference)


class Delivered(NamedTuple):
    equation: Equation
    symbols: dict[str, Number]
    shown: dict[str, Number]
    physical: float | None = None  # the volume at its own conditions, if the regulation's is an approximation

    @property
    def t(self) -> Number:
        return self.symbols["t_s"]

    @property
    def p(self) -> Number:
        return self.symbols.get("p_s", 0.0)

    def volume(self, as_number: Callable[[Number], Number]) -> Number:
        """At the reference's own conditions: as if the liquid neither expanded nor yielded."""
        symbols = {name: as_number(each) for name, each in self.symbols.items()}
        return self.equation(**symbols, beta=0.0, kappa=0.0, t_m=0.0, p_m=0.0)


class Reference:
    def __init__(self, test: Evaluation[AnyJob], table: Table, liquid: LiquidProperties) -> None:
        assert test.job.reference
        self.test, self.table, self.liquid, self.name = test, table, liquid, test.job.reference
        self.entry, self.kind = test.job.equipment[self.name], test.job.reference_type
        self.standards: dict[str, Number] = {}
        if self.kind == "tank":
            self.tanks = standards.Tanks(test, self.name)
            self.standards = self.tanks.volumes
        elif self.kind.endswith("prover"):
            self.body = standards.ProverBody(test, self.entry)
            self.standards[self.name] = standards.in_service(test, self.name, test.quantity(self.entry.volume), "L")
            self.to_20 = standards.factor_to_20(self.entry, test.quantity)
        elif self.kind == "master_meter" and test.job.master_shows_litres != ("master_volume" in table.columns):
            if test.job.master_shows_litres:
                reason = say("a master meter used as the reference needs k_factor, unless its litres are read")
            else:
                reason = say(
                    "a k_factor is for counted pulses, and the table has master_volume; "
                    "give a master meter that shows litres an error and a correction instead"
                )
            raise test.verification.bad(reason, "equipment", self.name)
        self._air: Number = None

    def delivered(self, row: Row) -> Delivered:
        by_kind = {"tank": self._tank, "scale": self._scale, "master_meter": self._master_meter}
        return by_kind.get(self.kind, self._prover)(row)

    def _read(self, row: Row, *columns: str) -> Number:
        return self.test.mean_reading(self.table, row, *columns)

    def _prover(self, row: Row) -> Delivered:
        t, p = self._read(row, "t_inlet", "t_outlet", "t_prover"), self._read(row, "p_inlet", "p_outlet", "p_prover")
        body = self.body
        swept = self.standards[self.name] * self.to_20 * row.get("passes", 1)
        symbols = {"V_s": swept, "D": body.diameter, "E_s": body.modulus, "e": body.wall, "p_s": p, "t_s": t}
        if not body.has_rod:
            return Delivered(jjg667.ball_prover, symbols | {"beta_s": body.expansion}, {})
        symbols |= {"alpha_s": body.linear_expansion, "alpha_r": body.rod_expansion, "t_r": self._read(row, "t_rod")}
        return Delivered(jjg667.piston_prover, symbols, {})

    def _tank(self, row: Row) -> Delivered:
        fill, t = self.tanks.fill(self.table, row), self._read(row, "t_standard")
        symbols = {"V_s": fill.volume, "beta_s": fill.expansion, "t_s": t}
        return Delivered(jjg667.tank, symbols, {} if "volume" in row else {"fill_volume": fill.as_certified})

    def _scale(self, row: Row) -> Delivered:
        mass, t = self._read(row, "mass"), self._read(row, "t_standard")
        self.standards[self.name] = mass
        density = self._read(row, "density") if "density" in row else self.liquid.weighed_density(t, self.name)
        air_density = self._read(row, "air_density") if "air_density" in row else self._ambient_air()
        weights = self.entry.weights_density.value if self.entry.weights_density else standards.CONVENTIONAL_WEIGHTS
        true_mass = nominal(mass) * buoyancy_factor(nominal(air_density), weights, nominal(density))
        shown = {"working_density": density} | ({} if "air_density" in row else {"air_density": air_density})
        symbols = {"m": mass, "rho": density, "rho_a": air_density, "t_s": t}
        return Delivered(jjg667.scale, symbols, shown, 1000 * true_mass / nominal(density))

    def _ambient_air(self) -> Number:
        if self._air is None:
            self._air = standards.ambient_air(self.test, air.density_simplified)
        return self._air

    def _master_meter(self, row: Row) -> Delivered:
        if not self.entry.k_factor:  # it has divided by its factor already: one count to the litre
            shown = self._read(row, "master_volume")
            litres = self.standards[self.name] = standards.in_service(self.test, self.name, shown, "L")
            return Delivered(jjg667.master_meter, {"N_s": litres, "K_s": 1.0, **self._in_master(row)}, {})
        pulses, points = self._read(row, "master_pulses"), self.entry.k_factor.points("L/min")
        flow = row.get("actual_flow", row["set_flow"])
        for _ in range(
            3 if len(points) > 1 and "duration" in row else 0
        ):  # K hardly changes with flow, so this settles
            flow = jjg667.flow(nominal(pulses) / nominal(self.test.curve(points, flow)), row["duration"])
        k_factor = self.standards[self.name] = standards.in_service(
            self.test, self.name, self.test.curve(points, flow), "/L"
        )
        symbols = {"N_s": pulses, "K_s": k_factor, **self._in_master(row)}
        return Delivered(jjg667.master_meter, symbols, {"master_k_factor": k_factor})

    def _in_master(self, row: Row) -> dict[str, Number]:
        return {"t_s": self._read(row, "t_standard"), "p_s": self._read(row, "p_standard")}
