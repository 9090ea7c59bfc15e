"""This module runs cells in an IPython shell, and gathers their outputs as a Jupyter kernel would send them."""

import base64
import gc
import io
import os
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path
from typing import Any

from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

Output = dict[str, Any]
_outputs: list[Output] = []  # The outputs of the cell that is running.


def _mime_bundle(data: dict[str, Any], metadata: dict[str, Any] | None) -> Output:
    """Return an output's data and metadata as a notebook stores them, with any bytes in base64."""
    encoded = {}
    for mime_type, content in data.items():
        encoded[mime_type] = base64.b64encode(content).decode() if isinstance(content, bytes) else content
    return {"data": encoded, "metadata": metadata or {}}


class _Stream(io.TextIOBase):
    """This stream gathers what a cell prints."""

    def __init__(self, name: str) -> None:
        self._name = name

    def write(self, text: str) -> int:
        _outputs.append({"output_type": "stream", "name": self._name, "text": text})
        return len(text)


class _Publisher(DisplayPublisher):
    """This publisher gathers what a cell passes to `display`."""

    def publish(self, data: dict[str, Any], metadata: dict[str, Any] | None = None, *rest: Any, **more: Any) -> None:
        _outputs.append({"output_type": "display_data", **_mime_bundle(data, metadata)})

    def clear_output(self, wait: bool = False) -> None:
        _outputs.clear()


class _ResultHook(DisplayHook):
    """This hook gathers the value of a cell's last expression."""

    def write_output_prompt(self) -> None:
        """Write nothing, because a notebook draws its own prompts."""

    def write_format_data(self, format_dict: dict[str, Any], md_dict: dict[str, Any] | None = None) -> None:
        bundle = _mime_bundle(format_dict, md_dict)
        _outputs.append({"output_type": "execute_result", "execution_count": self.prompt_count, **bundle})

    def finish_displayhook(self) -> None:
        self._is_active = False


class _Shell(InteractiveShell):
    def enable_gui(self, gui: str | None = None) -> None:
        """Start no event loop, because inline figures need none."""

    def init_virtualenv(self) -> None:
        """Add no virtual environment, because the notebook must see only this interpreter's packages."""

    def _showtraceback(self, etype: type[BaseException], evalue: BaseException, stb: list[str]) -> None:
        _outputs.append({"output_type": "error", "ename": etype.__name__, "evalue": str(evalue), "traceback": stb})


@cache
def _shell() -> Any:
    config = Config({"HistoryManager": {"enabled": False}, "InteractiveShell": {"xmode": "Plain", "colors": "nocolor"}})
    return _Shell.instance(config=config, display_pub_class=_Publisher, displayhook_class=_ResultHook)


def _configure_like_a_kernel() -> None:
    """Give matplotlib and pandas the settings that they would have in a Jupyter kernel."""
    import matplotlib
    import pandas as pd

    backend = "module://matplotlib_inline.backend_inline"
    os.environ["MPLBACKEND"] = backend
    matplotlib.rcParams["backend"] = backend
    pd.set_option("display.max_columns", 20)  # Outside a kernel, pandas fits its tables to a terminal.


def _clear_bounded_caches() -> None:
    """Clear the calculation's caches that have a size limit. Every cache that holds a job's data has one."""
    cached_function_type = type(_shell)
    for name, module in list(sys.modules.items()):
        if name.startswith("provebook.") and not name.startswith("provebook.reports."):
            for member in vars(module).values():
                if isinstance(member, cached_function_type) and member.cache_info().maxsize:
                    member.cache_clear()


def _forget_the_job() -> None:
    """Clear the job's cached data, and the shell's variables and history."""
    _clear_bounded_caches()
    _shell().reset()
    gc.collect()
    gc.freeze()  # What is left belongs to the libraries, and need not be searched again after every job.


def _run_cell(source: str) -> list[Output]:
    _outputs.clear()
    with redirect_stdout(_Stream("stdout")), redirect_stderr(_Stream("stderr")):
        result = _shell().run_cell(source, store_history=True)
    if not result.success and not _has_error(_outputs):
        error = result.error_before_exec or result.error_in_exec
        _outputs.append({"output_type": "error", "ename": type(error).__name__, "evalue": str(error), "traceback": []})
    return list(_outputs)


def _has_error(outputs: list[Output]) -> bool:
    return any(output["output_type"] == "error" for output in outputs)


def run_cells(sources: list[str], folder: Path) -> list[list[Output]]:
    """Run the cells in this folder, and return the outputs of each. The first cell that fails is the last to run.

    Afterwards this clears what a released notebook leaves behind. Any other notebook may leave anything, so it needs a
    process of its own.
    """
    _configure_like_a_kernel()
    outputs_by_cell: list[list[Output]] = []
    try:
        with chdir(folder):
            for source in sources:
                outputs = _run_cell(source)
                outputs_by_cell.append(outputs)
                if _has_error(outputs):
                    break
    finally:
        _forget_the_job()
    return outputs_by_cell
