"""This module prepares a notebook for a record, by removing whatever depends on the time, the place or the engine."""

import ast
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.jobs.workbook import packaged_workbook, read_limited, sha256

Notebook = dict[str, Any]
_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def _normalised_outputs(outputs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return a cell's outputs without its warnings, and with neighbouring pieces of printed text joined."""
    kept: list[dict[str, Any]] = []
    for output in outputs:
        if output.get("name") == "stderr":  # Warnings name paths on the computer that ran the notebook.
            continue
        if output["output_type"] == "stream" and kept and kept[-1]["output_type"] == "stream":
            kept[-1]["text"] += output["text"]
        else:
            kept.append({key: value for key, value in output.items() if key != "transient"})
    return kept


def normalised_notebook(notebook: Notebook, executed: bool) -> Notebook:
    """Return a notebook with fixed cell ids and metadata. Its outputs are kept only if it is `executed`."""
    cells = []
    for index, cell in enumerate(notebook["cells"]):
        tags = list(cell["metadata"].get("tags", []))
        normalised = {
            "cell_type": cell["cell_type"],
            "id": f"cell-{index}",
            "metadata": {"tags": tags} if tags else {},
            "source": "".join(cell["source"]),
        }
        if cell["cell_type"] == "code":
            normalised["execution_count"] = cell["execution_count"] if executed else None
            normalised["outputs"] = _normalised_outputs(cell["outputs"]) if executed else []
        cells.append(normalised)
    return {"cells": cells, "metadata": _METADATA, "nbformat": 4, "nbformat_minor": 5}


def notebook_bytes(notebook: Notebook) -> bytes:
    return json.dumps(notebook, ensure_ascii=False, indent=1, sort_keys=True).encode() + b"\n"


def find_notebook(name: str, workbook: Path | None) -> Notebook:
    """Return the workbook's own notebook of this name, or else the packaged one.

    The outputs and the what-if cells are removed, since they are no part of a record.
    """
    relative = f"notebooks/{name}.ipynb"
    folder = workbook if workbook and (workbook / relative).is_file() else packaged_workbook()
    try:
        notebook = json.loads(read_limited(folder / relative, relative))
        notebook["cells"] = [cell for cell in notebook["cells"] if "what-if" not in cell["metadata"].get("tags", [])]
        return normalised_notebook(notebook, executed=False)
    except (ValueError, LookupError, TypeError, AttributeError):
        raise BadInput(
            say("{file}: not a notebook; mend it, or delete it to use the packaged one", file=relative)
        ) from None


def parameters_cell(notebook: Notebook) -> dict[str, Any] | None:
    """Return the cell that declares a notebook's parameters. papermill takes the first that has the tag."""
    tagged = [cell for cell in notebook["cells"] if "parameters" in cell["metadata"].get("tags", ())]
    return tagged[0] if tagged and tagged[0]["cell_type"] == "code" else None


def _statements(source: str) -> list[ast.stmt]:
    try:
        return ast.parse(source).body
    except (SyntaxError, ValueError):  # The cell may have IPython's own syntax.
        return []


def _assigned_name(statement: ast.stmt) -> str:
    """Return the name in a statement such as `limit = 0.1` or `limit: float = 0.1`, or else an empty string."""
    match statement:
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            return name
    return ""


def _literal_value(statement: ast.stmt) -> Any:
    """Return the value that a statement assigns. Raise `ValueError` if working it out would run any code."""
    try:
        return ast.literal_eval(statement.value)  # type: ignore[attr-defined]
    except (TypeError, AttributeError, RecursionError) as error:
        raise ValueError(error) from None


def declared_parameters(notebook: Notebook) -> dict[str, Any]:
    """Return a notebook's parameters with their defaults. A default that is not a literal is given as None."""
    cell = parameters_cell(notebook)
    if cell is None:
        return {}
    declared: dict[str, Any] = {}
    for statement in _statements(cell["source"]):
        if name := _assigned_name(statement):
            declared[name] = None
            with suppress(ValueError):
                declared[name] = _literal_value(statement)
    return declared


def only_sets_values(source: str) -> bool:
    """Tell whether a cell does nothing but give literal values to names, so that it holds no code."""
    statements = _statements(source)
    for statement in statements:
        if not (isinstance(statement, ast.Assign) and _assigned_name(statement)):
            return False
        try:
            _literal_value(statement)
        except ValueError:
            return False
    return bool(statements)


def procedure_notebook(procedure: str, workbook: Path | None) -> Notebook:
    """Return a procedure's notebook as a record has it. A run gives its own job, so the `job` in it is set aside."""
    notebook = find_notebook(procedure, workbook)
    packaged = find_notebook(procedure, None)
    cell = parameters_cell(notebook)
    packaged_cell = parameters_cell(packaged)
    if cell and packaged_cell and only_sets_values(cell["source"]):
        without_job = {"job": None}
        if declared_parameters(notebook) | without_job == declared_parameters(packaged) | without_job:
            cell["source"] = packaged_cell["source"]
    return notebook


def notebook_digest(notebook: Notebook) -> str:
    return sha256(notebook_bytes(notebook))
