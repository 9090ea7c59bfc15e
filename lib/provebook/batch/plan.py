"""Which jobs a run takes, and what each must wait for."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from ..jobs import limits
from ..jobs.equipment import names_record
from ..jobs.errors import BadInput
from ..jobs.loading import LAB_FILE, read_job_file
from ..jobs.workbook import Files, files_for, is_revision, normalised, workbook_of
from ..jobs.yamlfile import read_yaml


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


def _sources(data: Any, files: Files, follow: bool = True) -> Iterator[str]:
    for key, value in data.items() if isinstance(data, dict) else ():
        if key != "from" or not isinstance(value, str):
            yield from _sources(value, files, follow)
        elif names_record(value):
            yield normalised(value).removesuffix("/results.json")
        elif follow:
            with suppress(BadInput):
                yield from _sources(read_yaml(value, files.read(value, limits.JOB_BYTES)).data, files, follow=False)


def _record_folder(job: Path) -> Path:
    return (workbook_of(job) / "outputs" / job.stem).resolve()


def dependencies(jobs: list[Path]) -> tuple[dict[Path, set[Path]], dict[Path, str]]:
    """Job → the jobs of this run that make its standards; and the jobs that cannot run, with the reason."""
    makers: dict[str, list[Path]] = {}
    for job in jobs:
        makers.setdefault(str(_record_folder(job)).casefold(), []).append(job)  # Windows folds case
    refused = {
        job: f"{job}: {' and '.join(map(str, same))} would share one record; rename one"
        for same in makers.values()
        if same[1:]
        for job in same
    }
    graph: dict[Path, set[Path]] = {job: set() for job in jobs}
    for job in jobs:
        with suppress(BadInput):  # told when the job's turn comes
            files = files_for(job)
            for source in _sources(read_job_file(files).data, files):
                folder = (files.root / source).resolve()
                if not (is_revision(folder.name) and folder.parent.name != "outputs"):
                    graph[job] |= set(makers.get(str(folder).casefold(), ()))
                elif not folder.exists():  # a named revision that is there needs no waiting for
                    graph[job] |= set(makers.get(str(folder.parent).casefold(), ()))
    while True:
        try:
            TopologicalSorter(graph).prepare()
            return graph, refused
        except CycleError as error:
            cycle = error.args[1]
            for job in cycle:
                refused[job], graph[job] = (
                    f"{job}: the jobs depend on each other in a cycle: {' → '.join(each.stem for each in cycle)}",
                    set(),
                )
