"""These tests store real records with the command, also while runs are killed or race each other."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys

import pytest

from helpers import (
    METER,
    PROVEBOOK,
    PROVER,
    TANK,
    WEIGHED_PROVER,
    command,
    contents,
    job_counts,
    notebook_with,
    replace,
    results_of,
    wait_for,
)
from provebook import calculate
from provebook.archive.records.audit import audit_record

posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals or limits")


def records(workbook):
    """Return everything that lies where a record would, whatever its name, except in hidden folders."""
    return sorted((workbook.root / "outputs").glob("[!.]*/*"))


def start_run(workbook, *arguments):
    """Start `provebook run params` in a new process, and do not wait for it."""
    return subprocess.Popen(
        [*PROVEBOOK, "run", "params", *arguments],
        cwd=workbook.root,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def test_a_record_has_its_documents_results_inputs_and_checksums(lab):
    record = lab / "outputs/lab-2026-prover/001"
    documents = {"record.pdf", "record.xlsx", "certificate.pdf", "dcc.xml", "report.html", "analysis.ipynb"}
    evidence = {"results.json", "inputs", "environment.txt", "SHA256SUMS"}
    assert {path.name for path in record.iterdir()} == documents | evidence
    if shutil.which("sha256sum"):
        subprocess.run(["sha256sum", "-c", "--strict", "--quiet", "SHA256SUMS"], cwd=record, check=True)


def test_a_record_has_exact_copies_of_its_inputs(lab):
    inputs = contents(lab / "outputs/lab-2026-prover/001/inputs")
    del inputs["provebook-inputs.json"], inputs["provebook-standing.json"]
    # These are the job, its table, lab.yaml, three sensors, and the results of two tanks and of the last period.
    assert len(inputs) == 9
    for name, content in inputs.items():
        assert (lab / name).read_bytes() == content, name


def test_a_record_has_the_results_that_calc_prints(lab):
    stored = (lab / "outputs/lab-2026-prover/001/results.json").read_text("utf-8")
    assert command(lab, "calc", "params/lab-2026-prover.yaml").stdout == stored


def test_only_a_change_makes_a_revision_and_it_says_what_changed(workbook):
    workbook.write(PROVER)
    assert job_counts(workbook.run()) == {"stored": 1}
    first = contents(workbook.record(PROVER))
    assert job_counts(workbook.run()) == {"unchanged": 1}

    workbook.write(PROVER, {"record.customer": "Other", "record.amendment": "misspelt name"})
    workbook.run()
    supersedes = results_of(workbook.record(PROVER, "002"))["supersedes"]
    assert supersedes["revision"] == "001"
    assert supersedes["changes"] == ["record.customer", "record.amendment"]

    # An edit to the notebook makes a revision only with --reissue.
    notebook_with(workbook.root, "prover_volumetric", "print('our own step')")
    assert "the notebook was edited" in workbook.run().stdout
    assert len(records(workbook)) == 2
    workbook.run("params", "--reissue")
    assert "our own step" in (workbook.record(PROVER, "003") / "report.html").read_text("utf-8")

    assert contents(workbook.record(PROVER)) == first
    assert [audit_record(record).status for record in records(workbook)] == ["reproduced"] * 3


def test_a_link_takes_the_newest_revision_unless_it_names_one(workbook):
    tank = {"item.class": 3, "date": "2026-05-01"}
    for remarks in ("first", "second"):
        workbook.write(TANK, tank | {"record.remarks": remarks})
        workbook.run()
    for source, revision in ((f"outputs/{TANK}", "002"), (f"outputs/{TANK}/001", "001")):
        results = workbook.calc(PROVER, {"equipment.T-500": {"from": source}})
        assert results["chain"]["T-500"]["record"] == f"outputs/{TANK}/{revision}"


def test_a_certificate_number_serves_one_job(workbook):
    for name in ("a", "b"):
        workbook.write(PROVER, {"record.certificate": "C-1"}, name)
    for done in (workbook.run(), workbook.run("params/b.yaml")):
        assert done.returncode == 2
        assert "'C-1', which the job a has used" in done.stderr
    assert records(workbook) == [workbook.record("a")]


def test_a_table_outside_the_workbook_is_copied_into_the_record(workbook, tmp_path):
    workbook.write(PROVER, {"tables.runs": "../elsewhere.csv"})
    shutil.copy(workbook.root / "data" / PROVER / "runs.csv", tmp_path / "elsewhere.csv")
    workbook.run()
    (tmp_path / "elsewhere.csv").unlink()
    assert audit_record(workbook.record(PROVER)).status == "reproduced"


def test_the_same_job_gives_the_same_bytes_in_any_folder_zone_locale_and_engine(lab, tmp_path):
    jobs = (METER, "lab-2024-tank-class1", "lab-2024-tank-a")
    other = tmp_path / "{other} 文件夹"
    shutil.copytree(lab, other, ignore=shutil.ignore_patterns("outputs", "notebooks"))
    (other / "matplotlibrc").write_text("lines.linewidth: 9\nfont.size: 30\n")
    settings = {
        "TZ": "Asia/Shanghai",
        "LC_ALL": "C",
        "PYTHONHASHSEED": "7",
        "MATPLOTLIBRC": str(other / "matplotlibrc"),
    }
    files = [f"{job}.yaml" for job in jobs]
    done = command(other / "params", "run", *files, "--engine", "kernel", "--workers", "1", env=os.environ | settings)
    assert done.returncode == 0, done.stderr
    for job in jobs:
        assert contents(other / "outputs" / job) == contents(lab / "outputs" / job)


def test_bad_links_are_named_and_stop_only_what_depends_on_them(workbook):
    standard_of = {"a": "b", "b": "a", "c": "a", "d": "nowhere", "e": "d"}
    for job, standard in standard_of.items():
        workbook.write(PROVER, {"equipment.T-500": {"from": f"outputs/{standard}"}}, job)
    workbook.write(PROVER, name="good")
    done = workbook.run()
    assert done.returncode == 2
    assert records(workbook) == [workbook.record("good")]
    assert "in a cycle: a → b → a" in done.stderr
    assert "outputs/nowhere: no such stored record" in done.stderr
    assert "c.yaml: skipped" in done.stderr
    assert "e.yaml: skipped, because it depends on d" in done.stderr


def assert_only_the_prover_failed(workbook, done, message):
    assert done.returncode == 1
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert records(workbook) == [workbook.record(TANK)]


@posix
@pytest.mark.parametrize(
    ("code", "message", "engine", "timeout"),
    [
        pytest.param("1 / 0", "ZeroDivisionError", "auto", 100, id="it raises"),
        pytest.param("import sys; sys.exit(0)", "without writing results.json", "fork", 100, id="it exits"),
        pytest.param("import time; time.sleep(600)", "time limit", "fork", 3, id="it hangs"),
        pytest.param("import os; os.kill(os.getpid(), 9)", "died", "fork", 100, id="its process dies"),
        pytest.param("import os; os.kill(os.getpid(), 9)", "died", "kernel", 100, id="its kernel dies"),
        pytest.param(
            "import os, time; os.kill(os.getppid(), 9); time.sleep(600)",
            "worker died",
            "kernel",
            100,
            id="the worker above its kernel dies",
        ),
    ],
)
def test_a_notebook_that_goes_wrong_is_reported_and_the_others_go_on(workbook, code, message, engine, timeout):
    workbook.write(PROVER)
    workbook.write(TANK)
    notebook_with(workbook.root, "prover_volumetric", code)
    done = workbook.run("params", "--engine", engine, "--timeout", timeout)
    assert_only_the_prover_failed(workbook, done, message)


@posix
def test_a_notebook_whose_results_are_not_those_of_calc_is_reported_and_the_others_go_on(workbook):
    workbook.write(PROVER)
    workbook.write(TANK)
    notebook_with(workbook.root, "prover_volumetric", "pass")
    notebook = workbook.root / "notebooks/prover_volumetric.ipynb"
    replace(notebook, "Analysis(job, overrides,", "Analysis(job, {'ambient.humidity': '50 %'},")
    done = workbook.run("params", "--engine", "fork", "--timeout", 100)
    assert_only_the_prover_failed(workbook, done, "but calc gives")


def test_no_state_passes_from_one_notebook_to_the_next(workbook):
    code = """
import builtins, math
assert not hasattr(builtins, 'seen') and not hasattr(math, 'seen')
builtins.seen = math.seen = 1
"""
    notebook_with(workbook.root, "prover_volumetric", code)
    for name in ("a", "b"):
        workbook.write(PROVER, name=name)
    assert job_counts(workbook.run("params", "--workers", "1")) == {"stored": 2}


def test_a_workbooks_own_notebook_gives_the_same_record_under_both_engines(workbook, tmp_path):
    code = """import matplotlib.pyplot as plt, pandas as pd
print('a')
print('b')
plt.plot([1, 2])
plt.show()
pd.DataFrame({'x': [1]})"""
    notebook_with(workbook.root, "prover_volumetric", code)
    workbook.write(PROVER)
    shutil.copytree(workbook.root, tmp_path / "twin")
    workbook.run()
    command(tmp_path / "twin", "run", "params", "--engine", "kernel")
    assert contents(workbook.record(PROVER)) == contents(tmp_path / "twin/outputs" / PROVER / "001")
    assert b"data:image/png" in (workbook.record(PROVER) / "report.html").read_bytes()


def is_staged(workbook, name):
    """Tell whether a record that is being built has a file or folder of this name yet."""
    staging = workbook.root / "outputs/.staging"
    return any(name in files + folders for _, folders, files in os.walk(staging))


@posix
@pytest.mark.parametrize("last_written", ["inputs", "record.pdf", "SHA256SUMS"])
def test_a_killed_run_leaves_no_partial_record_and_harms_none(workbook, last_written):
    workbook.write(PROVER)
    workbook.run()
    before = contents(workbook.record(PROVER))
    workbook.write(PROVER, {"record.remarks": "amended"})
    with start_run(workbook) as run:
        wait_for(lambda: run.poll() is not None or is_staged(workbook, last_written))
        run.kill()
    assert {audit_record(record).status for record in records(workbook)} == {"reproduced"}
    assert command(workbook.root, "audit", "outputs").returncode == 0
    assert workbook.run().returncode == 0
    assert len(records(workbook)) == 2
    assert contents(workbook.record(PROVER)) == before


@posix
def test_ctrl_c_stops_cleanly_and_the_next_run_carries_on(workbook):
    job_count = 6
    for number in range(job_count):
        workbook.write(PROVER, name=f"job-{number}")
    with start_run(workbook, "--workers", "1") as run:
        wait_for(lambda: records(workbook))
        run.send_signal(signal.SIGINT)
        _, stderr = run.communicate(timeout=60)
    assert run.returncode == 128 + signal.SIGINT
    assert "Traceback" not in stderr
    assert list((workbook.root / "outputs/.staging").iterdir()) == []
    finished = len(records(workbook))
    assert f"{finished} unchanged, {job_count - finished} stored" in workbook.run().stdout


def test_two_runs_of_one_job_at_once_store_it_once(workbook):
    workbook.write(PROVER)
    meeting = workbook.root / "meeting"
    meeting.mkdir()
    # Each notebook waits for the other, so both runs have decided to store before either does.
    code = f"""
import os, time
open(os.path.join({str(meeting)!r}, str(os.getpid())), 'w').close()
while len(os.listdir({str(meeting)!r})) < 2:
    time.sleep(0.01)
"""
    notebook_with(workbook.root, "prover_volumetric", code)
    with start_run(workbook) as one, start_run(workbook) as two:
        printed = [run.communicate(timeout=120)[0] for run in (one, two)]
    summaries = [stdout.splitlines()[-2] for stdout in printed]
    assert sorted(summaries) == ["1 stored", "1 unchanged"]
    assert records(workbook) == [workbook.record(PROVER)]
    assert len((workbook.root / "outputs/ledger.jsonl").read_bytes().splitlines()) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="mounts a small file system")
def test_a_full_disk_leaves_no_partial_record_and_harms_none(workbook):
    workbook.write(PROVER)
    workbook.write(WEIGHED_PROVER)
    (workbook.root / "outputs").mkdir()
    run = shlex.join([*PROVEBOOK, "run"])
    # The disk has room for one record. The mount ends with the script, so the script copies what the disk holds.
    script = f"""
mount -t tmpfs -o size=600k tmpfs outputs || exit
{run} params/{PROVER}.yaml
{run} params
echo status $?
cp -a outputs kept
"""
    done = subprocess.run(
        ["unshare", "--map-root-user", "--mount", "sh", "-c", script], cwd=workbook.root, capture_output=True, text=True
    )
    if "status" not in done.stdout:
        pytest.skip(f"no private mount here: {done.stderr}")
    assert "status 1" in done.stdout.splitlines()
    assert "No space left" in done.stderr
    assert "Traceback" not in done.stderr
    (record,) = (workbook.root / "kept").glob("[!.]*/*")
    assert (record.parent.name, audit_record(record).status) == (PROVER, "reproduced")
    assert list((workbook.root / "kept/.staging").iterdir()) == []


@posix
def test_a_dask_cluster_finishes_the_batch_when_a_worker_is_killed(workbook, lab, tmp_path):
    from distributed import Client, LocalCluster

    shutil.copytree(lab, workbook.root, ignore=shutil.ignore_patterns("outputs"), dirs_exist_ok=True)
    jobs = [f"lab-2024-{item}" for item in ("tank-class1", "tank-a", "tank-b", "prover", "meter-101", "meter-102")]
    files = [f"params/{job}.yaml" for job in jobs]
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "worker_dashboard_address": "127.0.0.1:0",
        "local_directory": str(tmp_path / "dask"),
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster, Client(cluster) as client:
        process_ids = client.run(os.getpid)
        busy_workers = []

        def find_busy_workers():
            busy_workers.extend(worker for worker, tasks in client.processing().items() if tasks)
            return busy_workers

        arguments = [*PROVEBOOK, "run", *files, "--scheduler", cluster.scheduler_address]
        with subprocess.Popen(arguments, cwd=workbook.root, stdout=subprocess.PIPE, text=True) as run:
            wait_for(lambda: records(workbook))
            wait_for(find_busy_workers)
            os.kill(process_ids[busy_workers[0]], signal.SIGKILL)
            stdout, _ = run.communicate(timeout=180)
        assert "6 stored" in stdout.splitlines()

        audit = ["audit", f"outputs/{jobs[0]}", "--full", "--scheduler", cluster.scheduler_address]
        assert "1 of 1 records reproduce" in command(workbook.root, *audit, timeout=180).stdout
    for job in jobs:
        assert contents(workbook.root / "outputs" / job) == contents(lab / "outputs" / job)


@pytest.mark.parametrize("engine", ["nbclient", "provebook_fork"])
def test_stock_papermill_gives_the_results_of_calc(lab, tmp_path, engine):
    job = "params/lab-2026-meter-101.yaml"
    arguments = ["notebooks/meter_error.ipynb", tmp_path / "out.ipynb", "--engine", engine]
    arguments += ["-p", "job", job, "-p", "output_dir", tmp_path / "out"]
    subprocess.run([sys.executable, "-m", "papermill", *arguments], cwd=lab, check=True, capture_output=True)
    assert results_of(tmp_path / "out") == json.loads(json.dumps(calculate(lab / job)))
    stored = lab / "outputs/lab-2026-meter-101/001/certificate.pdf"
    assert (tmp_path / "out/certificate.pdf").read_bytes() == stored.read_bytes()


def test_a_script_with_no_main_guard_that_has_made_a_pdf_can_run_jobs_and_notebooks(workbook, lab, tmp_path):
    workbook.write(PROVER)
    (tmp_path / "script.py").write_text(f"""
import os, sys
from pathlib import Path
vars(os).pop("fork", None)  # Windows has no fork.
import provebook
from provebook.batch.engine import ForkEngine
from provebook.batch.pools import Settings
from provebook.batch.run import run_jobs
import papermill
job = "params/{METER}.yaml"
provebook.Analysis(job).simulate().save(sys.argv[1] + "/here")
parameters = dict(job=job, output_dir=sys.argv[1] + "/there")
papermill.execute_notebook("notebooks/meter_error.ipynb", None, parameters, engine_name="provebook_fork")
print([outcome.state for outcome in run_jobs([Path(sys.argv[2])], Settings(), {{}}, {{}})])
""")
    arguments = [tmp_path / "script.py", tmp_path, workbook.root / f"params/{PROVER}.yaml"]
    done = subprocess.run([sys.executable, *arguments], cwd=lab, capture_output=True, encoding="utf-8")
    assert done.stdout == "['stored']\n", done.stderr
    assert "certificate.pdf" in contents(tmp_path / "here")
    assert contents(tmp_path / "here") == contents(tmp_path / "there")
