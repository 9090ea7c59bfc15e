"""This module fills in each entry of a job's `equipment` from the register file or stored record that it names."""

import copy
from dataclasses import dataclass, field
from typing import Any

from provebook.basis.errors import BadInput
from provebook.basis.messages import say

from .equipment import names_record
from .keyfile import KeyFile, Keys
from .register import date_in, read_register
from .upstream import Upstream
from .workbook import Files


@dataclass
class EquipmentSources:
    """Where the keys of a job's equipment came from.

    Parameters
    ----------
    registers
        The register file of each entry and the keys that came from that file, by equipment identifier.
    standards
        The stored record of each entry, by equipment identifier.
    replaced
        What a set-up, a register file or a record states for a key that was then given another value, by equipment
        identifier and key.
    unreadable
        The paths of the entries whose `from` could not be read.
    """

    registers: dict[str, tuple[str, set[str]]] = field(default_factory=dict)
    standards: dict[str, Upstream] = field(default_factory=dict)
    replaced: dict[tuple[str, str], Any] = field(default_factory=dict)
    unreadable: set[Keys] = field(default_factory=set)

    def note_replaced(self, identifier: str, source_keys: dict[str, Any], entry: dict[str, Any]) -> None:
        """Note each value of a source for which the entry has a different one."""
        for key, value in source_keys.items():
            if value is not None and entry.get(key) not in (None, value):
                self.replaced[identifier, key] = value


def expand_equipment(files: Files, file: KeyFile) -> EquipmentSources:
    """Add to each equipment entry in a job's file the keys that its `from` gives, and return where they came from.

    A source that cannot be read raises no error. It is added to the file's `problems`.
    """
    sources = EquipmentSources()
    equipment = file.data.get("equipment")
    if not isinstance(equipment, dict):
        return sources
    in_set_up = file.set_up.data.get("equipment") if file.set_up else None
    for identifier, entry in equipment.items():
        if not isinstance(entry, dict):
            continue
        if isinstance(in_set_up, dict) and isinstance(in_set_up.get(identifier), dict):
            sources.note_replaced(identifier, in_set_up[identifier], entry)
        if not isinstance(entry.get("from"), str):
            continue
        try:
            entry.update(_inherited_keys(files, file, identifier, entry, sources))
        except BadInput as error:
            for problem in error.problems:
                file.problems.append(file.problem(problem, "equipment", identifier, "from"))
            sources.unreadable.add(("equipment", identifier))
    return sources


def _inherited_keys(
    files: Files, file: KeyFile, identifier: str, entry: dict[str, Any], sources: EquipmentSources
) -> dict[str, Any]:
    """Return the keys that an entry gets from its register file or record, less those that it states itself.

    A register file may in turn be `from` a record. The register's keys then win over the record's.
    """
    inherited: dict[str, Any] = {}
    if names_record(entry["from"]):
        record = entry["from"]
    else:
        register = read_register(files, entry["from"], date_in(file.data, "date"))
        file.problems += register.problems
        file.included["equipment", identifier] = register
        inherited = copy.deepcopy(register.data)
        sources.registers[identifier] = (register.name, {key for key in inherited if entry.get(key) is None})
        record = inherited.pop("from", None)
        if record is not None and not (isinstance(record, str) and names_record(record)):
            raise BadInput(register.problem(say("a register file may only be `from` a stored record"), "from"))
        sources.note_replaced(identifier, inherited, entry)
    if record:
        upstream = Upstream.read(files, record)
        sources.standards[identifier] = upstream
        if upstream.results["job"] == files.name:
            raise BadInput(say("a job cannot be its own standard"))
        bench = entry.get("bench", inherited.get("bench"))
        certified = upstream.entry(identifier, bench)
        sources.note_replaced(identifier, certified, inherited | entry)
        inherited = certified | inherited
    new_keys = {key: value for key, value in inherited.items() if entry.get(key) is None}
    if record:
        new_keys["from"] = record
    return new_keys
