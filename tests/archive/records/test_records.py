"""Storing records, for real: by the command, on a disk, with runs killed and raced."""

import json
import os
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
    notebook_with,
    results_of,
    wait_for,
)
from provebook import calculate
from provebook.archive.records.audit import audit_record

posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals or limits")


def records(workbook):
    return sorted((workbook.root / "outputs").glob("[!.]*/*"))


def started(workbook, *arguments):
    return subprocess.Popen(
        [*PROVEBOOK, "run", "params", *arguments],
        cwd=workbook.root,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def test_a_record_has_its_files_exact_inputs_and_the_results_of_calc(lab):
    record = lab / "outputs/lab-2026-prover/001"
    documents = {"record.pdf", "record.xlsx", "certificate.pdf", "dcc.xml", "report.html", "analysis.ipynb"}
    assert {each.name for each in record.iterdir()} == documents | {
        "results.json",
        "inputs",
        "environment.txt",
        "SHA256SUMS",
    }
    inputs = {name: content for name, content in contents(record / "inputs").items() if name != "provebook-inputs.json"}
    assert len(inputs) == 9 and all((lab / name).read_bytes() == content for name, content in inputs.items())
    assert command(lab, "calc", "params/lab-2026-prover.yaml").stdout == (record / "results.json").read_text("utf-8")
    if shutil.which("sha256sum"):
        subprocess.run(["sha256sum", "-c", "--strict", "--quiet", "SHA256SUMS"], cwd=record, check=True)


def test_only_a_change_makes_a_revision_and_it_says_what_changed(workbook):
    workbook.write(PROVER)
    assert "1 stored" in workbook.run().stdout
    first = contents(workbook.record(PROVER))
    assert "1 unchanged" in workbook.run().stdout
    workbook.write(PROVER, {"record.customer": "Other", "record.amendment": "misspelt name"})
    workbook.run()
    supersedes = results_of(workbook.record(PROVER, "002"))["supersedes"]
    assert (supersedes["revision"], supersedes["changes"]) == ("001", ["record.customer", "record.amendment"])
    notebook_with(workbook.root, "prover_volumetric", "print('our own step')")
    assert "the notebook was edited" in workbook.run().stdout and len(records(workbook)) == 2
    workbook.run("params", "--reissue")
    assert "our own step" in (workbook.record(PROVER, "003") / "report.html").read_text("utf-8")
    assert contents(workbook.record(PROVER)) == first
    assert [audit_record(each).status for each in records(workbook)] == ["reproduced"] * 3


def test_a_link_takes_the_newest_revision_unless_it_names_one(workbook):
    tank = {"item.class": 3, "date": "2026-05-01"}
    for remarks in ("first", "second"):
        workbook.write(TANK, tank | {"record.remarks": remarks})
        workbook.run()
    for source, revision in ((f"outputs/{TANK}", "002"), (f"outputs/{TANK}/001", "001")):
        assert (
            workbook.calc(PROVER, {"equipment.T-500": {"from": source}})["chain"]["T-500"]["record"]
            == f"outputs/{TANK}/{revision}"
        )


def test_a_certificate_number_serves_one_job(workbook):
    for name in ("a", "b"):
        workbook.write(PROVER, {"record.certificate": "C-1"}, name)
    for done in (workbook.run(), workbook.run("params/b.yaml")):
        assert done.returncode == 2 and "'C-1', which the job a has used" in done.stderr
    assert records(workbook) == [workbook.record("a")]


def test_a_table_outside_the_workbook_is_copied_into_the_record(workbook, tmp_path):
    workbook.write(PROVER, {"tables.runs": "../elsewhere.csv"})
    shutil.copy(workbook.root / "data" / PROVER / "runs.csv", tmp_path / "elsewhere.csv")
    workbook.run()
    (tmp_path / "elsewhere.csv").unlink()
    assert audit_record(workbook.record(PROVER)).status == "reproduced"


def test_the_same_job_gives_the_same_bytes_in_any_folder_zone_locale_and_engine(workbook, lab, tmp_path):
    jobs = (METER, "lab-2026-tank-class1", "lab-2026-tank-a")
    other = tmp_path / "{other} 文件夹"
    shutil.copytree(lab, other, ignore=shutil.ignore_patterns("outputs", "notebooks"))
    (other / "matplotlibrc").write_text("lines.linewidth: 9\nfont.size: 30\n")
    settings = {
        "TZ": "Asia/Shanghai",
        "LC_ALL": "C",
        "PYTHONHASHSEED": "7",
        "MATPLOTLIBRC": str(other / "matplotlibrc"),
    }
    done = command(
        other / "params",
        "run",
        *(f"{each}.yaml" for each in jobs),
        "--engine",
        "kernel",
        "--workers",
        "1",
        env=os.environ | settings,
    )
    assert done.returncode == 0, done.stderr
    for job in jobs:
        assert contents(other / "outputs" / job) == contents(lab / "outputs" / job)


def test_bad_links_are_named_and_stop_only_what_depends_on_them(workbook):
    def linked(name, source):
        workbook.write(PROVER, {"equipment.T-500": {"from": f"outputs/{source}"}}, name)

    for name, source in (("a", "b"), ("b", "a"), ("c", "a"), ("d", "nowhere"), ("e", "d")):
        linked(name, source)
    workbook.write(PROVER, name="good")
    done = workbook.run()
    assert done.returncode == 2 and records(workbook) == [workbook.record("good")]
    for said in (
        "in a cycle: a → b → a",
        "outputs/nowhere: no such stored record",
        "c.yaml: skipped",
        "e.yaml: skipped, because it depends on d",
    ):
        assert said in done.stderr


@posix
@pytest.mark.parametrize(
    ("code", "said", "engine"),
    [
        ("1 / 0", "ZeroDivisionError", "auto"),
        ("import sys; sys.exit(0)", "without writing results.json", "fork"),
        ("import time; time.sleep(600)", "time limit", "fork"),
        ("import os; os.kill(os.getpid(), 9)", "died", "fork"),
        ("import os, time; os.kill(os.getppid(), 9); time.sleep(600)", "worker died", "kernel"),
        ("overrides = {'ambient.humidity': '50 %'}", "but calc gives", "fork"),
        ("import os; os.kill(os.getpid(), 9)", "died", "kernel"),
    ],
)
def test_a_notebook_that_goes_wrong_is_reported_and_the_others_go_on(workbook, code, said, engine):
    workbook.write(PROVER)
    workbook.write(TANK)
    notebook_with(workbook.root, "prover_volumetric", code if "overrides" not in code else "pass")
    if "overrides" in code:
        path = workbook.root / "notebooks/prover_volumetric.ipynb"
        path.write_text(
            path.read_text().replace("Analysis(job, overrides,", "Analysis(job, {'ambient.humidity': '50 %'},")
        )
    done = workbook.run("params", "--engine", engine, "--timeout", "3" if "time limit" in said else "100")
    assert (done.returncode, said in done.stderr, "Traceback" in done.stderr) == (1, True, False)
    assert records(workbook) == [workbook.record(TANK)]


def test_no_state_passes_from_one_notebook_to_the_next(workbook):
    code = "import builtins, math\nassert not hasattr(builtins, 'seen') and not hasattr(math, 'seen')"
    code += "\nbuiltins.seen = math.seen = 1"
    notebook_with(workbook.root, "prover_volumetric", code)
    for name in "ab":
        workbook.write(PROVER, name=name)
    assert "2 stored" in workbook.run("params", "--workers", "1").stdout


def test_a_workbooks_own_notebook_gives_the_same_record_under_both_engines(workbook, tmp_path):
    code = "import matplotlib.pyplot as plt, pandas as pd\nprint('a')\nprint('b')"
    code += "\nplt.plot([1, 2])\nplt.show()\npd.DataFrame({'x': [1]})"
    notebook_with(workbook.root, "prover_volumetric", code)
    workbook.write(PROVER)
    shutil.copytree(workbook.root, tmp_path / "twin")
    workbook.run()
    command(tmp_path / "twin", "run", "params", "--engine", "kernel")
    assert contents(workbook.record(PROVER)) == contents(tmp_path / "twin/outputs" / PROVER / "001")
    assert b"data:image/png" in (workbook.record(PROVER) / "report.html").read_bytes()


@posix
@pytest.mark.parametrize("moment", ["inputs", "record.pdf", "SHA256SUMS"])
def test_a_killed_run_leaves_no_partial_record_and_harms_none(workbook, moment):
    workbook.write(PROVER)
    workbook.run()
    before = contents(workbook.record(PROVER))
    workbook.write(PROVER, {"record.remarks": "amended"})
    with started(workbook) as run:
        wait_for(
            lambda: (
                run.poll() is not None
                or any(moment in names + folders for _, folders, names in os.walk(workbook.root / "outputs/.staging"))
            )
        )
        run.kill()
    assert {audit_record(each).status for each in records(workbook)} == {"reproduced"}
    assert command(workbook.root, "audit", "outputs").returncode == 0
    assert workbook.run().returncode == 0
    assert (len(records(workbook)), contents(workbook.record(PROVER))) == (2, before)


@posix
def test_ctrl_c_stops_cleanly_and_the_next_run_carries_on(workbook):
    for n in range(6):
        workbook.write(PROVER, name=f"job-{n}")
    with started(workbook, "--workers", "1") as run:
        wait_for(lambda: records(workbook))
        run.send_signal(signal.SIGINT)
        said = run.communicate(timeout=60)[1]
    assert (run.returncode, "Traceback" in said, list((workbook.root / "outputs/.staging").iterdir())) == (
        130,
        False,
        [],
    )
    done = len(records(workbook))
    assert f"{done} unchanged, {6 - done} stored" in workbook.run().stdout


def test_two_runs_of_one_job_at_once_store_it_once(workbook):
    workbook.write(PROVER)
    meeting = workbook.root / "meeting"
    meeting.mkdir()
    code = f"import os, time\nopen(os.path.join({str(meeting)!r}, str(os.getpid())), 'w').close()"
    code += f"\nwhile len(os.listdir({str(meeting)!r})) < 2:\n    time.sleep(0.01)"
    notebook_with(workbook.root, "prover_volumetric", code)
    with started(workbook) as one, started(workbook) as two:
        said = sorted(each.communicate(timeout=120)[0].splitlines()[-2] for each in (one, two))
    assert (said, records(workbook)) == (["1 stored", "1 unchanged"], [workbook.record(PROVER)])
    assert len((workbook.root / "outputs/ledger.jsonl").read_bytes().splitlines()) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="mounts a small file system")
def test_a_full_disk_leaves_no_partial_record_and_harms_none(workbook):
    workbook.write(PROVER)
    workbook.write(WEIGHED_PROVER)
    (workbook.root / "outputs").mkdir()
    run = " ".join(f"'{each}'" for each in [*PROVEBOOK, "run"])
    script = "mount -t tmpfs -o size=600k tmpfs outputs || exit; "
    script += f"{run} params/{PROVER}.yaml; {run} params; echo status $?; cp -a outputs kept"
    done = subprocess.run(
        ["unshare", "--map-root-user", "--mount", "sh", "-c", script], cwd=workbook.root, capture_output=True, text=True
    )
    if "status" not in done.stdout:
        pytest.skip(f"no private mount here: {done.stderr}")
    assert "status 1" in done.stdout and "No space left" in done.stderr and "Traceback" not in done.stderr
    assert [(each.parent.name, audit_record(each).status) for each in (workbook.root / "kept").glob("[!.]*/*")] == [
        (PROVER, "reproduced")
    ]
    assert list((workbook.root / "kept/.staging").iterdir()) == []


@posix
def test_a_dask_cluster_finishes_the_batch_when_a_worker_is_killed(workbook, lab, tmp_path):
    from distributed import Client, LocalCluster

    shutil.copytree(lab, workbook.root, ignore=shutil.ignore_patterns("outputs"), dirs_exist_ok=True)
    jobs = [f"lab-2024-{each}" for each in ("tank-class1", "tank-a", "tank-b", "prover", "meter-101", "meter-102")]
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "worker_dashboard_address": "127.0.0.1:0",
        "local_directory": str(tmp_path / "dask"),
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster, Client(cluster) as client:
        processes = client.run(os.getpid)
        arguments = [
            *PROVEBOOK,
            "run",
            *(f"params/{each}.yaml" for each in jobs),
            "--scheduler",
            cluster.scheduler_address,
        ]
        with subprocess.Popen(arguments, cwd=workbook.root, stdout=subprocess.PIPE, text=True) as run:
            busy = []
            wait_for(
                lambda: (
                    records(workbook)
                    and (busy.extend(worker for worker, tasks in client.processing().items() if tasks) or busy)
                )
            )
            os.kill(processes[busy[0]], signal.SIGKILL)
            assert "6 stored" in run.communicate(timeout=180)[0]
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
vars(os).pop("fork", None)
import provebook
from provebook.batch.engine import ForkEngine
from provebook.batch.pools import Settings
from provebook.batch.run import run_jobs
import papermill
job = "params/{METER}.yaml"
provebook.Analysis(job).simulate().save(sys.argv[1] + "/here")
parameters = dict(job=job, output_dir=sys.argv[1] + "/there")
papermill.execute_notebook("notebooks/meter_error.ipynb", None, parameters, engine_name="provebook_fork")
print([each.state for each in run_jobs([Path(sys.argv[2])], Settings(), {{}}, {{}})])
""")
    arguments = [tmp_path / "script.py", tmp_path, workbook.root / f"params/{PROVER}.yaml"]
    done = subprocess.run([sys.executable, *arguments], cwd=lab, capture_output=True, encoding="utf-8")
    assert done.stdout == "['stored']\n", done.stderr
    assert contents(tmp_path / "here") == contents(tmp_path / "there")
