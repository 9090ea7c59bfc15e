"""A file of the equipment register, and which of its calibrations serves a test."""

import datetime
from contextlib import suppress
from typing import Any

from provebook.basis import limits
from provebook.basis.errors import BadInput, quoted
from provebook.basis.messages import say
from provebook.inputs.sheets.text import folded

from .fields import read_date
from .keyfile import KeyFile, Keys
from .workbook import Files, normalised_path
from .yamlfile import read_yaml

_OF_ONE_CERTIFICATE = ("certificate", "calibrated", "valid_until", "correction", "from")
_CALIBRATED = ("correction", "error", "volume", "k_factor", "mark", "neck_factor")


def date_in(keys: dict[str, Any], name: str) -> datetime.date | None:
    """A date that cannot be read is told of when the keys are validated."""
    with suppress(ValueError):
        return read_date(keys.get(name))
    return None


def _dates(register: KeyFile) -> list[datetime.date]:
    """The day of each of its calibrations."""
    listed, dates = register.data["calibrations"], []
    if not isinstance(listed, list) or not listed or not all(isinstance(each, dict) for each in listed):
        raise BadInput(
            register.problem(say("expected a list, each member starting with `- calibrated:`"), "calibrations")
        )
    if stray := [key for key in _OF_ONE_CERTIFICATE if register.data.get(key) is not None]:
        raise BadInput(register.problem(say("belongs to one calibration; move it into `calibrations`"), stray[0]))
    certificates = [folded(str(each.get("certificate") or "")) for each in listed]
    for index, calibration in enumerate(listed):
        keys, written = ("calibrations", index, "calibrated"), calibration.get("calibrated")
        try:
            dates.append(read_date(written))
        except ValueError as error:
            reason = (
                say("found {found}: {error}", found=quoted(written), error=error)
                if written
                else say("is required: the day of this calibration")
            )
            raise BadInput(register.problem(reason, *keys)) from None
        if dates[-1] in dates[:-1]:
            raise BadInput(register.problem(say("another calibration of the list has the same day"), *keys))
        if certificates[index] and certificates[index] in certificates[:index]:
            keys = ("calibrations", index, "certificate")
            raise BadInput(register.problem(say("another calibration of the list has the same certificate"), *keys))
    return dates


def calibration_in_force(register: KeyFile, day: datetime.date | None) -> KeyFile:
    """The entry with the keys of its last calibration up to that day. If all are later, the rules refuse the first."""
    shared = {key: value for key, value in register.data.items() if key != "calibrations" and value is not None}
    if register.data.get("calibrations") is None:
        return KeyFile(register.name, shared, register.lines, register.problems, register.text)
    dates = _dates(register)
    index = dates.index(max((each for each in dates if day is None or each <= day), default=min(dates)))
    own = {key: value for key, value in register.data["calibrations"][index].items() if value is not None}
    lines: dict[Keys, int] = {
        keys[2:]: line for keys, line in register.lines.items() if keys[:2] == ("calibrations", index)
    }
    return KeyFile(register.name, shared | own, register.lines | lines, register.problems, register.text)


def read_register(files: Files, source: str, day: datetime.date | None) -> KeyFile:
    return calibration_in_force(read_yaml(normalised_path(source), files.read(source, limits.JOB_BYTES)), day)


def same_calibration(used: dict[str, Any], found: dict[str, Any], day: datetime.date) -> bool:
    """Whether `found` is the calibration that the test of that day used, perhaps corrected, and not another one."""
    calibrated = date_in(found, "calibrated")
    if calibrated and calibrated > day and calibrated != date_in(used, "calibrated"):
        return False
    if used.get("from") or found.get("from"):
        return normalised_path(str(used.get("from"))) == normalised_path(str(found.get("from")))
    ended, ends = date_in(used, "valid_until"), date_in(found, "valid_until")
    if not (used.get("certificate") and found.get("certificate")):
        return ended in (None, ends)
    # New values with a later validity are a recalibration whose certificate number was left as it stood.
    renewed = ended and ends and ends > ended and any(used.get(key) != found.get(key) for key in _CALIBRATED)
    return folded(str(used["certificate"])) == folded(str(found["certificate"])) and not renewed
