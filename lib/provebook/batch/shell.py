"""An IPython shell that gathers its cells' outputs as a kernel would send them."""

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
_outputs: list[Output] = []  # of the cell that is running


def _bundle(data: dict[str, Any], metadata: dict[str, Any] | None) -> Output:
    encoded = {
        kind: base64.b64encode(each).decode() if isinstance(each, bytes) else each for kind, each in data.items()
    }
    return {"data": encoded, "metadata": metadata or {}}


class _Stream(io.TextIOBase):
    def __init__(self, name: str) -> None:
        self._name = name

    def write(self, text: str) -> int:
        _outputs.append({"output_type": "stream", "name": self._name, "text": text})
        return len(text)


class _Publisher(DisplayPublisher):
    def publish(self, data: dict[str, Any], metadata: dict[str, Any] | None = None, *rest: Any, **more: Any) -> None:
        _outputs.append({"output_type": "display_data", **_bundle(data, metadata)})

    def clear_output(self, wait: bool = False) -> None:
        _outputs.clear()


class _Hook(DisplayHook):
    def write_output_prompt(self) -> None:
        """A notebook draws its own prompts."""

    def write_format_data(self, format_dict: dict[str, Any], md_dict: dict[str, Any] | None = None) -> None:
        _outputs.append(
            {"output_type": "execute_result", "execution_count": self.prompt_count, **_bundle(format_dict, md_dict)}
        )

    def finish_displayhook(self) -> None:
        self._is_active = False


class _Shell(InteractiveShell):
    def enable_gui(self, gui: str | None = None) -> None:
        """There is no event loop; inline figures need none."""

    def init_virtualenv(self) -> None:
        """The notebook must see this interpreter's packages and no others."""

    def _showtraceback(self, etype: type[BaseException], evalue: BaseException, stb: list[str]) -> None:
        _outputs.append({"output_type": "error", "ename": etype.__name__, "evalue": str(evalue), "traceback": stb})


@cache
def _shell() -> Any:
    config = Config({"HistoryManager": {"enabled": False}, "InteractiveShell": {"xmode": "Plain", "colors": "nocolor"}})
    return _Shell.instance(config=config, display_pub_class=_Publisher, displayhook_class=_Hook)


def _set_as_in_a_kernel() -> None:
    import matplotlib
    import pandas as pd

    os.environ["MPLBACKEND"] = matplotlib.rcParams["backend"] = "module://matplotlib_inline.backend_inline"
    pd.set_option("display.max_columns", 20)  # outside a kernel, pandas fits its tables to a terminal


def _forget_the_job() -> None:
    """Its names and history, and every cache of the calculation that is bounded, as one that holds jobs' data is."""
    for name, module in list(sys.modules.items()):
        if name.startswith("provebook.") and not name.startswith("provebook.reports."):
            for each in vars(module).values():
                if isinstance(each, type(_shell)) and each.cache_info().maxsize:
                    each.cache_clear()
    _shell().reset()
    gc.collect()
    gc.freeze()  # what is left is the libraries' own, and need not be searched again after every job


def _run(source: str) -> list[Output]:
    _outputs.clear()
    with redirect_stdout(_Stream("stdout")), redirect_stderr(_Stream("stderr")):
        result = _shell().run_cell(source, store_history=True)
    if not result.success and not _has_error(_outputs):
        error = result.error_before_exec or result.error_in_exec
        _outputs.append({"output_type": "error", "ename": type(error).__name__, "evalue": str(error), "traceback": []})
    return list(_outputs)


def _has_error(outputs: list[Output]) -> bool:
    return any(each["output_type"] == "error" for each in outputs)


def run_cells(sources: list[str], folder: Path) -> list[list[Output]]:
    """The outputs of each, as far as the first that fails.

    This undoes what a released notebook leaves behind. Any other may leave anything, and needs a process of its own.
    """
    _set_as_in_a_kernel()
    outputs: list[list[Output]] = []
    try:
        with chdir(folder):
            for source in sources:
                outputs.append(_run(source))
                if _has_error(outputs[-1]):
                    break
    finally:
        _forget_the_job()
    return outputs
