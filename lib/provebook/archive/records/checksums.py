"""This module finds a record's files, and writes and checks its SHA256SUMS in the form that `sha256sum -c` accepts."""

import hashlib
import os
import re
from collections.abc import Iterator
from pathlib import Path

from provebook.basis import limits
from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.jobs.workbook import MANIFEST, SUMS, is_revision, read_limited

# This matches a path that ends in a file such as `~$record.xlsx`, `Thumbs.db` or `.DS_Store`, or that leads through a
# folder such as `.ipynb_checkpoints/`.
_CLUTTER = re.compile(
    r"(?i)(^|/)("
    r"~\$[^/]*|\.~[^/]*|[^/]*\.tmp|[0-9A-F]{8}"  # Office, WPS and LibreOffice make these while they use a file.
    r"|(eh)?thumbs\.db|desktop\.ini|[^/]*[:\uf03a]Zone\.Identifier|\.directory"
    r"|\.DS_Store|\._[^/]*|Icon\r|(__MACOSX|\.AppleDouble|\.ipynb_checkpoints|@eaDir)/.*"
    r")$"
)
# These folders lie at the root of a drive, and users may not open them.
_SYSTEM_FOLDERS = ("$recycle.bin", "system volume information", "lost+found")
# This matches a line such as `CHECKSUM  inputs/job.yaml` or `CHECKSUM *./inputs/job.yaml`.
_CHECKSUM_LINE = re.compile(r"(?P<checksum>[0-9a-fA-F]{64}) [ *](?:\./)?(?P<name>.+?)\r?")


def is_clutter(name: str) -> bool:
    """Tell whether a file is one that a system or a program drops into a folder. Such a file is no part of a record."""
    return _CLUTTER.search(name) is not None


def files_in(record: Path) -> dict[str, Path]:
    """Return a record's files, sorted by their names within it. A link counts as a file, and is never followed."""
    paths = {}
    for folder, subfolders, file_names in os.walk(record):
        linked_folders = [name for name in subfolders if Path(folder, name).is_symlink()]
        for name in file_names + linked_folders:
            path = Path(folder, name)
            paths[path.relative_to(record).as_posix()] = path
    return dict(sorted(paths.items()))


def is_plain_file(path: Path) -> bool:
    return path.is_file() and not path.is_symlink()


def read_record_file(record: Path, name: str) -> bytes:
    """Return the content of a file at the top of a record. Raise BadInput if the file is a link."""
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
    """Return what is wrong with a record's files, as pairs of a kind of problem and a file's name.

    The kinds are `file_changed`, `file_missing` and `file_added`.
    """
    present = files_in(record)
    sums_file = present.pop(SUMS, None)
    if sums_file is None or not is_plain_file(sums_file):
        return [("file_missing", SUMS)]
    lines = read_record_file(record, SUMS).decode("utf-8", "replace").split("\n")
    matches = [_CHECKSUM_LINE.fullmatch(line) for line in lines if line.strip()]
    problems = []
    if None in matches:
        problems.append(("file_changed", SUMS))
    listed_names = set()
    for match in filter(None, matches):
        name = match["name"]
        listed_names.add(name)
        # A listed name may be forged, so it is only looked up among the files that were found, and never opened.
        if name not in present:
            problems.append(("file_missing", name))
        elif not is_plain_file(present[name]) or _checksum(present[name]) != match["checksum"].lower():
            problems.append(("file_changed", name))
    for name in sorted(present.keys() - listed_names):
        if not is_clutter(name):
            problems.append(("file_added", name))
    return problems


def is_record(folder: Path) -> bool:
    """Tell whether a folder holds any of the files that mark a record, even if that record is damaged."""
    return any(os.path.lexists(folder / name) for name in (SUMS, "results.json", f"inputs/{MANIFEST}"))


def _may_hold_records(folder: Path) -> bool:
    name = folder.name
    return not (name.casefold() in _SYSTEM_FOLDERS or name.startswith(".") or is_clutter(f"{name}/"))


def records_under(folder: Path) -> Iterator[Path]:
    """Yield every record at or below a folder. A revision's folder that has been emptied counts too."""
    if is_record(folder):
        yield folder
        return
    subfolders = sorted(path for path in folder.iterdir() if path.is_dir() and not path.is_symlink())
    records: list[Path] = []
    for subfolder in subfolders:
        if _may_hold_records(subfolder):
            records += records_under(subfolder)
    # The leading zero tells a revision such as `001` from a folder such as `2026`.
    if not records and is_revision(folder.name) and folder.name.startswith("0"):
        yield folder
    yield from records
