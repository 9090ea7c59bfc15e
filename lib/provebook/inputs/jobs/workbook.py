"""This module reads the files that a job names, from a workbook or from the copies inside a stored record."""

import hashlib
import json
import os
import posixpath
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import cast

from provebook.basis import limits
from provebook.basis.errors import BadInput, nearest_name
from provebook.basis.file_names import portable_name, with_known_case
from provebook.basis.messages import say
from provebook.results.content import Supersedes

MANIFEST = "provebook-inputs.json"  # This file lists the copies under a record's inputs/.
LAB_FILE = "lab.yaml"
SUMS = "SHA256SUMS"  # This file lists the checksums of a record's files.

# This matches a spreadsheet's path with the name of a sheet, such as `data/book.xlsx#Runs`.
_PATH_WITH_SHEET = re.compile(r"(.*\.(?:xlsx|xlsm|xlsb|xls|ods|et))#(.*)", re.IGNORECASE)
# This matches the dots and spaces at the end of a name in a path, as in `outputs/NAME./001`, but not `..`.
_TRAILING_DOTS = re.compile(r"(?<=[^./])[. ]+(?=/|$)")


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _absolute(path: Path) -> Path:
    """Return an absolute path without `..`. Symbolic links are not followed."""
    return Path(os.path.normpath(path.absolute()))


def workbook_of(path: Path) -> Path:
    """Return the nearest folder at or above a path that holds `params/` or a manifest, or else the path's folder."""
    folder = _absolute(path if path.is_dir() else path.parent)
    for candidate in (folder, *folder.parents):
        if (candidate / "params").is_dir() or (candidate / MANIFEST).is_file():
            return candidate
    return folder


def keep_line_endings(folder: Path) -> None:
    """Write a `.gitattributes` that tells Git to leave line endings alone, unless the folder already has one.

    Otherwise Git for Windows changes the line endings of what it checks out, and so every checksum.
    """
    with suppress(OSError), (folder / ".gitattributes").open("xb") as stream:
        stream.write(b"# Records hold checksums of exact bytes, so no checkout may change a line ending.\n* -text\n")


def packaged_workbook() -> Path:
    """Return the folder of the notebooks and examples that ship with provebook: in the wheel, or else the checkout."""
    package = Path(__file__).resolve().parents[2]
    return package / "workbook" if (package / "workbook").is_dir() else package.parents[1]


def revisions(folder: Path) -> list[Path]:
    """Return the stored revisions in one job's folder, oldest first."""
    if not folder.is_dir():
        return []
    stored = [path for path in folder.iterdir() if is_revision(path.name)]
    return sorted(stored, key=lambda revision: int(revision.name))


def _newest_real_revision(stored: list[Path]) -> Path:
    """Return the newest revision that is not a what-if, or else the first revision.

    Release 0.1.0 stored a what-if as a revision of the job that it was added to.
    """
    for record in reversed(stored[1:]):
        if not _is_what_if(record):
            return record
    return stored[0]


def _is_what_if(record: Path) -> bool:
    """Tell whether a stored record is a what-if. A record that cannot be read is not taken for one."""
    try:
        results = json.loads(read_limited(record / "results.json", "results.json"))
        return results["what_if"] is not None
    except (BadInput, ValueError, LookupError, TypeError):
        return False


def is_revision(name: str) -> bool:
    """Tell whether a folder's name is the number of a revision, such as `001`."""
    return re.fullmatch(r"[0-9]{3,}", name) is not None


def normalised_path(reference: str) -> str:
    """Return a path that a job writes in its shortest form, with forward slashes."""
    return posixpath.normpath(reference.strip().replace("\\", "/"))


def file_and_sheet(reference: str) -> tuple[str, str]:
    """Return the path and the sheet of a reference such as `book.xlsx#Runs`. The sheet is empty if none is named."""
    if match := _PATH_WITH_SHEET.fullmatch(reference):
        return normalised_path(match[1]), match[2]
    return normalised_path(reference), ""


def lies_in_record(path: Path) -> bool:
    """Tell whether a path is a stored record or lies inside one."""
    folders = (path, *path.resolve().parents)
    return any((folder / SUMS).exists() and (folder / "inputs").is_dir() for folder in folders)


def leaves_folder(path: str) -> bool:
    """Tell whether a path is absolute, has a drive or has `..`, so that it may lead out of its folder on any system."""
    windows_path = PureWindowsPath(path)
    return bool(windows_path.anchor) or ".." in windows_path.parts


def _similar_file_hint(path: Path) -> str:
    """Return the end of a message about a missing file, which offers a similar name from the same folder if any."""
    if not path.parent.is_dir():
        return ""
    nearest = nearest_name(path.name, (neighbour.name for neighbour in path.parent.iterdir()))
    return say("; did you mean '{close}'?", close=nearest) if nearest else ""


def read_limited(path: Path, name: str, limit: int = limits.FILE_BYTES) -> bytes:
    """Return a file's bytes, or raise `BadInput` if it cannot be read or has more than `limit` bytes.

    `name` is what messages call the file.
    """
    try:
        if not path.is_file():
            raise BadInput(say("{name}: no such file", name=name) + _similar_file_hint(path))
        if path.stat().st_size > limit:
            raise BadInput(say("{name}: the file is over the size limit of {limit:g} MB", name=name, limit=limit / 1e6))
        return path.read_bytes()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise BadInput(say("{name}: cannot be read: {cause}", name=name, cause=cause)) from None


class Files:
    """A workbook's files. The bytes that are handed out are kept, so that a record stores exactly what was calculated.

    A *reference* is a path as the job writes it. A *place* is the path of the file's copy under a record's `inputs/`.

    Attributes
    ----------
    root
        The workbook's folder.
    job
        The reference of the job file.
    places
        The place of each reference that has been read.
    contents
        The bytes of each file that has been read, by place.
    kept
        The place and bytes to use instead of the file on disk, by reference. None makes `has` deny the file.
    found_at
        The folder of each stored record that has been read, by the record's place.
    supersedes
        The earlier revision that a record of these files supersedes.
    why_absent
        A function that says what became of a stored record which is not there. It gives an empty text if nobody knows.
    """

    def __init__(self, root: Path, job: str) -> None:
        self.root = root
        self.job = job
        self.places: dict[str, str] = {}
        self.contents: dict[str, bytes] = {}
        self.kept: dict[str, tuple[str, bytes] | None] = {}
        self.record_folders: dict[str, Path] = {}
        self.supersedes: Supersedes | None = None
        self.why_absent: Callable[[str], str] | None = None

    @property
    def name(self) -> str:
        """Return the job's name, which is its file's name without the ending."""
        return PurePosixPath(self.job).stem

    def has(self, reference: str) -> bool:
        """Tell whether there is such a file to read."""
        if reference in self.kept:
            return self.kept[reference] is not None
        return (self.root / reference).is_file()

    def read(self, reference: str, limit: int = limits.FILE_BYTES) -> bytes:
        """Return a file's bytes, which are the same on every call. `limit` is the largest size allowed, in bytes."""
        reference = normalised_path(reference)
        if reference not in self.places:
            if copy := self.kept.get(reference):
                place, content = copy
            else:
                place = reference
                content = read_limited(self.root / reference, reference, limit)
            self.keep(reference, place, content)
        return self.contents[self.places[reference]]

    def read_record(self, reference: str) -> tuple[str, bytes]:
        """Return the place and bytes of `results.json` in the named revision, or in the named job's newest revision."""
        reference = normalised_path(reference).removesuffix("/results.json")
        if reference not in self.places:
            if copy := self.kept.get(reference):
                self.keep(reference, *copy)
            else:
                self._keep_record_from_disk(reference)
        place = self.places[reference]
        return place, self.contents[place]

    def _revision_path(self, reference: str) -> str:
        """Return the path of the revision that a reference to a stored record means, from the workbook's folder."""
        folder = self.root / reference
        path = reference
        # Windows opens `NAME.` as `NAME`, but could not store a copy under the name with the dot.
        trimmed = _TRAILING_DOTS.sub("", reference)
        with suppress(OSError, ValueError):
            if folder.samefile(self.root / trimmed):
                path = trimmed
        if stored := revisions(folder):
            return f"{path}/{_newest_real_revision(stored).name}"
        if not (folder / SUMS).exists() and not (folder / "results.json").exists():
            if self.why_absent and (fate := self.why_absent(reference)):
                raise BadInput(fate)
            raise BadInput(
                say("{reference}: no such stored record; run the job that makes it first", reference=reference)
            )
        return path

    def _keep_record_from_disk(self, reference: str) -> None:
        """Read a stored record's `results.json`, check it against the record's checksums, and keep it."""
        path = self._revision_path(reference)
        content = read_limited(self.root / path / "results.json", f"{path}/results.json")
        # A copy among the inputs of another record has no checksums of its own.
        is_copy = any((parent / MANIFEST).is_file() for parent in (self.root / reference).parents)
        if not is_copy:
            checksums = read_limited(self.root / path / SUMS, f"{path}/{SUMS}")
            if f"{sha256(content)}  results.json".encode() not in checksums:
                raise BadInput(
                    say("{path}/results.json: does not match its checksum, so the record is damaged", path=path)
                )
        self.keep(reference, f"{path}/results.json", content)
        record_place = self.places[reference].removesuffix("/results.json")
        self.record_folders[record_place] = self.root / path

    def keep(self, reference: str, place: str, content: bytes) -> None:
        """Keep a file's bytes for the record, at the given place as far as every system allows.

        A file goes under `external/` if it lies outside the workbook, or if a different file already has its place.
        """
        is_record = place.endswith("/results.json")
        is_outside = leaves_folder(place)
        if not (is_outside or is_record or reference == self.job):
            place = "/".join(map(portable_name, place.split("/")))
        place = with_known_case(place, self.contents)
        is_taken = self.places.get(reference) != place and self.contents.get(place, content) != content
        if is_outside or is_taken:
            parts_kept = 3 if is_record else 1  # A record keeps NAME/001/results.json, and any other file its name.
            last_parts = place.split("/")[-parts_kept:]
            names = [portable_name(part) for part in last_parts if not leaves_folder(part)]
            place = "/".join(["external", str(len(self.places)), *names])
            place = with_known_case(place, self.contents)
        self.places[reference] = place
        self.contents[place] = content

    def snapshot(self) -> dict[str, bytes]:
        """Return the content of a record's `inputs/` by place, which is every file that was read and the manifest."""
        manifest = {"job": self.job, "files": self.places, "supersedes": self.supersedes}
        return self.contents | {MANIFEST: json.dumps(manifest, ensure_ascii=False, indent=1).encode() + b"\n"}


class StoredFiles(Files):
    """The inputs/ of a record. Whatever the job or the manifest says, nothing outside that folder is read."""

    def __init__(self, root: Path) -> None:
        self.root = root
        try:
            manifest = json.loads(self._read_inside(MANIFEST, limits.JOB_BYTES))
            super().__init__(root, str(manifest["job"]))
            self._stored_places = {str(key): str(place) for key, place in manifest["files"].items()}
            self.supersedes = cast(Supersedes, dict(manifest["supersedes"])) if manifest["supersedes"] else None
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise BadInput(say("inputs/{manifest}: not a manifest of a record's inputs", manifest=MANIFEST)) from None

    def _read_inside(self, place: str, limit: int) -> bytes:
        """Return the bytes at a place, or raise `BadInput` if the path or a symbolic link could lead outside."""
        path = self.root / place
        depth = len(Path(place).parts)
        steps = (path, *path.parents[:depth])  # These are the file and each folder above it, up to inputs/ itself.
        if leaves_folder(place) or "\0" in place or any(step.is_symlink() for step in steps):
            raise BadInput(say("{place}: points outside the record, and is not read", place=place))
        return read_limited(path, f"inputs/{place}", limit)

    def references(self) -> list[str]:
        """Return the reference of every file that the manifest lists."""
        return list(self._stored_places)

    def has(self, reference: str) -> bool:
        return reference in self._stored_places

    def read(self, reference: str, limit: int = limits.FILE_BYTES) -> bytes:
        reference = normalised_path(reference)
        if reference not in self._stored_places:
            raise BadInput(say("{reference}: not among the record's own inputs, and is not read", reference=reference))
        place = self._stored_places[reference]
        self.places[reference] = place
        if place not in self.contents:
            self.contents[place] = self._read_inside(self._place_on_disk(place), limit)
        return self.contents[place]

    def _place_on_disk(self, place: str) -> str:
        """Return a place in the letter case that it has on disk.

        Before 0.3.0, Windows stored `Data/a` and `data/b` in one folder, under the name that came first.
        """
        merged = with_known_case(place, reversed(self._stored_places.values()))
        if merged == place:
            return place
        exists_as_written = any(path.relative_to(self.root).as_posix() == place for path in self.root.rglob("*"))
        return place if exists_as_written else merged

    def snapshot(self) -> dict[str, bytes]:
        return {self._place_on_disk(place): content for place, content in super().snapshot().items()}

    def read_record(self, reference: str) -> tuple[str, bytes]:
        reference = normalised_path(reference).removesuffix("/results.json")
        content = self.read(reference)
        return self.places[reference], content


def files_for(path: Path) -> Files:
    """Return the files of a job file, of a stored record, or of the newest record in `outputs/NAME`."""
    if path.is_dir():
        record = _newest_real_revision(revisions(path) or [path])
        if not (record / "inputs").is_dir():
            raise BadInput(say("{path}: expected a job file or a stored record, but this folder is neither", path=path))
        return StoredFiles(record / "inputs")
    root = workbook_of(path)
    job = _job_reference(path, root)
    if (root / MANIFEST).is_file():
        stored = StoredFiles(root)
        if stored.job == job:
            return stored
    return Files(root, job)


def _job_reference(path: Path, root: Path) -> str:
    """Return a job file's path from the workbook's folder, in the letter case that it has on disk."""
    typed = _absolute(path).relative_to(root)
    real_parts = Path(os.path.realpath(path)).parts
    on_disk = Path(*real_parts[-len(typed.parts) :]).as_posix()
    if on_disk.casefold() == typed.as_posix().casefold():
        return on_disk
    return typed.as_posix()  # A symbolic link leads to a file of another name.
