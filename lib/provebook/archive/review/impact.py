"""What depends on a standard or sensor, and what becomes of it if that was wrong."""

import datetime
import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from html import escape
from typing import Any

from provebook.analysis.calculation import Calculation, restore_verification
from provebook.archive.records.checksums import read_record_file
from provebook.basis.errors import BadInput, suggestion
from provebook.basis.messages import in_language, say
from provebook.basis.releases import as_released
from provebook.inputs.jobs.loading import Verification, name_quantities
from provebook.inputs.jobs.quantities import Curve
from provebook.inputs.sheets.plausible import amount_and_unit
from provebook.inputs.sheets.text import folded
from provebook.inputs.sheets.units import RELATIVE, convert
from provebook.regulations.common.evaluation import Evaluation
from provebook.reports.blocks import Block, Cell, Paragraph, number, table
from provebook.reports.html import page, to_html
from provebook.reports.language import Language
from provebook.reports.numbers import value_text, with_unit
from provebook.results.accessors import results_by_path
from provebook.results.content import Results
from provebook.uncertainty.inputs import Change
from provebook.uncertainty.propagation import FirstOrder, Scenario

from .stored_tests import Archive, StoredTest


@dataclass
class AffectedRecord:
    test: StoredTest
    direct: list[str]  # its own equipment that is the subject
    through: list[str]  # the affected records that it rests on
    verdict: str = ""  # after recalculation
    values: list[tuple[str, str, str]] = field(default_factory=list)  # path, stored, recalculated
    problem: str = ""
    standard_falls: bool = False  # a standard above it would not have been certified
    tank_out: bool = False  # JJG 259 judges a tank's spread, so its verdict does not show this

    @property
    def uses(self) -> str:
        """With their certificates, since two jobs may call different instruments by one name."""
        return ", ".join(f"{name} {self.test.certificates[name]}".strip() for name in self.direct)

    @property
    def changed(self) -> bool:
        return bool(self.verdict) and self.verdict != self.test.verdict


def _lost(record: str) -> str:
    return say("{record} is damaged or missing, so this cannot be recalculated", record=record)


def _broken(record: str) -> str:
    return say("{record} cannot be recalculated", record=record)


def dependants(archive: Archive, subject: str, since: datetime.date | None = None) -> list[AffectedRecord]:
    """Standards first. `subject` is an equipment identifier, register name, serial, certificate number or job."""
    name, tests = folded(subject), {each.name: each for each in archive.tests}
    known = {name for each in archive.tests for names in (*each.equipment.values(), each.inherited) for name in names}
    known |= {folded(each) for test in archive.tests for each in (test.job, test.item["serial"])}
    if name not in known:
        raise BadInput(
            say("no stored record uses '{subject}'{hint}", subject=subject, hint=suggestion(name, sorted(known)))
        )
    # A record that names a revision may rest on a later job's earlier self; only what is not later counts as above.
    above = {
        record: [
            each
            for each in (*test.standards.values(), *test.previous)
            if each in tests and tests[each].date <= test.date and each != record
        ]
        for record, test in tests.items()
    }
    found: dict[str, AffectedRecord] = {}
    for record in TopologicalSorter(above).static_order():
        test, recent = tests[record], since is None or tests[record].date >= since
        direct = [identifier for identifier, names in test.equipment.items() if name in names and recent]
        through = [each for each in dict.fromkeys((*test.standards.values(), *test.previous)) if each in found]
        lost = [
            each
            for each in test.standards.values()
            if each not in tests and name in test.inherited and recent and not direct
        ]
        if direct or through or lost:
            found[record] = AffectedRecord(test, direct, through + lost)
        if lost:
            found[record].problem = _lost(lost[0])
    return list(found.values())


def _correct(verification: Verification, affected: AffectedRecord, corrected: str) -> dict[str, Change]:
    """Give each affected instrument another correction, and return the other true value of each affected standard."""
    evaluation = Evaluation[Any](verification, FirstOrder())
    changes = {}
    amount, unit = amount_and_unit(corrected)
    for name in affected.direct:
        entry = verification.job.equipment[name]
        certified = [entry.volume] if entry.volume else entry.k_factor.values if entry.k_factor else []
        if len(certified) > 1 and unit not in RELATIVE:
            raise ValueError(say("{name} has a factor at each flow, so give its change in % or ppm", name=name))
        for each in certified:
            value = each.value * (1 + amount * RELATIVE[unit]) if unit in RELATIVE else convert(amount, unit, each.unit)
            if not 0.8 < value / each.value < 1.25:
                raise ValueError(
                    say(
                        "{name} is certified at {value:g} {unit}; give its true value, or its change in %",
                        name=name,
                        value=each.value,
                        unit=each.unit,
                    )
                )
            changes[evaluation.identifier(each)] = Change(value)
        if not certified:
            entry.correction = Curve.read(corrected, None)
            if entry.type == "weights" and not entry.reads:
                entry.reads = ["load"]
    name_quantities(verification.job)
    return changes


def _headline(stored: Results, new: Results) -> Iterator[tuple[str, str, str]]:
    before, after = dict(results_by_path(stored)), dict(results_by_path(new))
    paths = [
        path
        for path in before
        if path in ("results.volume", "results.error") or (".U_" in path and "limit" in before[path])
    ]
    for path in (each for each in paths if each in after):
        rounded_alike = after[path].copy()
        if "U" in before[path]:
            rounded_alike["U"] = before[path]["U"]
        old, now = (with_unit(value_text(each), each["unit"]) for each in (before[path], rounded_alike))
        yield path, old, now


def _recalculated(affected: AffectedRecord, stored: Results, corrected: str, shifts: dict[str, float]) -> Results:
    with as_released(stored["version"]):  # or a later rule would pass for an effect of the standard
        verification = restore_verification(affected.test.path, stored)
        changes = _correct(verification, affected, corrected)
        links = stored["standards"].items()
        changes = {name: Change(link["value"] + shifts[name]) for name, link in links if name in shifts} | changes
        if mark := stored["results"].get("mark"):  # the tank has been used at the mark on its certificate
            changes[f"{stored['id']}/mark"] = Change(mark["value"])
        return Calculation(verification, None, Scenario(changes)).judge().results


def recalculate_with(affected: list[AffectedRecord], corrected: str) -> None:
    """Each record is recalculated from its own inputs, and hands the shift of what it certified down the chain."""
    shifts: dict[str, float] = {}
    by_record = {each.test.name: each for each in affected}
    for each in affected:
        broken = [record for record in each.through if record in by_record and by_record[record].problem]
        each.problem = each.problem or (_broken(broken[0]) if broken else "")
        if each.problem:
            continue
        stored = json.loads(read_record_file(each.test.path, "results.json"))
        try:
            new = _recalculated(each, stored, corrected, shifts)
        except ValueError as error:
            raise BadInput(say("the corrected value: found '{found}': {error}", found=corrected, error=error)) from None
        except BadInput as error:
            each.problem = str(error)
            continue
        for name, quantity in new["certified"]["quantities"].items():
            shifts[f"{stored['id']}/{name}"] = quantity["value"] - stored["certified"]["quantities"][name]["value"]
        each.standard_falls = any(
            record in by_record and by_record[record].changed and by_record[record].verdict != "pass"
            for record in each.test.standards.values()
        )
        each.verdict = "invalid" if each.standard_falls and new["verdict"] == "pass" else new["verdict"]
        each.values = list(_headline(stored, new))
        if each.test.verdict == "pass" and stored["certified"]["type"] == "tank" and each.test.mpe:
            off = new["results"]["volume"]["value"] / stored["results"]["volume"]["value"] - 1
            each.tank_out = abs(100 * off) > each.test.mpe


def impact_page(
    archive: Archive, subject: str, corrected: str | None, affected: list[AffectedRecord], language: str
) -> str:
    words, rows = Language(language), []
    for each in affected:
        test = each.test
        row = [
            Cell(test.name, link=f"../../{test.name}/report.html"),
            Cell((test.entry.number or "—") + words.aside(words.name("status_withdrawn") if test.withdrawal else "")),
            Cell(test.item["serial"]),
            Cell(test.entry.customer),
            number(str(test.date)),
        ]
        row += [
            Cell("\n".join([words.name("direct") + words.aside(each.uses) for _ in each.direct[:1]] + each.through)),
            Cell(words.name(test.verdict), test.verdict),
        ]
        if corrected:
            row += [number("\n".join(value[index] for value in each.values)) for index in (1, 2)]
            problem = in_language(each.problem, language)
            outcome = words.name(each.verdict) if each.changed else problem or words.name("unchanged")
            outcome += words.aside(words.name("standard_falls") * each.standard_falls)
            outcome += words.aside(words.name("tank_out") * each.tank_out)
            doubtful = each.problem or each.tank_out
            row.append(Cell(outcome, each.verdict if each.changed else "warning" if doubtful else "centre"))
        rows.append(row)
    keys = ["record", "certificate", "serial", "customer", "date", "through", "conclusion"]
    if corrected:
        keys += ["stored", "recalculated", "new_verdict"]
    blocks: list[Block] = [Paragraph(words.text("impact_scope", count=len(affected)))]
    if corrected:
        blocks.append(
            Paragraph(words.text("impact_corrected", value=corrected, count=sum(each.changed for each in affected)))
        )
    blocks += [
        Paragraph(words.labelled(name, f"{words.name(kind)}{words.aside(detail)}"), "alert")
        for name, kind, detail in archive.damaged
    ]
    title = words.text("impact", subject=subject)
    return page(
        title,
        language,
        f"<h1>{escape(title)}</h1>\n{to_html([*blocks, table([words.name(key) for key in keys], rows)])}",
    )
