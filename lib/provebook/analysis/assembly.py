"""A job and its measurement, put into the shape of `results.json`."""

import datetime
import math
from collections import defaultdict
from typing import Any

from pydantic import BaseModel

from provebook.inputs.jobs.as_read import stored_keys
from provebook.inputs.jobs.loading import Verification
from provebook.inputs.jobs.quantities import Curve, Quantity, Uncertainty
from provebook.inputs.jobs.schema import Laboratory
from provebook.inputs.jobs.workbook import sha256
from provebook.inputs.sheets.tables import Row, Table
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.procedure import CalculatedTable, Measurement, Result
from provebook.regulations.common.regulation import Regulation
from provebook.regulations.common.steps import Equation, Step
from provebook.results.content import (
    AsRead,
    CertifiedQuantity,
    Decision,
    JobDescription,
    MeasuredResults,
    Simulation,
    StoredEquation,
    StoredInput,
    StoredResult,
    StoredRow,
    StoredStandard,
    StoredTable,
    TableSource,
)
from provebook.uncertainty import Budget, Conformity, Input, MonteCarlo
from provebook.uncertainty.number import nominal
from provebook.version import __version__


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None


def _stated_uncertainty(stated: Quantity | Uncertainty) -> dict[str, Any]:
    limit = {"limit": stated.u * stated.limit_factor, "is_mpe": stated.limit_factor != 2}
    return {"u": stated.u, "distribution": stated.distribution} | limit


def _plain(value: Any) -> Any:
    """A part of the job as JSON."""
    if isinstance(value, Quantity):
        return {"value": value.value, "unit": value.unit} | (_stated_uncertainty(value) if value.u else {})
    if isinstance(value, Uncertainty):
        return {"unit": value.unit} | _stated_uncertainty(value)
    if isinstance(value, Curve):
        return [_plain(each) | ({"at": list(value.at[n])} if value.at else {}) for n, each in enumerate(value.values)]
    if isinstance(value, BaseModel):
        value = {field.alias or name: getattr(value, name) for name, field in type(value).model_fields.items()}
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items() if each is not None}
    return value.isoformat() if isinstance(value, datetime.date) else value


def laboratory_keys(laboratory: Laboratory) -> dict[str, str]:
    return {key: value for key, value in _plain(laboratory).items() if key not in ("format", "numbers", "options")}


def _source(table: Table) -> TableSource:
    cells, columns = table.cells_read()
    source = TableSource(file=table.place.file, sheet=table.layout.grid.sheet, cells=cells, columns=columns)
    if table.rejected:
        present = {name for row, _ in table.rejected for name in row | row.unread}
        source["rejected"] = {
            "units": {column.name: column.unit for column in table.spec.columns if column.name in present},
            "rows": [
                {"row": table.label(row), "reason": reason, "readings": row | row.unread}
                for row, reason in table.rejected
            ],
        }
    return source


def _sources(verification: Verification) -> dict[str, TableSource]:
    if verification.record:
        return verification.record.get("sources", {})
    return {name: _source(table) for name, table in verification.tables.items()}


def _as_read(verification: Verification) -> AsRead:
    as_read = AsRead(job=stored_keys(verification.job), registers={})
    for identifier, (file, keys) in verification.registers.items():
        as_read["registers"][identifier] = {"file": file, "keys": sorted(keys)}
    return as_read


def describe_job(verification: Verification, regulation: Regulation, language: str) -> JobDescription:
    job, files = verification.job, verification.files
    earlier = {each.record: each.digest for each in verification.previous.values()}
    known = JobDescription(
        format=1,
        version=__version__,
        regulation=regulation.name,
        procedure=job.procedure,
        kind=job.kind,
        date=job.date.isoformat(),
        item=_plain(job.item),
        job=verification.name,
        id=verification.id,
        language=language,
        draft=regulation.draft,
        reconstructed=regulation.reconstructed,
        record=_plain(job.record),
        ambient=_plain(job.ambient),
        liquid=_plain(job.liquid),
        checks=_plain(job.checks),
        setup=_plain(getattr(job, "test_conditions", {})),
        options=_plain(job.options),
        extra=_plain(job.extra),
        laboratory=laboratory_keys(verification.laboratory),
        reference=getattr(job, "reference", None),
        equipment=_plain(job.equipment),
        chain={name: each.summary() for name, each in verification.standards.items()},
        previous=[{"record": record, "digest": digest} for record, digest in earlier.items()],
        overrides=verification.overrides,
        what_if=_plain(job.what_if),
        sources=_sources(verification),
        as_read=_as_read(verification),
        files={place: sha256(files.contents[place]) for place in sorted(files.contents)},
        supersedes=files.supersedes,
    )
    if job.measurement_standard:
        known["measurement_standard"] = _plain(job.measurement_standard)
    return known


def stored_input(quantity: Input) -> StoredInput:
    return StoredInput(
        value=quantity.value,
        u=quantity.u,
        unit=quantity.unit,
        distribution=quantity.distribution,
        dof=_finite(quantity.dof),
        origin=quantity.origin,
        instrument=quantity.instrument,
    )


def set_limits(
    member: StoredResult, lower: float | None, upper: float | None, target: float | None = None
) -> StoredResult:
    if lower is not None:
        member["lower_limit"] = lower
    if upper is not None:
        member["limit"] = upper
    if target is not None:
        member["U_target"] = target
    return member


def stored_decision(found: Conformity) -> Decision:
    ratio = found.test_uncertainty_ratio
    return Decision(probability=found.probability, test_uncertainty_ratio=ratio, decision=found.decision)


def budget_member(budget: Budget) -> StoredResult:
    return StoredResult(
        value=budget.value,
        unit=budget.unit,
        u=budget.u,
        dof=_finite(budget.dof),
        k=budget.k,
        U=budget.U,
        U95=budget.U95,
        budget=[
            {"input": each.id, "sensitivity": slope, "contribution": part, "share": budget.share(part**2)}
            for each, slope, part in budget.stated_components()
        ],
        by_instrument=[
            {"instrument": name, "contribution": math.sqrt(abs(variance)), "share": budget.share(variance)}
            for name, variance in budget.by_instrument()
        ],
    )


def _members(results: dict[str, Result]) -> dict[str, StoredResult]:
    found = {}
    for name, result in results.items():
        if result.has_budget:
            member = budget_member(Budget(result.number, result.unit))
        else:
            member = StoredResult(value=result.number, unit=result.unit)
        found[name] = set_limits(member, result.lower, result.upper, result.target)
    return found


def stored_rows(rows: list[Row]) -> list[StoredRow]:
    return [dict(row) for row in rows]


def _last_digits(table: Table, sheet: CalculatedTable) -> dict[str, list[float | None]]:
    by_line = {row.line: row.last_digits for row in table.rows}
    columns = dict.fromkeys(column for digits in by_line.values() for column in digits)
    return {column: [by_line[row.line].get(column) for row in sheet.rows] for column in columns}


def _table(table: Table, sheet: CalculatedTable) -> StoredTable:
    present = dict.fromkeys(column for row in sheet.rows for column in row)
    read = {column.name: column.unit for column in table.spec.columns if column.name in present}
    stored = StoredTable(
        units=read | {column: sheet.units[column] for column in present if column not in read},
        readings=[column for column in read if column in table.columns],
        rows=stored_rows(sheet.rows),
        lines=[row.line for row in sheet.rows],
        last_digits=_last_digits(table, sheet),
    )
    if table.layout.grid.rearranged:
        stored["places"] = [str(table.label(row)) for row in sheet.rows]
    return stored


def equation_name(equation: Equation) -> str:
    """Return a name such as `jjg209.waterdraw`. One that is not under `provebook.equations` has its module in full."""
    module = equation.__module__.removeprefix("provebook.equations.")
    return f"{module}.{equation.__name__}"


def _estimate(argument: Any) -> Any:
    return [nominal(each) for each in argument] if isinstance(argument, list) else nominal(argument)


def _equations(steps: list[Step]) -> list[StoredEquation]:
    uses: dict[tuple[Equation, str], list[Step]] = defaultdict(list)
    for step in steps:
        uses[step.equation, step.place.table].append(step)
    stored = []
    for (equation, table), own in uses.items():
        arguments = {name: [_estimate(each.arguments[name]) for each in own] for name in own[0].arguments}
        constants = {
            name: values[0]
            for name, values in arguments.items()
            if not isinstance(values[0], list) and len(set(values)) == 1
        }
        stored.append(
            StoredEquation(
                name=equation_name(equation),
                table=table,
                labels=[each.place.label for each in own],
                lines=[each.place.row for each in own if each.place.row],
                constants=constants,
                arguments={name: values for name, values in arguments.items() if name not in constants},
                values=[nominal(each.value) for each in own],
            )
        )
    return stored


def _certified(result: Result) -> CertifiedQuantity:
    slopes = {each.input.id: each.sensitivity for each in Budget(result.number).components}
    return CertifiedQuantity(value=nominal(result.number), unit=result.unit, sensitivities=slopes)


def stored_measurement(evaluation: Evaluation[Any], measurement: Measurement) -> MeasuredResults:
    found = MeasuredResults(
        results=_members(measurement.results),
        main=measurement.main,
        tables={name: _table(evaluation.tables[name], sheet) for name, sheet in measurement.sheets.items()},
        equations=_equations(evaluation.steps.taken),
        inputs={name: stored_input(each) for name, each in evaluation.propagation.inputs.items()},
        standards={
            name: StoredStandard(
                value=link.value, u=link.u, unit=link.unit, origin=link.origin, instrument=link.instrument
            )
            for name, link in evaluation.propagation.links.items()
        },
        exact_readings=list(evaluation.exact_columns),
        details=measurement.details,
        certified={
            "type": measurement.serves_as,
            "keys": measurement.certified_keys,
            "quantities": {name: _certified(result) for name, result in measurement.certified.items()},
        },
    )
    if measurement.points:
        found["points"] = [_members(point) for point in measurement.points]
    if measurement.benches:
        found["benches"] = {name: _members(bench) for name, bench in measurement.benches.items()}
    return found


def stored_simulation(found: MonteCarlo) -> Simulation:
    return Simulation(
        trials=found.trials,
        seed=found.seed,
        mean=found.mean,
        u=found.u,
        symmetric=list(found.symmetric),
        shortest=list(found.shortest),
        first_order=list(found.first_order),
        tolerance=found.tolerance,
        validated=found.validated,
        converged=found.converged,
        edges=found.edges,
        density=found.density,
    )
