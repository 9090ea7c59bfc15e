"""What a worker loads once, for all its notebooks. None of it sees a job."""

import gc
import sys
from functools import cache
from importlib import import_module

# jsonschema loads this if it is installed, and so spends two seconds on a grammar that no notebook's schema uses.
_NEEDLESS = "rfc3987_syntax"


@cache
def load_papermill() -> None:
    sys.modules[_NEEDLESS] = None  # type: ignore[assignment]
    try:
        import_module("papermill")
    finally:
        del sys.modules[_NEEDLESS]


@cache
def load_libraries() -> None:
    gc.disable()  # what is loaded stays for good, so searching it for garbage is a waste, now and later
    try:
        load_papermill()
        for module in ("notebook.analysis", "notebook.frames", "notebook.views", "reports.files", "reports.report"):
            import_module(f"provebook.{module}")
    finally:
        gc.freeze()
        gc.set_threshold(100_000)  # a job's garbage is collected when it ends
        gc.enable()
