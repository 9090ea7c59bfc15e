"""This module combines the tests of each bench into its uncertainty budget and its flow stability.

Every component of the budget is a relative error in %, whose estimate is zero. Only its uncertainty matters.
"""

import math
from dataclasses import dataclass, field
from statistics import fmean

from provebook.basis.messages import say
from provebook.equations import rig
from provebook.inputs.jobs import accuracy_classes
from provebook.properties import water
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.liquid import LiquidProperties
from provebook.regulations.common.procedure import Measurement, Result, exact_result
from provebook.regulations.common.steps import StepLabel
from provebook.uncertainty.budget import uncertainty_of
from provebook.uncertainty.inputs import Input
from provebook.uncertainty.number import Number, nominal, standard_deviation, total
from provebook.uncertainty.propagation import FirstOrder

from .diverter import DiverterTest, examine_diverter
from .equation_options import FLOW_STABILITY, PIPE_EFFECT
from .parts import BenchPart, parts_of
from .scale import ScaleTest, examine_scale
from .schema import Pipe, RigJob, RigOptions, Water
from .terms import Terms

STABILITIES = ("stability_within", "stability_between")
# Table 2 gives these limits of the flow stability in %, for class 0.05 and for the other classes.
_FINEST_STABILITY_LIMITS = {"stability_within": 1.0, "stability_between": 0.2}
_OTHER_STABILITY_LIMITS = {"stability_within": 2.0, "stability_between": 0.5}
_MASS_COMPONENTS = ("scale", "diverter", "pipe", "buoyancy")
_VOLUME_COMPONENTS = (*_MASS_COMPONENTS, "density")
_RECTANGULAR_TERMS = ("scale_reproducibility", "scale_resolution", "evaporation", "diverter_reproducibility", "pipe")


@dataclass
class ExaminedPart:
    """A bench or a flow range, with the outcome of its tests."""

    part: BenchPart
    scale_test: ScaleTest | None
    diverter_tests: list[DiverterTest]
    # The mass flows in kg/s, by the kind of stability table and then by point.
    flows: dict[str, dict[str, list[float]]]
    # The terms that are needed but cannot be had.
    lacking_terms: list[str] = field(default_factory=list)
    # The components that were taken over from the last record.
    carried_components: list[str] = field(default_factory=list)

    @property
    def worst_diverter_test(self) -> DiverterTest | None:
        """Return the test of the type of meter that has the largest uncertainty (note to 7.3.4.5)."""
        return max(self.diverter_tests, key=lambda diverter_test: diverter_test.u, default=None)


@dataclass
class RigMeasurement(Measurement):
    """A rig's results, with the tests of each part that its rules and queries need."""

    examined_parts: list[ExaminedPart] = field(default_factory=list)

    @property
    def whole_benches(self) -> list[ExaminedPart]:
        """Return the examined parts that are not flow ranges."""
        return [examined for examined in self.examined_parts if not examined.part.flow_range]


def stability_limit(part: BenchPart, kind: str) -> float:
    """Return the limit that table 2 sets for this kind of flow stability, in %."""
    limits = _FINEST_STABILITY_LIMITS if part.is_finest_class else _OTHER_STABILITY_LIMITS
    return limits[kind]


def flow_stability(
    evaluation: Evaluation[RigJob], label: StepLabel | None, flows: list[float], options: RigOptions
) -> float:
    """Return the stability of one point's flows in %, by equation (31) or (33)."""
    equation = FLOW_STABILITY[options.flow_stability]
    return float(evaluation.steps.apply(equation, label, s=standard_deviation(flows), q_bar=fmean(flows)))


def measure(evaluation: Evaluation[RigJob]) -> RigMeasurement:
    """Return the uncertainty and the flow stability of every bench and flow range."""
    options = evaluation.job.options
    examined_parts = []
    for part in parts_of(evaluation):
        scale_test = examine_scale(part, options)
        diverter_tests = examine_diverter(part, options)
        flows = {kind: part.flows_by_point(kind) for kind in STABILITIES}
        examined_parts.append(ExaminedPart(part, scale_test, diverter_tests, flows))
    return _combine_tests(evaluation, examined_parts, options)


def measure_with_other_reading(
    evaluation: Evaluation[RigJob], measurement: RigMeasurement, option: str, equation_reading: str
) -> RigMeasurement:
    """Return the measurement as it would be if one option chose another reading of its lost equation.

    Only the test that the option bears on is examined again.
    """
    options = evaluation.job.options.model_copy(update={option: equation_reading})
    examined_parts = []
    for part, original in zip(parts_of(evaluation), measurement.examined_parts, strict=True):
        scale_test = original.scale_test
        diverter_tests = original.diverter_tests
        if option in ("substitution_error", "scale_reproducibility"):
            scale_test = examine_scale(part, options)
        elif option in ("travel_time", "diverter_error", "diverter_reproducibility"):
            diverter_tests = examine_diverter(part, options)
        examined_parts.append(ExaminedPart(part, scale_test, diverter_tests, original.flows))
    return _combine_tests(evaluation, examined_parts, options)


def _combine_tests(
    evaluation: Evaluation[RigJob], examined_parts: list[ExaminedPart], options: RigOptions
) -> RigMeasurement:
    measurement = RigMeasurement(serves_as="rig", examined_parts=examined_parts)
    for examined in examined_parts:
        part = examined.part
        components = _budget_components(examined, options)
        results = _uncertainty_results(part, components) | _stability_results(examined, options)
        measurement.benches[part.name] = results
        for name in (evaluation.job.item.quantity, "known_part"):
            if name in results:
                measurement.main.append(f"benches.{part.name}.{name}")
        if "mass" in results:
            measurement.certified[f"{part.name}.mass"] = results["mass"]
    return measurement


def _stability_results(examined: ExaminedPart, options: RigOptions) -> dict[str, Result]:
    """Return each kind of flow stability at its worst point."""
    part = examined.part
    results = {}
    for kind, flows_by_point in examined.flows.items():
        stabilities = []
        for point, flows in flows_by_point.items():
            if len(flows) > 1:
                stabilities.append(flow_stability(part.evaluation, part.step_label(f"{kind} {point}"), flows, options))
        if stabilities:
            results[kind] = exact_result(max(stabilities), "%", stability_limit(part, kind))
    return results


def _uncertainty_results(part: BenchPart, components: dict[str, Number]) -> dict[str, Result]:
    """Return each component's standard uncertainty, and their combinations for mass and volume, by (27) to (30).

    If the quantity that is judged lacks a component, the others are combined under the name `known_part`.
    """
    evaluation = part.evaluation
    results = {}
    for name in _VOLUME_COMPONENTS:
        if name in components:
            results[f"u_{name}"] = exact_result(uncertainty_of(components[name]), "%")
    extra_error = evaluation.with_extra(100.0, "%") - 100
    for quantity, needed_names in (("mass", _MASS_COMPONENTS), ("volume", _VOLUME_COMPONENTS)):
        known_components = [components[name] for name in needed_names if name in components]
        error = total([extra_error, *known_components])
        is_judged = quantity == evaluation.job.item.quantity
        if len(known_components) == len(needed_names):
            uncertainties = [uncertainty_of(component) for component in (*known_components, extra_error)]
            nonzero_uncertainties = [u for u in uncertainties if u]
            evaluation.steps.note(rig.combined_uncertainty, part.step_label(quantity), u=nonzero_uncertainties)
            limit = part.class_limit if is_judged else None
            results[quantity] = Result(error, "%", target=limit)
            results[f"U_{quantity}"] = exact_result(2 * uncertainty_of(error), "%", limit)
        elif is_judged and "scale" in components:
            results["known_part"] = Result(error, "%", target=part.class_limit)
    return results


def _budget_components(examined: ExaminedPart, options: RigOptions) -> dict[str, Number]:
    """Return, by name, those components of a part's budget that can be had."""
    components = _liquid_components(examined.part, options)
    if examined.scale_test:
        scale_error = _sum_of_terms(examined, examined.scale_test.terms, "scale")
        weights_error = _weights_error(examined)
        if scale_error is not None and weights_error is not None:
            components["scale"] = scale_error + weights_error  # This is equation (16), or.
    if diverter_test := examined.worst_diverter_test:
        diverter_error = _sum_of_terms(examined, diverter_test.terms, "diverter")
        if diverter_error is not None:
            components["diverter"] = diverter_error  # This is equation (24).
    _carry_over_components(examined, components)
    return components


def _carry_over_components(examined: ExaminedPart, components: dict[str, Number]) -> None:
    """Add the components that a check between two verifications did not test, from the last record."""
    part = examined.part
    is_interim_check = part.evaluation.job.kind in ("in_service", "scale_check")
    if not is_interim_check or not part.previous_record:
        return
    stored = part.previous_record.results.get("benches", {}).get(part.name, {})
    for name in ("diverter", "pipe", "buoyancy", "density"):
        # A diverter that was tested but lacks a term has no component, and must not get the old one.
        was_tested = name in components or (name == "diverter" and examined.diverter_tests)
        if not was_tested and f"u_{name}" in stored:
            components[name] = _term_as_error(part, name, stored[f"u_{name}"]["value"], name)
            examined.carried_components.append(name)


def _term_as_error(part: BenchPart, name: str, u: float, component: str) -> Number:
    """Return an input of the budget whose value is zero and whose standard uncertainty is `u`, in %."""
    distribution = "rectangular" if name in _RECTANGULAR_TERMS else "normal"
    identifier = part.evaluation.own(f"{part.name}.{name}")
    return part.evaluation.propagation.number(Input(identifier, 0.0, u, "%", distribution, instrument=f"({component})"))


def _sum_of_terms(examined: ExaminedPart, terms: Terms, component: str) -> Number:
    """Return the sum of the terms as one error. If some are lacking, note them in `examined` and return None."""
    lacking = [name for name, u in terms.items() if u is None]
    if lacking:
        examined.lacking_terms += lacking
        return None
    return total(_term_as_error(examined.part, name, u or 0.0, component) for name, u in terms.items())


def _weights_error(examined: ExaminedPart) -> Number:
    """Return the weights' relative error, as stated or else from their class. With neither, note the lack."""
    evaluation = examined.part.evaluation
    name = examined.part.bench.scale.weights
    weights = evaluation.job.equipment[name]
    class_mpe = accuracy_classes.weights_class_mpe(weights)
    if weights.error:
        error = weights.error
    elif class_mpe:
        error = accuracy_classes.rectangular(class_mpe)
    else:
        examined.lacking_terms.append("weights")
        return None
    if not error.relative:
        reason = say("the weights serve at every load, so give their error in % or ppm")
        raise evaluation.verification.bad_input(reason, "equipment", name, "error")
    percent_of_nominal = evaluation.with_error(100.0, "%", f"equipment.{name}.error", error, name)
    if weights.stability:
        key = f"equipment.{name}.stability"
        percent_of_nominal = evaluation.with_error(percent_of_nominal, "%", key, weights.stability, name)
    return percent_of_nominal - 100


def _line_density(evaluation: Evaluation[RigJob], part: BenchPart, stated: Water) -> Number:
    """Return the liquid's density in the line, in kg/m³: as measured, or else by equations (B.1) and (26)."""
    if stated.density:
        return evaluation.quantity(stated.density)
    temperature = evaluation.quantity(stated.temperature)
    u_formula = 100 * water.WIDE_RANGE_LIMIT / math.sqrt(3)
    formula_error = evaluation.propagation.number(
        Input(evaluation.own("density_formula"), 0.0, u_formula, "%", "rectangular", instrument="(density)")
    )
    with evaluation.blaming_keys("benches", part.bench_name, "water", "temperature"):
        pure_density = water.density_wide_range(temperature) * (1 + formula_error / 100)
        compressibility = water.compressibility_wide_range(temperature)
    if evaluation.job.liquid.compressibility:
        compressibility = evaluation.quantity(evaluation.job.liquid.compressibility)
    density_factor = evaluation.quantity(stated.density_factor) if stated.density_factor else 1.0
    pressure = evaluation.quantity(stated.pressure)
    return evaluation.steps.apply(
        rig.line_density, part.step_label(), C_rho=density_factor, rho=pure_density, kappa=compressibility, p=pressure
    )


def _density_for_buoyancy(part: BenchPart, stated: Water, line_density: Number) -> Number:
    """Return a new input that has the line density's value and uncertainty, but is independent of it.

    Equation (28) adds the uncertainties of the buoyancy and of the density as if they were independent.
    """
    evaluation = part.evaluation
    # A separate first-order evaluation gives the uncertainty even during Monte Carlo.
    first_order = Evaluation[RigJob](evaluation.verification, FirstOrder(evaluation.propagation.scenario))
    u = uncertainty_of(_line_density(first_order, part, stated))
    identifier = evaluation.own(f"{part.bench_name}.buoyancy_density")
    return evaluation.propagation.number(Input(identifier, nominal(line_density), u, "kg/m3", instrument="(buoyancy)"))


def _relative_error(number: Number) -> Number:
    """Return a number's deviation from its own estimate, in %."""
    return 100 * (number / nominal(number) - 1)


def _liquid_components(part: BenchPart, options: RigOptions) -> dict[str, Number]:
    """Return the components from the liquid's density, the air's buoyancy and the intermediate pipe."""
    evaluation = part.evaluation
    bench = part.bench
    liquid = LiquidProperties(evaluation)
    components = {}
    if bench.water:
        line_density = _line_density(evaluation, part, bench.water)
        components["density"] = -_relative_error(line_density)
        liquid_density = _density_for_buoyancy(part, bench.water, line_density)
    else:
        # The density at 20 °C is near enough for the buoyancy and the pipe of a rig that gives only mass.
        with evaluation.blaming_keys("liquid"):
            liquid_density = nominal(liquid.density(20.0))
    if bench.air_density:
        weights_density = evaluation.quantity(evaluation.job.equipment[bench.scale.weights].density)
        air_density = evaluation.quantity(bench.air_density)
        buoyancy_factor = evaluation.steps.apply(
            rig.buoyancy_factor, part.step_label(), rho_a=air_density, rho_B=weights_density, rho_w=liquid_density
        )
        components["buoyancy"] = _relative_error(buoyancy_factor)
    if bench.pipe:
        components["pipe"] = _pipe_error(part, bench.pipe, liquid, nominal(liquid_density), options)
    return components


def _pipe_error(part: BenchPart, pipe: Pipe, liquid: LiquidProperties, density: float, options: RigOptions) -> Number:
    """Return the error from the intermediate pipe's change of temperature, by equation (25)."""
    with part.evaluation.blaming_keys("benches", part.bench_name, "pipe"):
        liquid_expansion = nominal(liquid.expansion((pipe.t_start + pipe.t_end) / 2))
    u = part.evaluation.steps.apply(
        PIPE_EFFECT[options.pipe_effect],
        part.step_label(),
        rho_w=density,
        V_p=pipe.volume / 1000,
        beta_w=liquid_expansion,
        beta_p=pipe.expansion,
        T_a=pipe.t_start,
        T_b=pipe.t_end,
        m_min=part.lower_limit,
    )
    return _term_as_error(part, "pipe", u, "pipe")
