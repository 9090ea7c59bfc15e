"""`provebook audit`: many records, and for a full audit their notebooks and their upstream records."""

import tempfile
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from shutil import rmtree

from ..jobs.loading import load
from ..jobs.workbook import StoredFiles
from ..procedures import PROCEDURES
from ..records.audit import Audit, audit_record, compare_rebuilt, read_documents_in_full
from ..records.checksums import records_under
from ..records.notebooks import find_notebook
from ..reports.files import build_documents
from ..results.content import Results
from ..version import __version__
from .engine import forking_is_safe
from .pools import Settings, open_pool
from .production import Failure, Order


def audit_records(records: Iterable[Path], settings: Settings | None = None) -> Iterator[Audit]:
    """With `settings`, in full."""
    if settings is None:
        yield from map(audit_record, records)
    else:
        yield from _rebuilt(_with_upstream(list(records)), settings)


def _with_upstream(records: list[Path]) -> list[Audit]:
    """At hand are the records asked for and their neighbours in `outputs/`. No path is taken from a record."""
    audits = {each.resolve(): audit_record(each) for each in records}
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
                    audit.notes.append(f"{name} is not at hand, so its results are taken from this record's copy")
                continue
            if original not in audits:
                audits[original] = audit_record(original)
                waiting.append((original, audits[original]))
            if audits[original].digest != digest:
                audit.add("upstream_differs", name, digest, audits[original].digest)
    return list(audits.values())


def _documents_apart(results: Results) -> dict[str, bytes]:
    """In a child, because a process that has typeset a PDF can no longer fork workers."""
    if not forking_is_safe():
        return build_documents(results)
    with ProcessPoolExecutor(1, get_context("fork")) as child:
        return child.submit(build_documents, results).result()


def _rebuilt(audits: list[Audit], settings: Settings) -> Iterator[Audit]:
    waiting = []
    for index, audit in enumerate(audits):
        if audit.version == __version__ and not audit.problems:
            waiting.append(index)
            continue
        if all(each.detail.startswith("corrected since") for each in audit.problems):
            read_documents_in_full(audit)
        yield audit
    waiting.reverse()
    # A cluster's workers cannot see this machine's own temporary folder.
    shared = Path.cwd() if settings.scheduler else None
    with (
        tempfile.TemporaryDirectory(prefix=".provebook-", dir=shared, ignore_cleanup_errors=True) as workspace,
        open_pool(settings) as pool,
    ):
        while waiting or len(pool):
            if waiting and len(pool) < pool.capacity:
                index = waiting.pop()
                files = StoredFiles(audits[index].record / "inputs")
                notebook = find_notebook(load(files, PROCEDURES).job.procedure, None)
                pool.submit(
                    index,
                    Order(
                        notebook, files.snapshot(), files.job, Path(workspace), settings.chosen_engine, settings.timeout
                    ),
                )
                continue
            for index, built in pool.finished():
                if isinstance(built, Failure):
                    audits[index].add("not_rebuilt", built.message)
                else:
                    compare_rebuilt(audits[index], built, _documents_apart)
                    rmtree(built, ignore_errors=True)
                yield audits[index]
