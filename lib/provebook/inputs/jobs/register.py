"""This module reads a file of the equipment register, and chooses the calibration that serves a test."""

import datetime
from contextlib import suppress
from typing import Any

from provebook.basis import limits
from provebook.basis.errors import BadInput, quoted
from provebook.basis.messages import say
from provebook.inputs.sheets.text import folded

from .fields import read_date
from .keyfile import KeyFile
from .workbook import Files, normalised_path
from .yamlfile import read_yaml

# In a file that lists `calibrations`, these keys may stand only inside one of them.
_KEYS_OF_ONE_CALIBRATION = ("certificate", "calibrated", "valid_until", "correction", "from")
# A calibration determines these values.
_CALIBRATED_KEYS = ("correction", "error", "volume", "k_factor", "mark", "neck_factor")


def date_in(keys: dict[str, Any], name: str) -> datetime.date | None:
    """Return the date under a key, or None if it cannot be read. A bad date is reported when the keys are validated."""
    with suppress(ValueError):
        return read_date(keys.get(name))
    return None


def _calibration_dates(register: KeyFile) -> list[datetime.date]:
    """Return the day of each calibration in a register file, or raise `BadInput` if the list is not sound."""
    calibrations = register.data["calibrations"]
    is_list_of_blocks = isinstance(calibrations, list) and all(isinstance(member, dict) for member in calibrations)
    if not calibrations or not is_list_of_blocks:
        reason = say("expected a list, each member starting with `- calibrated:`")
        raise BadInput(register.problem(reason, "calibrations"))
    for key in _KEYS_OF_ONE_CALIBRATION:
        if register.data.get(key) is not None:
            raise BadInput(register.problem(say("belongs to one calibration; move it into `calibrations`"), key))
    dates = []
    certificates = []
    for index, calibration in enumerate(calibrations):
        date = _calibration_date(register, index)
        if date in dates:
            reason = say("another calibration of the list has the same day")
            raise BadInput(register.problem(reason, "calibrations", index, "calibrated"))
        certificate = folded(str(calibration.get("certificate") or ""))
        if certificate and certificate in certificates:
            reason = say("another calibration of the list has the same certificate")
            raise BadInput(register.problem(reason, "calibrations", index, "certificate"))
        dates.append(date)
        certificates.append(certificate)
    return dates


def _calibration_date(register: KeyFile, index: int) -> datetime.date:
    """Return the day of one calibration in a register file, or raise `BadInput`."""
    written = register.data["calibrations"][index].get("calibrated")
    try:
        return read_date(written)
    except ValueError as error:
        if written:
            reason = say("found {found}: {error}", found=quoted(written), error=error)
        else:
            reason = say("is required: the day of this calibration")
        raise BadInput(register.problem(reason, "calibrations", index, "calibrated")) from None


def calibration_in_force(register: KeyFile, day: datetime.date | None) -> KeyFile:
    """Return a register's entry with the keys of its last calibration up to a day.

    If `day` is None, the last of all is taken. If every calibration is later than the day, the earliest is taken, and
    the rules then refuse it.
    """
    shared_keys = {key: value for key, value in register.data.items() if key != "calibrations" and value is not None}
    if register.data.get("calibrations") is None:
        return KeyFile(register.name, shared_keys, register.lines, register.problems, register.text)
    dates = _calibration_dates(register)
    dates_up_to_day = [date for date in dates if day is None or date <= day]
    index = dates.index(max(dates_up_to_day, default=min(dates)))
    calibration = {key: value for key, value in register.data["calibrations"][index].items() if value is not None}
    # The calibration's keys move to the top of the entry, so their lines are listed there too.
    lines = dict(register.lines)
    for keys, line in register.lines.items():
        if keys[:2] == ("calibrations", index):
            lines[keys[2:]] = line
    return KeyFile(register.name, shared_keys | calibration, lines, register.problems, register.text)


def read_register(files: Files, source: str, day: datetime.date | None) -> KeyFile:
    """Return the entry in the register file at `source`, with the calibration that is in force on a day."""
    register = read_yaml(normalised_path(source), files.read(source, limits.JOB_BYTES))
    return calibration_in_force(register, day)


def same_calibration(used: dict[str, Any], current: dict[str, Any], day: datetime.date) -> bool:
    """Tell whether an entry still has the calibration that a test used, perhaps corrected, and not another one.

    Parameters
    ----------
    used
        The entry's keys as the test used them.
    current
        The entry's keys as they are now.
    day
        The day of the test.
    """
    calibrated = date_in(current, "calibrated")
    if calibrated and calibrated > day and calibrated != date_in(used, "calibrated"):
        return False
    if used.get("from") or current.get("from"):
        return normalised_path(str(used.get("from"))) == normalised_path(str(current.get("from")))
    used_expiry = date_in(used, "valid_until")
    current_expiry = date_in(current, "valid_until")
    if not (used.get("certificate") and current.get("certificate")):
        return used_expiry is None or used_expiry == current_expiry
    # New values with a later validity are a recalibration whose certificate number was left as it stood.
    expires_later = used_expiry and current_expiry and current_expiry > used_expiry
    if expires_later and any(used.get(key) != current.get(key) for key in _CALIBRATED_KEYS):
        return False
    return folded(str(used["certificate"])) == folded(str(current["certificate"]))
