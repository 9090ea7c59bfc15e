"""This module works out which jobs of a run must wait for which others."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from provebook.analysis.calculation import judged_results
from provebook.archive.ledger.event_log import stored_entry
from provebook.archive.ledger.lookups import job_and_revision
from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.jobs.equipment import names_record
from provebook.inputs.jobs.loading import load, read_job_file
from provebook.inputs.jobs.notebook_job import notebook_job_file
from provebook.inputs.jobs.register import date_in, read_register
from provebook.inputs.jobs.workbook import Files, files_for, is_revision, normalised_path, revisions, workbook_of
from provebook.inputs.sheets.text import bare_serial
from provebook.regulations import PROCEDURES


class Plan(NamedTuple):
    """What each job of a run waits for. Every field is keyed by the job's path."""

    needs: dict[Path, set[Path]]  # The jobs of this run that make the records of its standards.
    later_tests: dict[Path, set[Path]]  # The jobs that test its standards again, and may end their certificates.
    waits_for: dict[Path, set[Path]]  # Both kinds and its item's test before it, unless that would make a cycle.
    refused: dict[Path, str]  # The reason why it cannot run, if there is one.
    notebook_jobs: set[Path]


class _Outline(NamedTuple):
    """What planning needs to know about a job or a stored record."""

    serial: str
    date: datetime.date
    upstream_folders: list[Path]  # The records that it names with `from:`.


_UNREADABLE = _Outline("", datetime.date.max, [])


def _upstream_names(data: Any, files: Files, day: datetime.date | None, follow_register: bool = True) -> Iterator[str]:
    """Yield each record that a job's keys name with `from:`, either directly or in an entry of the register."""
    if not isinstance(data, dict):
        return
    for key, value in data.items():
        if key != "from" or not isinstance(value, str):
            yield from _upstream_names(value, files, day, follow_register)
        elif names_record(value):
            yield normalised_path(value).removesuffix("/results.json")
        elif follow_register:
            with suppress(BadInput):
                register_entry = read_register(files, value, day)
                yield from _upstream_names(register_entry.data, files, day, follow_register=False)


def _job_outline(job: Path) -> _Outline:
    """Return the outline of a job. Bad input is ignored here, because it is reported when the job starts."""
    with suppress(BadInput):
        files = files_for(job)
        data = read_job_file(files).data
        day = date_in(data, "date")
        upstream_folders = [(files.root / name).resolve() for name in _upstream_names(data, files, day)]
        item = data.get("item")
        serial = bare_serial(str(item.get("serial"))) if isinstance(item, dict) else ""
        return _Outline(serial, day or datetime.date.max, upstream_folders)
    return _UNREADABLE


def _record_outline(folder: Path) -> _Outline:
    """Return the outline of a stored record. For a job's folder in `outputs/`, the newest revision is taken."""
    stored_revisions = revisions(folder)
    entry = stored_entry(stored_revisions[-1] if stored_revisions else folder)
    if entry is None:
        return _UNREADABLE
    return _Outline(bare_serial(entry.serial), datetime.date.fromisoformat(entry.date), [])


def _record_folder(job: Path) -> Path:
    return (workbook_of(job) / "outputs" / job.stem).resolve()


def _folder_key(folder: Path) -> str:
    """Return a folder's path in a form that ignores case, as Windows does."""
    return str(folder).casefold()


def _names_in(parameters: Any) -> set[str]:
    """Return every text among a job's parameters as the name of a job, in lower case. Some may name records."""
    if isinstance(parameters, str):
        return {job_and_revision(parameters)[0].casefold()}
    if isinstance(parameters, dict):
        parameters = list(parameters.values())
    if isinstance(parameters, list):
        return {name for member in parameters for name in _names_in(member)}
    return set()


def _add_notebook_jobs(plan: Plan, jobs: list[Path]) -> None:
    """Make each notebook job wait for every verification, since it may read any, and for the jobs that it names."""
    parameters = {}
    for job in jobs:
        if file := notebook_job_file(job):
            parameters[job] = file.data.get("parameters")
    plan.notebook_jobs.update(parameters)
    for job in parameters:
        names = _names_in(parameters[job])
        named = [other for other in jobs if other != job and other.stem.casefold() in names]
        plan.needs[job] = set(named)
        plan.waits_for[job] = plan.needs[job] | (set(jobs) - plan.notebook_jobs)


def _fails(job: Path) -> bool:
    with suppress(Exception):  # Whatever is wrong with the job is reported when it starts, and stops no other job.
        return judged_results(load(files_for(job), PROCEDURES))["verdict"] == "fail"
    return False


def _in_order_of_events(jobs: list[Path], outlines: dict[Path, _Outline]) -> list[Path]:
    """Sort the jobs of one item by their dates. Within a day a fail comes first, since a retest follows a fail."""
    ordered = []
    for day in sorted({outlines[job].date for job in jobs}):
        same_day = sorted(job for job in jobs if outlines[job].date == day)
        new_jobs = [job for job in same_day if not _record_folder(job).exists()]
        if len(new_jobs) > 1:
            new_jobs.sort(key=lambda job: not _fails(job))
        ordered += [job for job in same_day if job not in new_jobs] + new_jobs
    return ordered


def make_plan(jobs: list[Path]) -> Plan:
    outlines = {job: _job_outline(job) for job in jobs}
    record_outline = cache(_record_outline)
    jobs_by_folder: dict[str, list[Path]] = defaultdict(list)
    jobs_by_serial: dict[str, list[Path]] = defaultdict(list)
    for job in jobs:
        jobs_by_folder[_folder_key(_record_folder(job))].append(job)
        jobs_by_serial[outlines[job].serial].append(job)

    plan = Plan(
        needs={job: set() for job in jobs},
        later_tests={job: set() for job in jobs},
        waits_for={},
        refused={},
        notebook_jobs=set(),
    )
    _refuse_shared_folders(plan, jobs_by_folder)
    for job, outline in outlines.items():
        for folder in outline.upstream_folders:
            names_revision = is_revision(folder.name) and folder.parent.name != "outputs"
            job_folder = folder.parent if names_revision else folder
            makers = jobs_by_folder.get(_folder_key(job_folder), [])
            # A revision that is named and already stored does not have to be made first.
            if not (names_revision and folder.exists()):
                plan.needs[job].update(makers)

            standard = outlines[makers[0]] if makers else record_outline(folder)
            if not standard.serial:
                continue
            for other in jobs_by_serial.get(standard.serial, ()):
                if other != job and other not in makers and standard.date <= outlines[other].date <= outline.date:
                    plan.later_tests[job].add(other)
        plan.waits_for[job] = plan.needs[job] | plan.later_tests[job]
    for serial, same_serial in jobs_by_serial.items():
        if serial:
            for earlier, later in pairwise(_in_order_of_events(same_serial, outlines)):
                plan.waits_for[later].add(earlier)
    _add_notebook_jobs(plan, jobs)
    _break_cycles(plan)
    return plan


def _refuse_shared_folders(plan: Plan, jobs_by_folder: dict[str, list[Path]]) -> None:
    """Refuse the jobs whose records would be stored in the same folder."""
    for sharing in jobs_by_folder.values():
        if len(sharing) > 1:
            names = say(" and ").join(map(str, sharing))
            for job in sharing:
                plan.refused[job] = say("{job}: {same} would share one record; rename one", job=job, same=names)


def _find_cycle(waits_for: dict[Path, set[Path]]) -> list[Path]:
    """Return jobs of which each waits for the one before, and the first is also the last. The list may be empty."""
    try:
        TopologicalSorter(waits_for).prepare()
    except CycleError as error:
        return list(error.args[1])
    return []


def _break_cycles(plan: Plan) -> None:
    """Break each cycle by dropping a wait that is not for a needed record. If it has none, refuse its jobs."""
    while cycle := _find_cycle(plan.waits_for):
        optional_waits = [(earlier, later) for earlier, later in pairwise(cycle) if earlier not in plan.needs[later]]
        if optional_waits:
            # A later test of a standard can change the verdict, so the order of an item's own jobs gives way first.
            earlier, later = min(optional_waits, key=lambda wait: wait[0] in plan.later_tests[wait[1]])
            plan.waits_for[later].remove(earlier)
            continue
        names = " → ".join(job.stem for job in cycle)
        for job in cycle:
            plan.refused[job] = say("{job}: the jobs depend on each other in a cycle: {names}", job=job, names=names)
            plan.needs[job] = set()
            plan.waits_for[job] = set()
