"""The uncertainty budget of each bench. Every number here is a relative error in %, with the estimate zero."""

import math
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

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
from .parts import BenchPart, Test, parts_of
from .readings import FLOW_STABILITY, PIPE_EFFECT
from .scale import ScaleTest, Terms, examine_scale
from .schema import RigOptions, Water

MASS_COMPONENTS = ("scale", "diverter", "pipe", "buoyancy")
STABILITIES = ("stability_within", "stability_between")
_RECTANGULAR = ("scale_reproducibility", "scale_resolution", "evaporation", "diverter_reproducibility", "pipe")


@dataclass
class ExaminedPart:
    part: BenchPart
    scale: ScaleTest | None
    diverters: list[DiverterTest]
    flows: dict[str, dict[str, list[float]]]  # by stability table and point
    lacking: list[str] = field(default_factory=list)  # terms that cannot be had
    carried: list[str] = field(default_factory=list)  # components taken over from the last record

    @property
    def diverter(self) -> DiverterTest | None:
        """The worst over the types of meter (note to 7.3.4.5)."""
        return max(self.diverters, key=lambda each: each.u, default=None)


@dataclass
class RigMeasurement(Measurement):
    examined: list[ExaminedPart] = field(default_factory=list)


def stability_limit(part: BenchPart, kind: str) -> float:
    """Table 2, in %."""
    return {"stability_within": (2.0, 1.0), "stability_between": (0.5, 0.2)}[kind][part.finest]


def stability(test: Test, place: StepLabel | None, flows: list[float], options: RigOptions) -> float:
    equation = FLOW_STABILITY[options.flow_stability]
    return float(test.steps.apply(equation, place, s=standard_deviation(flows), q_bar=fmean(flows)))


def measure(test: Test) -> RigMeasurement:
    options = test.job.options
    examined = [
        ExaminedPart(
            part,
            examine_scale(part, options),
            examine_diverter(part, options),
            {k: part.flows_by_point(k) for k in STABILITIES},
        )
        for part in parts_of(test)
    ]
    return _combined(test, examined, options)


def with_other_reading(test: Test, measured: RigMeasurement, option: str, reading: str) -> RigMeasurement:
    """The same readings under another reading of one equation. Only the test that it bears on is examined again."""
    options, again = test.job.options.model_copy(update={option: reading}), []
    for part, before in zip(parts_of(test), measured.examined, strict=True):
        scale = examine_scale(part, options) if option.startswith(("scale", "substitution")) else before.scale
        diverters = examine_diverter(part, options) if option.startswith(("diverter", "travel")) else before.diverters
        again.append(ExaminedPart(part, scale, diverters, before.flows))
    return _combined(test, again, options)


def _combined(test: Test, benches: list[ExaminedPart], options: RigOptions) -> RigMeasurement:
    measurement = RigMeasurement(serves_as="rig")
    for examined in benches:
        part = examined.part
        results = measurement.benches[part.name] = _budget(examined, options)
        for kind, points in examined.flows.items():
            found = [
                stability(test, part.place(f"{kind} {point}"), flows, options)
                for point, flows in points.items()
                if len(flows) > 1
            ]
            if found:
                results[kind] = exact_result(max(found), "%", stability_limit(part, kind))
        measurement.examined.append(examined)
        measurement.main += [
            f"benches.{part.name}.{name}" for name in (test.job.item.quantity, "known_part") if name in results
        ]
        if "mass" in results:
            measurement.certified[f"{part.name}.mass"] = results["mass"]
    return measurement


def _term(part: BenchPart, name: str, u: float, instrument: str) -> Number:
    shape = "rectangular" if name in _RECTANGULAR else "normal"
    return part.test.propagation.number(
        Input(part.test.own(f"{part.name}.{name}"), 0.0, u, "%", shape, instrument=f"({instrument})")
    )


def _sum_of(examined: ExaminedPart, terms: Terms, instrument: str) -> Number:
    lacking = [name for name, u in terms.items() if u is None]
    examined.lacking += lacking
    return None if lacking else total(_term(examined.part, name, u or 0.0, instrument) for name, u in terms.items())


def _weights_error(examined: ExaminedPart) -> Number:
    """As stated, or else the limit of their class."""
    test, name = examined.part.test, examined.part.bench.scale.weights
    entry = test.job.equipment[name]
    permitted = accuracy_classes.weights_class_mpe(entry)
    stated = entry.error or (accuracy_classes.rectangular(permitted) if permitted else None)
    if stated is None:
        examined.lacking.append("weights")
        return None
    if not stated.relative:
        raise test.verification.bad(
            say("the weights serve at every load, so give their error in % or ppm"), "equipment", name, "error"
        )
    mass = test.deviated(100.0, "%", f"equipment.{name}.error", stated, name)
    return (
        test.deviated(mass, "%", f"equipment.{name}.stability", entry.stability, name) if entry.stability else mass
    ) - 100


def _line_density(test: Test, part: BenchPart, stated: Water) -> Number:
    if stated.density:
        return test.quantity(stated.density)
    t, limit = test.quantity(stated.temperature), 100 * water.WIDE_RANGE_LIMIT / math.sqrt(3)
    formula = test.propagation.number(
        Input(test.own("density_formula"), 0.0, limit, "%", "rectangular", instrument="(density)")
    )
    with test.stating("benches", part.bench_name, "water", "temperature"):
        pure, compressibility = water.density_wide_range(t) * (1 + formula / 100), water.compressibility_wide_range(t)
    if test.job.liquid.compressibility:
        compressibility = test.quantity(test.job.liquid.compressibility)
    factor = test.quantity(stated.density_factor) if stated.density_factor else 1.0
    symbols = {"C_rho": factor, "rho": pure, "kappa": compressibility, "p": test.quantity(stated.pressure)}
    return test.steps.apply(rig.line_density, part.place(), **symbols)


def _relative(number: Number) -> Number:
    return 100 * (number / nominal(number) - 1)


def _liquid_components(part: BenchPart, options: RigOptions) -> dict[str, Number]:
    test, bench, components = part.test, part.bench, {}
    liquid = LiquidProperties(test)
    with test.stating("liquid"):  # near enough for the buoyancy and the pipe of a rig that gives only mass
        in_tank: Number = None if bench.water else nominal(liquid.density(20.0))
    if bench.water:
        density = _line_density(test, part, bench.water)
        components["density"] = -_relative(density)
        # (28) adds the buoyancy's and the density's uncertainties as independent, so the buoyancy gets its own input.
        apart = Evaluation[Any](test.verification, FirstOrder(test.propagation.scenario))
        u = uncertainty_of(_line_density(apart, part, bench.water))
        own = Input(
            test.own(f"{part.bench_name}.buoyancy_density"), nominal(density), u, "kg/m3", instrument="(buoyancy)"
        )
        in_tank = test.propagation.number(own)
    if bench.air_density:
        weights = test.quantity(test.job.equipment[bench.scale.weights].density)
        densities = {"rho_a": test.quantity(bench.air_density), "rho_B": weights, "rho_w": in_tank}
        components["buoyancy"] = _relative(test.steps.apply(rig.buoyancy_factor, part.place(), **densities))
    if pipe := bench.pipe:
        with test.stating("benches", part.bench_name, "pipe"):
            expansion = nominal(liquid.expansion((pipe.t_start + pipe.t_end) / 2))
        symbols = {"rho_w": nominal(in_tank), "V_p": pipe.volume / 1000, "beta_w": expansion, "beta_p": pipe.expansion}
        symbols |= {"T_a": pipe.t_start, "T_b": pipe.t_end, "m_min": part.lower_limit}
        u = test.steps.apply(PIPE_EFFECT[options.pipe_effect], part.place(), **symbols)
        components["pipe"] = _term(part, "pipe", u, "pipe")
    return components


def _budget(examined: ExaminedPart, options: RigOptions) -> dict[str, Result]:
    part, test = examined.part, examined.part.test
    components = _liquid_components(part, options)
    if examined.scale:
        own, weights = _sum_of(examined, examined.scale.terms, "scale"), _weights_error(examined)
        if own is not None and weights is not None:
            components["scale"] = own + weights  # (16), (A-7)
    if examined.diverter and (timing := _sum_of(examined, examined.diverter.terms, "diverter")) is not None:
        components["diverter"] = timing  # (24)
    if test.job.kind in ("in_service", "scale_check") and part.previous:
        stored = part.previous.results.get("benches", {}).get(part.name, {})
        for name in ("diverter", "pipe", "buoyancy", "density"):
            if name not in components and f"u_{name}" in stored and not (name == "diverter" and examined.diverters):
                components[name] = _term(part, name, stored[f"u_{name}"]["value"], name)
                examined.carried.append(name)
    order = (*MASS_COMPONENTS, "density")
    results = {f"u_{name}": exact_result(uncertainty_of(components[name]), "%") for name in order if name in components}
    extra = test.with_extra(100.0, "%") - 100
    for quantity, names in (("mass", MASS_COMPONENTS), ("volume", order)):  # (27) to (30)
        error, judged = (
            total([extra, *(components[name] for name in names if name in components)]),
            quantity == test.job.item.quantity,
        )
        if all(name in components for name in names):
            parts = [uncertainty_of(each) for each in (*(components[name] for name in names), extra)]
            test.steps.note(rig.combined_uncertainty, part.place(quantity), u=[each for each in parts if each])
            results[quantity] = Result(error, "%", target=part.limit if judged else None)
            results[f"U_{quantity}"] = exact_result(2 * uncertainty_of(error), "%", part.limit if judged else None)
        elif judged and "scale" in components:
            results["known_part"] = Result(error, "%", target=part.limit)
    return results
