"""This module notes every file of the workbook that a notebook opens, so that its record can keep a copy.

It listens to Python's audit events, so it also sees what `open`, pandas or an `import` reads. `provebook run` puts a
cell that calls `start` before the notebook, and one that calls `finish` after it.
"""

import datetime
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.jobs.workbook import MANIFEST, read_limited

RECORDED = "recorded.json"
_TABLE_ENDINGS = (".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".et")
# In a checkout, Python's own libraries and provebook lie inside the workbook. They are no inputs.
_SOFTWARE = tuple({Path(folder).resolve() for folder in (sys.prefix, sys.base_prefix, Path(__file__).parents[1])})


@dataclass
class Recording:
    """What one run of a notebook has read and recorded so far."""

    root: Path
    date: datetime.date
    is_date_stated: bool
    module_folder: str
    files: dict[str, bytes] = field(default_factory=dict)
    written: set[Path] = field(default_factory=set)
    lookups: dict[str, Any] = field(default_factory=dict)
    worksheet: Any = None
    is_paused: bool = False

    def is_input(self, path: Path) -> bool:
        if not path.is_relative_to(self.root) or path in self.written or _is_software(path):
            return False
        parts = path.relative_to(self.root).parts
        is_hidden = any(part.startswith(".") or part == "__pycache__" for part in parts)
        return not is_hidden and parts != (MANIFEST,)

    def note_reading(self, path: Path) -> None:
        if self.is_input(path):
            name = path.relative_to(self.root).as_posix()
            if name not in self.files and path.is_file():
                self.files[name] = read_limited(path, name)
        elif path.suffix.casefold() in _TABLE_ENDINGS and path not in self.written and not _is_software(path):
            raise BadInput(
                say("{path}: a record could not keep this file; put it into the workbook's data/", path=path)
            )


_current: Recording | None = None


def current() -> Recording | None:
    """Return the recording of the notebook that `provebook run` is running, or None in JupyterLab."""
    return _current


def _is_software(path: Path) -> bool:
    return "site-packages" in path.parts or any(path.is_relative_to(folder) for folder in _SOFTWARE)


@contextmanager
def paused() -> Iterator[None]:
    """Do not note the files that are opened within the `with` block."""
    recording = _current or Recording(Path(), datetime.date.min, False, "")
    was_paused = recording.is_paused
    recording.is_paused = True
    try:
        yield
    finally:
        recording.is_paused = was_paused


def _on_audit_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or _current is None or _current.is_paused:
        return
    opened, _, flags = arguments
    if isinstance(opened, int):  # A file descriptor was opened before, by its name.
        return
    path = Path(os.path.normpath(Path(os.fsdecode(opened)).absolute()))
    with paused():
        if flags & (os.O_WRONLY | os.O_TRUNC):
            _current.written.add(path)
        else:
            _current.note_reading(path)


@cache
def _listen() -> None:
    """Add the hook once, since Python cannot remove one."""
    sys.addaudithook(_on_audit_event)


def start(root: str, date: str, is_date_stated: bool, module_folder: str) -> None:
    """Begin to note what is read.

    Parameters
    ----------
    root
        The workbook, or the copy of a record's inputs.
    date, is_date_stated
        The day of the work, and whether the job gave it.
    module_folder
        The folder from which the notebook may import. It is empty for a notebook that ships with provebook.
    """
    global _current
    _listen()
    if module_folder:
        sys.dont_write_bytecode = True
        sys.path.insert(0, module_folder)
    _current = Recording(Path(root), datetime.date.fromisoformat(date), is_date_stated, module_folder)


def _own_modules(recording: Recording) -> dict[str, Path]:
    """Return the source file of each module that was imported from the workbook."""
    modules = {}
    for name, module in list(sys.modules.items()):
        source = vars(module).get("__file__") if hasattr(module, "__dict__") else None
        if isinstance(source, str) and recording.is_input(Path(source).absolute()):
            modules[name] = Path(source).absolute()
    return modules


def stop() -> None:
    """End the recording, and forget the workbook's modules, so that a second run imports its own copies."""
    global _current
    recording, _current = _current, None
    if recording and recording.module_folder:
        for name in _own_modules(recording):
            del sys.modules[name]
        sys.path[:] = [folder for folder in sys.path if folder != recording.module_folder]


def finish(folder: str) -> None:
    """Write what was read into `inputs/` of this folder, and what the notebook recorded beside that."""
    recording = _current
    assert recording is not None
    recording.is_paused = True
    if recording.module_folder:
        # A module that has been compiled before is imported without opening its source.
        for source in _own_modules(recording).values():
            recording.note_reading(source)
    stop()
    for name, content in recording.files.items():
        path = Path(folder, "inputs", name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    recorded = recording.worksheet.recorded() if recording.worksheet else None
    content = json.dumps({"worksheet": recorded, "lookups": recording.lookups}, allow_nan=False).encode()
    Path(folder, RECORDED).write_bytes(content)
