"""A workbook's `outputs/`. A record is built aside and moved in by one rename, so it appears whole or not at all."""

import json
import os
import platform
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ..jobs.errors import BadInput
from ..jobs.fields import folded
from ..jobs.upstream import Results
from ..jobs.workbook import Files, StoredFiles, revisions, sha256
from ..jobs.yamlfile import read_yaml
from ..results import serialised
from ..version import __version__
from .checksums import SUMS, check_sums, files_in, read_own

ENVIRONMENT = "environment.txt"
_PACKAGES = (
    "ipython latex2mathml matplotlib mistune nbformat noto-cjk-sans-otc numpy papermill pint pydantic python-calamine "
    "pyyaml scipy typst uncertainties xlrd xlsxwriter"
)


@cache
def installed() -> dict[str, str]:
    versions = {
        "provebook": __version__,
        "python": platform.python_version(),
        "platform": f"{sys.platform}-{platform.machine()}",
    }
    return versions | {name: metadata.version(name) for name in _PACKAGES.split()}


def environment_text(notebook_digest: str) -> bytes:
    return "".join(
        f"{name}=={version}\n" for name, version in (installed() | {"notebook": notebook_digest}).items()
    ).encode()


def read_environment(record: Path) -> dict[str, str]:
    lines = read_own(record, ENVIRONMENT).decode("utf-8", "replace").splitlines()
    return {name: version for name, _, version in (line.partition("==") for line in lines)}


def write_outputs(folder: Path, results: Results) -> None:
    from ..reports.documents import build_documents, document_names

    if any((each / SUMS).exists() and (each / "inputs").is_dir() for each in (folder, *folder.resolve().parents)):
        print("This is a stored record, which is never changed: nothing was written.")
        return
    documents = build_documents(results)
    folder.mkdir(parents=True, exist_ok=True)
    for name in {"certificate.pdf", "dcc.xml", "notice.pdf"} - set(document_names(results)):
        (folder / name).unlink(missing_ok=True)  # an earlier run's certificate must not stand beside these results
    for name, content in (documents | {"results.json": serialised(results)}).items():
        (folder / name).write_bytes(content)


def _flattened(data: Any, key: str = "") -> dict[str, Any]:
    if not isinstance(data, dict) or not data:
        return {key: data}
    return {
        path: value
        for name, each in data.items()
        for path, value in _flattened(each, f"{key}.{name}".lstrip(".")).items()
    }


def changes_since(record: Path, files: Files, notebook_digest: str) -> list[str]:
    """How a job now differs from its stored record: keys of the job, other files, the notebook, the product."""
    if damage := check_sums(record):
        return [f"{record.name}/{name}" for _, name in damage]
    try:
        stored, environment = StoredFiles(record / "inputs"), read_environment(record)
        before = json.loads(read_own(record, "results.json"))["files"]
        old, new = (_flattened(read_yaml(each.job, each.read(each.job)).data) for each in (stored, files))
    except (BadInput, ValueError, KeyError, TypeError):
        return [record.name]
    now = {place: sha256(content) for place, content in files.contents.items()}
    keys = [key for key in old | new if old.get(key) != new.get(key)]
    others = [
        place
        for place in sorted(before | now)
        if before.get(place) != now.get(place) and not (keys and place == files.job)
    ]
    version = [f"provebook {environment.get('provebook')} → {__version__}"] * (
        environment.get("provebook") != __version__
    )
    return keys + others + version + ["analysis.ipynb"] * (environment.get("notebook") != notebook_digest)


class Superseded(Exception):
    """Another run stored a revision of this job in the meantime."""


class Store:
    def __init__(self, workbook: Path) -> None:
        self.folder = workbook / "outputs"
        self._numbers: dict[str, set[str]] = {}  # certificate number → the jobs that have used it
        self._indexed: dict[str, int] = {}  # job → when its folder last changed

    def newest(self, name: str) -> Path | None:
        return next(reversed(revisions(self.folder / name)), None)

    @contextmanager
    def workspace(self) -> Iterator[Path]:
        """A private folder on the same disk. Those of runs that were killed are cleared first."""
        staging = self.folder / ".staging"
        staging.mkdir(parents=True, exist_ok=True)
        own = staging / uuid.uuid4().hex[:12]
        held = FileLock(f"{own}.lock")
        with FileLock(self.folder / ".lock"):
            for left in {each.with_suffix("") for each in staging.iterdir()}:
                with suppress(Timeout):
                    FileLock(f"{left}.lock", timeout=0).acquire().lock.release()
                    _discard(left)
            held.acquire()
        try:
            own.mkdir()
            yield own
        finally:
            held.release()
            _discard(own)

    def _index(self) -> None:
        for job in os.scandir(self.folder) if self.folder.is_dir() else ():
            if job.is_dir() and self._indexed.get(job.name) != (changed := job.stat().st_mtime_ns):
                records = revisions(Path(job.path))
                self._indexed[job.name] = changed if records else 0
                for record in records:
                    with suppress(BadInput, ValueError, KeyError, TypeError, AttributeError):  # the review names it
                        if number := issued_number(json.loads(read_own(record, "results.json"))):
                            self._numbers.setdefault(number, set()).add(job.name)

    def claim_number(self, results: Results, afresh: bool = False) -> None:
        """Before the work, against what is known; `afresh`, against what other runs have stored since."""
        if number := issued_number(results):
            if afresh or not self._indexed:
                self._index()
            if others := sorted(self._numbers.get(number, set()) - {results["job"]}):
                found = results["record"]["certificate"]
                raise BadInput(
                    f"{results['job']}: record.certificate: found '{found}', which the job {others[0]} has used"
                )
            self._numbers.setdefault(number, set()).add(results["job"])

    def commit(self, built: Path, results: Results) -> Path:
        for path in files_in(built).values():
            with path.open("rb+") as stream:
                os.fsync(stream.fileno())
        with FileLock(self.folder / ".lock"):
            newest, supersedes = self.newest(results["job"]), results["supersedes"]
            if (newest.name if newest else None) != (supersedes["revision"] if supersedes else None):
                raise Superseded
            self.claim_number(results, afresh=True)
            target = self.folder / results["job"] / f"{int(newest.name) + 1 if newest else 1:03d}"
            target.parent.mkdir(exist_ok=True)
            built.rename(target)
        return Path(target)


def issued_number(results: Results) -> str:
    return folded(results["record"].get("certificate", "")) if results["document"] in ("certificate", "notice") else ""


def _discard(workspace: Path) -> None:
    shutil.rmtree(workspace, ignore_errors=True)
    with suppress(OSError):
        Path(f"{workspace}.lock").unlink()
