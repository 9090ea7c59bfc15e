"""What gets a class: a bench, or a part of its range."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean, median

from provebook.basis.errors import BadInput
from provebook.basis.messages import located, say
from provebook.equations import rig
from provebook.inputs.jobs.upstream import Upstream
from provebook.inputs.sheets.tables import Row, Table
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.steps import StepLabel, label_of_row
from provebook.results.accessors import bench_details
from provebook.results.details import BenchDetails
from provebook.uncertainty.number import nominal

from .schema import Bench, FlowRange, RigJob

Test = Evaluation[RigJob]
SLACK = 0.05  # how far a load or flow may lie from its nominal point or limit


@dataclass
class BenchPart:
    test: Test
    name: str
    bench_name: str
    bench: Bench
    flow_range: FlowRange | None = None

    @property
    def accuracy_class(self) -> str:
        own = self.flow_range.accuracy_class if self.flow_range else self.bench.accuracy_class
        return own or self.test.job.item.accuracy_class

    @property
    def limit(self) -> float:
        """Table 1, in %."""
        return float(self.accuracy_class)

    @property
    def finest(self) -> bool:
        return self.accuracy_class == "0.05"

    @property
    def lower_limit(self) -> float:
        return (self.flow_range.lower_limit if self.flow_range else None) or self.bench.scale.lower_limit

    @property
    def upper_limit(self) -> float:
        return (self.flow_range.upper_limit if self.flow_range else None) or self.bench.scale.upper_limit

    @property
    def flow_limits(self) -> tuple[float | None, float | None]:
        own = self.flow_range or self.bench
        return own.min_flow or self.bench.min_flow, own.max_flow or self.bench.max_flow

    @property
    def previous(self) -> Upstream | None:
        records = self.test.verification.previous
        return records.get(("benches", self.bench_name, "previous")) or records.get(("previous",))

    def previous_details(self) -> BenchDetails | None:
        return bench_details(self.previous.results, self.bench_name) if self.previous else None

    def holds_load(self, load: float) -> bool:
        return not self.flow_range or self.lower_limit * (1 - SLACK) <= load <= self.upper_limit * (1 + SLACK)

    def holds_flow(self, flow: float) -> bool:
        low, high = self.flow_limits
        return not self.flow_range or (low or 0) * (1 - SLACK) <= flow <= (high or math.inf) * (1 + SLACK)

    def table(self, kind: str) -> Table | None:
        return self.test.tables.get(f"{self.bench_name}/{kind}")

    def place(self, what: str = "") -> StepLabel:
        return StepLabel(f"{self.name}/{what}" if what else self.name)

    def row_place(self, table: Table, row: Row) -> StepLabel | None:
        """A flow range goes over its bench's rows again."""
        return None if self.flow_range else label_of_row(table, row)

    def _mass_flow(self, table: Table, row: Row) -> float:
        mass, duration = (corrected_reading(self.test, table, row, column) for column in ("mass", "duration"))
        return float(self.test.steps.apply(rig.mass_flow, self.row_place(table, row), m=mass, t=duration))

    def flows_by_point(self, kind: str) -> dict[str, list[float]]:
        """A stability table's mass flows in kg/s; (32) for the runs of 7.3.5.3."""
        table, points = self.table(kind), {}
        for rows in table.groups("point") if table else ():
            assert table
            if kind == "stability_within":
                flows = [row["mass_flow"] for row in rows]
            else:
                flows = [self._mass_flow(table, row) for row in rows]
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
            if self.holds_flow(3.6 * fmean(flows)):  # as water, which is near enough to tell the range
                points[rows[0]["point"]] = flows
        return points


def corrected_reading(test: Test, table: Table, row: Row, column: str) -> float:
    """A corrected reading. The regulation's own terms stand for the instruments' errors."""
    return nominal(test.corrected(table, row, column)) if test.instruments.get((table.name, column)) else row[column]


def parts_of(test: Test) -> Iterator[BenchPart]:
    for name, bench in test.job.benches.items():
        yield BenchPart(test, name, name, bench)
        for label, flow_range in bench.flow_ranges.items():
            yield BenchPart(test, f"{name}:{label}", name, bench, flow_range)
