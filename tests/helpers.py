"""What several test modules do to jobs and records."""

import csv
import gc
import hashlib
import io
import json
import signal
import subprocess
import sys
import time
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

import openpyxl
import yaml
from pypdf import PdfReader

from provebook import Review, cli

ROOT = Path(__file__).resolve().parents[1]
PROVEBOOK = [sys.executable, "-m", "provebook"]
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
PROVER, WEIGHED_PROVER, METERED_PROVER, WEIGHED_TANK, TANK, METER, K_METER, RIG = (
    f"example-{each.replace('_', '-')}" for each in PROCEDURES
)


def process(folder, *arguments, **settings):
    """The command in a process of its own."""
    return subprocess.run(
        [*PROVEBOOK, *map(str, arguments)], cwd=folder, capture_output=True, encoding="utf-8", **settings
    )


def command(folder, *arguments, **settings):
    """As `process`, but in this one, whose workers stay warm from test to test.

    The `settings` of `subprocess.run` need a process, and so does help, which is worded as the commands are imported.
    """
    arguments = list(map(str, arguments))
    if settings or not arguments or {"-h", "--help"} & set(arguments):
        return process(folder, *arguments, **settings)
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", newline="", write_through=True) for _ in range(2))
    handlers, status = {each: signal.getsignal(each) for each in (signal.SIGINT, signal.SIGTERM)}, 0
    try:
        with chdir(folder), redirect_stdout(out), redirect_stderr(err), patch("sys.argv", ["provebook", *arguments]):
            cli.main()
    except SystemExit as ended:
        status = ended.code or 0
    finally:
        gc.enable()  # a command may switch it off for what it takes to be the rest of the process
        for each, handler in handlers.items():
            signal.signal(each, handler)
    return subprocess.CompletedProcess(arguments, status, *(each.buffer.getvalue().decode() for each in (out, err)))


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def job_data(example):
    return yaml.load((ROOT / "params" / f"{example}.yaml").read_text("utf-8"), yaml.BaseLoader)


def rows_of(example, table="runs"):
    with (ROOT / "data" / example / f"{table}.csv").open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def changed(rows, column, change, only=None):
    """`change` is a new value, a function of the old one, or None to drop the column."""
    result = [dict(row) for row in rows]
    for index, row in enumerate(result):
        if change is None:
            del row[column]
        elif (only is None or index in only) and row.get(column) != "":
            row[column] = change(float(row[column])) if callable(change) else change
    return result


def write_rows(path, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)


def set_key(data, dotted, value):
    *sections, last = dotted.split(".")
    for section in sections:
        data = data.setdefault(section, {})
    if value is None:
        data.pop(last, None)
    else:
        data[last] = value


def outcomes(results, clause, rule=None):
    return {
        each["outcome"] for each in results["findings"] if each["clause"] == clause and rule in (None, each["rule"])
    }


def rules_of(results, outcome):
    return {each["rule"] for each in results["findings"] if each["outcome"] == outcome}


def open_rules(results):
    return {each["rule"] for each in results["queries"] if each["status"] == "open"}


def finding(results, rule):
    return next(each for each in results["findings"] if each["rule"] == rule)


def contribution(member, name):
    return sum(row["contribution"] for row in member["budget"] if row["input"].endswith(name))


def results_of(record):
    return json.loads((record / "results.json").read_bytes())


def contents(folder):
    return {
        each.relative_to(folder).as_posix(): each.read_bytes() for each in sorted(folder.rglob("*")) if each.is_file()
    }


def redo_checksums(record):
    files = {name: content for name, content in contents(record).items() if name != "SHA256SUMS"}
    lines = (f"{hashlib.sha256(content).hexdigest()}  {name}\n" for name, content in files.items())
    (record / "SHA256SUMS").write_bytes("".join(lines).encode())


def pages(content):
    return ["".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


def pdf_text(path):
    return "".join(pages(path.read_bytes()))


def replace(path, old, new):
    assert old.encode() in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))


def records_in(root):
    return sorted(
        each.relative_to(root / "outputs").as_posix() for each in (root / "outputs").glob("*/[0-9][0-9][0-9]")
    )


def audited(root, *arguments):
    """The exit status, and each record's audit by its path under outputs/."""
    done = command(root, "audit", *(arguments or ["outputs"]), "--json")
    return done.returncode, {each["record"].split("outputs/")[-1]: each for each in json.loads(done.stdout)["records"]}


def listed(root, *arguments):
    return json.loads(command(root, "list", "--json", *arguments).stdout)


def reviewed(root, folder, as_of="2026-12-20", **settings):
    Review(root, as_of, language="en", **settings).save(folder)
    book = openpyxl.load_workbook(folder / "review.xlsx")
    return {each.title: list(each.iter_rows(min_row=2, values_only=True)) for each in book}


def notebook_with(workbook, procedure, code):
    """Give the workbook its own notebook, with a cell of `code` after the parameters."""
    notebook = json.loads((ROOT / "notebooks" / f"{procedure}.ipynb").read_bytes())
    cell = {"cell_type": "code", "id": "own", "metadata": {}, "source": code, "outputs": [], "execution_count": None}
    notebook["cells"].insert(2, cell)
    (workbook / "notebooks").mkdir(exist_ok=True)
    (workbook / "notebooks" / f"{procedure}.ipynb").write_text(json.dumps(notebook))
