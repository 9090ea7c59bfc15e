"""This module puts a job and its measurement into the shape of `results.json`."""

import datetime
import math
from collections import defaultdict
from typing import Any, cast

from pydantic import BaseModel

from provebook.inputs.jobs.as_read import stored_keys
from provebook.inputs.jobs.laboratory import Laboratory
from provebook.inputs.jobs.loading import Verification
from provebook.inputs.jobs.quantities import Curve, Quantity, Uncertainty
from provebook.inputs.jobs.workbook import sha256
from provebook.inputs.sheets.tables import Row, Table
from provebook.regulations.common.evaluation import Evaluation
from provebook.regulations.common.procedure import CalculatedTable, Measurement, Result
from provebook.regulations.common.regulation import Regulation
from provebook.regulations.common.steps import Equation, Step
from provebook.results.accessors import results_by_path
from provebook.results.content import (
    AsRead,
    CertifiedQuantity,
    Decision,
    JobDescription,
    MeasuredResults,
    Results,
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
    """Return the number, or None in place of an infinity, which JSON does not have."""
    return number if math.isfinite(number) else None


def _stated_uncertainty(stated: Quantity | Uncertainty) -> dict[str, Any]:
    return {
        "u": stated.u,
        "distribution": stated.distribution,
        "limit": stated.u * stated.limit_factor,
        "is_mpe": stated.limit_factor != 2,
    }


def _curve_as_json(curve: Curve) -> list[dict[str, Any]]:
    points = []
    for index, quantity in enumerate(curve.values):
        point = _as_json(quantity)
        if curve.at:
            point["at"] = list(curve.at[index])
        points.append(point)
    return points


def _as_json(value: Any) -> Any:
    """Return a part of the job as JSON data, without the keys whose value is None."""
    if isinstance(value, Quantity):
        uncertainty = _stated_uncertainty(value) if value.u else {}
        return {"value": value.value, "unit": value.unit} | uncertainty
    if isinstance(value, Uncertainty):
        return {"unit": value.unit} | _stated_uncertainty(value)
    if isinstance(value, Curve):
        return _curve_as_json(value)
    if isinstance(value, BaseModel):
        value = {field.alias or name: getattr(value, name) for name, field in type(value).model_fields.items()}
    if isinstance(value, dict):
        return {key: _as_json(member) for key, member in value.items() if member is not None}
    return value.isoformat() if isinstance(value, datetime.date) else value


def laboratory_keys(laboratory: Laboratory) -> dict[str, str]:
    """Return the keys of `lab.yaml` that describe the laboratory, without its settings."""
    return {key: value for key, value in _as_json(laboratory).items() if key not in ("format", "numbers", "options")}


def _table_source(table: Table) -> TableSource:
    """Return where a table was read from, and which of its rows were rejected."""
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


def _table_sources(verification: Verification) -> dict[str, TableSource]:
    if verification.record:
        return verification.record.get("sources", {})
    return {name: _table_source(table) for name, table in verification.tables.items()}


def _as_read(verification: Verification) -> AsRead:
    as_read = AsRead(job=stored_keys(verification.job), registers={})
    for identifier, (file, keys) in verification.registers.items():
        as_read["registers"][identifier] = {"file": file, "keys": sorted(keys)}
    return as_read


def describe_job(verification: Verification, regulation: Regulation, language: str) -> JobDescription:
    """Return the part of `results.json` that is known before anything is calculated."""
    job = verification.job
    files = verification.files
    previous_digests = {upstream.record: upstream.digest for upstream in verification.previous.values()}
    description = JobDescription(
        format=1,
        version=__version__,
        regulation=regulation.name,
        procedure=job.procedure,
        kind=job.kind,
        date=job.date.isoformat(),
        item=_as_json(job.item),
        job=verification.name,
        id=verification.id,
        language=language,
        draft=regulation.draft,
        reconstructed=regulation.reconstructed,
        record=_as_json(job.record),
        ambient=_as_json(job.ambient),
        liquid=_as_json(job.liquid),
        checks=_as_json(job.checks),
        setup=_as_json(getattr(job, "test_conditions", {})),
        options=_as_json(job.options),
        extra=_as_json(job.extra),
        laboratory=laboratory_keys(verification.laboratory),
        reference=getattr(job, "reference", None),
        equipment=_as_json(job.equipment),
        chain={name: upstream.summary() for name, upstream in verification.standards.items()},
        previous=[{"record": record, "digest": digest} for record, digest in previous_digests.items()],
        overrides=verification.overrides,
        what_if=_as_json(job.what_if),
        sources=_table_sources(verification),
        as_read=_as_read(verification),
        files={place: sha256(files.contents[place]) for place in sorted(files.contents)},
        supersedes=files.supersedes,
    )
    if job.example:
        description["example"] = _as_json(job.example)
    if job.measurement_standard:
        description["measurement_standard"] = _as_json(job.measurement_standard)
    return description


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
    """Write these limits and this target for U into a stored result, and return that result."""
    if lower is not None:
        member["lower_limit"] = lower
    if upper is not None:
        member["limit"] = upper
    if target is not None:
        member["U_target"] = target
    return member


def stored_decision(conformity: Conformity) -> Decision:
    return Decision(
        probability=conformity.probability,
        test_uncertainty_ratio=conformity.test_uncertainty_ratio,
        decision=conformity.decision,
    )


def stored_budget(budget: Budget) -> StoredResult:
    """Return a result with its budget, as `results.json` stores it."""
    return StoredResult(
        value=budget.value,
        unit=budget.unit,
        u=budget.u,
        dof=_finite(budget.dof),
        k=budget.k,
        U=budget.U,
        U95=budget.U95,
        budget=[
            {
                "input": quantity.id,
                "sensitivity": sensitivity,
                "contribution": contribution,
                "share": budget.share(contribution**2),
            }
            for quantity, sensitivity, contribution in budget.stated_components()
        ],
        by_instrument=[
            {"instrument": name, "contribution": math.sqrt(abs(variance)), "share": budget.share(variance)}
            for name, variance in budget.by_instrument()
        ],
    )


def _stored_results(results: dict[str, Result]) -> dict[str, StoredResult]:
    stored_results = {}
    for name, result in results.items():
        if result.has_budget:
            stored = stored_budget(Budget(result.number, result.unit))
        else:
            stored = StoredResult(value=result.number, unit=result.unit)
        stored_results[name] = set_limits(stored, result.lower, result.upper, result.target)
    return stored_results


def stored_rows(rows: list[Row]) -> list[StoredRow]:
    return [dict(row) for row in rows]


def _last_digits(table: Table, calculated: CalculatedTable) -> dict[str, list[float | None]]:
    """Return, by column, the last digit to which the reading of each row was written."""
    digits_by_line = {row.line: row.last_digits for row in table.rows}
    columns = dict.fromkeys(column for digits in digits_by_line.values() for column in digits)
    return {column: [digits_by_line[row.line].get(column) for row in calculated.rows] for column in columns}


def _stored_table(table: Table, calculated: CalculatedTable) -> StoredTable:
    present = dict.fromkeys(column for row in calculated.rows for column in row)
    reading_units = {column.name: column.unit for column in table.spec.columns if column.name in present}
    calculated_units = {column: calculated.units[column] for column in present if column not in reading_units}
    stored = StoredTable(
        units=reading_units | calculated_units,
        readings=[column for column in reading_units if column in table.columns],
        rows=stored_rows(calculated.rows),
        lines=[row.line for row in calculated.rows],
        last_digits=_last_digits(table, calculated),
    )
    if table.layout.grid.rearranged:
        stored["places"] = [str(table.label(row)) for row in calculated.rows]
    return stored


def equation_name(equation: Equation) -> str:
    """Return a name such as `jjg209.waterdraw`. One that is not under `provebook.equations` has its module in full."""
    module = equation.__module__.removeprefix("provebook.equations.")
    return f"{module}.{equation.__name__}"


def _estimate(argument: Any) -> Any:
    return [nominal(number) for number in argument] if isinstance(argument, list) else nominal(argument)


def _stored_equation(equation: Equation, table: str, steps: list[Step]) -> StoredEquation:
    """Return the uses of one equation in one table. An argument that never changes is stored once, as a constant."""
    constants = {}
    arguments = {}
    for name in steps[0].arguments:
        values = [_estimate(step.arguments[name]) for step in steps]
        if not isinstance(values[0], list) and len(set(values)) == 1:
            constants[name] = values[0]
        else:
            arguments[name] = values
    return StoredEquation(
        name=equation_name(equation),
        table=table,
        labels=[step.place.label for step in steps],
        lines=[step.place.row for step in steps if step.place.row],
        constants=constants,
        arguments=arguments,
        values=[nominal(step.value) for step in steps],
    )


def _stored_equations(steps: list[Step]) -> list[StoredEquation]:
    grouped_steps: dict[tuple[Equation, str], list[Step]] = defaultdict(list)
    for step in steps:
        grouped_steps[step.equation, step.place.table].append(step)
    return [_stored_equation(equation, table, group) for (equation, table), group in grouped_steps.items()]


def _certified_quantity(result: Result) -> CertifiedQuantity:
    sensitivities = {component.input.id: component.sensitivity for component in Budget(result.number).components}
    return CertifiedQuantity(value=nominal(result.number), unit=result.unit, sensitivities=sensitivities)


def _remove_limits(stored: MeasuredResults) -> None:
    """Take the limits of a class off every result. A calibration uses them only as the scale for its queries."""
    for _, result in results_by_path(cast(Results, stored)):
        result.pop("lower_limit", None)
        result.pop("limit", None)
        result.pop("U_target", None)


def stored_measurement(evaluation: Evaluation[Any], measurement: Measurement) -> MeasuredResults:
    """Return the part of `results.json` that holds the calculated values, their budgets and their equations."""
    stored = MeasuredResults(
        results=_stored_results(measurement.results),
        main=measurement.main,
        tables={name: _stored_table(evaluation.tables[name], sheet) for name, sheet in measurement.sheets.items()},
        equations=_stored_equations(evaluation.steps.taken),
        inputs={name: stored_input(quantity) for name, quantity in evaluation.propagation.inputs.items()},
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
            "quantities": {name: _certified_quantity(result) for name, result in measurement.certified.items()},
        },
    )
    if measurement.points:
        stored["points"] = [_stored_results(point) for point in measurement.points]
    if measurement.benches:
        stored["benches"] = {name: _stored_results(bench) for name, bench in measurement.benches.items()}
    if evaluation.job.is_calibration:
        _remove_limits(stored)
    return stored


def stored_simulation(simulation: MonteCarlo) -> Simulation:
    return Simulation(
        trials=simulation.trials,
        seed=simulation.seed,
        mean=simulation.mean,
        u=simulation.u,
        symmetric=list(simulation.symmetric),
        shortest=list(simulation.shortest),
        first_order=list(simulation.first_order),
        tolerance=simulation.tolerance,
        validated=simulation.validated,
        converged=simulation.converged,
        edges=simulation.edges,
        density=simulation.density,
    )
