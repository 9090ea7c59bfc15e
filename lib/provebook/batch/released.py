"""This module tells which notebooks may share a worker.

Only a notebook with the code of a release may do so, because that code is known to leave nothing behind. In a checkout
the user can edit the packaged notebooks, so `released.txt` lists the released code by its digest.
`python -m provebook.batch.released` adds the digests of the packaged notebooks as they are now.
"""

import json
from functools import cache
from pathlib import Path

from provebook.archive.records.notebooks import Notebook, find_notebook
from provebook.inputs.jobs.workbook import packaged_workbook, sha256
from provebook.regulations import PROCEDURES
from provebook.version import __version__

# Each line has a digest, a version and the name of a notebook.
_DIGEST_FILE = Path(__file__).with_suffix(".txt")


def code_digest(notebook: Notebook) -> str:
    sources = [cell["source"] for cell in notebook["cells"] if cell["cell_type"] == "code"]
    return sha256(json.dumps(sources).encode())


@cache
def _released_digests() -> set[str]:
    return {line.split()[0] for line in _DIGEST_FILE.read_text("utf-8").splitlines()}


def is_released(notebook: Notebook) -> bool:
    return code_digest(notebook) in _released_digests()


def _list_this_release() -> None:
    """Write this version's lines of `released.txt` again, and keep those of other versions."""
    lines = [line for line in _DIGEST_FILE.read_text("utf-8").splitlines() if line.split()[1] != __version__]
    for name in sorted((*PROCEDURES, "periodic_review")):
        notebook = find_notebook(name, packaged_workbook())
        lines.append(f"{code_digest(notebook)} {__version__} {name}")
    _DIGEST_FILE.write_bytes("".join(f"{line}\n" for line in lines).encode())


if __name__ == "__main__":
    _list_this_release()
