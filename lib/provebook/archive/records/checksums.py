"""SHA256SUMS, in the form that `sha256sum -c` accepts."""

import hashlib
import os
import re
from collections.abc import Iterator
from pathlib import Path

from provebook.basis import limits
from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.jobs.workbook import MANIFEST, SUMS, is_revision, read_limited

_CLUTTER = re.compile(
    r"(?i)(^|/)("
    r"~\$[^/]*|\.~[^/]*|[^/]*\.tmp|[0-9A-F]{8}"  # Office, WPS and LibreOffice, while a file is open or being saved
    r"|(eh)?thumbs\.db|desktop\.ini|[^/]*[:\uf03a]Zone\.Identifier|\.directory"
    r"|\.DS_Store|\._[^/]*|Icon\r|(__MACOSX|\.AppleDouble|\.ipynb_checkpoints|@eaDir)/.*"
    r")$"
)
_OF_A_DRIVE = ("$recycle.bin", "system volume information", "lost+found")  # at its root, and closed to users


def is_clutter(name: str) -> bool:
    """What an operating system or a program drops into a folder that it shows. It is no part of a record."""
    return _CLUTTER.search(name) is not None


def files_in(record: Path) -> dict[str, Path]:
    """By their names within the record. A link counts as a file, and is never followed."""
    found = {}
    for folder, folders, names in os.walk(record):
        for path in (
            Path(folder, name) for name in names + [each for each in folders if Path(folder, each).is_symlink()]
        ):
            found[path.relative_to(record).as_posix()] = path
    return dict(sorted(found.items()))


def is_plain_file(path: Path) -> bool:
    return path.is_file() and not path.is_symlink()


def read_record_file(record: Path, name: str) -> bytes:
    """A file at the top of a record."""
    if (record / name).is_symlink():
        raise BadInput(say("{name}: is a link, and is not followed", name=name))
    return read_limited(record / name, name, limits.UNPACKED_BYTES)


def _checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def write_sums(record: Path) -> None:
    lines = (f"{_checksum(path)}  {name}\n" for name, path in files_in(record).items())
    (record / SUMS).write_bytes("".join(lines).encode())


def check_sums(record: Path) -> list[tuple[str, str]]:
    """What is wrong, as (file_changed, file_missing or file_added; the file's name)."""
    present = files_in(record)
    if SUMS not in present or not is_plain_file(present.pop(SUMS)):
        return [("file_missing", SUMS)]
    lines = read_record_file(record, SUMS).decode("utf-8", "replace").split("\n")
    parsed = [re.fullmatch(r"([0-9a-fA-F]{64}) [ *](?:\./)?(.+?)\r?", line) for line in lines if line.strip()]
    problems = [("file_changed", SUMS)] if None in parsed else []
    listed = [(each[2], each[1].lower()) for each in parsed if each]
    for name, checksum in listed:  # a name is only ever looked up among the files found, never opened on its own say
        if name not in present:
            problems.append(("file_missing", name))
        elif not is_plain_file(present[name]) or _checksum(present[name]) != checksum:
            problems.append(("file_changed", name))
    added = sorted(present.keys() - dict(listed).keys())
    return problems + [("file_added", name) for name in added if not is_clutter(name)]


def is_record(folder: Path) -> bool:
    return any(os.path.lexists(folder / name) for name in (SUMS, "results.json", f"inputs/{MANIFEST}"))


def records_under(folder: Path) -> Iterator[Path]:
    """Every record at or below a folder, a revision that has been emptied too."""
    if is_record(folder):
        yield folder
        return
    inner = sorted(each for each in folder.iterdir() if each.is_dir() and not each.is_symlink())
    inner = [each for each in inner if each.name.casefold() not in _OF_A_DRIVE]
    inner = [each for each in inner if each.name[0] != "." and not is_clutter(f"{each.name}/")]
    found = [record for each in inner for record in records_under(each)]
    if not found and is_revision(folder.name) and folder.name[0] == "0":
        yield folder
    yield from found
