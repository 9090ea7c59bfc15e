"""A papermill engine that runs the cells in an IPython shell, with no kernel."""

from pathlib import Path
from typing import Any

import nbformat
from papermill.engines import Engine

from provebook.basis.messages import user_language

from .calls import Call, Failure
from .preloading import load_libraries
from .shell import run_cells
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
        """In a process of its own, unless this is a worker already.

        `execution_timeout` is for the whole notebook. `resources` may name its folder, as for nbclient.
        """
        cells = nb_man.nb.cells
        sources = [cell.source for cell in cells if cell.cell_type == "code" and cell.source.strip()]
        folder = Path((resources or {}).get("metadata", {}).get("path") or ".").absolute()
        call = Call(run_cells, (sources, folder), execution_timeout, load_libraries, alone=True)
        outputs = run_cells(sources, folder) if in_worker else call_in_worker(call, user_language())
        if isinstance(outputs, Failure):
            raise RuntimeError(outputs.message)
        count = 0
        for index, cell in enumerate(cells):
            nb_man.cell_start(cell, index)
            if cell.cell_type == "code" and cell.source.strip():
                cell.outputs = [nbformat.from_dict(output) for output in outputs[count]]  # type: ignore[no-untyped-call]
                cell.execution_count = count = count + 1
            failed = any(output.output_type == "error" for output in cell.get("outputs", ()))
            if failed:
                nb_man.cell_exception(cell, cell_index=index)
            nb_man.cell_complete(cell, cell_index=index)
            if failed:
                break
