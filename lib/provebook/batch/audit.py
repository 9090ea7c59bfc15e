"""This module audits many records for `provebook audit`.

A full audit also runs their notebooks again, and audits the upstream records on which they rest.
"""

import json
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from provebook.archive.records.audit import Audit, audit_record, compare_rebuilt, read_documents_in_full
from provebook.archive.records.checksums import read_record_file, records_under
from provebook.archive.records.notebook_records import stored_inputs, stored_notebook
from provebook.archive.records.notebooks import Notebook, find_notebook
from provebook.basis.messages import say, speaking
from provebook.inputs.jobs.loading import load
from provebook.inputs.jobs.workbook import StoredFiles
from provebook.regulations import PROCEDURES
from provebook.version import __version__

from .calls import Call, Failure
from .notebooks import notebook_call
from .pools import Settings, core_count, open_pool, run_calls
from .record_building import RecordOrder, build_record
from .released import is_shipped_worksheet

Subject = TypeVar("Subject")

# Auditing this many records takes as long as starting a worker.
_WORTH_A_WORKER = 20
# Reading the PDFs of this many records takes as long as starting a worker.
_WORTH_A_PDF_WORKER = 3


def audit_records(
    records: Iterable[Path], settings: Settings, full: bool = False, trust_notebooks: bool = False
) -> Iterator[Audit]:
    """Yield the audit of each record as soon as it is ready.

    Parameters
    ----------
    records
        The folders of the records.
    settings
        How to run notebooks, and on how many workers.
    full
        Whether to build each verification's record again, and to follow upstream records.
    trust_notebooks
        Whether to run a laboratory's own notebooks, which can do anything on this computer.
    """
    audits: Iterable[Audit] = _examine_in_parallel(audit_record, list(records), settings.workers, _WORTH_A_WORKER)
    if full:
        in_order = sorted(audits, key=lambda audit: audit.record)
        audits = _audit_in_full(_with_upstream_audits(in_order), settings)
    to_run_again = []
    for audit in audits:
        if audit.is_unverified and not audit.problems:
            to_run_again.append(audit)
        else:
            yield audit
    if to_run_again:
        yield from _run_notebook_jobs_again(to_run_again, settings, trust_notebooks)


def _run_notebook_jobs_again(audits: list[Audit], settings: Settings, trust_notebooks: bool) -> Iterator[Audit]:
    """Run each record's notebook on its own inputs, if its code is a release's or the auditor trusts it."""
    from .notebook_building import run_again

    calls = {}
    for index, audit in enumerate(audits):
        results = json.loads(read_record_file(audit.record, "results.json"))
        notebook = stored_notebook(stored_inputs(audit.record), results)
        if trust_notebooks or is_shipped_worksheet(notebook):
            arguments = (replace(audit, record=audit.record.absolute()), settings)
            calls[index] = notebook_call(run_again, arguments, notebook, settings)
            continue
        audit.notes.append(
            say(
                "its notebook is a laboratory's own, and was not run. Verified: the checksums, and that the reports "
                "show the stored results. Not verified: that the results and the notebook's outputs follow from the "
                "inputs. If you trust the code under inputs/, pass --trust-notebooks"
            )
        )
        yield audit
    if calls:
        with open_pool(settings) as pool:
            yield from _answered(audits, run_calls(pool, calls.items()), len(calls))


def _answered(audits: list[Audit], answers: Iterator[tuple[int, Any]], count: int) -> Iterator[Audit]:
    """Yield the audits that the workers return. Each answer comes with the index of its audit."""
    for _ in range(count):
        with speaking("en"):  # A failure's message goes into the JSON, which is always English.
            index, answer = next(answers)
        audit = audits[index]
        if isinstance(answer, Failure):
            audit.add("not_rebuilt", answer.message)
            yield audit
        else:
            yield replace(answer, record=audit.record)


def _examine_in_parallel(
    examine: Callable[[Subject], Audit], subjects: Sequence[Subject], workers: int | None, least_per_worker: int
) -> Iterator[Audit]:
    """Yield `examine(subject)` for every subject. Workers are used only if there is enough work for two."""
    workers = min(workers or core_count(), len(subjects) // least_per_worker)
    if workers < 2:
        yield from map(examine, subjects)
        return
    calls = (Call(examine, (subject,)) for subject in subjects)
    with open_pool(Settings(workers)) as pool:
        for index, answer in run_calls(pool, enumerate(calls)):
            if isinstance(answer, Failure):
                # A worker's death says nothing about the record, so this process examines it again.
                yield examine(subjects[index])
            else:
                yield answer


def _neighbouring_records(records: Iterable[Path]) -> dict[tuple[Path, str], Path]:
    """Return all records that share an `outputs/` folder with these, keyed by that folder and `JOB/REVISION`."""
    outputs_folders = {record.parent.parent for record in records if record.parent.parent.name == "outputs"}
    neighbours = {}
    for folder in outputs_folders:
        for record in records_under(folder):
            neighbours[folder, f"{record.parent.name}/{record.name}"] = record
    return neighbours


def _with_upstream_audits(requested: list[Audit]) -> list[Audit]:
    """Return these audits together with the audits of their upstream records.

    An upstream record is looked for only among the requested records and their neighbours in `outputs/`. No path
    that a record states is ever opened.
    """
    audits = {audit.record.resolve(): audit for audit in requested}
    neighbours = _neighbouring_records(audits)
    requested_digests = {audit.digest for audit in audits.values()}
    waiting = list(audits.items())
    while waiting:
        record, audit = waiting.pop()
        for name, digest in audit.upstream.items():
            job_and_revision = "/".join(name.split("/")[-2:])
            original = neighbours.get((record.parent.parent, job_and_revision))
            if original is None:
                if digest not in requested_digests:
                    audit.notes.append(
                        say("{record} is not at hand, so its results are taken from this record's copy", record=name)
                    )
                continue
            if original not in audits:
                audits[original] = audit_record(original)
                waiting.append((original, audits[original]))
            if audits[original].digest != digest:
                audit.add("upstream_differs", name, digest, audits[original].digest)
    return list(audits.values())


def _audit_in_full(audits: list[Audit], settings: Settings) -> Iterator[Audit]:
    """Yield each audit after its further checks.

    A record of this release is built again. A record of another release has its documents read in full. A record that
    already has a problem is not checked further, unless a later release's correction explains the problem.
    """
    of_this_release = []
    of_other_releases = []
    for audit in audits:
        if len(audit.problems) != audit.corrected or audit.is_unverified:
            yield audit
        elif audit.version == __version__:
            of_this_release.append(audit)
        else:
            of_other_releases.append(audit)
    yield from _examine_in_parallel(_read_documents, of_other_releases, settings.workers, _WORTH_A_PDF_WORKER)
    yield from _rebuild_records(of_this_release, settings)


def _read_documents(audit: Audit) -> Audit:
    """Read a record's documents in full. The audit is returned, because a worker changes only its own copy."""
    read_documents_in_full(audit)
    return audit


def _rebuild_records(audits: list[Audit], settings: Settings) -> Iterator[Audit]:
    """Build each record again in a worker, and yield its audit."""
    procedures = {audit.procedure for audit in audits}
    notebooks = {procedure: find_notebook(procedure, None) for procedure in procedures}
    # Removing this folder also removes what a killed worker has left in it.
    temporary_folder = tempfile.TemporaryDirectory(prefix="provebook-", ignore_cleanup_errors=True)
    with temporary_folder as folder, open_pool(settings) as pool:
        # A cluster's workers cannot see that folder, so they use the temporary folders of their own machines.
        workspace = None if settings.scheduler else folder

        def rebuild_call(audit: Audit) -> Call:
            notebook = notebooks[audit.procedure]
            with_absolute_path = replace(audit, record=audit.record.absolute())
            arguments = (with_absolute_path, notebook, settings, workspace)
            return notebook_call(_rebuild_record, arguments, notebook, settings)

        yield from _answered(audits, run_calls(pool, enumerate(map(rebuild_call, audits))), len(audits))


def _rebuild_record(audit: Audit, notebook: Notebook, settings: Settings, workspace: str | None) -> Audit:
    """Build a record again from its stored inputs, and return its audit with any differences added."""
    files = StoredFiles(audit.record / "inputs")
    load(files, PROCEDURES)  # The snapshot holds only the files that have been read.
    order = RecordOrder(notebook, files.snapshot(), files.job, settings)
    with tempfile.TemporaryDirectory(prefix="provebook-", dir=workspace, ignore_cleanup_errors=True) as folder:
        rebuilt = build_record(order, Path(folder))
        compare_rebuilt(audit, rebuilt)
    return audit
