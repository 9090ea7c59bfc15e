"""This module checks a set-up before anyone takes a reading.

It has no rules of its own. It judges the regulation's trials, which are tests with assumed readings on the set-up's
form, and keeps those findings and queries that are about the set-up.
"""

import copy
import csv
import datetime
import io
import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from provebook.analysis.calculation import judged_results
from provebook.archive.ledger.job_history import open_job
from provebook.basis.catalogue import has_trait
from provebook.basis.errors import BadInput
from provebook.basis.messages import say
from provebook.inputs.jobs.job_files import possible_job_files
from provebook.inputs.jobs.set_up import DENSITIES, liquid_name, read_set_up, set_up_path, states_only_uncertainty
from provebook.inputs.jobs.workbook import Files, normalised_path, read_limited
from provebook.inputs.sheets.columns import Column
from provebook.regulations.common.trial import Readings, Trial
from provebook.reports.language import Language
from provebook.reports.phrases import with_clause
from provebook.results.accessors import open_queries, results_by_path
from provebook.results.content import Results, StoredFinding
from provebook.results.limits import holds
from provebook.uncertainty.rounding import significant

from .form_layout import form_columns
from .forms import Forms, keys_of_any_job

_USUAL_READINGS = {"°C": 20.0, "MPa": 0.3}  # A column in one of these units has this reading, unless a trial gives one.
_AMBIENT = {"temperature": "20 °C", "humidity": "50 %", "pressure": "101.3 kPa"}
_DENSITIES = {"water": 998.2, "gasoline": 740, "jet_fuel": 800}  # These are in kg/m3.
_OTHER_DENSITY = 850
# These findings name an instrument, but follow from the readings that were assumed.
_ABOUT_READINGS = ("bench_load", "master_flow", "beyond_corrections")


class _Remark(NamedTuple):
    """What one trial found about the set-up."""

    about: tuple[object, ...]  # This has the rule and its subject, which stay the same from trial to trial.
    outcome: str  # This is the name of its label under `[name]`.
    text: str
    is_met: bool = False  # Only a warning leaves the regulation's demands met, and not one that says data are lacking.


def _sample(liquid: Any) -> dict[str, str]:
    """Return the density that a form would give, if the set-up leaves the density to the form."""
    if not isinstance(liquid, dict):
        return {}
    stated = [key for key in DENSITIES if liquid.get(key)]
    name = liquid_name(liquid)
    if any(not states_only_uncertainty(liquid[key]) for key in stated) or (name == "water" and not stated):
        return {}
    density = f"{_DENSITIES.get(name, _OTHER_DENSITY)} kg/m3"
    if not stated or "hydrometer" in stated:
        return {"hydrometer": density, "temperature": "20 °C"}
    return {"density_20" if "density_20" in stated else "density_15": density}


def _table_file(columns: Sequence[Column], rows: Sequence[Readings]) -> bytes:
    """Return a CSV file with those of a form's columns for which the trial has a reading."""
    given = [column for column in columns if column.name in rows[-1] or column.unit in _USUAL_READINGS]
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(f"{column.name} [{column.unit}]" if column.unit else column.name for column in given)
    for row in rows:
        writer.writerow(row.get(column.name, _USUAL_READINGS.get(column.unit, "")) for column in given)
    return stream.getvalue().encode()


def _judged(forms: Forms, trial: Trial, day: datetime.date, language: str) -> Results:
    """Return the results of a trial, whose job and tables exist only in memory."""
    files = Files(forms.workbook, f"{set_up_path(forms.name)} (trial)")
    keys = copy.deepcopy(dict(trial.keys))
    keys |= keys_of_any_job(forms.set_up, forms.name, day) | {"ambient": _AMBIENT}
    keys["item"] = {"serial": "(trial)"} | keys["item"]
    keys["liquid"] = _sample(forms.set_up.data.get("liquid"))
    specs = forms.regulation.tables(forms.job)
    for name, rows in trial.tables.items():
        bench, _, kind = name.rpartition("/")
        path = f"(trial)/{name}.csv"
        columns = form_columns(forms.job, forms.layout, specs[kind])
        columns += [column for column in specs[kind].columns if column.name == "t_rod" and column not in columns]
        files.kept[path] = path, _table_file(columns, rows)
        owner = keys["benches"][bench] if bench else keys
        owner.setdefault("tables", {})[kind] = path
    files.kept[files.job] = files.job, json.dumps(keys, ensure_ascii=False).encode()  # JSON is YAML.
    return judged_results(open_job(files), language)


def _is_beyond_trial(forms: Forms, trial: Trial, read: str) -> bool:
    """Tell whether a name in `reads`, such as `A.scale.load`, is a column of a table or bench that the trial lacks."""
    table, _, column = read.rpartition(".")
    bench, _, kind = table.rpartition(".")
    tried = {name.rpartition("/")[2] for name in trial.tables}
    for name, spec in forms.regulation.tables(forms.job).items():
        if column in spec.by_name and kind in ("", name) and (bench or name not in tried):
            return True
    return False


def _is_about_set_up(forms: Forms, trial: Trial, finding: StoredFinding) -> bool:
    rule = finding["rule"]
    if rule == "reads_nothing":
        return not _is_beyond_trial(forms, trial, finding["values"]["column"])
    if rule in _ABOUT_READINGS:
        return False
    if finding.get("subject") in forms.job.equipment or rule in (forms.set_up.data.get("test_conditions") or {}):
        return True
    return has_trait(rule, "of_set_up") and not finding.get("basis")


def _largest_uncertainty(trial: Trial, results: Results) -> float | None:
    """Return the U in % that the trial's class calls for, or None if the item has no class."""
    for _, result in results_by_path(results):
        if target := result.get("U_target"):
            return target if result["unit"] == "%" else 100 * target / result["value"]
    return None if results["kind"] == "calibration" else trial.largest_uncertainty


def _remarks(forms: Forms, trial: Trial, results: Results) -> Iterator[_Remark]:
    """Yield what a trial's findings and queries say against the set-up."""
    words = Language(results["language"])
    for finding in results["findings"]:
        bench, _, instrument = finding.get("subject", "").partition(", ")
        if bench in trial.keys.get("benches", ()) and instrument:
            finding["subject"] = instrument
        outcome = finding["outcome"]
        if outcome in ("pass", "note") or not _is_about_set_up(forms, trial, finding):
            continue
        about = (finding["rule"], finding.get("subject"), finding.get("basis"), str(finding.get("values")))
        if finding.get("basis") == "unattested":
            text = words.labelled(words.requirement(finding), words.text("set_up_unstated"))
            yield _Remark(about, "warning", with_clause(finding | {"message": text}))
        else:
            text = with_clause(finding | {"message": words.finding(finding)})
            yield _Remark(about, outcome, text, is_met=outcome == "warning")
    largest_uncertainty = _largest_uncertainty(trial, results)
    if forms.job.cmc and largest_uncertainty:
        best = min(capability.value for capability in forms.job.cmc.values)
        if not holds(best, "<=", largest_uncertainty):
            text = words.text("cmc_too_large", cmc=f"{best:g}", target=significant(largest_uncertainty))
            yield _Remark(("cmc", largest_uncertainty), "warning", text)
    for query in open_queries(results):
        place = query["place"]
        is_in_register = "(trial)" not in place["file"] and place["file"] != forms.set_up.name
        if is_in_register or place.get("key", "").startswith(("equipment", "liquid")):
            text = words.labelled(words.place(query), query["message"])
            yield _Remark((query["rule"], query["where"]), "query_open", text)


def _trial_name(forms: Forms, trial: Trial, words: Language) -> str:
    accuracy_class = trial.keys["item"].get("class")
    if not accuracy_class or forms.job.is_calibration:  # A calibration is held to no class.
        return trial.conditions
    return words.class_of(accuracy_class, forms.regulation.item) + words.in_brackets(trial.conditions)


def _job_to_run_first(workbook: Path, name: str) -> Path | None:
    """Return the job in `params/` whose record the set-up names as a standard, if it has not been run yet."""
    equipment = read_set_up(Files(workbook, ""), name).data.get("equipment")
    entries = equipment.values() if isinstance(equipment, dict) else ()
    records = [normalised_path(str(entry.get("from"))) for entry in entries if isinstance(entry, dict)]
    for job in possible_job_files(workbook / "params"):
        record = f"outputs/{job.stem}"
        if record in records and not (workbook / record).exists():
            return job.relative_to(workbook)
    return None


def _first_expiry(results: Results, words: Language) -> Iterator[str]:
    """Yield the line that names the next certificate to run out, if any is still in force."""
    certified: dict[str, Any] = {words.name("measurement_standard"): results.get("measurement_standard") or {}}
    certified |= results["equipment"]
    last_days = [(entry.get("valid_until", ""), name) for name, entry in certified.items()]
    if in_force := [(last_day, name) for last_day, name in last_days if last_day >= results["date"]]:
        last_day, name = min(in_force)
        yield words.labelled(words.text("set_up_first_expiry"), last_day + words.in_brackets(name))


def _remark_lines(remarks_by_trial: Mapping[str, Sequence[_Remark]], words: Language) -> Iterator[str]:
    """Yield the trials for which the instruments suffice, then what all trials found, and then what only some did."""
    sufficient = [name for name, remarks in remarks_by_trial.items() if all(remark.is_met for remark in remarks)]
    if any(sufficient):
        yield words.labelled(words.text("set_up_suffices"), "; ".join(sufficient))
    common = set.intersection(*({remark.about for remark in remarks} for remarks in remarks_by_trial.values()))
    *_, least_demanding = remarks_by_trial.values()
    for remark in least_demanding:
        if remark.about in common:
            yield f"[{words.name(remark.outcome)}] {remark.text}"
    for name, remarks in remarks_by_trial.items():
        for remark in remarks:
            if remark.about not in common and not remark.is_met:
                yield f"[{words.text('set_up_limit', trial=name)}] {remark.text}"


def _trials(forms: Forms) -> Sequence[Trial]:
    plan = forms.regulation.form
    if not plan.trials:
        return [Trial({"item": dict(plan.any_item)}, {})]
    try:
        return plan.trials(forms.job)
    except ValueError as error:
        raise BadInput(forms.set_up.problem(str(error), "equipment")) from None


def check_set_up(path: Path, language: str | None, day: datetime.date) -> Iterator[str]:
    """Yield the lines that say whether a set-up may serve a test on this day, or raise `BadInput`.

    What every trial finds is a fault of the set-up. What only some find limits the items that it can verify.
    """
    read_limited(path, str(path))
    workbook = path.absolute().parents[1]
    if job := _job_to_run_first(workbook, path.name):
        yield say(
            "{path}: can be checked once its standard has a record; first: provebook run {job}", path=path, job=job
        )
        return
    forms = Forms(workbook, path.name, "en")
    forms.parts({})  # This refuses a layout from which no form can be made.
    words = Language(language or forms.job.options.language)
    remarks_by_trial = {}
    is_fit = False
    for trial in _trials(forms):
        results = _judged(forms, trial, day, words.code)
        remarks = list(dict.fromkeys(_remarks(forms, trial, results)))
        remarks_by_trial[_trial_name(forms, trial, words)] = remarks
        is_fit = is_fit or all(remark.outcome == "warning" for remark in remarks)

    conclusion = words.text("set_up_fit" if is_fit else "set_up_unfit")
    yield f"{forms.set_up.name}  {forms.job.procedure}  {day}  {conclusion}"
    for line in (*_first_expiry(results, words), *_remark_lines(remarks_by_trial, words)):
        yield f"  {line}"
    if forms.job.record.specimen and not forms.name.startswith("example-"):
        yield f"  [{words.name('warning')}] {words.text('set_up_specimen')}"
