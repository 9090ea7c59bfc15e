"""This module loads the libraries that a worker keeps for all its notebooks. Nothing here sees a job."""

import gc
import sys
from functools import cache
from importlib import import_module

# jsonschema loads this module if it is installed, and spends two seconds on a grammar that no notebook's schema uses.
_SLOW_UNUSED_MODULE = "rfc3987_syntax"

# Garbage is collected when a job ends, so this high threshold of allocations makes collections rare during a job.
_GARBAGE_THRESHOLD = 100_000


@cache
def load_papermill() -> None:
    # While a module's entry is None, importing it fails as if it were not installed.
    sys.modules[_SLOW_UNUSED_MODULE] = None  # type: ignore[assignment]
    try:
        import_module("papermill")
    finally:
        del sys.modules[_SLOW_UNUSED_MODULE]


@cache
def load_libraries() -> None:
    """Load papermill, and the parts of provebook that a notebook uses."""
    # What is loaded here stays for good, so searching it for garbage would waste time, both now and later.
    gc.disable()
    try:
        load_papermill()
        for module in ("notebook.analysis", "notebook.frames", "notebook.views", "reports.files", "reports.report"):
            import_module(f"provebook.{module}")
    finally:
        gc.freeze()
        gc.set_threshold(_GARBAGE_THRESHOLD)
        gc.enable()
