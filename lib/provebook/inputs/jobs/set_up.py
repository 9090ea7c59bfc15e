"""This module reads a set-up (计量标准装置) and merges it into a job.

A set-up has the keys that stay the same from one job to the next. It is stated once, in `setups/`.
"""

import copy
import datetime
from contextlib import suppress
from pathlib import Path
from typing import Any

from provebook.basis import limits
from provebook.basis.errors import BadInput, quoted, suggestion
from provebook.basis.messages import say
from provebook.inputs.sheets.plausible import amount_and_unit
from provebook.inputs.sheets.text import folded

from .fields import Section, Text, reader_of
from .keyfile import KeyFile
from .liquid import Liquid
from .quantities import UNCERTAINTY_KEYS, expand_shorthand
from .register import same_calibration
from .renamed_keys import with_new_names
from .workbook import Files, StoredFiles, normalised_path
from .yamlfile import read_yaml

FOLDER = "setups"
# A set-up may have these top keys.
_SET_UP_KEYS = (
    "format",
    "procedure",
    "kind",
    "measurement_standard",
    "reference",
    "equipment",
    "liquid",
    "extra",
    "options",
    "test_conditions",
    "record",
    "item",
    "ambient",
    "cmc",
    "conformity",
    "usual",
    "form",
)
# A set-up may have these keys under `record`.
_SET_UP_RECORD_KEYS = ("basis", "place", "operator", "checker", "approver", "remarks", "specimen")
# In these blocks, a set-up gives only uncertainties, and each job gives the values.
_MEASURED_BLOCKS = ("item", "ambient")
DENSITIES = ("density_15", "density_20", "hydrometer", "api_gravity")


class FormLayout(Section):
    """What a set-up's record form has beyond the columns that are required or that an instrument reads."""

    columns: list[Text] = []
    """The form also has these columns, such as `pulses` or `t_change`."""
    tables: list[Text] = []
    """The form has these tables, such as `as_found`. Naming a bench's other tables replaces a rig's usual four."""
    benches: list[Text] = ["A"]
    """These are the names of a rig's benches. Each bench gets a sheet."""


def set_up_path(name: str) -> str:
    """Return `setups/NAME.yaml` for a name that is written with or without that folder and ending."""
    stem = normalised_path(name).removeprefix(f"{FOLDER}/").removesuffix(".yaml")
    return f"{FOLDER}/{stem}.yaml"


def is_set_up(path: Path) -> bool:
    """Tell whether a path names a YAML file in a workbook's `setups/`. A folder of jobs may have that name too."""
    folder = path.absolute().parent
    is_among_jobs = folder.parent.name == "params"
    return path.suffix.casefold() in (".yaml", ".yml") and folder.name.casefold() == FOLDER and not is_among_jobs


def set_ups_in(workbook: Path) -> list[str]:
    """Return the names of a workbook's set-ups, without hidden and temporary files."""
    return sorted(path.stem for path in (workbook / FOLDER).glob("[!.~]*.yaml"))


def states_only_uncertainty(written: Any) -> bool:
    """Tell whether what is written is an uncertainty without a value, such as `±0.5 mm` or `{mpe: 0.5 mm}`."""
    if isinstance(written, str) and written.lstrip().startswith("±"):
        return True
    return isinstance(written, dict) and bool(written) and set(written) <= set(UNCERTAINTY_KEYS)


def read_set_up(files: Files, name: str) -> KeyFile:
    """Return the keys of a set-up, or raise `BadInput` if it is missing or has keys that belong to one test."""
    path = set_up_path(name)
    if not isinstance(files, StoredFiles) and not files.has(path):
        hint = suggestion(name, set_ups_in(files.root))
        raise BadInput(say("no set-up {found}{hint}", found=quoted(name), hint=hint))
    file = with_new_names(read_yaml(path, files.read(path, limits.JOB_BYTES)))
    blocks = {key: value for key, value in file.data.items() if isinstance(value, dict)}
    for key in file.data:
        if key not in _SET_UP_KEYS:
            reason = say("is no key of a set-up{hint}", hint=suggestion(key, _SET_UP_KEYS))
            file.problems.append(file.problem(reason, key))
    for key in blocks.get("record", {}):
        if key not in _SET_UP_RECORD_KEYS:
            reason = say("is no key of a set-up{hint}", hint=suggestion(key, _SET_UP_RECORD_KEYS))
            file.problems.append(file.problem(reason, "record", key))
    for section in _MEASURED_BLOCKS:
        for key, written in blocks.get(section, {}).items():
            # Whether a set-up serves meters of mass or of volume is no value of one test.
            if written is not None and key != "quantity" and not states_only_uncertainty(written):
                reason = say("belongs to one test; a set-up may give only its uncertainty, such as {{mpe: 0.5 mm}}")
                file.problems.append(file.problem(reason, section, key))
    if file.problems:
        raise BadInput(*file.problems)
    return file


def _merged_quantity(in_set_up: Any, in_job: Any) -> Any:
    """Return the job's value with the uncertainty with which the set-up measures it, unless the job states its own.

    If the job has no value, return the set-up's. An uncertainty alone is no value.
    """
    if in_job is None:
        return None if states_only_uncertainty(in_set_up) else in_set_up
    try:
        job_quantity = expand_shorthand(in_job)
        if not isinstance(job_quantity, str):
            return in_job
        _, unit = amount_and_unit(job_quantity)
        set_up_quantity = expand_shorthand(in_set_up, unit)
    except ValueError:  # A bad value is reported later, when the job is validated.
        return in_job
    if isinstance(set_up_quantity, dict):
        return set_up_quantity | {"value": in_job}
    return in_job


def _merged_quantities(in_set_up: dict[str, Any], in_job: dict[str, Any]) -> dict[str, Any]:
    """Return a block of the job in which each key of the set-up's block is merged by `_merged_quantity`."""
    return in_job | {key: _merged_quantity(value, in_job.get(key)) for key, value in in_set_up.items()}


def liquid_name(liquid: dict[str, Any]) -> str:
    """Return one spelling for each liquid. Diesel and kerosene are both a `product`, so they keep their own words."""
    written = liquid.get("name") or "water"
    reader = reader_of(Liquid.model_fields["name"])
    if reader:
        with suppress(ValueError):  # An unknown name is reported later, when the job is validated.
            name = reader.read(written)
            if name != "product":
                return str(name)
    return folded(str(written))


def _merged_liquid(in_set_up: dict[str, Any], in_job: dict[str, Any]) -> dict[str, Any]:
    """Return the job's liquid with the keys that it leaves to the set-up.

    A job that names another liquid takes nothing from the set-up. A density in the job replaces the set-up's, even if
    the two are given under different keys.
    """
    if in_job.get("name") and liquid_name(in_job) != liquid_name(in_set_up):
        return in_job
    if any(in_job.get(key) for key in DENSITIES):
        replaced = [key for key in (*DENSITIES, "temperature") if not in_job.get(key)]
        in_set_up = {key: value for key, value in in_set_up.items() if key not in replaced}
    return _merged_quantities(in_set_up, in_job)


def _merged_keys(in_set_up: dict[str, Any], in_job: dict[str, Any]) -> dict[str, Any]:
    """Return the keys of both blocks. The job's value wins unless it was left blank."""
    return in_set_up | {key: value for key, value in in_job.items() if value is not None}


def _merged_block(name: str, in_set_up: dict[str, Any], in_job: dict[str, Any]) -> dict[str, Any]:
    """Return the job's top block of this name, with the keys that it leaves to the set-up."""
    if name == "liquid":
        return _merged_liquid(in_set_up, in_job)
    if name in _MEASURED_BLOCKS:
        return _merged_quantities(in_set_up, in_job)
    merged = _merged_keys(in_set_up, in_job)
    if name == "equipment":
        for identifier, entry in in_set_up.items():
            if isinstance(entry, dict) and isinstance(in_job.get(identifier), dict):
                merged[identifier] = _merged_keys(entry, in_job[identifier])
    return merged


def with_set_up(files: Files, job: KeyFile) -> KeyFile:
    """Add to a job the keys that it leaves to its set-up, and return the same job."""
    name = job.data.get("set_up")
    if not isinstance(name, str):
        return job
    try:
        set_up = read_set_up(files, name)
    except BadInput as error:
        if files.has(set_up_path(name)):
            raise
        raise BadInput(job.problem(str(error), "set_up")) from None  # The fault is in the job's name for its set-up.
    job.set_up = set_up
    if set_up.data.get("procedure") and job.data.get("procedure"):
        set_up_procedure = folded(str(set_up.data["procedure"]))
        job_procedure = folded(str(job.data["procedure"]))
        if set_up_procedure != job_procedure:
            reason = say(
                "{name} is a set-up for {theirs}, not {ours}", name=name, theirs=set_up_procedure, ours=job_procedure
            )
            raise BadInput(job.problem(reason, "set_up"))
    for key, in_set_up in copy.deepcopy(set_up.data).items():
        if key == "form":  # The layout of the record form is no key of a job.
            continue
        in_job = job.data.get(key)
        # A table of `cmc` is one value, so the job's table replaces the set-up's as a whole.
        if key != "cmc" and isinstance(in_set_up, dict) and isinstance(in_job, dict | None):
            job.data[key] = _merged_block(key, in_set_up, in_job or {})
        elif in_job is None:
            job.data[key] = in_set_up
    return job


def _certified_entries(set_up: KeyFile) -> dict[str, Any]:
    """Return a set-up's equipment by identifier, and its `measurement_standard` under an empty identifier."""
    entries = {"": set_up.data.get("measurement_standard")}
    equipment = set_up.data.get("equipment")
    if isinstance(equipment, dict):
        entries |= equipment
    return {identifier: entry for identifier, entry in entries.items() if isinstance(entry, dict)}


def has_new_equipment(used: KeyFile, current: KeyFile, day: datetime.date) -> bool:
    """Tell whether a standard or instrument of a set-up has been replaced or certified anew since a test.

    An entry that was only corrected does not count.

    Parameters
    ----------
    used
        The set-up as the test used it.
    current
        The set-up as it is now.
    day
        The day of the test.
    """
    current_entries = _certified_entries(current)
    for identifier, used_entry in _certified_entries(used).items():
        if identifier not in current_entries or not same_calibration(used_entry, current_entries[identifier], day):
            return True
    return False
