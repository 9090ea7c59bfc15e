"""`provebook run`: jobs to stored records, standards first."""

import json
import shutil
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from graphlib import TopologicalSorter
from pathlib import Path
from typing import NamedTuple

from ..analysis import Analysis
from ..jobs.errors import BadInput
from ..jobs.loading import load
from ..jobs.upstream import Results
from ..jobs.workbook import MANIFEST, Files, StoredFiles, files_for, sha256
from ..procedures import PROCEDURES
from ..records.checksums import read_own
from ..records.comparison import differences
from ..records.store import Store, Superseded, changes_since
from ..results import serialised
from .notebooks import find_notebook, notebook_digest
from .plan import dependencies
from .pools import ClusterPool, LocalPool, Settings, open_pool
from .production import Failure, Order


class Outcome(NamedTuple):
    job: Path
    state: str  # stored, unchanged, bad input, failed or skipped
    record: Path | None = None
    verdict: str = ""
    message: str = ""
    warnings: int = 0


def _recorded(job: Path, state: str, record: Path, results: Results) -> Outcome:
    warnings = sum(each["outcome"] == "warning" for each in results["findings"])
    return Outcome(job, state, record, results["verdict"], warnings=warnings)


def run_jobs(jobs: list[Path], settings: Settings) -> Iterator[Outcome]:
    """Each job's outcome as it comes. Only this process moves records into place."""
    with ExitStack() as stack:
        yield from _Run(jobs, settings, stack).outcomes()


class _Run:
    def __init__(self, jobs: list[Path], settings: Settings, stack: ExitStack) -> None:
        self.settings = settings
        self.graph, self.refused = dependencies(jobs)
        self.stores: dict[Path, Store] = {}
        self.workspaces: dict[Path, Path] = {}
        self.started: dict[Path, tuple[Store, Results]] = {}
        self.broken: set[Path] = set()
        self.folders = stack.enter_context(ExitStack())  # entered first, so cleared after the workers have ended
        self.pool: LocalPool | ClusterPool = stack.enter_context(open_pool(settings))

    def outcomes(self) -> Iterator[Outcome]:
        sorter, waiting = TopologicalSorter(self.graph), deque[Path]()
        sorter.prepare()
        while sorter.is_active():
            waiting.extend(sorted(sorter.get_ready()))
            if waiting and len(self.pool) < self.pool.capacity:
                job = waiting.popleft()
                ended = [self._guarded(job, None)]
            else:
                ended = [self._guarded(job, built) for job, built in self.pool.finished()]
            for outcome in filter(None, ended):
                if not outcome.record:
                    self.broken.add(outcome.job)
                sorter.done(outcome.job)
                yield outcome

    def _guarded(self, job: Path, built: Path | Failure | None) -> Outcome | None:
        try:
            return self._start(job) if built is None else self._finish(job, built)
        except BadInput as error:
            return Outcome(job, "bad input", message=str(error))
        except Exception as error:  # a full disk, say: this job is told of, and the others go on
            return Outcome(job, "failed", message=f"{job}: nothing was stored: {type(error).__name__}: {error}")

    def _start(self, job: Path) -> Outcome | None:
        if job in self.refused:
            raise BadInput(self.refused[job])
        if lacking := sorted(self.graph[job] & self.broken):
            return Outcome(
                job,
                "skipped",
                message=f"{job}: skipped, because it depends on {', '.join(each.stem for each in lacking)}",
            )
        files = files_for(job)
        if (files.root / MANIFEST).exists():
            raise BadInput(f"{job}: lies in a stored record, which is never changed; use calc or audit on it")
        verification = load(files, PROCEDURES)
        store, notebook = (
            self.stores.setdefault(files.root, Store(files.root)),
            find_notebook(verification.job.procedure, files.root),
        )
        if newest := store.newest(verification.name):
            _refuse_namesake(newest, files)
            stored = read_own(newest, "results.json") if (newest / "results.json").is_file() else b""
            if not (changes := changes_since(newest, files, notebook_digest(notebook))):
                return _recorded(job, "unchanged", newest, json.loads(stored))
            files.supersedes = {"revision": newest.name, "digest": sha256(stored), "changes": changes}
        results = Analysis._of(verification).judge().results
        store.claim_number(results)
        if files.root not in self.workspaces:
            self.workspaces[files.root] = self.folders.enter_context(store.workspace())
        self.started[job] = store, results
        engine, timeout = self.settings.chosen_engine, self.settings.timeout
        self.pool.submit(
            job, Order(notebook, files.snapshot(), files.job, self.workspaces[files.root], engine, timeout)
        )
        return None

    def _finish(self, job: Path, built: Path | Failure) -> Outcome | None:
        store, expected = self.started.pop(job)
        if isinstance(built, Failure):
            return Outcome(job, "bad input" if built.bad_input else "failed", message=f"{job}: {built.message}")
        try:
            results = json.loads(read_own(built, "results.json"))
            simulated = results.pop("monte_carlo", None)
            if bool(simulated) != bool(expected["options"].get("monte_carlo_trials") and expected["main"]):
                return Outcome(
                    job,
                    "failed",
                    message=f"{job}: the notebook left out the Monte Carlo check; call analysis.simulate()",
                )
            if found := differences(results, json.loads(serialised(expected))):  # such a record could never be audited
                path, theirs, ours = found[0]
                return Outcome(
                    job, "failed", message=f"{job}: the notebook's {path} is {theirs}, but calc gives {ours}"
                )
            return _recorded(job, "stored", store.commit(built, results), results)
        except Superseded:
            return self._start(job)
        finally:
            shutil.rmtree(built, ignore_errors=True)


def _refuse_namesake(newest: Path, files: Files) -> None:
    """A job of the same name in another folder is another verification, and must not supersede this one."""
    other = files.job
    with suppress(BadInput):
        other = StoredFiles(newest / "inputs").job
    if other != files.job and files.has(other):
        raise BadInput(f"{files.job}: outputs/{newest.parent.name} is the record of {other}; rename one of the two")
