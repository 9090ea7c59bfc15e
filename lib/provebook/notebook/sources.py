"""This module finds a worksheet's files and records: in the workbook, or in the copies that a record keeps."""

import csv
import datetime
import io
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from provebook.analysis.calculation import Calculation, judged_results
from provebook.archive.ledger.event_log import Ledger
from provebook.archive.ledger.lookups import Answer, look_up
from provebook.archive.ledger.removals import why_absent
from provebook.basis import limits
from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.jobs.loading import load
from provebook.inputs.jobs.set_up import read_set_up
from provebook.inputs.jobs.workbook import (
    MANIFEST,
    Files,
    leaves_folder,
    normalised_path,
    packaged_workbook,
    read_limited,
    sha256,
    workbook_of,
)
from provebook.inputs.sheets.text import folded
from provebook.regulations import PROCEDURES
from provebook.results.content import Results

from . import recording

Rows = Sequence[Mapping[str, Any]]
_PLANNED_JOB = "params/(plan).yaml"


def _refuse_outside(reference: str) -> None:
    if leaves_folder(normalised_path(reference)):
        raise BadInput(
            say("{path}: a record could not keep this file; put it into the workbook's data/", path=reference)
        )


class _FilesInside(Files):
    """A workbook's files, without any that lie outside it. So a record that is audited cannot name another file."""

    def read(self, reference: str, limit: int = limits.FILE_BYTES) -> bytes:
        _refuse_outside(reference)
        return super().read(reference, limit)

    def read_record(self, reference: str) -> tuple[str, bytes]:
        _refuse_outside(reference)
        return super().read_record(reference)


def _csv_bytes(rows: Rows) -> bytes:
    stream = io.StringIO()
    writer = csv.DictWriter(stream, list(dict.fromkeys(column for row in rows for column in row)))
    writer.writeheader()
    writer.writerows(rows)
    return stream.getvalue().encode()


class Sources:
    """The workbook in which a notebook runs. Outside any workbook, it is that of the examples."""

    def __init__(self) -> None:
        self.recording = recording.current()
        self.root = self.recording.root if self.recording else workbook_of(Path.cwd())
        if not self.recording and not (self.root / "params").is_dir():
            self.root = packaged_workbook()

    def files(self, job: str = "") -> Files:
        return _FilesInside(self.root, job)

    def _answer(self, question: str) -> Answer:
        """Ask the ledger. Among a record's inputs there is none, so the answer of that time is taken."""
        with recording.paused():
            if (self.root / MANIFEST).is_file():
                answers = json.loads(read_limited(self.root / MANIFEST, MANIFEST))["lookups"]
                if question not in answers:
                    raise BadInput(
                        say("{reference}: not among the record's own inputs, and is not read", reference=question)
                    )
                answer: Answer = answers[question]
            else:
                ledger = Ledger(self.root / "outputs")
                ledger.require_unbroken()
                answer = look_up(ledger, question)
        if self.recording:
            self.recording.lookups[question] = answer
        return answer

    def status(self, record: str) -> str:
        """Return `current`, `superseded`, `withdrawn`, or `void` for a record that was withdrawn for error."""
        return self._answer(f"record {record}")[0]["status"]

    def stored(self, question: str) -> list[tuple[str, str, Results]]:
        """Return the name, the status and the results of each record that a question to the ledger finds."""
        records = []
        for found in self._answer(question):
            if not (self.root / "outputs" / found["record"]).exists():
                with recording.paused():
                    fate = why_absent(Ledger(self.root / "outputs"), found["record"])
                if fate:
                    raise BadInput(fate)
            content = self.files().read(f"outputs/{found['record']}/results.json", limits.UNPACKED_BYTES)
            if sha256(content) != found["digest"]:
                path = f"outputs/{found['record']}"
                raise BadInput(
                    say("{path}/results.json: does not match its checksum, so the record is damaged", path=path)
                )
            records.append((found["record"], found["status"], json.loads(content)))
        return records

    def calculated(self, job: str) -> Results:
        """Return the results of a job file, with its files as they are now."""
        return judged_results(load(self.files(normalised_path(job)), PROCEDURES))

    def planned(
        self, set_up: str, day: datetime.date, item: Mapping[str, Any] | None, tables: Mapping[str, Rows]
    ) -> Results:
        """Return the measured results of a job that exists only in memory, and that has everything from a set-up."""
        files = self.files(_PLANNED_JOB)
        procedure = folded(str(read_set_up(files, set_up).data.get("procedure")))
        any_item = PROCEDURES[procedure].form.any_item if procedure in PROCEDURES else {}
        keys: dict[str, Any] = {"format": "1", "set_up": set_up, "kind": "initial", "date": day.isoformat()}
        keys["item"] = any_item if item is None else {"serial": "plan", **item}
        if tables:
            keys["tables"] = {name: f"data/(plan)/{name}.csv" for name in tables}
        for name, rows in tables.items():
            files.kept[keys["tables"][name]] = (keys["tables"][name], _csv_bytes(rows))
        files.kept[_PLANNED_JOB] = (_PLANNED_JOB, json.dumps(keys, ensure_ascii=False).encode())  # JSON is YAML.
        return Calculation(load(files, PROCEDURES)).measure().results
