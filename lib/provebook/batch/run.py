"""This module takes the jobs of `provebook run` to stored records.

A standard's job runs before those that use it, and the jobs of one item run in the order of their dates.
"""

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
from provebook.archive.records.copies import rival_jobs
from provebook.archive.records.issuing import NewRevision, Reissue, Unchanged, decide_issue
from provebook.archive.records.notebooks import procedure_notebook
from provebook.archive.records.store import Store, issued_number, refuse_used_number
from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.jobs.workbook import MANIFEST, Files, files_for, sha256, workbook_of
from provebook.inputs.sheets.text import folded
from provebook.results.content import Results

from .calls import Failure
from .notebooks import notebook_call, worker_preparation
from .plan import make_plan
from .pools import Pool, Settings, open_pool
from .record_building import RecordOrder, build_record


class JobOutcome(NamedTuple):
    job: Path
    state: str  # One of `stored`, `unchanged`, `bad input`, `failed` and `skipped`.
    record: Path | None = None
    results: Results | None = None
    message: str = ""
    since: Sequence[str] = ()  # For an unchanged job, what has changed since its record without issuing anything.
    withdrawn: bool = False


class _RunningJob(NamedTuple):
    store: Store
    revision: NewRevision | None  # It is None for a notebook job.
    record_statuses: list[tuple[str, str]]  # The job's records with their statuses, when the job was started.


def run_jobs(
    jobs: list[Path], settings: Settings, stores: dict[Path, Store], reissue: Mapping[Path, Reissue]
) -> Iterator[JobOutcome]:
    """Run the jobs, and yield each outcome as soon as it is known.

    Workers build the records, but only this process moves them into place.

    Parameters
    ----------
    jobs
        The paths of the job files.
    settings
        How to run their notebooks.
    stores
        A dictionary to which the store of each job's workbook is added, so that the caller can update its index.
    reissue
        The jobs that are to be issued again, each with what the user named after `--reissue`.
    """
    with ExitStack() as stack:
        yield from _Batch(jobs, settings, stores, reissue, stack).outcomes()


def _is_new(job: Path) -> bool:
    """Tell whether a job has no folder in `outputs/` yet."""
    with suppress(OSError):  # A bad path is reported when its job starts.
        return job.is_file() and not (workbook_of(job) / "outputs" / job.stem).exists()
    return False


def _record_statuses(ledger: Ledger, job: str) -> list[tuple[str, str]]:
    return [(entry.record, ledger.status(entry.record)) for entry in ledger.of_job(job)]


def _difference_from_calc(results: Results, expected: Results) -> str:
    """Return how a notebook's results differ from those of `calc`, or an empty string if they agree.

    A record with such a difference could never pass an audit.
    """
    has_monte_carlo = "monte_carlo" in results
    needs_monte_carlo = bool(expected["options"].get("monte_carlo_trials") and expected["main"])
    if needs_monte_carlo and not has_monte_carlo:
        return say("the notebook left out the Monte Carlo check; call analysis.simulate()")
    from_notebook = {key: value for key, value in results.items() if key != "monte_carlo" or not needs_monte_carlo}
    from_calc = json.loads(json.dumps(expected, allow_nan=False))
    if from_notebook == from_calc:
        return ""
    all_differences = differences(from_notebook, from_calc)
    if not all_differences:
        return ""
    path, in_notebook, in_calc = all_differences[0]
    return say("the notebook's {path} is {theirs}, but calc gives {ours}", path=path, theirs=in_notebook, ours=in_calc)


def _has_same_history(revision: NewRevision | None, ledger: Ledger) -> bool:
    """Tell whether the ledger still says of a verification's item and standards what it said at the start."""
    return revision is None or gather_history(revision.verification, ledger) == revision.verification.history


class _Batch:
    """The state of one call of `run_jobs`."""

    def __init__(
        self,
        jobs: list[Path],
        settings: Settings,
        stores: dict[Path, Store],
        reissue: Mapping[Path, Reissue],
        stack: ExitStack,
    ) -> None:
        self.settings = settings
        self.stores = stores
        self.reissue = reissue
        self.workspaces: dict[Path, Path] = {}  # The folder in which records are built, for each workbook.
        self.ready = deque[Path]()  # The jobs that wait only for a free worker.
        self.running: dict[Path, _RunningJob] = {}
        # A running job may fail, and leave its document's number unused. The jobs that want that number wait for it.
        self.waiting_for_number: dict[Path, list[Path]] = {}
        self.without_record: set[Path] = set()  # The jobs that have ended without a record.
        # This is entered before the pool, so that the workspaces are removed after the workers have ended.
        self.workspace_stack = stack.enter_context(ExitStack())
        self.pool: Pool = stack.enter_context(open_pool(settings))
        expected_calls = sum(job in reissue or _is_new(job) for job in jobs)
        self.pool.prepare_workers(expected_calls, worker_preparation(settings))
        self.plan = make_plan(jobs)
        for job, refusal in rival_jobs(filter(_is_new, jobs)).items():
            self.plan.refused.setdefault(job, refusal)

    def outcomes(self) -> Iterator[JobOutcome]:
        sorter = TopologicalSorter(self.plan.waits_for)
        sorter.prepare()
        while sorter.is_active():
            self.ready.extend(sorted(sorter.get_ready()))
            if self.ready and len(self.pool) < self.pool.capacity:
                outcomes = [self._advance(self.ready.popleft(), built=None)]
            else:
                outcomes = [self._advance(job, built) for job, built in self.pool.finished()]
            for outcome in outcomes:
                if outcome is None:
                    continue
                if not outcome.record:
                    self.without_record.add(outcome.job)
                sorter.done(outcome.job)
                self.ready.extend(self.waiting_for_number.pop(outcome.job, ()))
                yield outcome

    def _advance(self, job: Path, built: Path | Failure | None) -> JobOutcome | None:
        """Start a job, or finish it if `built` holds its worker's answer. Return None if the job has not ended yet."""
        try:
            if built is None:
                return self._start(job, self.reissue.get(job, ""))
            return self._finish(job, built)
        except BadInput as error:
            return JobOutcome(job, "bad input", message=str(error))
        except Exception as error:  # The disk may be full, for example. This job is reported, and the others go on.
            message = say("{job}: nothing was stored: {error}", job=job, error=f"{type(error).__name__}: {error}")
            return JobOutcome(job, "failed", message=message)

    def _reason_to_skip(self, job: Path) -> str:
        """Return a message if the job has waited for another that ended without a record, or else an empty string."""
        if failed_standards := sorted(self.plan.needs[job] & self.without_record):
            names = ", ".join(other.stem for other in failed_standards)
            return say("{job}: skipped, because it depends on {names}", job=job, names=names)
        if failed_later_tests := sorted(self.plan.later_tests[job] & self.without_record):
            names = ", ".join(other.stem for other in failed_later_tests)
            return say("{job}: skipped, because {names} is a later test of its standard", job=job, names=names)
        return ""

    def _start(self, job: Path, reissue: Reissue) -> JobOutcome | None:
        """Return a job's outcome if it needs no new record. Otherwise give it to a worker, or make it wait."""
        if job in self.plan.refused:
            raise BadInput(self.plan.refused[job])
        if reason := self._reason_to_skip(job):
            return JobOutcome(job, "skipped", message=reason)
        files = files_for(job)
        if (files.root / MANIFEST).exists():
            raise BadInput(
                say("{job}: lies in a stored record, which is never changed; use calc or audit on it", job=job)
            )
        files.read(files.job)  # A mistyped path must fail here, before `outputs/` is made.
        store = self.stores.setdefault(files.root, Store(files.root))
        with store.locked() as ledger:
            ledger.scan_job_folder(files.name)
            ledger.write()
        is_notebook_job = job in self.plan.notebook_jobs
        if any(entry.is_of_a_notebook != is_notebook_job for entry in ledger.of_job(files.name)):
            raise BadInput(
                say("{job}: a verification and a notebook job cannot share the records of one name; rename it", job=job)
            )
        if is_notebook_job:
            return self._start_notebook_job(job, files, store, ledger, reissue)

        decision = decide_issue(files, ledger, reissue)
        if isinstance(decision, Unchanged):
            entry, results, since = decision
            withdrawn = entry.record in ledger.withdrawals
            return JobOutcome(job, "unchanged", store.folder / entry.record, results, since=since, withdrawn=withdrawn)
        refuse_used_number(ledger, decision.results)
        if holder := self._holder_of_number(store, decision.results):
            self.waiting_for_number.setdefault(holder, []).append(job)
            return None

        notebook = procedure_notebook(decision.results["procedure"], files.root)
        self.running[job] = _RunningJob(store, decision, _record_statuses(ledger, files.name))
        order = RecordOrder(notebook, files.snapshot(), files.job, self.settings)
        workspace = self._workspace(store)
        self.pool.submit(job, notebook_call(build_record, (order, workspace), notebook, self.settings))
        return None

    def _workspace(self, store: Store) -> Path:
        if store.folder not in self.workspaces:
            self.workspaces[store.folder] = self.workspace_stack.enter_context(store.workspace())
        return self.workspaces[store.folder].absolute()

    def _start_notebook_job(
        self, job: Path, files: Files, store: Store, ledger: Ledger, reissue: Reissue
    ) -> JobOutcome | None:
        """Return a notebook job's outcome if it would read and do the same as last time. Otherwise start it."""
        from .notebook_building import build_notebook_record
        from .notebook_jobs import notebook_order, unchanged_results

        order = notebook_order(files, ledger, self.settings)
        entries = ledger.of_job(files.name)
        if entries and not reissue and (results := unchanged_results(order, ledger, entries[-1])):
            return JobOutcome(job, "unchanged", store.folder / entries[-1].record, results)
        self.running[job] = _RunningJob(store, None, _record_statuses(ledger, files.name))
        arguments = (order, self._workspace(store))
        self.pool.submit(job, notebook_call(build_notebook_record, arguments, order.execution.notebook, self.settings))
        return None

    def _holder_of_number(self, store: Store, results: Results) -> Path | None:
        """Return the running job that will issue a document with the same number in this store, if there is one."""
        number = folded(issued_number(results))
        if not number:
            return None
        for job, running in self.running.items():
            if running.store is not store or running.revision is None:
                continue
            if folded(issued_number(running.revision.results)) == number:
                return job
        return None

    def _finish(self, job: Path, built: Path | Failure) -> JobOutcome | None:
        """Store the record that a worker has built. If the job's history has changed meanwhile, start the job again."""
        store, revision, statuses_at_start = self.running.pop(job)
        if isinstance(built, Failure):
            state = "bad input" if built.bad_input else "failed"
            return JobOutcome(job, state, message=f"{job}: {built.message}")
        try:
            content = read_record_file(built, "results.json")
            results = json.loads(content)
            if revision and (difference := _difference_from_calc(results, revision.results)):
                return JobOutcome(job, "failed", message=f"{job}: {difference}")
            with store.locked() as ledger:
                same_records = _record_statuses(ledger, results["job"]) == statuses_at_start
                if same_records and _has_same_history(revision, ledger):
                    refuse_used_number(ledger, results)
                    record = store.commit(ledger, built, entry_of(results, sha256(content)))
                    return JobOutcome(job, "stored", record, results)
        finally:
            shutil.rmtree(built, ignore_errors=True)
        # Another command has stored or withdrawn something meanwhile. If it was a record of this same job, then the
        # request to reissue is dropped.
        reissue = self.reissue.get(job, "") if same_records else ""
        return self._start(job, reissue)
