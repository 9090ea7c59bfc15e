"""Which notebooks may share a worker: those whose code is a release's, and so is known to leave nothing behind.

In a checkout the packaged notebooks are the user's to edit, so `released.txt` lists the code by its digest.
`python -m provebook.batch.released` adds that of the packaged notebooks as they are now.
"""

import json
from functools import cache
from pathlib import Path

from provebook.archive.records.notebooks import Notebook, find_notebook
from provebook.inputs.jobs.workbook import packaged_workbook, sha256
from provebook.regulations import PROCEDURES
from provebook.version import __version__

_LIST = Path(__file__).with_suffix(".txt")


def code_digest(notebook: Notebook) -> str:
    return sha256(json.dumps([cell["source"] for cell in notebook["cells"] if cell["cell_type"] == "code"]).encode())


@cache
def _released() -> set[str]:
    return {line.split()[0] for line in _LIST.read_text("utf-8").splitlines()}


def is_released(notebook: Notebook) -> bool:
    return code_digest(notebook) in _released()


def _list_this_release() -> None:
    lines = [line for line in _LIST.read_text("utf-8").splitlines() if line.split()[1] != __version__]
    for name in sorted((*PROCEDURES, "periodic_review")):
        lines.append(f"{code_digest(find_notebook(name, packaged_workbook()))} {__version__} {name}")
    _LIST.write_bytes("".join(f"{line}\n" for line in lines).encode())


if __name__ == "__main__":
    _list_this_release()
