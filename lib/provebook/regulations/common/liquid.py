"""The properties of a job's liquid."""

from typing import Any

from provebook.basis.messages import say
from provebook.basis.releases import applies
from provebook.properties import OutOfRange, petroleum, water
from provebook.uncertainty.number import Number, exp, nominal, settled

from .evaluation import Evaluation
from .procedure import Result


class LiquidProperties:
    """Temperatures in °C, gauge pressures in MPa, densities in kg/m3."""

    def __init__(self, evaluation: Evaluation[Any]) -> None:
        liquid, number = evaluation.job.liquid, evaluation.quantity
        self._evaluation = evaluation
        self.name, self.is_oil = liquid.name, liquid.name in petroleum.OILS
        self._expansion, self._compressibility = number(liquid.expansion), number(liquid.compressibility)
        stated: list[tuple[Number, Number]] = [
            (liquid.density_15, 15.0),
            (liquid.density_20, 20.0),
            (liquid.hydrometer, number(liquid.temperature)),
            (liquid.api_gravity, petroleum.SIXTY_FAHRENHEIT),
        ]
        known = next(((number(each), t) for each, t in stated if each), (None, None))
        self._known: Number = known[0]  # a density, at the temperature below
        self._known_at: Number = known[1]
        self.density_15: Number = None
        if liquid.hydrometer:
            self._known = petroleum.from_hydrometer(self._known, self._known_at)
        if liquid.api_gravity:
            self._known = petroleum.density_from_api(self._known)
        if self.is_oil and self._known is not None:
            with evaluation.stating("liquid"):
                given = liquid.density_15
                self.density_15 = (
                    number(given) if given else petroleum.density_15_from(self.name, self._known, self._known_at)
                )
                if self._expansion is None:
                    petroleum.expansion_15(self.name, self.density_15)

    def results(self) -> dict[str, Result]:
        if self.density_15 is None:
            return {}
        return {"density_15": Result(self.density_15, "kg/m3"), "density_20": Result(self.density(20.0), "kg/m3")}

    def expansion(self, t: Number, p: Number = 0.0) -> Number:
        """β in /°C."""
        if self._expansion is not None:
            return self._expansion
        return petroleum.expansion(self.name, self.density_15, t, p) if self.is_oil else water.expansion(t)

    def compressibility(self, t: Number) -> Number:
        """κ in /MPa."""
        if self._compressibility is not None:
            return self._compressibility
        return petroleum.compressibility(self.density_15, t) if self.is_oil else water.compressibility(t)

    def density(self, t: Number) -> Number:
        """At atmospheric pressure."""
        if self.name == "water":
            pure = water.density(t)
            return pure if self._known is None else settled(pure * self._known / water.density(self._known_at))
        if self._known is None:
            raise OutOfRange(say("weighing needs the liquid's density: give liquid.density_20, or a density column"))
        if self.is_oil:
            return petroleum.density(self.name, self.density_15, t)
        return settled(self._known / (1 + self._expansion * (t - self._known_at)))

    def weighed_density(self, t: Number, scale: str) -> Number:
        """Of what a scale or a bench weighs. A rig's water is not pure, and its record says by how much."""
        evaluation, density = self._evaluation, self.density(t)
        if self.name != "water" or self._known is not None:
            return density
        on_a_bench = scale in evaluation.equipment_of("rig") and applies("bench_density")
        if factor := evaluation.bench_density_factor(scale) if on_a_bench else None:
            return settled(density * evaluation.quantity(factor))
        if applies("density_exact"):
            evaluation.exact_columns["water_density"] = None
        return density

    def working_density(self, t: Number, p: Number) -> float | None:
        """For the record forms, where it is known."""
        if self.name == "water" and self._known is None:
            at_rest = water.density(nominal(t))
        elif self.density_15 is not None:
            at_rest = petroleum.density(self.name, nominal(self.density_15), nominal(t))
        else:
            return None
        return float(at_rest * (1 + self._nominal_compressibility(nominal(t)) * nominal(p)))

    def temperature_factor(self, start: Number, end: Number) -> Number:
        """Return the factor by which a volume changes from one temperature to another, at a steady pressure."""
        if self._expansion is not None:
            return exp(self._expansion * (end - start))
        if self.is_oil:
            at_start, at_end = (petroleum.density(self.name, self.density_15, t) for t in (start, end))
            return at_start / at_end
        return water.density(start) / water.density(end)

    def swelling(self, start: tuple[Number, Number], end: tuple[Number, Number]) -> float:
        """The factor by which a volume grows from one (t, p) to another, without the regulations' linearisation."""
        (t0, p0), (t1, p1) = map(nominal, start), map(nominal, end)
        thermal = nominal(self.temperature_factor(t0, t1))
        squeezed = [1 + self._nominal_compressibility(t) * p if p else 1.0 for t, p in ((t0, p0), (t1, p1))]
        return thermal * squeezed[0] / squeezed[1]

    def _nominal_compressibility(self, t: float) -> float:
        if self._compressibility is not None:
            return nominal(self._compressibility)
        if self.is_oil:  # only for a comparison, which must not refuse a job that the regulation accepts
            return float(petroleum.compressibility(nominal(self.density_15), min(max(t, -30), 90)))
        return float(water.compressibility_wide_range(t))
