"""Which jobs a run takes, and what each must wait for."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from provebook.archive.ledger.event_log import stored_entry
from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.jobs.equipment import names_record
from provebook.inputs.jobs.loading import read_job_file
from provebook.inputs.jobs.register import date_in, read_register
from provebook.inputs.jobs.workbook import Files, files_for, is_revision, normalised_path, revisions, workbook_of
from provebook.inputs.sheets.text import bare_serial


class Plan(NamedTuple):
    needs: dict[Path, set[Path]]  # job → the jobs of this run that make its standards
    later_tests: dict[Path, set[Path]]  # those that test its standards again, and may end their certificates
    order: dict[Path, set[Path]]  # both, less what would make a cycle
    refused: dict[Path, str]  # the jobs that cannot run, with the reason


class _Outline(NamedTuple):
    serial: str
    date: datetime.date
    sources: list[Path]


def _sources(data: Any, files: Files, day: datetime.date | None, follow: bool = True) -> Iterator[str]:
    for key, value in data.items() if isinstance(data, dict) else ():
        if key != "from" or not isinstance(value, str):
            yield from _sources(value, files, day, follow)
        elif names_record(value):
            yield normalised_path(value).removesuffix("/results.json")
        elif follow:
            with suppress(BadInput):
                yield from _sources(read_register(files, value, day).data, files, day, follow=False)


def _outline(job: Path) -> _Outline:
    """What is wrong with a job is told when its turn comes."""
    with suppress(BadInput):
        files = files_for(job)
        data = read_job_file(files).data
        day, item = date_in(data, "date"), data.get("item")
        sources = [(files.root / source).resolve() for source in _sources(data, files, day)]
        serial = bare_serial(str(item.get("serial"))) if isinstance(item, dict) else ""
        return _Outline(serial, day or datetime.date.max, sources)
    return _Outline("", datetime.date.max, [])


def _stored_outline(folder: Path) -> _Outline:
    entry = stored_entry((revisions(folder) or [folder])[-1])
    if entry is None:
        return _Outline("", datetime.date.max, [])
    return _Outline(bare_serial(entry.serial), datetime.date.fromisoformat(entry.date), [])


def _record_folder(job: Path) -> Path:
    return (workbook_of(job) / "outputs" / job.stem).resolve()


def dependencies(jobs: list[Path]) -> Plan:
    makers: dict[str, list[Path]] = defaultdict(list)
    tests_of: dict[str, list[Path]] = defaultdict(list)
    outlines, stored_outline = {job: _outline(job) for job in jobs}, cache(_stored_outline)
    for job in jobs:
        makers[str(_record_folder(job)).casefold()].append(job)  # Windows folds case
        tests_of[outlines[job].serial].append(job)
    plan = Plan({job: set() for job in jobs}, {job: set() for job in jobs}, {}, {})
    for same in (each for each in makers.values() if each[1:]):
        plan.refused.update(
            {
                job: say(
                    "{job}: {same} would share one record; rename one", job=job, same=say(" and ").join(map(str, same))
                )
                for job in same
            }
        )
    for job, outline in outlines.items():
        for folder in outline.sources:
            named = is_revision(folder.name) and folder.parent.name != "outputs"
            making = makers.get(str(folder.parent if named else folder).casefold(), [])
            if not (named and folder.exists()):  # a named revision that is there needs no making
                plan.needs[job].update(making)
            standard = outlines[making[0]] if making else stored_outline(folder)
            for other in tests_of.get(standard.serial, ()) if standard.serial else ():
                if other != job and other not in making and standard.date <= outlines[other].date <= outline.date:
                    plan.later_tests[job].add(other)
        plan.order[job] = plan.needs[job] | plan.later_tests[job]
    _break_cycles(plan)
    return plan


def _break_cycles(plan: Plan) -> None:
    while True:
        try:
            TopologicalSorter(plan.order).prepare()
            return
        except CycleError as error:
            cycle = error.args[1]
        if spare := [(first, then) for first, then in pairwise(cycle) if first not in plan.needs[then]]:
            plan.order[spare[0][1]].remove(spare[0][0])
            continue
        for job in cycle:
            names = " → ".join(each.stem for each in cycle)
            plan.refused[job] = say("{job}: the jobs depend on each other in a cycle: {names}", job=job, names=names)
            plan.needs[job], plan.order[job] = set(), set()
