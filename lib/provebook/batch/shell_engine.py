"""This module has a papermill engine that runs the cells in an IPython shell, with no kernel."""

from pathlib import Path
from typing import Any

import nbformat
from papermill.engines import Engine

from provebook.basis.messages import user_language

from .calls import Call, Failure
from .preloading import load_libraries
from .shell import Output, run_cells
from .workers import call_in_worker


class ShellEngine(Engine):  # type: ignore[misc]
    @classmethod
    def execute_managed_notebook(
        cls,
        nb_man: Any,
        kernel_name: str,
        execution_timeout: float | None = None,
        resources: Any = None,
        in_worker: bool = False,
        **unused: Any,
    ) -> None:
        """Run a notebook's cells, and put their outputs into the notebook.

        Parameters
        ----------
        nb_man
            papermill's manager of the notebook.
        kernel_name
            It is ignored, because no kernel is started.
        execution_timeout
            The time limit for the whole notebook, in seconds.
        resources
            It may name the folder to run in, as `{"metadata": {"path": folder}}`. nbclient takes the same.
        in_worker
            Whether this process is a worker already. If it is not, the cells run in a process of their own.
        """
        sources = [cell.source for cell in nb_man.nb.cells if _has_code(cell)]
        metadata = (resources or {}).get("metadata", {})
        folder = Path(metadata.get("path") or ".").absolute()
        if in_worker:
            _store_outputs(nb_man, run_cells(sources, folder))
            return
        call = Call(run_cells, (sources, folder), execution_timeout, load_libraries, alone=True)
        answer = call_in_worker(call, user_language())
        if isinstance(answer, Failure):
            raise RuntimeError(answer.message)
        _store_outputs(nb_man, answer)


def _has_code(cell: Any) -> bool:
    return bool(cell.cell_type == "code" and cell.source.strip())


def _store_outputs(manager: Any, outputs_by_cell: list[list[Output]]) -> None:
    """Put the outputs into their cells, and report each cell to papermill, up to the first cell that failed."""
    executed_count = 0
    for index, cell in enumerate(manager.nb.cells):
        manager.cell_start(cell, index)
        if _has_code(cell):
            outputs = outputs_by_cell[executed_count]
            cell.outputs = [nbformat.from_dict(output) for output in outputs]  # type: ignore[no-untyped-call]
            executed_count += 1
            cell.execution_count = executed_count
        failed = any(output.output_type == "error" for output in cell.get("outputs", ()))
        if failed:
            manager.cell_exception(cell, cell_index=index)
        manager.cell_complete(cell, cell_index=index)
        if failed:
            break
