"""Which jobs a run takes, and what each must wait for."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from ..jobs.equipment import names_record
from ..jobs.errors import BadInput
from ..jobs.loading import LAB_FILE, read_job_file
from ..jobs.register import date_in, read_register
from ..jobs.text import folded
from ..jobs.workbook import Files, files_for, is_revision, normalised, revisions, workbook_of
from ..ledger.log import stored_entry


def job_files(targets: Iterable[Path]) -> tuple[list[Path], list[str]]:
    """The job files, and a message for each target that has none."""
    found: dict[Path, Path] = {}
    problems = []
    for target in targets:
        folder = target / "params" if (target / "params").is_dir() else target
        inside = sorted(folder.rglob("*")) if folder.is_dir() else []
        jobs = [each for each in inside if each.suffix.casefold() in (".yaml", ".yml") and each.name != LAB_FILE]
        jobs = [
            each
            for each in jobs
            if not any(part[0] in ".~" or part in ("outputs", "data") for part in each.relative_to(folder).parts)
        ]
        if target.is_dir() and not jobs:
            problems.append(f"{target}: has no job files (*.yaml)")
        for job in jobs if target.is_dir() else [target]:
            found.setdefault(job.resolve(), job)
    return list(found.values()), problems


class Plan(NamedTuple):
    needs: dict[Path, set[Path]]  # job → the jobs of this run that make its standards
    order: dict[Path, set[Path]]  # the same, and the later tests of those standards, which may end their certificates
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
            yield normalised(value).removesuffix("/results.json")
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
        serial = folded(str(item.get("serial"))) if isinstance(item, dict) else ""
        return _Outline(serial, day or datetime.date.max, sources)
    return _Outline("", datetime.date.max, [])


def _stored_serial(folder: Path) -> str:
    entry = stored_entry((revisions(folder) or [folder])[-1])
    return folded(entry.serial) if entry else ""


def _record_folder(job: Path) -> Path:
    return (workbook_of(job) / "outputs" / job.stem).resolve()


def dependencies(jobs: list[Path]) -> Plan:
    makers: dict[str, list[Path]] = defaultdict(list)
    tests_of: dict[str, list[Path]] = defaultdict(list)
    outlines, stored_serial = {job: _outline(job) for job in jobs}, cache(_stored_serial)
    for job in jobs:
        makers[str(_record_folder(job)).casefold()].append(job)  # Windows folds case
        tests_of[outlines[job].serial].append(job)
    plan = Plan({job: set() for job in jobs}, {job: set() for job in jobs}, {})
    for same in (each for each in makers.values() if each[1:]):
        plan.refused.update(
            {job: f"{job}: {' and '.join(map(str, same))} would share one record; rename one" for job in same}
        )
    for job, outline in outlines.items():
        for folder in outline.sources:
            named = is_revision(folder.name) and folder.parent.name != "outputs"
            making = makers.get(str(folder.parent if named else folder).casefold(), [])
            if not (named and folder.exists()):  # a named revision that is there needs no making
                plan.needs[job].update(making)
            serial = outlines[making[0]].serial if making else stored_serial(folder)
            tests = tests_of.get(serial, []) if serial else []
            plan.order[job].update(each for each in tests if each != job and outlines[each].date <= outline.date)
        plan.order[job] |= plan.needs[job]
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
            plan.refused[job] = f"{job}: the jobs depend on each other in a cycle: {names}"
            plan.needs[job], plan.order[job] = set(), set()
