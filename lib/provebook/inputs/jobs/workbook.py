"""The files that a job reads: from a workbook, or from the copies inside a stored record."""

import hashlib
import json
import os
import posixpath
import re
from contextlib import suppress
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import cast

from provebook.basis import limits
from provebook.basis.errors import BadInput, nearest_name
from provebook.basis.file_names import portable_name, with_known_case
from provebook.basis.messages import say
from provebook.results.content import Supersedes

MANIFEST, LAB_FILE = "provebook-inputs.json", "lab.yaml"
SUMS = "SHA256SUMS"


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _absolute(path: Path) -> Path:
    """Without `..`, but with its links."""
    return Path(os.path.normpath(path.absolute()))


def workbook_of(path: Path) -> Path:
    """The nearest folder at or above `path` that holds `params/`, else the path's own folder."""
    folder = _absolute(path if path.is_dir() else path.parent)
    holders = (each for each in (folder, *folder.parents) if (each / "params").is_dir() or (each / MANIFEST).is_file())
    return next(holders, folder)


def keep_line_endings(folder: Path) -> None:
    """Git for Windows changes the line endings of what it checks out, and so every checksum, unless it is told."""
    with suppress(OSError), (folder / ".gitattributes").open("xb") as stream:
        stream.write(b"# Records hold checksums of exact bytes, so no checkout may change a line ending.\n* -text\n")


def packaged_workbook() -> Path:
    """The notebooks and examples that ship with provebook: inside the wheel, or else the checkout itself."""
    package = Path(__file__).resolve().parents[2]
    return package / "workbook" if (package / "workbook").is_dir() else package.parents[1]


def revisions(folder: Path) -> list[Path]:
    """The stored revisions of one job, oldest first."""
    found = [each for each in folder.iterdir() if is_revision(each.name)] if folder.is_dir() else []
    return sorted(found, key=lambda each: int(each.name))


def _newest_test(stored: list[Path]) -> Path:
    """Release 0.1.0 stored a what-if as a revision of the job that it was added to."""
    for record in reversed(stored[1:]):
        with suppress(BadInput, ValueError, LookupError, TypeError):
            if json.loads(read_limited(record / "results.json", "results.json"))["what_if"] is not None:
                continue
        return record
    return stored[0]


def is_revision(name: str) -> bool:
    return re.fullmatch(r"[0-9]{3,}", name) is not None


def normalised_path(reference: str) -> str:
    return posixpath.normpath(reference.strip().replace("\\", "/"))


def file_and_sheet(reference: str) -> tuple[str, str]:
    split = re.fullmatch(r"(.*\.(?:xlsx|xlsm|xlsb|xls|ods|et))#(.*)", reference, re.IGNORECASE)
    return (normalised_path(split[1]), split[2]) if split else (normalised_path(reference), "")


def lies_in_record(path: Path) -> bool:
    return any((each / SUMS).exists() and (each / "inputs").is_dir() for each in (path, *path.resolve().parents))


def leaves_folder(path: str) -> bool:
    return bool(PureWindowsPath(path).anchor) or ".." in PureWindowsPath(path).parts


def read_limited(path: Path, name: str, limit: int = limits.FILE_BYTES) -> bytes:
    try:
        if not path.is_file():
            close = path.parent.is_dir() and nearest_name(path.name, (each.name for each in path.parent.iterdir()))
            raise BadInput(
                say("{name}: no such file", name=name)
                + (say("; did you mean '{close}'?", close=close) if close else "")
            )
        if path.stat().st_size > limit:
            raise BadInput(say("{name}: the file is over the size limit of {limit:g} MB", name=name, limit=limit / 1e6))
        return path.read_bytes()
    except (OSError, ValueError) as error:
        raise BadInput(
            say("{name}: cannot be read: {cause}", name=name, cause=getattr(error, "strerror", error))
        ) from None


class Files:
    """A workbook's files. It keeps the bytes it hands out, so that a record stores exactly what was calculated."""

    def __init__(self, root: Path, job: str) -> None:
        self.root, self.job = root, job
        self.places: dict[str, str] = {}  # a path as the job writes it → its place under a record's inputs/
        self.contents: dict[str, bytes] = {}  # by place
        self.kept: dict[str, tuple[str, bytes] | None] = {}  # place and bytes to use in place of a file; None: absent
        self.found_at: dict[str, Path] = {}  # a stored record's place → its folder
        self.supersedes: Supersedes | None = None

    @property
    def name(self) -> str:
        return PurePosixPath(self.job).stem

    def has(self, reference: str) -> bool:
        return self.kept[reference] is not None if reference in self.kept else (self.root / reference).is_file()

    def read(self, reference: str, limit: int = limits.FILE_BYTES) -> bytes:
        reference = normalised_path(reference)
        if reference not in self.places:
            copy = self.kept.get(reference)
            self.keep(reference, *(copy or (reference, read_limited(self.root / reference, reference, limit))))
        return self.contents[self.places[reference]]

    def read_record(self, reference: str) -> tuple[str, bytes]:
        """The place and bytes of `results.json` in the named revision, or in the job's newest."""
        reference = normalised_path(reference).removesuffix("/results.json")
        if reference not in self.places and (copy := self.kept.get(reference)):
            self.keep(reference, *copy)
        if reference not in self.places:
            folder, path = self.root / reference, reference
            trimmed = re.sub(r"(?<=[^./])[. ]+(?=/|$)", "", reference)
            with suppress(OSError, ValueError):  # Windows opens `NAME.` as `NAME`, and could not store a copy so
                path = trimmed if folder.samefile(self.root / trimmed) else reference
            if stored := revisions(folder):
                path = f"{path}/{_newest_test(stored).name}"
            elif not (folder / SUMS).exists() and not (folder / "results.json").exists():
                raise BadInput(
                    say("{reference}: no such stored record; run the job that makes it first", reference=reference)
                )
            content = read_limited(self.root / path / "results.json", f"{path}/results.json")
            sums = self.root / path / SUMS
            copied = any((each / MANIFEST).is_file() for each in folder.parents)
            if not copied and f"{sha256(content)}  results.json".encode() not in read_limited(sums, f"{path}/{SUMS}"):
                raise BadInput(
                    say("{path}/results.json: does not match its checksum, so the record is damaged", path=path)
                )
            self.keep(reference, f"{path}/results.json", content)
            self.found_at[self.places[reference].removesuffix("/results.json")] = self.root / path
        return self.places[reference], self.contents[self.places[reference]]

    def keep(self, reference: str, place: str, content: bytes) -> None:
        is_record, outside = place.endswith("/results.json"), leaves_folder(place)
        if not (outside or is_record or reference == self.job):
            place = "/".join(map(portable_name, place.split("/")))
        place = with_known_case(place, self.contents)
        namesake = self.places.get(reference) != place and self.contents.get(place, content) != content
        if outside or namesake:
            tail = [
                portable_name(part) for part in place.split("/")[-3 if is_record else -1 :] if not leaves_folder(part)
            ]
            place = with_known_case("/".join(["external", str(len(self.places)), *tail]), self.contents)
        self.places[reference], self.contents[place] = place, content

    def snapshot(self) -> dict[str, bytes]:
        """The content of a record's inputs/."""
        manifest = {"job": self.job, "files": self.places, "supersedes": self.supersedes}
        return self.contents | {MANIFEST: json.dumps(manifest, ensure_ascii=False, indent=1).encode() + b"\n"}


class StoredFiles(Files):
    """The inputs/ of a record. Whatever the job or the manifest says, nothing outside that folder is read."""

    def __init__(self, root: Path) -> None:
        self.root = root
        try:
            manifest = json.loads(self._inside(MANIFEST, limits.JOB_BYTES))
            super().__init__(root, str(manifest["job"]))
            self._stored = {str(key): str(place) for key, place in manifest["files"].items()}
            self.supersedes = cast(Supersedes, dict(manifest["supersedes"])) if manifest["supersedes"] else None
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise BadInput(say("inputs/{manifest}: not a manifest of a record's inputs", manifest=MANIFEST)) from None

    def _inside(self, place: str, limit: int) -> bytes:
        path = self.root / place
        steps = (path, *path.parents[: len(Path(place).parts)])
        if leaves_folder(place) or "\0" in place or any(step.is_symlink() for step in steps):
            raise BadInput(say("{place}: points outside the record, and is not read", place=place))
        return read_limited(path, f"inputs/{place}", limit)

    def references(self) -> list[str]:
        return list(self._stored)

    def has(self, reference: str) -> bool:
        return reference in self._stored

    def read(self, reference: str, limit: int = limits.FILE_BYTES) -> bytes:
        reference = normalised_path(reference)
        if reference not in self._stored:
            raise BadInput(say("{reference}: not among the record's own inputs, and is not read", reference=reference))
        place = self.places[reference] = self._stored[reference]
        if place not in self.contents:
            self.contents[place] = self._inside(self._on_disk(place), limit)
        return self.contents[place]

    def _on_disk(self, place: str) -> str:
        """Before 0.3.0, Windows stored `Data/a` and `data/b` in one folder, under the name that came first."""
        merged = with_known_case(place, reversed(self._stored.values()))
        if merged == place or any(each.relative_to(self.root).as_posix() == place for each in self.root.rglob("*")):
            return place
        return merged

    def snapshot(self) -> dict[str, bytes]:
        return {self._on_disk(place): content for place, content in super().snapshot().items()}

    def read_record(self, reference: str) -> tuple[str, bytes]:
        reference = normalised_path(reference).removesuffix("/results.json")
        content = self.read(reference)
        return self.places[reference], content


def files_for(path: Path) -> Files:
    """The files of a job file, of a stored record, or of the newest record in `outputs/NAME`."""
    if path.is_dir():
        record = _newest_test(revisions(path) or [path])
        if not (record / "inputs").is_dir():
            raise BadInput(say("{path}: expected a job file or a stored record, but this folder is neither", path=path))
        return StoredFiles(record / "inputs")
    root = workbook_of(path)
    typed = _absolute(path).relative_to(root)
    on_disk = Path(*Path(os.path.realpath(path)).parts[-len(typed.parts) :]).as_posix()
    job = on_disk if on_disk.casefold() == typed.as_posix().casefold() else typed.as_posix()
    if (root / MANIFEST).is_file() and (stored := StoredFiles(root)).job == job:
        return stored
    return Files(root, job)
