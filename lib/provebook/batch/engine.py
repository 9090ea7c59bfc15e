"""The papermill engine `provebook_fork`: each notebook runs in a forked child of this process.

A kernel spends most of its life importing. A child starts with everything loaded, and its state dies with it.
"""

import os
import signal
import sys
import time
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any

import nbformat
from papermill.engines import Engine

NAME = "provebook_fork"


def forking_is_safe() -> bool:
    """Windows has no fork, and macOS's system libraries do not survive one."""
    return sys.platform == "linux"


def _run_in_child(sources: list[str], folder: str | None, pipe: Connection) -> None:
    status = 1
    try:
        from .shell import run_cells

        if folder:
            os.chdir(folder)
        for outputs in run_cells(sources):
            pipe.send(outputs)
        status = 0
    finally:
        os._exit(status)  # never back into the parent's code


class ForkEngine(Engine):  # type: ignore[misc]
    @classmethod
    def execute_managed_notebook(
        cls, nb_man: Any, kernel_name: str, execution_timeout: float | None = None, resources: Any = None, **unused: Any
    ) -> None:
        """`execution_timeout` is for the whole notebook. `resources` may name its folder, as for nbclient."""
        if not hasattr(os, "fork"):
            raise RuntimeError(f"the engine {NAME} needs fork, which this system lacks; use the default engine")
        cells = nb_man.nb.cells
        sources = [cell.source for cell in cells if cell.cell_type == "code" and cell.source.strip()]
        receiver, sender = Pipe(duplex=False)
        sys.stdout.flush()
        if (child := os.fork()) == 0:
            _run_in_child(sources, (resources or {}).get("metadata", {}).get("path"), sender)
        sender.close()
        deadline, count = time.monotonic() + execution_timeout if execution_timeout else None, 0
        try:
            for index, cell in enumerate(cells):
                nb_man.cell_start(cell, index)
                if cell.cell_type == "code" and cell.source.strip():
                    if not receiver.poll(deadline and max(deadline - time.monotonic(), 0)):
                        raise TimeoutError(f"the notebook passed its time limit of {execution_timeout:g} s")
                    cell.execution_count = count = count + 1
                    cell.outputs = [nbformat.from_dict(output) for output in receiver.recv()]  # type: ignore[no-untyped-call]
                failed = any(output.output_type == "error" for output in cell.get("outputs", ()))
                if failed:
                    nb_man.cell_exception(cell, cell_index=index)
                nb_man.cell_complete(cell, cell_index=index)
                if failed:
                    break
        except EOFError:
            raise RuntimeError("the notebook's process died") from None
        finally:
            receiver.close()
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
