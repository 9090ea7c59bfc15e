"""One notebook through papermill, in a worker."""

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
from .engine import NAME
from .pools import Settings
from .preloading import load_libraries, load_papermill
from .released import is_released

_GRACE = 15  # seconds past the notebook's own limit, for a kernel to start and to stop


def worker_preparation(settings: Settings) -> Callable[[], None]:
    return load_papermill if settings.engine == "kernel" else load_libraries


def notebook_call(
    function: Callable[..., Any], arguments: tuple[Any, ...], notebook: Notebook, settings: Settings
) -> Call:
    """Of a function that will `execute` this notebook."""
    if settings.engine == "kernel":
        return Call(function, arguments, settings.timeout + _GRACE, worker_preparation(settings))
    return Call(
        function, arguments, settings.timeout or None, worker_preparation(settings), alone=not is_released(notebook)
    )


def _with_kernel(timeout: float) -> dict[str, Any]:
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager

    class OwnKernel(AsyncKernelManager):
        """Always this interpreter, whatever kernels the user has installed under the name python3."""

        def __init__(self, **settings: Any) -> None:
            super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **settings)

    seconds = max(round(timeout), 1)
    return {"kernel_manager_class": OwnKernel, "shutdown_kernel": "immediate", "execution_timeout": seconds}


def execute_notebook(notebook: Notebook, parameters: dict[str, Any], folder: Path, settings: Settings) -> Notebook:
    """It goes in as an object, and its folder as a resource: papermill reads braces in a path as a template."""
    import nbformat
    import papermill

    logging.getLogger("papermill").setLevel(logging.ERROR)
    how = _with_kernel(settings.timeout) if settings.engine == "kernel" else {"engine_name": NAME, "in_worker": True}
    how |= {"kernel_name": "python3", "progress_bar": False, "request_save_on_cell_execute": False}
    how |= {"resources": {"metadata": {"path": str(folder)}}}
    node = nbformat.from_dict(json.loads(notebook_bytes(notebook)))  # type: ignore[no-untyped-call]
    for attempts_left in (2, 1, 0):
        try:
            done = papermill.execute_notebook(node, None, parameters, **how)
            break
        except papermill.PapermillExecutionError as error:
            if error.ename == "BadInput":
                raise BadInput(error.evalue) from None
            raised = f"{error.ename}: {error.evalue}"
            raise NotebookFailed(
                say("the notebook failed in cell {cell}: {error}", cell=error.exec_count, error=raised)
            ) from None
        except TimeoutError:
            late = say("the notebook passed its time limit of {seconds:g} s", seconds=settings.timeout)
            raise NotebookFailed(late) from None
        except RuntimeError as error:
            # Parallel kernels can clash on a port as they start.
            if not (attempts_left and "kernel_info" in str(error)):
                raise NotebookFailed(str(error)) from None
    return normalised_notebook(done, executed=True)
