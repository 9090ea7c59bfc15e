"""This module has the commands `list`, `withdraw`, `move` and `lost`."""

import gc
import json
import sys
from pathlib import Path
from typing import Any

import click

from provebook.basis.errors import BadInput
from provebook.basis.messages import say, user_language
from provebook.results.accessors import verdict_to_show

from . import EXIT_BAD_INPUT, EXIT_FAILED
from .common import PATH, date_option, language_option, report_language, short_path, update_index, workbook_option

_COLUMN_KEYS = ("date", "number", "serial", "verdict", "status", "valid_until", "record", "customer")


def _listing_table(rows: list[dict[str, Any]]) -> str:
    """Return the rows of the ledger as a text table in the user's language."""
    from provebook.archive.ledger.event_log import STATUSES
    from provebook.archive.records.status_text import state_word

    header: list[str] = [
        say("date"),
        say("number"),
        say("serial"),
        say("verdict"),
        say("status"),
        say("valid_until"),
        say("record"),
        say("customer"),
    ]
    states = ("pass", "fail", "calibrated", "invalid", "queried", "what-if", "done", *STATUSES)
    words = {state: state_word(state) for state in states}
    lines = [header]
    for row in rows:
        verdict = "what-if" if row["what_if"] else verdict_to_show(row["verdict"], row["queried"])
        translated = row | {"verdict": words[verdict], "status": words[row["status"]]}
        if row["moved_to"] or row["lost_on"]:
            translated["status"] += say(", moved") if row["moved_to"] else say(", lost")
        lines.append([_on_one_line(translated[key] or "-") for key in _COLUMN_KEYS])
    return _aligned(lines)


def _on_one_line(text: str) -> str:
    return " ".join(text.split())


def _aligned(lines: list[list[str]]) -> str:
    """Return the lines as one text, with each cell padded to the width of its column."""
    from provebook.reports.blocks import text_width

    columns = []
    for texts in zip(*lines, strict=True):
        widths = {text: text_width(text) for text in set(texts)}
        widest = max(widths.values())
        columns.append([text + " " * (widest - widths[text]) for text in texts])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def _write_file(path: Path, content: bytes) -> None:
    from provebook.inputs.jobs.workbook import lies_in_record

    if lies_in_record(path):
        raise BadInput(say("{path}: lies in a stored record, which is never changed", path=path))
    path.write_bytes(content)
    click.echo(say("written: {path}", path=path), err=True)


@click.command("list", help=say("List the stored records, from the ledger."))
@click.option("--customer", default="", help=say("Only customers whose name contains this."))
@click.option("--serial", default="", help=say("Only serial numbers that contain this."))
@click.option("--number", default="", help=say("Only certificate and notice numbers that contain this."))
@click.option("--year", type=click.IntRange(1900, 2200), help=say("Only the tests of this year."))
@click.option("--status", type=click.Choice(["current", "superseded", "withdrawn"]))
@click.option("--json", "in_json", is_flag=True, help=say("Print JSON."))
@click.option("--xlsx", type=PATH, help=say("Also write the table to this spreadsheet."))
@click.option("--pdf", type=PATH, help=say("Also gather the certificates and notices into this file, to print."))
@language_option
@workbook_option
def list_(
    in_json: bool, xlsx: Path | None, pdf: Path | None, language: str | None, workbook: Path, **filters: Any
) -> None:
    from provebook.archive.ledger.consistency import misfiled_records
    from provebook.archive.ledger.listing import listing_row, select_entries
    from provebook.archive.records.store import load_ledger
    from provebook.inputs.jobs.workbook import workbook_of
    from provebook.reports.language import Language

    # The garbage collector would walk through every row again and again, and this command ends at once anyway.
    gc.disable()
    root = workbook_of(workbook)
    ledger = load_ledger(root)
    inconsistencies = list(misfiled_records(ledger))
    for record, kind, detail in inconsistencies:
        kind_name = Language("zh").name(kind) if user_language() == "zh" else kind.replace("_", " ")
        click.echo(f"outputs/{record}: {kind_name}: {detail}", err=True)

    entries = select_entries(ledger, **filters)
    rows = [listing_row(ledger, entry) for entry in entries]
    listing = json.dumps(rows, ensure_ascii=False) if in_json else _listing_table(rows)
    sys.stdout.write(listing + "\n")
    if xlsx or pdf:
        from provebook.archive.records import index

        if xlsx:
            _write_file(xlsx, index.ledger_spreadsheet(ledger, entries, report_language(root, language)))
        if pdf:
            documents = index.printable_documents(ledger, entries, superseded_too=filters["status"] == "superseded")
            if not documents:
                raise BadInput(say("--pdf: none of these records has a certificate or notice in force"))
            _write_file(pdf, index.merged_pdf(documents))
    sys.exit(EXIT_FAILED if ledger.chain.broken_at else 0)


@click.command(help=say("Withdraw a certificate or notice, and list what rests on it."))
@click.argument("target", metavar="RECORD_OR_NUMBER")
@click.option("--reason", required=True, metavar="TEXT", help=say("Why; the notice prints it."))
@click.option(
    "--since", metavar="DATE", help=say("It was right, and ends on this day. [default: it was wrong from the start]")
)
@workbook_option
def withdraw(target: str, reason: str, since: str | None, workbook: Path) -> None:
    from provebook.archive.records import withdrawing
    from provebook.archive.records.store import Store
    from provebook.inputs.jobs.workbook import workbook_of

    day = date_option("--since", since)
    # A record that is named by its path shows which workbook is meant.
    target_is_path = "outputs" in Path(target).parts and Path(target).exists()
    root = workbook_of(Path(target) if target_is_path else workbook)
    ledger, entry, notice = withdrawing.withdraw_document(root, target, reason, day)
    how = say("from {day}", day=day) if day else say("for error")
    click.echo(
        say(
            "{number} ({record}) is withdrawn {how}; notice: {notice}",
            number=entry.number or entry.serial,
            record=entry.record,
            how=how,
            notice=short_path(notice),
        )
    )
    dependants = withdrawing.records_resting_on(ledger, entry, str(day or ""))
    for dependant, through in dependants:
        click.echo(
            say(
                "  {date}  {record}  {number}  {customer}  (rests on {through})",
                date=dependant.date,
                record=dependant.record,
                number=dependant.number or "-",
                customer=dependant.customer or "-",
                through=through.record,
            )
        )
    summary = say("{count} records rest on it", count=len(dependants))
    if dependants:
        summary += say("; they stand until amended or withdrawn")
    click.echo(summary)
    update_index(Store(root))


@click.command(help=say("Move old jobs and their records to other storage. The ledger keeps their lines and numbers."))
@click.argument("targets", metavar="[JOB_OR_NUMBER]...", nargs=-1)
@click.option(
    "--before", metavar="DATE", help=say("Every job tested before this day whose certificate is not in force.")
)
@click.option("--to", "storage", required=True, metavar="DIR", type=PATH, help=say("The folder of storage."))
@workbook_option
def move(targets: tuple[str, ...], before: str | None, storage: Path, workbook: Path) -> None:
    from provebook.archive.records.removing import move_records
    from provebook.archive.records.store import Store
    from provebook.inputs.jobs.workbook import workbook_of

    if not targets and not before:
        raise BadInput(say("name the jobs to move, or give --before"))
    root = workbook_of(workbook)
    moved_count = 0
    has_errors = False
    for outcome in move_records(root, targets, date_option("--before", before), storage):
        if isinstance(outcome, BadInput):
            has_errors = True
            click.echo(outcome, err=True)
        else:
            moved_count += 1
            click.echo(f"outputs/{outcome.record} → {storage / outcome.record}")
    click.echo(say("records moved: {count}", count=moved_count))
    update_index(Store(root))
    sys.exit(EXIT_BAD_INPUT if has_errors else 0)


@click.command(help=say("Enter in the ledger that a record is lost. Its document keeps its status and its number."))
@click.argument("target", metavar="RECORD_OR_NUMBER")
@click.option("--reason", required=True, metavar="TEXT", help=say("What happened; every audit prints it."))
@workbook_option
def lost(target: str, reason: str, workbook: Path) -> None:
    from provebook.archive.ledger.removals import removal_text
    from provebook.archive.records.removing import record_loss
    from provebook.archive.records.store import Store
    from provebook.inputs.jobs.workbook import workbook_of

    root = workbook_of(workbook)
    for loss in record_loss(root, target, reason):
        click.echo(say("outputs/{record} was {what}", record=loss.record, what=removal_text(loss)))
    update_index(Store(root))


COMMANDS = (list_, withdraw, move, lost)
