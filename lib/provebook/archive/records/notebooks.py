"""This module prepares a notebook for a record, by removing whatever depends on the time, the place or the engine."""

import json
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


def notebook_digest(notebook: Notebook) -> str:
    return sha256(notebook_bytes(notebook))
