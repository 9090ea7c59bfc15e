"""A notebook as a record keeps it: with nothing that depends on time, place or engine."""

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


def _outputs(outputs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    kept: list[dict[str, Any]] = []
    for output in (each for each in outputs if each.get("name") != "stderr"):  # warnings name this machine's paths
        if output["output_type"] == "stream" and kept and kept[-1]["output_type"] == "stream":
            kept[-1]["text"] += output["text"]
        else:
            kept.append({key: value for key, value in output.items() if key != "transient"})
    return kept


def normalised_notebook(notebook: Notebook, executed: bool) -> Notebook:
    cells = []
    for index, cell in enumerate(notebook["cells"]):
        tags = list(cell["metadata"].get("tags", []))
        kept = {
            "cell_type": cell["cell_type"],
            "id": f"cell-{index}",
            "metadata": {"tags": tags} if tags else {},
            "source": "".join(cell["source"]),
        }
        if cell["cell_type"] == "code":
            kept |= {
                "execution_count": cell["execution_count"] if executed else None,
                "outputs": _outputs(cell["outputs"]) if executed else [],
            }
        cells.append(kept)
    return {"cells": cells, "metadata": _METADATA, "nbformat": 4, "nbformat_minor": 5}


def notebook_bytes(notebook: Notebook) -> bytes:
    return json.dumps(notebook, ensure_ascii=False, indent=1, sort_keys=True).encode() + b"\n"


def find_notebook(name: str, workbook: Path | None) -> Notebook:
    """The workbook's own wins over the packaged one. Its outputs and its what-ifs are no part of a record."""
    relative = f"notebooks/{name}.ipynb"
    path = workbook / relative if workbook and (workbook / relative).is_file() else packaged_workbook() / relative
    try:
        notebook = json.loads(read_limited(path, relative))
        notebook["cells"] = [each for each in notebook["cells"] if "what-if" not in each["metadata"].get("tags", [])]
        return normalised_notebook(notebook, executed=False)
    except (ValueError, LookupError, TypeError, AttributeError):
        raise BadInput(
            say("{file}: not a notebook; mend it, or delete it to use the packaged one", file=relative)
        ) from None


def notebook_digest(notebook: Notebook) -> str:
    return sha256(notebook_bytes(notebook))
