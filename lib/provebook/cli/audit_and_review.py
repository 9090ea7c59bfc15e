"""This module has the commands `audit`, `review` and `impact`."""

import datetime
import json
import re
import sys
from collections import defaultdict
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from provebook.basis.errors import BadInput
from provebook.basis.messages import in_language, say, speaking, user_language

from . import EXIT_FAILED
from .common import (
    PATH,
    batch_options,
    date_option,
    language_option,
    report_language,
    short_path,
    with_progress,
    workbook_option,
)

if TYPE_CHECKING:
    from provebook.archive.ledger.event_log import Ledger
    from provebook.archive.records.audit import Audit
    from provebook.archive.review.impact import AffectedRecord

# This matches a SHA-256 digest, or at least its first 16 digits, such as `9f86d081884c7d65`.
_DIGEST = "[0-9a-f]{16,64}"
# This matches what is kept out of a folder's name, such as the ` / ` in `A / B`.
_UNSAFE_IN_FOLDER_NAME = r"[^\w-]+"
_LONGEST_SUBJECT_IN_FOLDER_NAME = 60


def _digest_option(name: str, written: str | None) -> str:
    """Return the digits of a digest that was given as an option, or an empty string if none was given."""
    if written is None:
        return ""
    digits = re.sub(r"[\s-]", "", written).lower()
    if not re.fullmatch(_DIGEST, digits):
        message = say("{name}: found '{written}', expected 16 to 64 hexadecimal digits", name=name, written=written)
        click.echo(message, err=True)
        sys.exit(EXIT_FAILED)
    return digits


def _audit_ledgers(targets: tuple[Path, ...], audits_by_path: dict[Path, "Audit"]) -> list["Ledger"]:
    """Audit the ledgers to which the targets belong, and return them. Their problems are added to the audits."""
    from provebook.archive.records.ledger_audit import audit_ledger, ledger_folder_of

    targets_by_ledger = defaultdict(list)
    for target in targets:
        targets_by_ledger[ledger_folder_of(target)].append(target)
    ledgers = []
    for folder, its_targets in targets_by_ledger.items():
        if folder:
            ledgers.append(audit_ledger(folder, its_targets, audits_by_path))
    return ledgers


def _check_head(given_head: str, ledgers: list["Ledger"], audits_by_path: dict[Path, "Audit"], in_json: bool) -> None:
    """Say that a ledger once had the head from `--head`. If none did, add that problem to the audits."""
    from provebook.archive.ledger.event_log import LEDGER_FILE
    from provebook.archive.records.audit import Audit

    if any(head.startswith(given_head) for ledger in ledgers for head in ledger.chain.heads):
        click.echo(say("The ledger continues from the head given."), err=in_json)
        return
    log = ledgers[0].folder / LEDGER_FILE if ledgers else Path(LEDGER_FILE)
    log_audit = audits_by_path.setdefault(log, Audit(Path(short_path(log))))
    log_audit.add("ledger_altered", say("it never had the head {on_paper}", on_paper=given_head))


def _check_digest(given_digest: str, audits: list["Audit"], requested_records: set[Path]) -> None:
    """Note which requested records have the digest from `--digest`. If none has it, add that problem to them all."""
    # A full audit also has upstream records, which the digest is not meant for.
    requested = [audit for audit in audits if audit.record in requested_records or audit.removed]
    matching = [audit for audit in requested if audit.digest.startswith(given_digest)]
    for audit in matching:
        audit.notes.append(say("its digest is the one given"))
    if not matching:
        for audit in requested:
            detail = say("given {wanted}, but the record's is {digest}", wanted=given_digest, digest=audit.digest)
            audit.add("digest_differs", detail)


def _print_audits(audits: list["Audit"], full: bool, in_json: bool) -> None:
    from provebook.archive.records.audit_report import audit_json, audit_lines

    if in_json:
        click.echo(json.dumps(audit_json(audits, full), ensure_ascii=False, indent=1))
    else:
        click.echo("\n".join(line for audit in audits for line in audit_lines(audit)))


def _write_audit_report(report: Path, audits: list["Audit"], full: bool, language: str) -> str:
    """Write the audit's report, and return a message that says where it is or why it could not be written."""
    from provebook.archive.records.audit_report import audit_page
    from provebook.archive.records.checksums import is_record

    # A record is never changed, so a report that would lie inside one is put beside the outermost.
    enclosing_records = [folder for folder in report.resolve().parents if is_record(folder)]
    if enclosing_records:
        report = enclosing_records[-1].parent / report.name
    try:
        report.write_bytes(audit_page(audits, full, language, datetime.date.today()).encode())
        return say("report: {report}", report=short_path(report))
    except OSError as error:
        return say(
            "the report could not be written to {report} ({strerror}); name another place with --report",
            report=report,
            strerror=error.strerror,
        )


@click.command(help=say("Check stored records, and recalculate them from their own inputs."))
@click.argument("targets", metavar="RECORD_OR_FOLDER...", nargs=-1, required=True, type=PATH)
@click.option(
    "--full", is_flag=True, help=say("Also run the notebook, rebuild the documents and follow upstream records.")
)
@click.option(
    "--trust-notebooks", is_flag=True, help=say("Also run the laboratory's own notebooks, which can do anything.")
)
@click.option("--digest", help=say("The digest on a paper certificate, or its first 16 digits or more."))
@click.option("--head", metavar="DIGEST", help=say("The ledger's head digest as a review printed it, likewise."))
@click.option(
    "--report", type=PATH, default="audit-report.html", show_default=True, help=say("Where to write the report.")
)
@click.option("--json", "in_json", is_flag=True, help=say("Print JSON."))
@language_option
@batch_options
def audit(
    targets: tuple[Path, ...],
    full: bool,
    trust_notebooks: bool,
    digest: str | None,
    head: str | None,
    report: Path,
    in_json: bool,
    language: str | None,
    **settings: Any,
) -> None:
    from provebook.archive.records.audit_report import removed_summary
    from provebook.archive.records.checksums import records_under
    from provebook.batch.audit import audit_records
    from provebook.batch.pools import Settings

    given_digest = _digest_option("--digest", digest)
    given_head = _digest_option("--head", head)
    records_by_target = {target: list(records_under(target)) if target.is_dir() else [] for target in targets}
    records = list(dict.fromkeys(chain.from_iterable(records_by_target.values())))

    audits_by_path = {}
    if records:
        steps = audit_records(records, Settings(**settings), full, trust_notebooks)
        for record_audit in with_progress(steps, len(records), say("Auditing")):
            audits_by_path[record_audit.record.resolve()] = record_audit
    ledgers = _audit_ledgers(targets, audits_by_path)
    removed = [path for path, audit in audits_by_path.items() if audit.removed]
    empty_targets = []
    for target, its_records in records_by_target.items():
        if not its_records and not any(path.is_relative_to(target.resolve()) for path in removed):
            empty_targets.append(target)
    for target in empty_targets:
        click.echo(say("{target}: no stored record there", target=target), err=True)
    if given_head:
        _check_head(given_head, ledgers, audits_by_path, in_json)
    if not audits_by_path:
        sys.exit(EXIT_FAILED)
    audits = sorted(audits_by_path.values(), key=lambda audit: audit.record)
    if given_digest:
        _check_digest(given_digest, audits, set(records))

    _print_audits(audits, full, in_json)
    reproduced = sum(audit.status == "reproduced" for audit in audits)
    report_message = _write_audit_report(report, audits, full, language or "zh")
    count = len(audits) - len(removed)
    summary = say(
        "{good} of {count} records reproduce; {written}", good=reproduced, count=count, written=report_message
    )
    click.echo(summary, err=in_json)
    if removed:
        click.echo(removed_summary(audits), err=in_json)
    if intact := sum(audit.status == "intact" for audit in audits):
        click.echo(say("intact, but not run again and so not verified: {count}", count=intact), err=in_json)
    has_problems = any(audit.problems for audit in audits)
    sys.exit(EXIT_FAILED if has_problems or empty_targets else 0)


@click.command(help=say("Review outputs/: what is due, what failed, what drifts."))
@click.option("--as-of", metavar="DATE", help=say("[default: today]"))
@click.option(
    "--horizon",
    type=click.IntRange(min=0),
    default=90,
    show_default=True,
    help=say("Days ahead that count as due soon."),
)
@click.option("--procedure", default="", help=say("Only procedures whose name contains this."))
@click.option("--serial", default="", help=say("Only serial numbers that contain this."))
@click.option("--customer", default="", help=say("Only customers whose name contains this."))
@language_option
@workbook_option
def review(as_of: str | None, horizon: int, language: str | None, workbook: Path, **filters: str) -> None:
    from provebook.archive.records.store import load_ledger
    from provebook.batch.notebooks import NotebookFailed
    from provebook.batch.review import store_review
    from provebook.inputs.jobs.workbook import workbook_of

    root = workbook_of(workbook)
    day = date_option("--as-of", as_of) or datetime.date.today()
    load_ledger(root)  # This updates the ledger's file, so that the head which the review prints is on the disk.
    parameters = {
        "as_of": day.isoformat(),
        "horizon_days": horizon,
        **filters,
        "language": report_language(root, language),
    }
    try:
        report = store_review(root, parameters)
    except NotebookFailed as error:
        raise click.ClickException(str(error)) from None
    click.echo(f"{short_path(report)}\n{short_path(report.with_suffix('.xlsx'))}")


def _impact_line(affected: "AffectedRecord", name_width: int) -> str:
    """Return the line that `impact` prints for one record."""
    from provebook.archive.records.status_text import state_word

    stored_test = affected.test
    verdict = state_word(stored_test.verdict)
    if affected.changed:
        verdict += f" → {state_word(affected.verdict).upper()}"
    if stored_test.withdrawal:
        verdict += f" ({state_word('withdrawn')})"
    values = "".join(f"  {stored} → {recalculated}" for _, stored, recalculated in affected.values)

    if affected.direct:
        dependence = say("uses {uses}", uses=affected.uses)
    else:
        dependence = say("through {through}", through=", ".join(affected.through))
    if affected.standard_falls:
        dependence += say("; its standard no longer passes")
    if affected.new_decision:
        dependence += say("; its statement of conformity would be another")
    if affected.tank_out_of_tolerance:
        dependence += say("; its certified volume is off by more than its permissible error")

    record = f"{stored_test.date}  {stored_test.name:<{name_width}}  {stored_test.entry.number or '—'}"
    return f"{record}  {verdict}{values}  ({affected.problem or dependence})  {stored_test.entry.customer}".rstrip()


@click.command(
    help=say(
        "List every record that depends on a standard or sensor.\n\n"
        "ID is an equipment identifier, a register name, a serial or certificate number, or a job."
    )
)
@click.argument("subject", metavar="ID")
@click.option("--since", metavar="DATE", help=say("Only its uses on or after this day, and what rests on those."))
@click.option(
    "--corrected",
    metavar="QUANTITY",
    help=say("A standard's true value or its change in %; an instrument's correction."),
)
@language_option
@workbook_option
def impact(subject: str, since: str | None, corrected: str | None, language: str | None, workbook: Path) -> None:
    from provebook.archive.records.store import load_ledger
    from provebook.archive.review.impact import dependants, impact_page, recalculate_with
    from provebook.archive.review.stored_tests import Archive
    from provebook.batch.review import unused_folder
    from provebook.inputs.jobs.workbook import workbook_of

    root = workbook_of(workbook)
    language = report_language(root, language)
    # What is wrong with a record goes onto the page, so it must be worded in the page's language.
    with speaking(language):
        archive = Archive(load_ledger(root))
    remarks = []
    for name, kind, detail in archive.damaged:
        if kind in ("moved", "lost", "record_conflicts"):
            remarks.append(f"{name}: {in_language(detail, user_language())}")
        else:
            remarks.append(say("{name}: damaged, and not searched", name=name))
    for remark in dict.fromkeys(remarks):
        click.echo(remark, err=True)
    if not archive.tests:
        raise BadInput(say("{root}: has no stored records", root=short_path(root / "outputs")))

    affected_records = dependants(archive, subject, date_option("--since", since))
    if corrected:
        recalculate_with(affected_records, corrected)
    name_width = max((len(affected.test.name) for affected in affected_records), default=0)
    for affected in affected_records:
        click.echo(_impact_line(affected, name_width))

    safe_subject = re.sub(_UNSAFE_IN_FOLDER_NAME, "_", subject)[:_LONGEST_SUBJECT_IN_FOLDER_NAME]
    folder = unused_folder(root / "outputs" / "reviews", f"impact-{safe_subject}")
    folder.mkdir()
    report = folder / "impact.html"
    report.write_bytes(impact_page(archive, subject, corrected, affected_records, language).encode())
    changes = ""
    if corrected:
        changed_count = sum(affected.changed for affected in affected_records)
        changes = say("; verdicts that change: {count}", count=changed_count)
    click.echo(
        say(
            "{count} records depend on {subject}{changed}; report: {folder}",
            count=len(affected_records),
            subject=subject,
            changed=changes,
            folder=short_path(report),
        )
    )


COMMANDS = (audit, review, impact)
