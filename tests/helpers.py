"""These helpers let the tests run commands, change jobs, and read results and records."""

import csv
import gc
import hashlib
import io
import json
import re
import signal
import subprocess
import sys
import time
from collections import namedtuple
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

import openpyxl
import yaml
from pypdf import PdfReader

from provebook import Review, cli

ROOT = Path(__file__).resolve().parents[1]
PROVEBOOK = [sys.executable, "-m", "provebook"]
NOTEBOOK_EXAMPLES = 8  # So many of the example jobs name a notebook, and no procedure.
PROCEDURES = [
    "prover_volumetric",
    "prover_gravimetric",
    "prover_master_meter",
    "tank_gravimetric",
    "tank_comparison",
    "meter_error",
    "meter_k_factor",
    "rig_static_weighing",
]

# These are the example jobs in params/, one for each procedure.
PROVER = "example-prover-volumetric"
WEIGHED_PROVER = "example-prover-gravimetric"
METERED_PROVER = "example-prover-master-meter"
WEIGHED_TANK = "example-tank-gravimetric"
TANK = "example-tank-comparison"
METER = "example-meter-error"
K_METER = "example-meter-k-factor"
RIG = "example-rig-static-weighing"

# These are the columns of each sheet of review.xlsx.
_REVIEW_COLUMNS = {
    "Due": "serial kind duty due_date days_left state record number customer",
    "Failed and invalid": "date serial record verdict reason followed_by number customer",
    "Drift": "serial result periods per_year U unit leaves_limit state record number customer",
    "History": "serial result date record value U unit normalised_error number customer",
    "Records needing attention": "record state detail number customer",
}

# This matches the line with which `provebook run` sums up, such as "36 unchanged, 1 stored".
_RUN_SUMMARY = re.compile(r"\d+ [a-z ]+(, \d+ [a-z ]+)*")


def example_of(procedure):
    """Return the name of a procedure's example job."""
    return f"example-{procedure.replace('_', '-')}"


def process(folder, *arguments, **settings):
    """Run `provebook` in a new process. The `settings` are those of `subprocess.run`."""
    return subprocess.run(
        [*PROVEBOOK, *map(str, arguments)], cwd=folder, capture_output=True, encoding="utf-8", **settings
    )


def command(folder, *arguments, **settings):
    """Run `provebook` in this process if possible, because its workers then stay warm from test to test.

    The `settings` of `subprocess.run` need a new process. So does help, which is worded as the commands are imported.
    """
    arguments = list(map(str, arguments))
    asks_for_help = not arguments or "-h" in arguments or "--help" in arguments
    if settings or asks_for_help:
        return process(folder, *arguments, **settings)
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", newline="", write_through=True) for _ in range(2))
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    status = 0
    try:
        with chdir(folder), redirect_stdout(out), redirect_stderr(err), patch("sys.argv", ["provebook", *arguments]):
            cli.main()
    except SystemExit as ended:
        status = ended.code or 0
    finally:
        gc.enable()  # A command may switch the collector off, since it expects the process to end with it.
        for number, handler in handlers.items():
            signal.signal(number, handler)
    stdout = out.buffer.getvalue().decode()
    stderr = err.buffer.getvalue().decode()
    return subprocess.CompletedProcess(arguments, status, stdout, stderr)


def job_counts(done):
    """Return the counts with which `provebook run` summed up, such as `{"unchanged": 36, "stored": 1}`."""
    summaries = [line for line in done.stdout.splitlines() if _RUN_SUMMARY.fullmatch(line)]
    assert len(summaries) == 1, done.stdout + done.stderr
    return {state: int(count) for count, state in re.findall(r"(\d+) ([a-z ]+)", summaries[0])}


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def job_data(example):
    """Return the keys of an example job, with every value as text.

    A typed standard's stability and a stated density of water are left out. So a budget that a test works out by hand
    has only the regulation's own terms.
    """
    job = yaml.load((ROOT / "params" / f"{example}.yaml").read_text("utf-8"), yaml.BaseLoader)
    job.pop("example", None)
    if job.get("liquid", {}).get("name") == "water" and example.startswith("example-"):
        del job["liquid"]
    for entry in job["equipment"].values():
        if "from" not in entry:
            entry.pop("stability", None)
    return job


def verification_records(lab):
    """Return the example laboratory's records, without those of its notebook jobs."""
    records = [record for record in lab.glob("outputs/*/001") if (record / "record.pdf").is_file()]
    assert len(records) == len(list(lab.glob("params/*.*"))) - NOTEBOOK_EXAMPLES
    return records


def rows_of(example, table="runs"):
    """Return the rows of an example's table, each as a dictionary of text by column."""
    with (ROOT / "data" / example / f"{table}.csv").open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def changed(rows, column, change, only=None):
    """Return a copy of the rows with one column changed. Empty cells stay empty.

    `change` is a new value, a function of the old number, or None to drop the column.
    `only` lists the indices of the rows to change. By default all rows are changed.
    """
    new_rows = [dict(row) for row in rows]
    for index, row in enumerate(new_rows):
        is_chosen = only is None or index in only
        if change is None:
            del row[column]
        elif is_chosen and row.get(column) != "":
            row[column] = change(float(row[column])) if callable(change) else change
    return new_rows


def write_rows(path, rows):
    """Write the rows as a CSV file, with every column that any of them has."""
    columns = list(dict.fromkeys(column for row in rows for column in row))
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, columns)
        writer.writeheader()
        writer.writerows(rows)


def set_key(data, dotted, value):
    """Set a dotted key, such as `item.serial`, in a job's data. The value None removes the key."""
    *sections, last = dotted.split(".")
    for section in sections:
        data = data.setdefault(section, {})
    if value is None:
        data.pop(last, None)
    else:
        data[last] = value


def outcomes(results, clause, rule=None):
    """Return the set of outcomes of the findings under a clause, or under one rule of that clause."""
    under_clause = [finding for finding in results["findings"] if finding["clause"] == clause]
    return {finding["outcome"] for finding in under_clause if rule is None or finding["rule"] == rule}


def rules_of(results, outcome):
    """Return the set of rules that have a finding with this outcome."""
    return {finding["rule"] for finding in results["findings"] if finding["outcome"] == outcome}


def open_rules(results):
    """Return the set of rules that have an open query."""
    return {query["rule"] for query in results["queries"] if query["status"] == "open"}


def finding(results, rule):
    """Return the first finding of a rule."""
    return next(candidate for candidate in results["findings"] if candidate["rule"] == rule)


def contribution(member, name):
    """Return the summed contribution to a stored result, `member`, of the inputs whose names end in `name`."""
    return sum(row["contribution"] for row in member["budget"] if row["input"].endswith(name))


def results_of(record):
    return json.loads((record / "results.json").read_bytes())


def contents(folder):
    """Return the bytes of every file below a folder, by relative path."""
    files = [path for path in sorted(folder.rglob("*")) if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def redo_checksums(record):
    """Rewrite a record's SHA256SUMS to fit its files, as a forger would."""
    files = {name: content for name, content in contents(record).items() if name != "SHA256SUMS"}
    lines = (f"{hashlib.sha256(content).hexdigest()}  {name}\n" for name, content in files.items())
    (record / "SHA256SUMS").write_bytes("".join(lines).encode())


def pages(content):
    """Return the text of each page in the bytes of a PDF, with all white space removed."""
    return ["".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


def pdf_text(path):
    """Return the text of a PDF file, with all white space removed."""
    return "".join(pages(path.read_bytes()))


def replace(path, old, new):
    """Replace a text wherever it stands in a file, and fail if the file does not hold that text."""
    assert old.encode() in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))


def records_in(root):
    """Return the sorted names of a workbook's records, such as `example-meter-error/001`."""
    outputs = root / "outputs"
    return sorted(record.relative_to(outputs).as_posix() for record in outputs.glob("*/[0-9][0-9][0-9]"))


def audited(root, *arguments):
    """Run `provebook audit`, and return its exit status and each record's audit by its path under outputs/."""
    done = command(root, "audit", *(arguments or ["outputs"]), "--json")
    audits = json.loads(done.stdout)["records"]
    return done.returncode, {audit["record"].split("outputs/")[-1]: audit for audit in audits}


def listed(root, *arguments):
    """Run `provebook list`, and return its rows."""
    return json.loads(command(root, "list", "--json", *arguments).stdout)


def reviewed(root, folder, as_of="2026-12-20", **settings):
    """Save a workbook's review in `folder`, and return each sheet's rows as named tuples, by the sheet's title."""
    Review(root, as_of, language="en", **settings).save(folder)
    sheets = {}
    for sheet in openpyxl.load_workbook(folder / "review.xlsx"):
        Row = namedtuple("Row", _REVIEW_COLUMNS[sheet.title])
        sheets[sheet.title] = [Row(*cells) for cells in sheet.iter_rows(min_row=2, values_only=True)]
    return sheets


def notebook_with(workbook, procedure, code):
    """Give the workbook its own notebook, with a cell of `code` after the parameters."""
    notebook = json.loads((ROOT / "notebooks" / f"{procedure}.ipynb").read_bytes())
    cell = {"cell_type": "code", "id": "own", "metadata": {}, "source": code, "outputs": [], "execution_count": None}
    notebook["cells"].insert(2, cell)
    (workbook / "notebooks").mkdir(exist_ok=True)
    (workbook / "notebooks" / f"{procedure}.ipynb").write_text(json.dumps(notebook))
