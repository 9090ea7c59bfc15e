"""`provebook audit`: many records, and for a full audit their notebooks and their upstream records."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from provebook.archive.records.audit import Audit, audit_record, compare_rebuilt, read_documents_in_full
from provebook.archive.records.checksums import records_under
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

Subject = TypeVar("Subject")
_WORTH_A_WORKER = 20  # records that take as long to audit as a worker takes to start
_WORTH_A_READER = 3  # likewise, whose PDFs are read


def audit_records(
    records: Iterable[Path], settings: Settings | None = None, workers: int | None = None
) -> Iterator[Audit]:
    """As they come. With `settings`, in full."""
    if settings is None:
        yield from _on_all_cores(audit_record, list(records), workers, _WORTH_A_WORKER)
    else:
        audits = sorted(audit_records(records, None, settings.workers), key=lambda each: each.record)
        yield from _in_full(_with_upstream(audits), settings)


def _on_all_cores(
    examine: Callable[[Subject], Audit], subjects: Sequence[Subject], workers: int | None, least_each: int
) -> Iterator[Audit]:
    workers = min(workers or core_count(), len(subjects) // least_each)
    if workers < 2:
        yield from map(examine, subjects)
        return
    with open_pool(Settings(workers)) as pool:
        for index, audit in run_calls(pool, enumerate(Call(examine, (each,)) for each in subjects)):
            # A worker's death says nothing about the record.
            yield examine(subjects[index]) if isinstance(audit, Failure) else audit


def _with_upstream(asked: list[Audit]) -> list[Audit]:
    """At hand are the records asked for and their neighbours in `outputs/`. No path is taken from a record."""
    audits = {each.record.resolve(): each for each in asked}
    folders = {path.parents[1] for path in audits if len(path.parents) > 1 and path.parents[1].name == "outputs"}
    neighbours = {
        (folder, f"{each.parent.name}/{each.name}"): each for folder in folders for each in records_under(folder)
    }
    waiting, digests = list(audits.items()), {each.digest for each in audits.values()}
    while waiting:
        path, audit = waiting.pop()
        for name, digest in audit.upstream.items():
            original = neighbours.get((path.parent.parent, "/".join(name.split("/")[-2:])))
            if original is None:
                if digest not in digests:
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


def _read_in_full(audit: Audit) -> Audit:
    read_documents_in_full(audit)
    return audit


def _rebuild(audit: Audit, notebook: Notebook, settings: Settings, workspace: str | None) -> Audit:
    files = StoredFiles(audit.record / "inputs")
    load(files, PROCEDURES)  # which reads them
    with tempfile.TemporaryDirectory(prefix="provebook-", dir=workspace, ignore_cleanup_errors=True) as folder:
        compare_rebuilt(audit, build_record(RecordOrder(notebook, files.snapshot(), files.job, settings), Path(folder)))
    return audit


def _in_full(audits: list[Audit], settings: Settings) -> Iterator[Audit]:
    sound = [each for each in audits if len(each.problems) == each.corrected]
    yield from (each for each in audits if len(each.problems) != each.corrected)
    of_other_releases = [each for each in sound if each.version != __version__]
    yield from _on_all_cores(_read_in_full, of_other_releases, settings.workers, _WORTH_A_READER)
    current = [each for each in sound if each.version == __version__]
    notebooks = {name: find_notebook(name, None) for name in {each.procedure for each in current}}
    # This clears what a killed worker leaves. A cluster's workers cannot see it, and use their own machines' folders.
    own = tempfile.TemporaryDirectory(prefix="provebook-", ignore_cleanup_errors=True)
    with own as folder, open_pool(settings) as pool:

        def call(audit: Audit) -> Call:
            notebook, workspace = notebooks[audit.procedure], None if settings.scheduler else folder
            anywhere = replace(audit, record=audit.record.absolute())
            return notebook_call(_rebuild, (anywhere, notebook, settings, workspace), notebook, settings)

        rebuilt = run_calls(pool, enumerate(map(call, current)))
        for _ in current:
            with speaking("en"):  # a failure goes into the JSON
                index, audit = next(rebuilt)
            if isinstance(audit, Failure):
                current[index].add("not_rebuilt", audit.message)
            yield current[index] if isinstance(audit, Failure) else replace(audit, record=current[index].record)
