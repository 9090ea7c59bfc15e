"""`audit`, `review` and `impact`."""

import datetime
import json
import re
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

import click

from provebook.basis.errors import BadInput
from provebook.basis.messages import say, speaking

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


def _other_digest(wanted: str, digest: str) -> str:
    return say("given {wanted}, but the record's is {digest}", wanted=wanted, digest=digest)


def _digest_option(name: str, written: str | None) -> str:
    digits = re.sub(r"[\s-]", "", written or "").lower()
    if written is not None and not re.fullmatch("[0-9a-f]{16,64}", digits):
        click.echo(
            say("{name}: found '{written}', expected 16 to 64 hexadecimal digits", name=name, written=written), err=True
        )
        sys.exit(1)
    return digits


@click.command(help=say("Check stored records, and recalculate them from their own inputs."))
@click.argument("targets", metavar="RECORD_OR_FOLDER...", nargs=-1, required=True, type=PATH)
@click.option(
    "--full", is_flag=True, help=say("Also run the notebook, rebuild the documents and follow upstream records.")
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
    digest: str | None,
    head: str | None,
    report: Path,
    in_json: bool,
    language: str | None,
    **settings: Any,
) -> None:
    from provebook.archive.ledger.event_log import LOG
    from provebook.archive.records import audit_report
    from provebook.archive.records.audit import Audit
    from provebook.archive.records.checksums import is_record, records_under
    from provebook.archive.records.ledger_audit import audit_ledger, ledger_of
    from provebook.batch.audit import audit_records
    from provebook.batch.pools import Settings

    wanted, on_paper = _digest_option("--digest", digest), _digest_option("--head", head)
    found = {target: list(records_under(target)) if target.is_dir() else [] for target in targets}
    records = list(dict.fromkeys(record for each in found.values() for record in each))
    steps = audit_records(records, Settings(**settings) if full else None, settings["workers"])
    by_path = {
        each.record.resolve(): each for each in (with_progress(steps, len(records), say("Auditing")) if records else ())
    }
    by_ledger = defaultdict(list)
    for target in targets:
        by_ledger[ledger_of(target)].append(target)
    ledgers = [audit_ledger(folder, each, by_path) for folder, each in by_ledger.items() if folder]
    for target in (target for target, there in found.items() if not there):
        click.echo(say("{target}: no stored record there", target=target), err=True)
    if on_paper and not any(each.startswith(on_paper) for ledger in ledgers for each in ledger.chain.heads):
        log = ledgers[0].folder / LOG if ledgers else Path(LOG)
        by_path.setdefault(log, Audit(Path(short_path(log)))).add(
            "ledger_altered", say("it never had the head {on_paper}", on_paper=on_paper)
        )
    elif on_paper:
        click.echo(say("The ledger continues from the head given."), err=in_json)
    if not by_path:
        sys.exit(1)
    audits = sorted(by_path.values(), key=lambda each: each.record)
    given = set(records) if wanted else set()  # a full audit adds upstream records
    asked = [each for each in audits if each.record in given]
    matching = [each for each in asked if each.digest.startswith(wanted)]
    for each in matching:
        each.notes.append(say("its digest is the one given"))
    for each in () if matching else asked:
        each.add("digest_differs", _other_digest(wanted, each.digest))
    if in_json:
        click.echo(json.dumps(audit_report.audit_json(audits, full), ensure_ascii=False, indent=1))
    else:
        click.echo("\n".join(line for each in audits for line in audit_report.audit_lines(each)))
    good = sum(not each.problems for each in audits)
    inside = [each for each in report.resolve().parents if is_record(each)]
    # A record is never changed, by its audit least of all.
    report = inside[-1].parent / report.name if inside else report
    try:
        report.write_bytes(audit_report.audit_page(audits, full, language or "zh", datetime.date.today()).encode())
        written = say("report: {report}", report=short_path(report))
    except OSError as error:
        written = say(
            "the report could not be written to {report} ({strerror}); name another place with --report",
            report=report,
            strerror=error.strerror,
        )
    click.echo(
        say("{good} of {count} records reproduce; {written}", good=good, count=len(audits), written=written),
        err=in_json,
    )
    sys.exit(0 if good == len(audits) and all(found.values()) else 1)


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

    root, day = workbook_of(workbook), date_option("--as-of", as_of) or datetime.date.today()
    load_ledger(root)  # so that the head which the review prints is on the disk
    try:
        report = store_review(
            root,
            {
                "as_of": day.isoformat(),
                "horizon_days": horizon,
                **filters,
                "language": report_language(root, language),
            },
        )
    except NotebookFailed as error:
        raise click.ClickException(str(error)) from None
    click.echo(f"{short_path(report)}\n{short_path(report.with_suffix('.xlsx'))}")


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
    from provebook.archive.records.status_text import state_word
    from provebook.archive.records.store import load_ledger
    from provebook.archive.review.impact import dependants, impact_page, recalculate_with
    from provebook.archive.review.stored_tests import Archive
    from provebook.batch.review import unused_folder
    from provebook.inputs.jobs.workbook import workbook_of

    root = workbook_of(workbook)
    language = report_language(root, language)
    with speaking(language):  # what is wrong with a record goes onto the page
        archive = Archive(load_ledger(root))
    for name in dict.fromkeys(name for name, _, _ in archive.damaged):
        click.echo(say("{name}: damaged, and not searched", name=name), err=True)
    if not archive.tests:
        raise BadInput(say("{root}: has no stored records", root=short_path(root / "outputs")))
    affected = dependants(archive, subject, date_option("--since", since))
    if corrected:
        recalculate_with(affected, corrected)
    width = max((len(each.test.name) for each in affected), default=0)
    for each in affected:
        test, how = (
            each.test,
            say("uses {uses}", uses=each.uses)
            if each.direct
            else say("through {through}", through=", ".join(each.through)),
        )
        verdict = state_word(test.verdict) + (f" → {state_word(each.verdict).upper()}" if each.changed else "")
        verdict += f" ({state_word('withdrawn')})" if test.withdrawal else ""
        values = "".join(f"  {stored} → {new}" for _, stored, new in each.values)
        if each.standard_falls:
            how += say("; its standard no longer passes")
        if each.tank_out:
            how += say("; its certified volume is off by more than its permissible error")
        record = f"{test.date}  {test.name:<{width}}  {test.entry.number or '—'}"
        click.echo(f"{record}  {verdict}{values}  ({each.problem or how})  {test.entry.customer}".rstrip())
    folder = unused_folder(root / "outputs" / "reviews", "impact-" + re.sub(r"[^\w-]+", "_", subject)[:60])
    folder.mkdir()
    (folder / "impact.html").write_bytes(impact_page(archive, subject, corrected, affected, language).encode())
    changed = say("; verdicts that change: {count}", count=sum(each.changed for each in affected)) if corrected else ""
    click.echo(
        say(
            "{count} records depend on {subject}{changed}; report: {folder}",
            count=len(affected),
            subject=subject,
            changed=changed,
            folder=short_path(folder / "impact.html"),
        )
    )


COMMANDS = (audit, review, impact)
