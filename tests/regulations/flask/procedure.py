"""How a flask's job is read, calculated, judged and queried."""

from typing import Annotated

from provebook.inputs.jobs import ranges
from provebook.inputs.jobs.fields import Check, exact
from provebook.inputs.jobs.schema import Checks, Item, Job
from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.properties import water
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.findings import Findings
from provebook.regulations.common.procedure import (
    CalculatedTable,
    Grant,
    Measurement,
    Procedure,
    Result,
    calculated_row,
)
from provebook.regulations.common.queries.query import Queries, quantity_text
from provebook.regulations.common.rules import judge_inspections, judge_tables_present
from provebook.regulations.common.steps import label_of_row
from provebook.uncertainty.number import Number, mean, nominal

TOLERANCE = 0.1  # Clause 5.1, in % of the nominal volume.


class Flask(Item):
    nominal_volume: Annotated[float, exact(ranges.VOLUME)]
    """The volume that is marked on the flask."""


class FlaskChecks(Checks):
    appearance: Check | None = None
    """The glass has no crack (5.2)."""


class FlaskJob(Job):
    item: Flask
    checks: FlaskChecks = FlaskChecks()


RUNS = TableSpec(
    (
        Column("run", None, "序号"),
        Column("mass", ranges.MASS, "称重示值"),
        Column("t_water", ranges.TEMPERATURE, "水温度"),
    ),
    unique=("run",),
)


def delivered_volume(m: Number, rho: Number) -> Number:
    """XYZ 1 (1): V in L. The mass `m` is in kg, and the water's density `rho` in kg/m3."""
    return 1000 * m / rho


def measure(evaluation: Evaluation[FlaskJob]) -> Measurement:
    measurement = Measurement()
    table = evaluation.tables.get("runs")
    if table is None:
        return measurement
    volumes = []
    rows = []
    for row in table.rows:
        mass = evaluation.reading(table, row, "mass")
        with evaluation.at(table, row):
            density = water.density(evaluation.reading(table, row, "t_water"))
        volume = evaluation.steps.apply(delivered_volume, label_of_row(table, row), m=mass, rho=density)
        volumes.append(volume)
        rows.append(calculated_row(row, run_volume=volume))
    measurement.sheets["runs"] = CalculatedTable(rows, {"run_volume": "L"})
    volume = evaluation.with_scatter("volume", mean(volumes), volumes, "L")
    measurement.results["volume"] = Result(evaluation.with_extra(volume, "L"), "L")
    measurement.main = ["results.volume"]
    return measurement


def judge(evaluation: Evaluation[FlaskJob], measurement: Measurement, findings: Findings) -> Grant:
    judge_inspections(evaluation, findings, {"appearance": "5.2"}, required=["appearance"])
    judge_tables_present(evaluation, findings, "7.1", "runs")
    if "volume" not in measurement.results:
        return Grant(months=36)
    volume = nominal(measurement.results["volume"].number)
    deviation = 100 * (volume / evaluation.job.item.nominal_volume - 1)
    findings.within("5.1", "flask_tolerance", deviation, (-TOLERANCE, TOLERANCE), "%", "fail")
    return Grant(months=36)


def query(evaluation: Evaluation[FlaskJob], measurement: Measurement, queries: Queries) -> None:
    for table in evaluation.tables.values():
        for row in table.rows:
            if row["t_water"] > 30:
                queries.on_rows("flask_warm", table, [row], "t_water", quantity_text(row["t_water"], "°C"), "")


PROCEDURE = Procedure(FlaskJob, lambda job: {"runs": RUNS}, measure, judge, query)
