"""This module reads and appends to `outputs/ledger.jsonl`, which has a line of JSON for each event.

A line starts with the keys that it is looked up by, so that a job parses only the few lines that concern it.
A line ends with the SHA-256 of the line before it, so that an altered line shows.
"""

import json
import os
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from provebook.basis.held_files import retry_while_locked
from provebook.inputs.jobs.workbook import sha256

_HEAD_OF_EMPTY_CHAIN = "0" * 64
# A line looks like {"keys":["job a","serial 7"],"event":"stored",...,"after":"DIGEST"}.
_BEFORE_KEYS = b'{"keys":["'
_BETWEEN_KEYS = b'","'
_AFTER_KEYS = b'"],"event":'
_READ_BUFFER_BYTES = 1 << 20
_NUMBER_KEY = b"number "
_ALL_BUT_DIGITS = bytes(byte for byte in range(256) if byte not in b"0123456789")


def _compact_json(value: object) -> bytes:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode()


class HashChain:
    """The lines of a ledger's file, indexed by their keys.

    Attributes
    ----------
    lines
        The lines that were read, and then those that were added.
    heads
        The SHA-256 of each line, which is the head of the chain up to that line.
    written
        How many of the lines are in the file.
    broken_at
        The first line of the file, counted from 1, that does not follow from those before it. It is 0 if all do.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.lines: list[bytes] = []
        self.heads: list[str] = []
        self.written = 0
        self.broken_at = 0
        # Most keys are on one line only, so a list is made only for a key that comes again.
        self._first_line_by_key: dict[bytes, int] = {}
        self._further_lines_by_key: dict[bytes, list[int]] = {}
        self._number_keys_by_digits: dict[bytes, list[bytes]] = {}
        self._sorted_key_count = 0  # This many keys have been searched for numbers.
        self._known_size = 0  # This many bytes of the file have been read or written.
        self._lacks_final_newline = False
        self.read_new_lines()

    @property
    def head(self) -> str:
        """The SHA-256 of the last line."""
        return self.heads[-1] if self.heads else _HEAD_OF_EMPTY_CHAIN

    def _append_line(self, line: bytes) -> None:
        number = len(self.lines)
        keys = line[len(_BEFORE_KEYS) : line.find(_AFTER_KEYS)]
        for key in keys.split(_BETWEEN_KEYS):
            first_number = self._first_line_by_key.setdefault(key, number)
            if first_number != number:
                self._further_lines_by_key.setdefault(key, []).append(number)
        self.lines.append(line)
        self.heads.append(sha256(line))

    def read_new_lines(self) -> None:
        """Read the file from where the last reading ended, as far as its lines follow from each other."""
        if not self.path.is_file():
            return
        with retry_while_locked(lambda: self.path.open("rb", buffering=_READ_BUFFER_BYTES)) as stream:
            stream.seek(self._known_size)
            for raw_line in stream:
                line = raw_line.strip()
                has_newline = raw_line.endswith(b"\n")
                if line:
                    if not line.endswith(f'"after":"{self.head}"}}'.encode()):
                        # A last line with no newline was cut short by a killed run, and counts as never written.
                        self.broken_at = len(self.lines) + 1 if has_newline else 0
                        self._lacks_final_newline = False
                        break
                    self._append_line(line)
                self._lacks_final_newline = not has_newline
                self._known_size += len(raw_line)
        self.written = len(self.lines)

    def line_numbers(self, key: str) -> list[int]:
        """Return the numbers of the lines that have this key, counted from 0."""
        needs_no_escape = key.isprintable() and '"' not in key and "\\" not in key
        # The index holds each key as JSON writes it, without the quotation marks around it.
        written_key = key.encode() if needs_no_escape else _compact_json(key)[1:-1]
        if written_key not in self._first_line_by_key:
            return []
        return [self._first_line_by_key[written_key], *self._further_lines_by_key.get(written_key, ())]

    def numbers_with_digits_of(self, number: str) -> list[str]:
        """Return the numbers in the lines' keys that have the same digits as this one, however they are written."""
        new_key_count = len(self._first_line_by_key) - self._sorted_key_count
        for key in islice(reversed(self._first_line_by_key), new_key_count):
            if key.startswith(_NUMBER_KEY):
                self._number_keys_by_digits.setdefault(key.translate(None, _ALL_BUT_DIGITS), []).append(key)
        self._sorted_key_count += new_key_count
        keys = self._number_keys_by_digits.get(number.encode().translate(None, _ALL_BUT_DIGITS), ())
        return [json.loads(b'"%s"' % key.removeprefix(_NUMBER_KEY)) for key in keys]

    def add(self, keys: Sequence[str], event: dict[str, Any]) -> None:
        """Add a line for an event. The line reaches the file only when `write` is called."""
        distinct_keys = list(dict.fromkeys(keys))
        self._append_line(_compact_json({"keys": distinct_keys, **event, "after": self.head}))

    def is_up_to_date(self) -> bool:
        """Tell whether the file ends where it did when it was last read or written."""
        size = self.path.stat().st_size if self.path.exists() else 0
        return self._known_size == size

    def write(self) -> None:
        """Append the added lines to the file, and flush them to the disk."""
        if self.written >= len(self.lines):
            return
        added = b"".join(line + b"\n" for line in self.lines[self.written :])
        if self._lacks_final_newline:
            added = b"\n" + added
        with retry_while_locked(lambda: self.path.open("ab")) as stream:
            stream.truncate(self._known_size)  # This drops a last line that was cut short.
            stream.write(added)
            stream.flush()
            os.fsync(stream.fileno())
        self._known_size += len(added)
        self._lacks_final_newline = False
        self.written = len(self.lines)
