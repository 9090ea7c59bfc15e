"""One notebook through papermill."""

import json
import logging
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

from ..basis.errors import BadInput
from ..records.notebooks import Notebook, as_bytes, normalised_notebook
from .engine import NAME


class NotebookFailed(Exception):
    """For another reason than bad input."""


class _OwnKernel(AsyncKernelManager):
    """Always this interpreter, whatever kernels the user has installed under the name python3."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **settings)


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
    return normalised_notebook(done, executed=True)
