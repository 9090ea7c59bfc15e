"""`provebook run`: jobs to stored records, standards first."""

import json
import shutil
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from graphlib import TopologicalSorter
from pathlib import Path
from typing import NamedTuple

from provebook.archive.ledger.entries import entry_of
from provebook.archive.ledger.event_log import Ledger
from provebook.archive.ledger.job_history import gather_history
from provebook.archive.records.checksums import read_record_file
from provebook.archive.records.comparison import differences
from provebook.archive.records.issuing import NewRevision, Reissue, Unchanged, decide_issue
from provebook.archive.records.notebooks import find_notebook
from provebook.archive.records.store import Store, issued_number, refuse_used_number
from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.jobs.workbook import MANIFEST, files_for, sha256, workbook_of
from provebook.inputs.sheets.text import folded
from provebook.results.content import Results

from .calls import Failure
from .notebooks import notebook_call, worker_preparation
from .plan import dependencies
from .pools import Pool, Settings, open_pool
from .record_building import RecordOrder, build_record


class JobOutcome(NamedTuple):
    job: Path
    state: str  # stored, unchanged, bad input, failed or skipped
    record: Path | None = None
    results: Results | None = None
    message: str = ""
    since: Sequence[str] = ()  # what has changed since an unchanged job's record
    withdrawn: bool = False


class _Started(NamedTuple):
    store: Store
    due: NewRevision
    history: list[tuple[str, str]]  # the job's records and their status, when it was started


def run_jobs(
    jobs: list[Path], settings: Settings, stores: dict[Path, Store], reissue: Mapping[Path, Reissue]
) -> Iterator[JobOutcome]:
    """Each job's outcome as it comes. Only this process moves records into place. `stores` fills, by workbook."""
    with ExitStack() as stack:
        yield from _Run(jobs, settings, stores, reissue, stack).outcomes()


def _is_new(job: Path) -> bool:
    with suppress(OSError):  # what is wrong with a path is told when its turn comes
        return job.is_file() and not (workbook_of(job) / "outputs" / job.stem).exists()
    return False


def _history(ledger: Ledger, job: str) -> list[tuple[str, str]]:
    return [(each.record, ledger.status(each.record)) for each in ledger.of_job(job)]


def _not_from_calc(results: Results, expected: Results) -> str:
    """Why a notebook's record could never be audited."""
    simulated = "monte_carlo" in results
    if simulated != bool(expected["options"].get("monte_carlo_trials") and expected["main"]):
        return say("the notebook left out the Monte Carlo check; call analysis.simulate()")
    calculated = {key: value for key, value in results.items() if key != "monte_carlo"}
    as_stored = json.loads(json.dumps(expected, allow_nan=False))
    for path, theirs, ours in differences(calculated, as_stored) if calculated != as_stored else ():
        return say("the notebook's {path} is {theirs}, but calc gives {ours}", path=path, theirs=theirs, ours=ours)
    return ""


class _Run:
    def __init__(
        self,
        jobs: list[Path],
        settings: Settings,
        stores: dict[Path, Store],
        reissue: Mapping[Path, Reissue],
        stack: ExitStack,
    ) -> None:
        self.settings, self.stores, self.reissue = settings, stores, reissue
        self.workspaces: dict[Path, Path] = {}
        self.started: dict[Path, _Started] = {}
        self.waiting = deque[Path]()
        self.behind: dict[Path, list[Path]] = {}  # the jobs that want the number which a running job may yet not use
        self.broken: set[Path] = set()
        self.folders = stack.enter_context(ExitStack())  # entered first, so cleared after the workers have ended
        self.pool: Pool = stack.enter_context(open_pool(settings))
        self.pool.expect(sum(job in reissue or _is_new(job) for job in jobs), worker_preparation(settings))
        self.plan = dependencies(jobs)

    def outcomes(self) -> Iterator[JobOutcome]:
        sorter = TopologicalSorter(self.plan.order)
        sorter.prepare()
        while sorter.is_active():
            self.waiting.extend(sorted(sorter.get_ready()))
            if self.waiting and len(self.pool) < self.pool.capacity:
                ended = [self._guarded(self.waiting.popleft(), None)]
            else:
                ended = [self._guarded(job, built) for job, built in self.pool.finished()]
            for outcome in filter(None, ended):
                if not outcome.record:
                    self.broken.add(outcome.job)
                sorter.done(outcome.job)
                self.waiting.extend(self.behind.pop(outcome.job, ()))
                yield outcome

    def _guarded(self, job: Path, built: Path | Failure | None) -> JobOutcome | None:
        try:
            return self._start(job, self.reissue.get(job, "")) if built is None else self._finish(job, built)
        except BadInput as error:
            return JobOutcome(job, "bad input", message=str(error))
        except Exception as error:  # a full disk, say: this job is told of, and the others go on
            said = say("{job}: nothing was stored: {error}", job=job, error=f"{type(error).__name__}: {error}")
            return JobOutcome(job, "failed", message=said)

    def _start(self, job: Path, reissue: Reissue) -> JobOutcome | None:
        if job in self.plan.refused:
            raise BadInput(self.plan.refused[job])
        if lacking := sorted(self.plan.needs[job] & self.broken):
            names = ", ".join(each.stem for each in lacking)
            said = say("{job}: skipped, because it depends on {names}", job=job, names=names)
            return JobOutcome(job, "skipped", message=said)
        if lacking := sorted(self.plan.later_tests[job] & self.broken):
            names = ", ".join(each.stem for each in lacking)
            said = say("{job}: skipped, because {names} is a later test of its standard", job=job, names=names)
            return JobOutcome(job, "skipped", message=said)
        files = files_for(job)
        if (files.root / MANIFEST).exists():
            raise BadInput(
                say("{job}: lies in a stored record, which is never changed; use calc or audit on it", job=job)
            )
        files.read(files.job)  # a mistyped path makes no outputs/
        store = self.stores.setdefault(files.root, Store(files.root))
        with store.locked() as ledger:
            ledger.scan_job_folder(files.name)
            ledger.write()
        decision = decide_issue(files, ledger, reissue)
        if isinstance(decision, Unchanged):
            entry, results, since = decision
            withdrawn = entry.record in ledger.withdrawals
            return JobOutcome(job, "unchanged", store.folder / entry.record, results, since=since, withdrawn=withdrawn)
        refuse_used_number(ledger, decision.results)
        if holder := self._holder_of_number(store, decision.results):
            self.behind.setdefault(holder, []).append(job)
            return None
        notebook = find_notebook(decision.results["procedure"], files.root)
        if files.root not in self.workspaces:
            self.workspaces[files.root] = self.folders.enter_context(store.workspace())
        self.started[job] = _Started(store, decision, _history(ledger, files.name))
        arguments = (
            RecordOrder(notebook, files.snapshot(), files.job, self.settings),
            self.workspaces[files.root].absolute(),
        )
        self.pool.submit(job, notebook_call(build_record, arguments, notebook, self.settings))
        return None

    def _holder_of_number(self, store: Store, results: Results) -> Path | None:
        number = folded(issued_number(results))
        for job, started in self.started.items():
            if number and started.store is store and folded(issued_number(started.due.results)) == number:
                return job
        return None

    def _finish(self, job: Path, built: Path | Failure) -> JobOutcome | None:
        store, (verification, expected), history = self.started.pop(job)
        if isinstance(built, Failure):
            return JobOutcome(job, "bad input" if built.bad_input else "failed", message=f"{job}: {built.message}")
        try:
            content = read_record_file(built, "results.json")
            results = json.loads(content)
            if reason := _not_from_calc(results, expected):
                return JobOutcome(job, "failed", message=f"{job}: {reason}")
            with store.locked() as ledger:
                same_history = _history(ledger, verification.name) == history
                if same_history and gather_history(verification, ledger) == verification.news:
                    refuse_used_number(ledger, results)
                    return JobOutcome(
                        job, "stored", store.commit(ledger, built, entry_of(results, sha256(content))), results
                    )
        finally:
            shutil.rmtree(built, ignore_errors=True)
        return self._start(
            job, self.reissue.get(job, "") if same_history else ""
        )  # another run stored or withdrew something meanwhile
