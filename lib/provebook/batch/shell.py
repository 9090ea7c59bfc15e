"""An IPython shell that gathers its cells' outputs as a kernel would send them."""

import base64
import io
import os
import sys
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

Output = dict[str, Any]
_outputs: list[Output] = []  # of the cell that is running; a process runs one notebook only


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


def run_cells(sources: list[str]) -> Iterator[list[Output]]:
    config = Config({"HistoryManager": {"enabled": False}, "InteractiveShell": {"xmode": "Plain", "colors": "nocolor"}})
    os.environ["MPLBACKEND"] = inline = "module://matplotlib_inline.backend_inline"
    if "matplotlib" in sys.modules:
        sys.modules["matplotlib"].rcParams["backend"] = inline
    if "pandas" in sys.modules:  # it was loaded outside a kernel, and so would fit its tables to a terminal
        sys.modules["pandas"].set_option("display.max_columns", 20)
    shell: Any = _Shell.instance(config=config, display_pub_class=_Publisher, displayhook_class=_Hook)
    for source in sources:
        _outputs.clear()
        with redirect_stdout(_Stream("stdout")), redirect_stderr(_Stream("stderr")):
            result = shell.run_cell(source, store_history=True)
        if not result.success and not any(each["output_type"] == "error" for each in _outputs):
            error = result.error_before_exec or result.error_in_exec
            _outputs.append(
                {"output_type": "error", "ename": type(error).__name__, "evalue": str(error), "traceback": []}
            )
        yield list(_outputs)
        if not result.success:
            return
