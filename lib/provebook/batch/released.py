"""This module tells which notebooks may share a worker.

Only a notebook with the code of a release may do so, because that code is known to leave nothing behind. In a checkout
the user can edit the packaged notebooks, so `released.txt` lists the released code by its digest.
`python -m provebook.batch.released` adds the digests of the packaged notebooks as they are now.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any

from provebook.archive.records.notebooks import (
    Notebook,
    declared_parameters,
    find_notebook,
    only_sets_values,
    parameters_cell,
)
from provebook.inputs.jobs.workbook import packaged_workbook, sha256
from provebook.regulations import PROCEDURES
from provebook.version import __version__

# Each line has a digest, a version and the name of a notebook.
_DIGEST_FILE = Path(__file__).with_suffix(".txt")


# These ship for notebook jobs. They read only through a `Worksheet`, so an audit may run them on any record.
WORKSHEETS = (
    "comparison",
    "error_curve",
    "repeatability",
    "set_up_plan",
    "stability",
    "standard_report",
    "uncertainty_report",
)


def code_digest(notebook: Notebook) -> str:
    """Return the digest of a notebook's code. The values in its cell of parameters are no code."""
    sources: list[Any] = []
    parameters = parameters_cell(notebook)
    for cell in notebook["cells"]:
        if id(cell) == id(parameters) and only_sets_values(cell["source"]):
            sources.append(sorted(declared_parameters(notebook)))
        elif cell["cell_type"] == "code":
            sources.append(cell["source"])
    return sha256(json.dumps(sources).encode())


@cache
def _released_names() -> dict[str, str]:
    """Return the name of each released notebook, by the digest of its code."""
    lines = (line.split() for line in _DIGEST_FILE.read_text("utf-8").splitlines())
    return {digest: name for digest, _, name in lines}


def is_released(notebook: Notebook) -> bool:
    return code_digest(notebook) in _released_names()


def is_shipped_worksheet(notebook: Notebook) -> bool:
    return _released_names().get(code_digest(notebook)) in WORKSHEETS


def _list_this_release() -> None:
    """Write this version's lines of `released.txt` again, and keep those of other versions."""
    lines = [line for line in _DIGEST_FILE.read_text("utf-8").splitlines() if line.split()[1] != __version__]
    for name in sorted((*PROCEDURES, *WORKSHEETS, "periodic_review")):
        notebook = find_notebook(name, packaged_workbook())
        lines.append(f"{code_digest(notebook)} {__version__} {name}")
    _DIGEST_FILE.write_bytes("".join(f"{line}\n" for line in lines).encode())


if __name__ == "__main__":
    _list_this_release()
