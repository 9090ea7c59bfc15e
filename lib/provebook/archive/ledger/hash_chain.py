"""`outputs/ledger.jsonl`: a line of JSON for each event, which ends with the SHA-256 of the line before it.

A line starts with the keys that it is looked up by, so that a job parses only the few lines that concern it.
"""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from provebook.basis.held_files import retry_while_locked
from provebook.inputs.jobs.workbook import sha256

_BEGINNING = "0" * 64
_START, _AFTER_KEYS = b'{"keys":["', b'"],"event":'


def _compact(value: object) -> bytes:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode()


class HashChain:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.lines: list[bytes] = []
        self.heads: list[str] = []  # after each line
        self.written = 0  # how many of the lines are in the file
        self.broken_at = 0  # the first line of the file that does not follow from those before it
        self._first: dict[bytes, int] = {}  # by key
        self._further: dict[bytes, list[int]] = {}
        self._size, self._open_line = 0, False
        self.read_on()

    @property
    def head(self) -> str:
        return self.heads[-1] if self.heads else _BEGINNING

    def _take(self, line: bytes) -> None:
        number = len(self.lines)
        for key in line[len(_START) : line.find(_AFTER_KEYS)].split(b'","'):
            if self._first.setdefault(key, number) != number:
                self._further.setdefault(key, []).append(number)
        self.lines.append(line)
        self.heads.append(sha256(line))

    def read_on(self) -> None:
        """From where the last reading ended. A last line that a kill cut short was never written."""
        if not self.path.is_file():
            return
        with retry_while_locked(lambda: self.path.open("rb", buffering=1 << 20)) as stream:
            stream.seek(self._size)
            for whole in stream:
                line, self._open_line = whole.strip(), not whole.endswith(b"\n")
                if line and not line.endswith(f'"after":"{self.head}"}}'.encode()):
                    self.broken_at, self._open_line = 0 if self._open_line else len(self.lines) + 1, False
                    break
                if line:
                    self._take(line)
                self._size += len(whole)
        self.written = len(self.lines)

    def numbers(self, key: str) -> list[int]:
        """Of the lines that have this key, from 0."""
        written = key.encode() if key.isprintable() and '"' not in key and "\\" not in key else _compact(key)[1:-1]
        return [self._first[written], *self._further.get(written, ())] if written in self._first else []

    def add(self, keys: Sequence[str], event: dict[str, Any]) -> None:
        self._take(_compact({"keys": list(dict.fromkeys(keys)), **event, "after": self.head}))

    def is_up_to_date(self) -> bool:
        return self._size == (self.path.stat().st_size if self.path.exists() else 0)

    def write(self) -> None:
        if self.written < len(self.lines):
            added = (b"\n" if self._open_line else b"") + b"".join(line + b"\n" for line in self.lines[self.written :])
            with retry_while_locked(lambda: self.path.open("ab")) as stream:
                stream.truncate(self._size)
                stream.write(added)
                stream.flush()
                os.fsync(stream.fileno())
            self._size, self._open_line, self.written = self._size + len(added), False, len(self.lines)
