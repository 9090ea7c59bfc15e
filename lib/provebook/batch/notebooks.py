"""One notebook through papermill, with nothing in the outcome that depends on time, place or engine."""

import json
import logging
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

from ..jobs.errors import BadInput
from ..jobs.workbook import packaged, read_limited, sha256
from .engine import NAME

Notebook = dict[str, Any]
_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


class NotebookFailed(Exception):
    """For another reason than bad input."""


class _OwnKernel(AsyncKernelManager):
    """Always this interpreter, whatever kernels the user has installed under the name python3."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **settings)


def _outputs(outputs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    kept: list[dict[str, Any]] = []
    for output in (each for each in outputs if each.get("name") != "stderr"):  # warnings name this machine's paths
        if output["output_type"] == "stream" and kept and kept[-1]["output_type"] == "stream":
            kept[-1]["text"] += output["text"]
        else:
            kept.append({key: value for key, value in output.items() if key != "transient"})
    return kept


def _normalised(notebook: Notebook, executed: bool) -> Notebook:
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


def as_bytes(notebook: Notebook) -> bytes:
    return json.dumps(notebook, ensure_ascii=False, indent=1, sort_keys=True).encode() + b"\n"


def find_notebook(name: str, workbook: Path | None) -> Notebook:
    """The workbook's own wins over the packaged one. Outputs saved in it make no difference."""
    relative = f"notebooks/{name}.ipynb"
    path = workbook / relative if workbook and (workbook / relative).is_file() else packaged() / relative
    try:
        return _normalised(json.loads(read_limited(path, relative)), executed=False)
    except (ValueError, LookupError, TypeError, AttributeError):
        raise BadInput(f"{relative}: not a notebook; mend it, or delete it to use the packaged one") from None


def notebook_digest(notebook: Notebook) -> str:
    return sha256(as_bytes(notebook))


def execute(
    notebook: Notebook, parameters: dict[str, Any], folder: Path, engine: str, timeout: float | None
) -> Notebook:
    """The notebook goes in as an object and its folder as a resource: papermill reads braces in a path as a template,
    and its `cwd` would move the whole process."""
    logging.getLogger("papermill").setLevel(logging.ERROR)
    settings: dict[str, Any] = (
        {"engine_name": NAME}
        if engine == "fork"
        else {"kernel_manager_class": _OwnKernel, "shutdown_kernel": "immediate"}
    )
    settings |= {"kernel_name": "python3", "progress_bar": False, "request_save_on_cell_execute": False}
    settings |= {
        "execution_timeout": timeout and max(round(timeout), 1),
        "resources": {"metadata": {"path": str(folder)}},
    }
    node = nbformat.from_dict(json.loads(as_bytes(notebook)))  # type: ignore[no-untyped-call]
    for attempts_left in (2, 1, 0):
        try:
            done = papermill.execute_notebook(node, None, parameters, **settings)
            break
        except papermill.PapermillExecutionError as error:
            if error.ename == "BadInput":
                raise BadInput(error.evalue) from None
            raise NotebookFailed(
                f"the notebook failed in cell {error.exec_count}: {error.ename}: {error.evalue}"
            ) from None
        except TimeoutError:
            raise NotebookFailed(f"the notebook passed its time limit of {timeout:g} s") from None
        except RuntimeError as error:
            # Parallel kernels can clash on a port as they start.
            if not (attempts_left and "kernel_info" in str(error)):
                raise NotebookFailed(str(error)) from None
    return _normalised(done, executed=True)
