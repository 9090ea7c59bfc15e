"""This module divides a rig into the parts that each get a class: its benches, and their flow ranges."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import fmean, median

from provebook.basis.errors import BadInput
from provebook.basis.messages import located, say
from provebook.equations import rig
from provebook.inputs.jobs.adjustment import as_found
from provebook.inputs.jobs.upstream import Upstream
from provebook.inputs.sheets.tables import Row, Table
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.steps import StepLabel, label_of_row
from provebook.results.accessors import bench_details
from provebook.results.details import BenchDetails
from provebook.uncertainty.number import nominal
from provebook.uncertainty.propagation import FirstOrder

from .schema import Bench, FlowRange, RigJob

# A load or a flow may lie this fraction away from its nominal point or limit.
POINT_TOLERANCE = 0.05
# A flow of 1 kg/s is this many m³/h, if the liquid is taken as water of 1000 kg/m³.
WATER_M3H_PER_KGS = 3.6


@dataclass
class BenchPart:
    """A whole bench or, if `flow_range` is given, the part of a bench's range that gets a class of its own."""

    evaluation: Evaluation[RigJob]
    name: str  # The bench's name, such as `A`, or that with the flow range's label, such as `A:low`.
    bench_name: str
    bench: Bench
    flow_range: FlowRange | None = None

    @property
    def accuracy_class(self) -> str:
        stated_class = self.flow_range.accuracy_class if self.flow_range else self.bench.accuracy_class
        return stated_class or self.evaluation.job.item.accuracy_class

    @property
    def class_limit(self) -> float:
        """Return the largest expanded uncertainty that table 1 allows in this part's class, in %."""
        return float(self.accuracy_class)

    @property
    def is_finest_class(self) -> bool:
        return self.accuracy_class == "0.05"

    @property
    def lower_limit(self) -> float:
        """Return the least mass that this part weighs, in kg."""
        if self.flow_range and self.flow_range.lower_limit:
            return self.flow_range.lower_limit
        return self.bench.scale.lower_limit

    @property
    def upper_limit(self) -> float:
        """Return the greatest mass that this part weighs, in kg."""
        if self.flow_range and self.flow_range.upper_limit:
            return self.flow_range.upper_limit
        return self.bench.scale.upper_limit

    @property
    def flow_limits(self) -> tuple[float | None, float | None]:
        """Return the smallest and the largest flow in m³/h, each of which is None if the job does not state it."""
        stated = self.flow_range or self.bench
        return stated.min_flow or self.bench.min_flow, stated.max_flow or self.bench.max_flow

    @property
    def previous_record(self) -> Upstream | None:
        """Return the last period's record that the bench names, or else the one that the whole rig names."""
        records = self.evaluation.verification.previous
        return records.get(("benches", self.bench_name, "previous")) or records.get(("previous",))

    def as_found(self, *kinds: str) -> "BenchPart | None":
        """Return this part with its readings from before an adjustment, if a table of one of these kinds has them."""
        verification = self.evaluation.verification
        if not any(f"{self.bench_name}/{kind}_as_found" in verification.tables for kind in kinds):
            return None
        found = as_found(verification)
        assert found
        return replace(self, evaluation=Evaluation(found, FirstOrder(self.evaluation.propagation.scenario)))

    def previous_details(self) -> BenchDetails | None:
        """Return what the last period's record holds of this bench."""
        return bench_details(self.previous_record.results, self.bench_name) if self.previous_record else None

    def includes_load(self, load: float) -> bool:
        """Tell whether a load in kg counts for this part. Every load counts for a whole bench."""
        if not self.flow_range:
            return True
        return self.lower_limit * (1 - POINT_TOLERANCE) <= load <= self.upper_limit * (1 + POINT_TOLERANCE)

    def includes_flow(self, flow: float) -> bool:
        """Tell whether a flow in m³/h counts for this part. Every flow counts for a whole bench."""
        if not self.flow_range:
            return True
        min_flow, max_flow = self.flow_limits
        lowest = (min_flow or 0) * (1 - POINT_TOLERANCE)
        highest = (max_flow or math.inf) * (1 + POINT_TOLERANCE)
        return lowest <= flow <= highest

    def table(self, kind: str) -> Table | None:
        """Return the bench's table of this kind, such as `scale`, if it has one."""
        return self.evaluation.tables.get(f"{self.bench_name}/{kind}")

    def step_label(self, topic: str = "") -> StepLabel:
        """Return the label under which an equation that is applied to this part is recorded."""
        return StepLabel(f"{self.name}/{topic}" if topic else self.name)

    def row_label(self, table: Table, row: Row) -> StepLabel | None:
        """Return the label for an equation on one row. A flow range repeats its bench's rows, so it records none."""
        return None if self.flow_range else label_of_row(table, row)

    def reading(self, table: Table, row: Row, column: str) -> float:
        return corrected_reading(self.evaluation, table, row, column)

    def _mass_flow(self, table: Table, row: Row) -> float:
        """Return the mass flow of one run of 7.3.5.3 in kg/s, by equation (32)."""
        mass = self.reading(table, row, "mass")
        duration = self.reading(table, row, "duration")
        return float(self.evaluation.steps.apply(rig.mass_flow, self.row_label(table, row), m=mass, t=duration))

    def flows_by_point(self, kind: str) -> dict[str, list[float]]:
        """Return the mass flows of a stability table in kg/s, for each of its points that counts for this part."""
        table = self.table(kind)
        if table is None:
            return {}
        points = {}
        for rows in table.groups("point"):
            if kind == "stability_within":
                flows = [row["mass_flow"] for row in rows]
            else:
                flows = [self._mass_flow(table, row) for row in rows]
            _check_flows_plausible(table, rows, flows)
            # Taking the liquid as water is near enough to tell the range.
            if self.includes_flow(WATER_M3H_PER_KGS * fmean(flows)):
                points[rows[0]["point"]] = flows
        return points


def _check_flows_plausible(table: Table, rows: list[Row], flows: list[float]) -> None:
    """Refuse a flow that is too far from the others at its point to belong there."""
    usual = median(flows)
    for row, flow in zip(rows, flows, strict=True):
        if not 0.4 < flow / usual < 2.5:
            reason = say(
                "a flow of {flow:g} kg/s is not plausible at the point {point} ({usual:g} kg/s)",
                flow=flow,
                point=row["point"],
                usual=usual,
            )
            raise BadInput(located(table.where(row), reason))


def corrected_reading(evaluation: Evaluation[RigJob], table: Table, row: Row, column: str) -> float:
    """Return a reading with its instruments' corrections.

    It carries no uncertainty, since the regulation's own terms stand for the instruments' errors.
    """
    if evaluation.instruments.get((table.name, column)):
        return nominal(evaluation.corrected(table, row, column))
    reading: float = row[column]
    return reading


def parts_of(evaluation: Evaluation[RigJob]) -> Iterator[BenchPart]:
    """Yield each bench of the rig, followed by its flow ranges."""
    for name, bench in evaluation.job.benches.items():
        yield BenchPart(evaluation, name, name, bench)
        for label, flow_range in bench.flow_ranges.items():
            yield BenchPart(evaluation, f"{name}:{label}", name, bench, flow_range)
