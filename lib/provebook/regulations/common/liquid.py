"""This module gives the density, expansion and compressibility of a job's liquid."""

from typing import Any

from provebook.basis.messages import say
from provebook.basis.releases import applies
from provebook.properties import OutOfRange, petroleum, water
from provebook.uncertainty.number import Number, exp, nominal, settled

from .evaluation import Evaluation
from .procedure import Result

# The formula for the compressibility of oil holds between these temperatures, in °C.
_COLDEST_OIL = -30
_HOTTEST_OIL = 90


def _known_density(evaluation: Evaluation[Any]) -> tuple[Number, Number]:
    """Return the density that the job states in one of four ways, and its temperature. Both are None without one."""
    liquid = evaluation.job.liquid
    ways: list[tuple[Number, Number]] = [
        (liquid.density_15, 15.0),
        (liquid.density_20, 20.0),
        (liquid.hydrometer, evaluation.quantity(liquid.temperature)),
        (liquid.api_gravity, petroleum.SIXTY_FAHRENHEIT),
    ]
    for stated, temperature in ways:
        if not stated:
            continue
        density = evaluation.quantity(stated)
        if liquid.hydrometer:
            density = petroleum.from_hydrometer(density, temperature)
        if liquid.api_gravity:
            density = petroleum.density_from_api(density)
        return density, temperature
    return None, None


class LiquidProperties:
    """The properties of a job's liquid. A value that the job states takes the place of a formula.

    Temperatures are in °C, gauge pressures in MPa, and densities in kg/m3.
    """

    def __init__(self, evaluation: Evaluation[Any]) -> None:
        liquid = evaluation.job.liquid
        self._evaluation = evaluation
        self.name = liquid.name
        self.is_oil = liquid.name in petroleum.OILS
        self._expansion = evaluation.quantity(liquid.expansion)
        self._compressibility = evaluation.quantity(liquid.compressibility)
        self._known_density, self._known_temperature = _known_density(evaluation)
        self.density_15: Number = None
        if self.is_oil and self._known_density is not None:
            with evaluation.blaming_keys("liquid"):
                if liquid.density_15:
                    self.density_15 = evaluation.quantity(liquid.density_15)
                else:
                    self.density_15 = petroleum.density_15_from(self.name, self._known_density, self._known_temperature)
                if self._expansion is None:
                    petroleum.expansion_15(self.name, self.density_15)  # It refuses a density outside its range.

    def results(self) -> dict[str, Result]:
        """Return an oil's densities at 15 °C and 20 °C, if they are known."""
        if self.density_15 is None:
            return {}
        return {"density_15": Result(self.density_15, "kg/m3"), "density_20": Result(self.density(20.0), "kg/m3")}

    def expansion(self, t: Number, p: Number = 0.0) -> Number:
        """Return the liquid's coefficient of expansion β, in /°C."""
        if self._expansion is not None:
            return self._expansion
        return petroleum.expansion(self.name, self.density_15, t, p) if self.is_oil else water.expansion(t)

    def compressibility(self, t: Number) -> Number:
        """Return the liquid's compressibility κ, in /MPa."""
        if self._compressibility is not None:
            return self._compressibility
        return petroleum.compressibility(self.density_15, t) if self.is_oil else water.compressibility(t)

    def density(self, t: Number) -> Number:
        """Return the liquid's density at atmospheric pressure."""
        if self.name == "water":
            pure = water.density(t)
            if self._known_density is None:
                return pure
            return settled(pure * self._known_density / water.density(self._known_temperature))
        if self._known_density is None:
            raise OutOfRange(say("weighing needs the liquid's density: give liquid.density_20, or a density column"))
        if self.is_oil:
            return petroleum.density(self.name, self.density_15, t)
        return settled(self._known_density / (1 + self._expansion * (t - self._known_temperature)))

    def weighed_density(self, t: Number, scale: str) -> Number:
        """Return the density of the liquid that is weighed on `scale`, the identifier of a scale or of a rig."""
        evaluation = self._evaluation
        density = self.density(t)
        if self.name != "water" or self._known_density is not None:
            return density
        if scale in evaluation.equipment_of("rig") and applies("bench_density"):
            # A rig's water is not pure, and the rig's record says by how much.
            factor = evaluation.bench_density_factor(scale)
            if factor:
                return settled(density * evaluation.quantity(factor))
        if applies("density_exact"):
            evaluation.exact_columns["water_density"] = None
        return density

    def working_density(self, t: Number, p: Number) -> float | None:
        """Return the density in the line, which the record forms show, or None if it is not known."""
        if self.name == "water" and self._known_density is None:
            unpressurised = water.density(nominal(t))
        elif self.density_15 is not None:
            unpressurised = petroleum.density(self.name, nominal(self.density_15), nominal(t))
        else:
            return None
        return float(unpressurised * (1 + self._nominal_compressibility(nominal(t)) * nominal(p)))

    def temperature_factor(self, start: Number, end: Number) -> Number:
        """Return the factor by which a volume changes from one temperature to another, at a steady pressure."""
        if self._expansion is not None:
            return exp(self._expansion * (end - start))
        if self.is_oil:
            start_density = petroleum.density(self.name, self.density_15, start)
            end_density = petroleum.density(self.name, self.density_15, end)
            return start_density / end_density
        return water.density(start) / water.density(end)

    def volume_growth_factor(self, start: tuple[Number, Number], end: tuple[Number, Number]) -> float:
        """Return the factor by which a volume grows from one (t, p) to another, without any linearisation."""
        t_start, p_start = map(nominal, start)
        t_end, p_end = map(nominal, end)
        thermal_factor = nominal(self.temperature_factor(t_start, t_end))
        return thermal_factor * self._compression(t_start, p_start) / self._compression(t_end, p_end)

    def _compression(self, t: float, p: float) -> float:
        """Return the factor by which the gauge pressure `p` raises the density."""
        return 1 + self._nominal_compressibility(t) * p if p else 1.0

    def _nominal_compressibility(self, t: float) -> float:
        if self._compressibility is not None:
            return nominal(self._compressibility)
        if self.is_oil:
            # This value only serves a comparison, which must not refuse a job that the regulation accepts.
            t_in_range = min(max(t, _COLDEST_OIL), _HOTTEST_OIL)
            return float(petroleum.compressibility(nominal(self.density_15), t_in_range))
        return float(water.compressibility_wide_range(t))
