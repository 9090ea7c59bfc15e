"""This module reads a notebook job, which is a file in `params/` that names a notebook and its parameters."""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from provebook.basis import limits
from provebook.basis.errors import BadInput, quoted, suggestion
from provebook.basis.messages import say
from provebook.inputs.sheets.text import to_halfwidth

from .fields import Date, Flag, Section, Text, whole_number
from .keyfile import KeyFile
from .workbook import Files, leaves_folder, normalised_path, read_limited
from .yamlfile import read_yaml

# This matches a plain number such as -12, 0.5 or 1e-3. A serial number such as 007 is none.
_NUMBER = re.compile(r"[-+]?((0|[1-9]\d*)(\.\d*)?|\.\d+)([eE][-+]?\d{1,2})?")
_YES = ("true", "yes", "是")
_NO = ("false", "no", "否")


class NotebookRecord(Section):
    """What the report of a notebook job says of who did the work."""

    number: Text | None = None
    operator: Text | None = None
    checker: Text | None = None
    approver: Text | None = None
    remarks: Text | None = None
    specimen: Flag = False
    """The data are simulated or only an example, which the report then says."""


class NotebookJob(Section):
    """A job that runs a notebook of the metrologist's own work."""

    format: Annotated[int, whole_number(1, 1)] = 1
    notebook: Text
    """The name of a notebook in `notebooks/`, or of one that ships with provebook."""
    parameters: dict[str, Any] = {}
    """Values for the names in the notebook's cell of parameters."""
    date: Date | None = None
    """The day of the work. By default it is the last date in the data, or else the day of the run."""
    record: NotebookRecord = Field(default_factory=NotebookRecord)


def names_a_notebook(file: KeyFile) -> bool:
    return "notebook" in file.data and "procedure" not in file.data


def notebook_job_file(path: Path) -> KeyFile | None:
    """Return the keys of a file if it is a notebook job. What is wrong with any other file is reported elsewhere."""
    if path.suffix.casefold() not in (".yaml", ".yml"):
        return None
    with suppress(BadInput):
        content = read_limited(path, path.name, limits.JOB_BYTES)
        if b"notebook" in content.replace(b"\0", b""):  # This spares most jobs a second parsing. UTF-16 has NULs.
            file = read_yaml(path.name, content)
            return file if names_a_notebook(file) else None
    return None


def read_notebook_job(files: Files) -> tuple[NotebookJob, KeyFile]:
    """Return a validated notebook job and its file. The notebook's name is left without its folder and ending."""
    file = read_yaml(files.job, files.read(files.job, limits.JOB_BYTES))
    job = file.validated(NotebookJob)
    job.notebook = normalised_path(job.notebook).removeprefix("notebooks/").removesuffix(".ipynb")
    if leaves_folder(job.notebook):
        raise BadInput(file.problem(say("must name a notebook within notebooks/"), "notebook"))
    return job, file


def typed_parameters(file: KeyFile, written: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """Return a job's parameters, each in the type of the notebook's own default.

    Parameters
    ----------
    file
        The job's file, for the place of an error.
    written
        The parameters as they were typed, with every value as text.
    defaults
        The values in the notebook's cell of parameters. One that is not a literal is None.
    """
    known = [name for name in defaults if name != "output_dir"]  # A record has its own folder.
    parameters = {}
    problems = []
    for name, value in written.items():
        try:
            if name not in known:
                raise ValueError(say("is no parameter of this notebook{hint}", hint=suggestion(name, known)))
            parameters[name] = _like(defaults[name], value)
        except ValueError as error:
            problems.append(file.problem(str(error), "parameters", name))
    if problems:
        raise BadInput(*problems)
    return parameters


def _like(default: Any, written: Any) -> Any:
    """Return a typed value as the same kind of value as a default. Where that is text, 007 stays 007."""
    if written is None:
        return "" if isinstance(default, str) else default
    if isinstance(default, list | tuple):
        members = written if isinstance(written, list) else [written]
        return [_like(default[0] if default else None, member) for member in members]
    if default is None or (isinstance(default, dict) and isinstance(written, dict)):
        return _guessed(written)
    if isinstance(default, dict):
        raise ValueError(say("found {found}, expected keys, each written as `key: value`", found=quoted(written)))
    if not isinstance(written, str):
        raise ValueError(say("found {found}, expected a single value", found=quoted(written)))
    if isinstance(default, str):
        return written
    value = _guessed(to_halfwidth(written))
    if isinstance(default, bool) != isinstance(value, bool) or isinstance(value, str):
        if isinstance(default, bool):
            raise ValueError(say("found {found}, expected true or false", found=quoted(written)))
        raise ValueError(say("found {found}, expected a plain number", found=quoted(written)))
    return float(value) if isinstance(default, float) else value


def _guessed(written: Any) -> Any:
    """Return plain numbers and flags as such, and any other text as it is."""
    if isinstance(written, dict):
        return {key: _guessed(member) for key, member in written.items()}
    if isinstance(written, list):
        return [_guessed(member) for member in written]
    if written is None:
        return None
    if _NUMBER.fullmatch(written):
        return int(written) if written.lstrip("+-").isdecimal() else float(written)
    if written.casefold() in _YES + _NO:
        return written.casefold() in _YES
    return written
