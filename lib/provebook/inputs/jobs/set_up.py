"""A set-up (计量标准装置): the keys that stay the same from one job to the next, stated once in `setups/`."""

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
from .keyfile import KeyFile, Keys
from .liquid import Liquid
from .quantities import UNCERTAINTY_KEYS, expand_shorthand
from .register import same_calibration
from .renamed_keys import with_new_names
from .workbook import Files, StoredFiles, normalised_path
from .yamlfile import read_yaml

FOLDER = "setups"
_STANDING = (
    *("format", "procedure", "measurement_standard", "reference", "equipment", "liquid", "extra", "options"),
    *("test_conditions", "record", "item", "ambient", "form"),
)
_STANDING_OF_THE_RECORD = ("place", "operator", "checker", "approver", "remarks", "specimen")
DENSITIES = ("density_15", "density_20", "hydrometer", "api_gravity")


class FormLayout(Section):
    """What a set-up's record form has beyond the columns that are required or that an instrument reads."""

    columns: list[Text] = []
    """Further columns, such as `pulses` or `t_change`."""
    tables: list[Text] = []
    """A rig's tables; by default `scale`, `diverter` and the two of flow stability."""
    benches: list[Text] = ["A"]
    """The names of a rig's benches, each of which gets a sheet."""


def set_up_path(name: str) -> str:
    return f"{FOLDER}/{normalised_path(name).removeprefix(f'{FOLDER}/').removesuffix('.yaml')}.yaml"


def set_ups_in(workbook: Path) -> list[str]:
    return sorted(each.stem for each in (workbook / FOLDER).glob("[!.~]*.yaml"))


def states_only_uncertainty(written: Any) -> bool:
    if isinstance(written, str) and written.lstrip().startswith("±"):
        return True
    return isinstance(written, dict) and bool(written) and set(written) <= set(UNCERTAINTY_KEYS)


def read_set_up(files: Files, name: str) -> KeyFile:
    path = set_up_path(name)
    if not isinstance(files, StoredFiles) and not files.has(path):
        raise BadInput(
            say("no set-up {found}{hint}", found=quoted(name), hint=suggestion(name, set_ups_in(files.root)))
        )
    file = with_new_names(read_yaml(path, files.read(path, limits.JOB_BYTES)))
    blocks = {key: each for key, each in file.data.items() if isinstance(each, dict)}
    of_one_test: list[Keys] = [(key,) for key in file.data if key not in _STANDING]
    of_one_test += [("record", key) for key in blocks.get("record", ()) if key not in _STANDING_OF_THE_RECORD]
    for keys in of_one_test:
        hint = suggestion(str(keys[-1]), _STANDING_OF_THE_RECORD if keys[1:] else _STANDING)
        file.problems.append(file.problem(say("is no key of a set-up{hint}", hint=hint), *keys))
    for section in ("item", "ambient"):
        for key, written in blocks.get(section, {}).items():
            if written is not None and not states_only_uncertainty(written):
                reason = say("belongs to one test; a set-up may give only its uncertainty, such as {{mpe: 0.5 mm}}")
                file.problems.append(file.problem(reason, section, key))
    if file.problems:
        raise BadInput(*file.problems)
    return file


def _quantity(standing: Any, own: Any) -> Any:
    """A value of the job's own, with the uncertainty with which the set-up measures it."""
    if own is None:
        return None if states_only_uncertainty(standing) else standing
    try:
        stated = expand_shorthand(own)
        usual = expand_shorthand(standing, amount_and_unit(stated)[1] if isinstance(stated, str) else "")
    except ValueError:  # it is told of when it is read
        return own
    return usual | {"value": own} if isinstance(usual, dict) and isinstance(stated, str) else own


def liquid_name(liquid: dict[str, Any]) -> str:
    """One spelling for each liquid. Diesel and kerosene are both a `product`, and so keep their own words."""
    written, reader = liquid.get("name") or "water", reader_of(Liquid.model_fields["name"])
    with suppress(ValueError):  # it is told of when it is read
        if reader and (name := reader.read(written)) != "product":
            return str(name)
    return folded(str(written))


def _liquid(standing: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """Another liquid has nothing of the set-up's. A density of today's takes the place of the usual one."""
    if own.get("name") and liquid_name(own) != liquid_name(standing):
        return own
    if any(own.get(key) for key in DENSITIES):
        measured = [key for key in (*DENSITIES, "temperature") if not own.get(key)]
        standing = {key: value for key, value in standing.items() if key not in measured}
    return own | {key: _quantity(value, own.get(key)) for key, value in standing.items()}


def _block(name: str, standing: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    if name == "liquid":
        return _liquid(standing, own)
    if name in ("item", "ambient"):
        return own | {key: _quantity(value, own.get(key)) for key, value in standing.items()}
    merged = standing | {key: value for key, value in own.items() if value is not None}
    for key in standing if name == "equipment" else ():
        if isinstance(standing[key], dict) and isinstance(own.get(key), dict):
            merged[key] = _block("entry", standing[key], own[key])
    return merged


def with_set_up(files: Files, job: KeyFile) -> KeyFile:
    """The job, with the keys that it leaves to its set-up."""
    name = job.data.get("set_up")
    if not isinstance(name, str):
        return job
    try:
        set_up = job.set_up = read_set_up(files, name)
    except BadInput as error:
        if files.has(set_up_path(name)):
            raise
        raise BadInput(job.problem(str(error), "set_up")) from None
    procedures = [folded(str(each.data["procedure"])) for each in (set_up, job) if each.data.get("procedure")]
    if len(set(procedures)) > 1:
        reason = say("{name} is a set-up for {theirs}, not {ours}", name=name, theirs=procedures[0], ours=procedures[1])
        raise BadInput(job.problem(reason, "set_up"))
    for key, standing in copy.deepcopy(set_up.data).items():
        own = job.data.get(key)
        if isinstance(standing, dict) and isinstance(own, dict | None) and key != "form":
            job.data[key] = _block(key, standing, own or {})
        elif own is None and key != "form":
            job.data[key] = standing
    return job


def has_new_equipment(used: KeyFile, found: KeyFile, day: datetime.date) -> bool:
    """Whether a standard or instrument of the set-up has since been replaced or certified anew, and not just mended."""

    def certified(file: KeyFile) -> dict[str, Any]:
        equipment = file.data.get("equipment")
        listed = {"": file.data.get("measurement_standard")} | (equipment if isinstance(equipment, dict) else {})
        return {name: each for name, each in listed.items() if isinstance(each, dict)}

    now = certified(found)
    return any(name not in now or not same_calibration(each, now[name], day) for name, each in certified(used).items())
