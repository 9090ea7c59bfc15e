"""This module runs one notebook through papermill, in a worker."""

import json
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

from provebook.archive.records.notebooks import Notebook, normalised_notebook, notebook_bytes
from provebook.basis.errors import BadInput
from provebook.basis.messages import say

from .calls import Call
from .calls import NotebookFailed as NotebookFailed
from .engine import ENGINE_NAME
from .pools import Settings
from .preloading import load_libraries, load_papermill
from .released import is_released

# A kernel gets this much time beyond the notebook's own limit, to start and to stop.
_KERNEL_GRACE_SECONDS = 15
# Kernels that start at the same time can choose the same port, so a failed start is tried again.
_KERNEL_ATTEMPTS = 3
_WIDGET_STATE = "application/vnd.jupyter.widget-state+json"


def worker_preparation(settings: Settings) -> Callable[[], None]:
    """Return the function that loads what a worker needs for the chosen engine."""
    return load_papermill if settings.engine == "kernel" else load_libraries


def notebook_call(
    function: Callable[..., Any], arguments: tuple[Any, ...], notebook: Notebook, settings: Settings
) -> Call:
    """Return the call of a function that will run this notebook with `execute_notebook`."""
    preparation = worker_preparation(settings)
    if settings.engine == "kernel":
        return Call(function, arguments, settings.timeout + _KERNEL_GRACE_SECONDS, preparation)
    return Call(function, arguments, settings.timeout or None, preparation, alone=not is_released(notebook))


def _kernel_options(timeout: float) -> dict[str, Any]:
    """Return papermill's options for running a notebook in a Jupyter kernel."""
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager

    class ThisInterpreterKernel(AsyncKernelManager):
        """This manager always starts this interpreter, whatever kernels the user has installed as python3."""

        def __init__(self, **settings: Any) -> None:
            super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **settings)

    seconds = max(round(timeout), 1)
    return {"kernel_manager_class": ThisInterpreterKernel, "shutdown_kernel": "immediate", "execution_timeout": seconds}


def _papermill_options(folder: Path, settings: Settings) -> dict[str, Any]:
    if settings.engine == "kernel":
        engine_options = _kernel_options(settings.timeout)
    else:
        engine_options = {"engine_name": ENGINE_NAME, "in_worker": True}
    return engine_options | {
        "kernel_name": "python3",
        "progress_bar": False,
        "request_save_on_cell_execute": False,
        "resources": {"metadata": {"path": str(folder)}},
    }


def _cell_error(name: str, text: str, cell: int | None) -> Exception:
    """Return the error to raise for an exception in a cell, or in an Output widget if `cell` is None."""
    if name == "BadInput":
        return BadInput(text)
    raised = f"{name}: {text}"
    if cell is None:
        failure = NotebookFailed(say("the notebook failed within an Output widget: {error}", error=raised))
    else:
        failure = NotebookFailed(say("the notebook failed in cell {cell}: {error}", cell=cell, error=raised))
    failure.raised = name
    return failure


def _error_in_a_widget(executed: Notebook) -> dict[str, Any] | None:
    """Return the first error that an Output widget caught. A kernel reports such a cell as a success."""
    widgets = executed["metadata"].get("widgets", {}).get(_WIDGET_STATE, {}).get("state", {})
    for widget in widgets.values():
        for output in widget["state"].get("outputs", ()):
            if output["output_type"] == "error":
                return dict(output)
    return None


def execute_notebook(
    notebook: Notebook, parameters: dict[str, Any], folder: Path, settings: Settings, hidden_cells: int = 0
) -> Notebook:
    """Run a notebook in this folder, and return it with its outputs.

    papermill reads braces in a path as a template. So it is given the notebook as an object, and the folder as a
    resource. The first `hidden_cells` are not the user's, and are not counted in a message.
    """
    import nbformat
    import papermill

    logging.getLogger("papermill").setLevel(logging.ERROR)
    options = _papermill_options(folder, settings)
    node = nbformat.from_dict(json.loads(notebook_bytes(notebook)))  # type: ignore[no-untyped-call]
    for attempt in range(1, _KERNEL_ATTEMPTS + 1):
        try:
            executed = papermill.execute_notebook(node, None, parameters, **options)
            break
        except papermill.PapermillExecutionError as error:
            raise _cell_error(error.ename, error.evalue, (error.exec_count or 0) - hidden_cells) from None
        except TimeoutError:
            message = say("the notebook passed its time limit of {seconds:g} s", seconds=settings.timeout)
            raise NotebookFailed(message) from None
        except RuntimeError as error:
            kernel_did_not_start = "kernel_info" in str(error)
            if attempt == _KERNEL_ATTEMPTS or not kernel_did_not_start:
                raise NotebookFailed(str(error)) from None
    if swallowed := _error_in_a_widget(executed):
        raise _cell_error(swallowed["ename"], swallowed["evalue"], None)
    return normalised_notebook(executed, executed=True)
