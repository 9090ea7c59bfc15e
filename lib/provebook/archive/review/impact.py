"""This module finds the records that depend on a standard or sensor, and recalculates them with a corrected value."""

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
from provebook.inputs.jobs.quantities import Curve, Quantity
from provebook.inputs.sheets.plausible import amount_and_unit
from provebook.inputs.sheets.text import folded
from provebook.inputs.sheets.units import RELATIVE, convert
from provebook.regulations.common.evaluation import Evaluation
from provebook.reports.blocks import Block, Cell, Paragraph, number, table
from provebook.reports.html import page, to_html
from provebook.reports.language import Language
from provebook.reports.numbers import value_text, with_unit
from provebook.results.accessors import SOUND_VERDICTS, results_by_path
from provebook.results.content import Results
from provebook.uncertainty.inputs import Change
from provebook.uncertainty.propagation import FirstOrder, Scenario

from .stored_tests import Archive, StoredTest

# A corrected value must lie between these multiples of the certified one. Any other value is taken for a slip.
_LEAST_PLAUSIBLE_RATIO = 0.8
_GREATEST_PLAUSIBLE_RATIO = 1.25


@dataclass
class AffectedRecord:
    """A record that depends on the subject of an impact analysis, which is a standard or a sensor.

    Attributes
    ----------
    direct
        The identifiers by which the test itself used the subject.
    through
        The affected records that the test rests on.
    verdict
        The verdict after recalculation. It is empty until the record has been recalculated.
    values
        The main results, each as its path, its stored value and its recalculated value.
    problem
        Why the record cannot be recalculated.
    standard_falls
        Whether one of the test's standards would not have been certified.
    tank_out_of_tolerance
        Whether a tank's certified volume is off by more than its permissible error. JJG 259 judges a tank by the
        spread of its runs, so the verdict does not show this.
    new_decision
        The new decision of a calibration's statement of conformity, if it differs from the stored one.
    """

    test: StoredTest
    direct: list[str]
    through: list[str]
    verdict: str = ""
    values: list[tuple[str, str, str]] = field(default_factory=list)
    problem: str = ""
    standard_falls: bool = False
    tank_out_of_tolerance: bool = False
    new_decision: str = ""

    @property
    def uses(self) -> str:
        """The `direct` identifiers with their certificates, since two jobs may give different instruments one name."""
        return ", ".join(f"{name} {self.test.certificates[name]}".strip() for name in self.direct)

    @property
    def changed(self) -> bool:
        """Whether the recalculation gave another verdict."""
        return bool(self.verdict) and self.verdict != self.test.verdict


def _refuse_unknown_subject(archive: Archive, subject: str) -> None:
    known_names: set[str] = set()
    for test in archive.tests:
        known_names.update(*test.equipment.values())
        known_names.update(test.inherited)
        known_names.update([folded(test.job), folded(test.item["serial"])])
    if folded(subject) not in known_names:
        hint = suggestion(folded(subject), sorted(known_names))
        raise BadInput(say("no stored record uses '{subject}'{hint}", subject=subject, hint=hint))


def _upstream_records(test: StoredTest) -> list[str]:
    """Return the records of a test's standards, and those that the test was compared with."""
    return [*test.standards.values(), *test.previous]


def _in_order_of_dependence(tests: dict[str, StoredTest]) -> Iterator[StoredTest]:
    """Yield each test after the tests that it rests on."""
    # A test may rest on an earlier revision of a job that now stands for a later test. That could close a circle, so
    # only a test that is not later counts as lying above.
    records_above: dict[str, list[str]] = {}
    for record, test in tests.items():
        records_above[record] = []
        for upstream in _upstream_records(test):
            if upstream in tests and tests[upstream].date <= test.date and upstream != record:
                records_above[record].append(upstream)
    for record in TopologicalSorter(records_above).static_order():
        yield tests[record]


def dependants(archive: Archive, subject: str, since: datetime.date | None = None) -> list[AffectedRecord]:
    """Return the records that used the subject, and those that rest on them. A standard comes before its users.

    Parameters
    ----------
    subject
        An equipment identifier, the name of a register file, a serial number, a certificate number or a job.
    since
        The first day on which a use of the subject counts. By default every use counts.
    """
    _refuse_unknown_subject(archive, subject)
    subject_name = folded(subject)
    tests = {test.name: test for test in archive.tests}
    affected: dict[str, AffectedRecord] = {}
    for test in _in_order_of_dependence(tests):
        direct = []
        lost_standards = []
        if since is None or test.date >= since:
            direct = [identifier for identifier, names in test.equipment.items() if subject_name in names]
            if not direct and subject_name in test.inherited:
                # The subject lies further up the chain, where it may be hidden behind a record that cannot be read.
                lost_standards = [record for record in test.standards.values() if record not in tests]
        through = [record for record in dict.fromkeys(_upstream_records(test)) if record in affected]
        if direct or through or lost_standards:
            affected[test.name] = AffectedRecord(test, direct, through + lost_standards)
        if lost_standards:
            affected[test.name].problem = say(
                "{record} is damaged or missing, so this cannot be recalculated", record=lost_standards[0]
            )
    return list(affected.values())


def _true_value(name: str, certified: Quantity, amount: float, unit: str) -> float:
    """Return a standard's true value in its certified unit. The `amount` is that value, or else a relative change."""
    if unit in RELATIVE:
        value = certified.value * (1 + amount * RELATIVE[unit])
    else:
        value = convert(amount, unit, certified.unit)
    if not _LEAST_PLAUSIBLE_RATIO < value / certified.value < _GREATEST_PLAUSIBLE_RATIO:
        raise ValueError(
            say(
                "{name} is certified at {value:g} {unit}; give its true value, or its change in %",
                name=name,
                value=certified.value,
                unit=certified.unit,
            )
        )
    return value


def _apply_correction(verification: Verification, affected: AffectedRecord, corrected: str) -> dict[str, Change]:
    """Give each affected instrument the new correction, and return the true values of each affected standard."""
    evaluation = Evaluation[Any](verification, FirstOrder())
    changes = {}
    amount, unit = amount_and_unit(corrected)
    for name in affected.direct:
        equipment = verification.job.equipment[name]
        certified_values: list[Quantity] = []
        if equipment.volume:
            certified_values = [equipment.volume]
        elif equipment.k_factor:
            certified_values = list(equipment.k_factor.values)
        if len(certified_values) > 1 and unit not in RELATIVE:
            raise ValueError(say("{name} has a factor at each flow, so give its change in % or ppm", name=name))
        for certified in certified_values:
            changes[evaluation.identifier(certified)] = Change(_true_value(name, certified, amount, unit))
        if not certified_values:
            equipment.correction = Curve.read(corrected, None)
            if equipment.type == "weights" and not equipment.reads:
                equipment.reads = ["load"]
    name_quantities(verification.job)
    return changes


def _main_results(stored: Results, new: Results) -> Iterator[tuple[str, str, str]]:
    """Yield the path, stored value and recalculated value of an item's volume or error, or of each bench's U."""
    new_by_path = dict(results_by_path(new))
    for path, old_result in dict(results_by_path(stored)).items():
        is_judged_uncertainty = ".U_" in path and "limit" in old_result
        is_main = path in ("results.volume", "results.error") or is_judged_uncertainty
        if not is_main or path not in new_by_path:
            continue
        new_result = new_by_path[path].copy()
        if "U" in old_result:
            new_result["U"] = old_result["U"]  # With the same U, the two values are rounded to the same place.
        old_text = with_unit(value_text(old_result), old_result["unit"])
        new_text = with_unit(value_text(new_result), new_result["unit"])
        yield path, old_text, new_text


def _recalculated(affected: AffectedRecord, stored: Results, corrected: str, shifts: dict[str, float]) -> Results:
    """Return a record's results with the subject corrected, and with the `shifts` of its standards' values applied."""
    # The record's own release applies, or else a later rule would look like an effect of the standard.
    with as_released(stored["version"]):
        verification = restore_verification(affected.test.path, stored)
        corrections = _apply_correction(verification, affected, corrected)
        changes = {}
        for name, standard_value in stored["standards"].items():
            if name in shifts:
                changes[name] = Change(standard_value["value"] + shifts[name])
        changes |= corrections
        if mark := stored["results"].get("mark"):  # The tank has been used at the mark on its certificate.
            changes[f"{stored['id']}/mark"] = Change(mark["value"])
        return Calculation(verification, None, Scenario(changes)).judge().results


def _has_fallen_standard(test: StoredTest, affected_by_name: dict[str, AffectedRecord]) -> bool:
    """Tell whether the recalculation took the pass away from one of a test's standards."""
    for name in test.standards.values():
        standard = affected_by_name.get(name)
        if standard and standard.changed and standard.verdict not in SOUND_VERDICTS:
            return True
    return False


def _is_tank_out(test: StoredTest, stored: Results, new: Results) -> bool:
    """Tell whether a tank that passed has a certified volume which is off by more than its permissible error."""
    if test.verdict != "pass" or stored["certified"]["type"] != "tank" or not test.mpe:
        return False
    relative_change = new["results"]["volume"]["value"] / stored["results"]["volume"]["value"] - 1
    return abs(100 * relative_change) > test.mpe


def recalculate_with(affected: list[AffectedRecord], corrected: str) -> None:
    """Recalculate each affected record from its own inputs, and fill in its new verdict and values.

    Parameters
    ----------
    affected
        The records, with each standard before its users. The shift in what each certified is handed down the chain.
    corrected
        A standard's true value or its relative change, such as "0.03 %", or else an instrument's correction.
    """
    shifts: dict[str, float] = {}
    affected_by_name = {record.test.name: record for record in affected}
    for record in affected:
        if record.problem:
            continue
        blocking = [name for name in record.through if name in affected_by_name and affected_by_name[name].problem]
        if blocking:
            record.problem = say("{record} cannot be recalculated", record=blocking[0])
            continue
        stored = json.loads(read_record_file(record.test.path, "results.json"))
        try:
            new = _recalculated(record, stored, corrected, shifts)
        except ValueError as error:
            raise BadInput(say("the corrected value: found '{found}': {error}", found=corrected, error=error)) from None
        except BadInput as error:
            record.problem = str(error)
            continue
        for name, quantity in new["certified"]["quantities"].items():
            shifts[f"{stored['id']}/{name}"] = quantity["value"] - stored["certified"]["quantities"][name]["value"]
        record.standard_falls = _has_fallen_standard(record.test, affected_by_name)
        is_sound = new["verdict"] in SOUND_VERDICTS
        record.verdict = "invalid" if record.standard_falls and is_sound else new["verdict"]
        record.values = list(_main_results(stored, new))
        if "statement" in new and new["statement"]["decision"] != stored["statement"]["decision"]:
            record.new_decision = new["statement"]["decision"]
        record.tank_out_of_tolerance = _is_tank_out(record.test, stored, new)


def _record_cells(words: Language, record: AffectedRecord) -> list[Cell]:
    """Return the cells that name a record, and say how it depends on the subject."""
    test = record.test
    document = test.entry.number or "—"
    if test.withdrawal:
        document += words.in_brackets(words.name("status_withdrawn"))
    routes = []
    if record.direct:
        routes.append(words.name("direct") + words.in_brackets(record.uses))
    routes += record.through
    return [
        Cell(test.name, link=f"../../{test.name}/report.html"),
        Cell(document),
        Cell(test.item["serial"]),
        Cell(test.entry.customer),
        number(str(test.date)),
        Cell("\n".join(routes)),
        Cell(words.name(test.verdict), test.verdict),
    ]


def _recalculation_cells(words: Language, record: AffectedRecord) -> list[Cell]:
    """Return the cells with a record's stored values, its recalculated values and its new verdict."""
    if record.changed:
        outcome = words.name(record.verdict)
        style = record.verdict
    elif record.new_decision:
        outcome = words.labelled(words.name("conformity"), words.name(f"conformity_{record.new_decision}"))
        style = "warning"
    else:
        outcome = in_language(record.problem, words.code) or words.name("unchanged")
        style = "warning" if record.problem or record.tank_out_of_tolerance else "centre"
    if record.standard_falls:
        outcome += words.in_brackets(words.name("standard_falls"))
    if record.tank_out_of_tolerance:
        outcome += words.in_brackets(words.name("tank_out"))
    stored_values = "\n".join(stored for _, stored, _ in record.values)
    new_values = "\n".join(new for _, _, new in record.values)
    return [number(stored_values), number(new_values), Cell(outcome, style)]


def impact_page(
    archive: Archive, subject: str, corrected: str | None, affected: list[AffectedRecord], language: str
) -> str:
    """Return the impact analysis as an HTML page. The recalculation is shown only if a `corrected` value was given."""
    words = Language(language)
    blocks: list[Block] = [Paragraph(words.text("impact_scope", count=len(affected)))]
    columns = ["record", "certificate", "serial", "customer", "date", "through", "conclusion"]
    if corrected:
        changed_count = sum(record.changed or bool(record.new_decision) for record in affected)
        blocks.append(Paragraph(words.text("impact_corrected", value=corrected, count=changed_count)))
        columns += ["stored", "recalculated", "new_verdict"]
    for name, kind, detail in archive.damaged:
        blocks.append(Paragraph(words.labelled(name, f"{words.name(kind)}{words.in_brackets(detail)}"), "alert"))
    rows = []
    for record in affected:
        row = _record_cells(words, record)
        if corrected:
            row += _recalculation_cells(words, record)
        rows.append(row)
    blocks.append(table([words.name(key) for key in columns], rows))
    title = words.text("impact", subject=subject)
    return page(title, language, f"<h1>{escape(title)}</h1>\n{to_html(blocks)}")
