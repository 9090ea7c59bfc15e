"""This module gives, for each kind of reference, the equation for the volume Q_s and that equation's arguments."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from provebook.basis.messages import say
from provebook.equations import jjg667
from provebook.equations.rig import accumulated_mass, buoyancy_factor
from provebook.inputs.sheets.tables import Row, Table
from provebook.properties import air
from provebook.regulations.common import standards
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.liquid import LiquidProperties
from provebook.regulations.common.steps import Equation
from provebook.uncertainty.number import Number, nominal

from .schema import JobWithReference

AnyJob = TypeVar("AnyJob", bound=JobWithReference)


class Delivery(NamedTuple):
    """What a reference delivered in one run.

    Parameters
    ----------
    equation
        The equation for Q_s.
    symbols
        The arguments that the reference brings to the equation.
    shown
        The calculated values that the table of runs shows, by column.
    physical
        The exact volume at the reference's own conditions, if the regulation's volume is an approximation.
    """

    equation: Equation
    symbols: dict[str, Number]
    shown: dict[str, Number]
    physical: float | None = None

    @property
    def t(self) -> Number:
        """Return the temperature at the reference, in °C."""
        return self.symbols["t_s"]

    @property
    def p(self) -> Number:
        """Return the gauge pressure at the reference, in MPa. It is zero in an open vessel."""
        return self.symbols.get("p_s", 0.0)

    def volume(self, as_number: Callable[[Number], Number]) -> Number:
        """Return the volume in L at the reference's own conditions, as if the liquid neither expanded nor yielded.

        `as_number` is applied to each argument. `nominal` drops the uncertainties, and `settled` keeps them.
        """
        symbols = {name: as_number(number) for name, number in self.symbols.items()}
        return self.equation(**symbols, beta=0.0, kappa=0.0, t_m=0.0, p_m=0.0)


class Reference:
    """The standard that a meter is tested against. It turns each row of the table into a `Delivery`.

    Attributes
    ----------
    standards
        By standard, a number that carries the uncertainty of that standard.
    """

    def __init__(self, evaluation: Evaluation[AnyJob], table: Table, liquid: LiquidProperties) -> None:
        job = evaluation.job
        assert job.reference
        self.evaluation = evaluation
        self.table = table
        self.liquid = liquid
        self.name = job.reference
        self.entry = job.equipment[self.name]
        self.kind = job.reference_type
        self.standards: dict[str, Number] = {}
        self._ambient_air_density: Number = None
        if self.kind == "tank":
            self.tanks = standards.Tanks(evaluation, self.name)
            self.standards = self.tanks.volumes
        elif self.kind.endswith("prover"):
            self.body = standards.ProverBody(evaluation, self.entry)
            self.standards[self.name] = self._in_service(evaluation.quantity(self.entry.volume), "L")
            self.factor_to_20 = standards.factor_to_20(self.entry, evaluation.quantity)
        elif self.kind == "master_meter":
            self._check_master_columns()

    @property
    def weights_density(self) -> float:
        """Return the density of the weights with which the reference's scale was adjusted, in kg/m³."""
        stated = self.entry.weights_density
        return stated.value if stated else standards.CONVENTIONAL_WEIGHTS

    def _check_master_columns(self) -> None:
        """Refuse a table of pulses for a master meter that shows litres, and the reverse."""
        shows_litres = self.evaluation.job.master_shows_litres
        table_has_litres = "master_volume" in self.table.columns
        if shows_litres == table_has_litres:
            return
        if shows_litres:
            reason = say("a master meter used as the reference needs k_factor, unless its litres are read")
        else:
            reason = say(
                "a k_factor is for counted pulses, and the table has master_volume; "
                "give a master meter that shows litres an error and a correction instead"
            )
        raise self.evaluation.verification.bad_input(reason, "equipment", self.name)

    def delivery(self, row: Row) -> Delivery:
        """Return what the reference delivered in the run of this row."""
        if self.kind == "tank":
            return self._from_tank(row)
        if self.kind == "scale":
            return self._from_scale(row)
        if self.kind == "master_meter":
            return self._from_master_pulses(row) if self.entry.k_factor else self._from_master_litres(row)
        return self._from_prover(row)

    def _reading(self, row: Row, *columns: str) -> Number:
        return self.evaluation.mean_reading(self.table, row, *columns)

    def _in_service(self, certified: Number, unit: str) -> Number:
        return standards.with_class_and_stability(self.evaluation, self.name, certified, unit)

    def _from_prover(self, row: Row) -> Delivery:
        t = self._reading(row, "t_inlet", "t_outlet", "t_prover")
        p = self._reading(row, "p_inlet", "p_outlet", "p_prover")
        body = self.body
        swept_volume = self.standards[self.name] * self.factor_to_20 * row.get("passes", 1)
        symbols = {"V_s": swept_volume, "D": body.diameter, "E_s": body.modulus, "e": body.wall, "p_s": p, "t_s": t}
        if not body.has_rod:
            return Delivery(jjg667.ball_prover, symbols | {"beta_s": body.expansion}, {})
        t_rod = self._reading(row, "t_rod")
        symbols |= {"alpha_s": body.linear_expansion, "alpha_r": body.rod_expansion, "t_r": t_rod}
        return Delivery(jjg667.piston_prover, symbols, {})

    def _from_tank(self, row: Row) -> Delivery:
        fill = self.tanks.fill(self.table, row)
        t = self._reading(row, "t_standard")
        symbols = {"V_s": fill.volume, "beta_s": fill.expansion, "t_s": t}
        shown = {} if "volume" in row else {"fill_volume": fill.as_certified}
        return Delivery(jjg667.tank, symbols, shown)

    def _from_scale(self, row: Row) -> Delivery:
        mass = self._reading(row, "mass")
        t = self._reading(row, "t_standard")
        self.standards[self.name] = mass
        density = self._reading(row, "density") if "density" in row else self.liquid.weighed_density(t, self.name)
        shown = {"working_density": density}
        if "air_density" in row:
            air_density = self._reading(row, "air_density")
        else:
            air_density = self._ambient_air()
            shown["air_density"] = air_density
        symbols = {"m": mass, "rho": density, "rho_a": air_density, "t_s": t}

        buoyancy = buoyancy_factor(nominal(air_density), self.weights_density, nominal(density))
        true_mass = accumulated_mass(nominal(mass), buoyancy)
        return Delivery(jjg667.scale, symbols, shown, physical=1000 * true_mass / nominal(density))

    def _ambient_air(self) -> Number:
        if self._ambient_air_density is None:
            self._ambient_air_density = standards.ambient_air(self.evaluation, air.density_simplified)
        return self._ambient_air_density

    def _from_master_litres(self, row: Row) -> Delivery:
        litres = self._in_service(self._reading(row, "master_volume"), "L")
        self.standards[self.name] = litres
        # The master meter has already divided by its factor, so it gives one count to the litre.
        symbols = {"N_s": litres, "K_s": 1.0, **self._master_conditions(row)}
        return Delivery(jjg667.master_meter, symbols, {})

    def _from_master_pulses(self, row: Row) -> Delivery:
        assert self.entry.k_factor
        pulses = self._reading(row, "master_pulses")
        points = self.entry.k_factor.points("L/min")
        flow = row.get("actual_flow", row["set_flow"])
        if len(points) > 1 and "duration" in row:
            # The factor depends on the flow, and the flow on the factor. K hardly changes with flow, so this settles.
            for _ in range(3):
                litres = nominal(pulses) / nominal(self.evaluation.curve(points, flow))
                flow = jjg667.flow(litres, row["duration"])
        k_factor = self._in_service(self.evaluation.curve(points, flow), "/L")
        self.standards[self.name] = k_factor
        symbols = {"N_s": pulses, "K_s": k_factor, **self._master_conditions(row)}
        return Delivery(jjg667.master_meter, symbols, {"master_k_factor": k_factor})

    def _master_conditions(self, row: Row) -> dict[str, Number]:
        return {"t_s": self._reading(row, "t_standard"), "p_s": self._reading(row, "p_standard")}
