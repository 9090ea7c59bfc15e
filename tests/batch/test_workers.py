"""These tests check what a warm worker keeps, what it must forget, and how it ends."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time

import psutil
import pytest

from helpers import (
    METER,
    PROCEDURES,
    PROVEBOOK,
    PROVER,
    RIG,
    ROOT,
    TANK,
    command,
    contents,
    job_counts,
    notebook_with,
    records_in,
    wait_for,
)
from provebook.archive.records.notebooks import find_notebook
from provebook.basis.messages import user_language
from provebook.batch import audit, workers
from provebook.batch.calls import Call, Failure
from provebook.batch.pools import Settings
from provebook.batch.preloading import load_libraries
from provebook.batch.released import is_released
from provebook.batch.run import run_jobs
from provebook.batch.shell import run_cells

posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")


def answer(function, *arguments, **settings):
    """Call a function in a worker, and return its value or a `Failure`."""
    return workers.call_in_worker(Call(function, arguments, **settings), "en")


def last_value(folder, *cells):
    """Run the cells as one notebook in a worker, and return the value of the last cell as text."""
    outputs_by_cell = answer(run_cells, list(cells), folder, preparation=load_libraries)
    return outputs_by_cell[-1][0]["data"]["text/plain"]


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def write_endless_job(workbook):
    """Write a job whose notebook hangs, and return the file to which that notebook writes its process id."""
    workbook.write(PROVER)
    pid_file = workbook.root / "process"
    unfinished = f"{pid_file}.new"
    code = f"""
import os, time
open({unfinished!r}, 'w').write(str(os.getpid()))
os.rename({unfinished!r}, {str(pid_file)!r})
time.sleep(600)
"""
    notebook_with(workbook.root, "prover_volumetric", code)
    return pid_file


@pytest.mark.parametrize("name", [*PROCEDURES, "periodic_review"])
def test_the_packaged_notebooks_are_listed_as_released(name):
    assert is_released(find_notebook(name, ROOT)), "run: python -m provebook.batch.released"


def test_only_a_change_to_the_code_makes_a_notebook_an_edited_one():
    notebook = find_notebook("meter_error", ROOT)
    notebook["cells"][0]["source"] += "\nOur own remark."
    assert is_released(notebook)
    notebook["cells"][-1]["source"] += "\npass"
    assert not is_released(notebook)


def test_a_worker_is_used_again_but_never_before_or_after_unknown_code():
    first = answer(os.getpid, alone=False)
    again = answer(os.getpid, alone=False)
    alone = answer(os.getpid, alone=True)
    after = answer(os.getpid, alone=False)
    assert first == again == after
    assert alone != first
    assert has_ended(alone)


def test_a_warm_worker_forgets_a_notebooks_names_history_inputs_folder_and_environment(tmp_path):
    job = str(ROOT / "params" / f"{PROVER}.yaml")
    imports = """
import os, provebook
from pathlib import Path
from provebook.uncertainty.shared_errors import _variables
"""
    leave_traces = f"""
kept = provebook.Analysis({job!r}).number()
os.environ['KEPT'] = '1'
os.mkdir('inner')
os.chdir('inner')
"""
    # `In` is IPython's history, which has one entry more than the cells that were run.
    traces = "len(_variables) > 0, 'kept' in dir(), 'KEPT' in os.environ, len(In), Path.cwd().name"
    worker = last_value(tmp_path, "import os\nos.getpid()")
    assert last_value(tmp_path, imports, leave_traces, traces) == "(True, True, True, 4, 'inner')"
    assert last_value(tmp_path, imports, traces) == f"(False, False, False, 3, {tmp_path.name!r})"
    assert last_value(tmp_path, "import os\nos.getpid()") == worker


def test_released_notebooks_leave_the_libraries_settings_alone(workbook, tmp_path):
    hash_of_settings = """
import sys, warnings, decimal, matplotlib, numpy, pandas
options = [pandas.get_option(f'display.{name}') for name in ('precision', 'max_rows', 'float_format')]
settings = dict.items(matplotlib.rcParams), options, numpy.get_printoptions(), numpy.geterr(), sys.path
hash(repr((settings, decimal.getcontext().prec, 'matplotlib.pyplot' in sys.modules)))
"""
    workers.stop_idle_workers(0)
    before = last_value(tmp_path, hash_of_settings)
    for example in (PROVER, TANK, METER):
        workbook.write(example)
    assert job_counts(workbook.run("params", "--workers", "1")) == {"stored": 3}
    # Another process would give another hash, so this also shows that the worker is the same.
    assert last_value(tmp_path, hash_of_settings) == before


def test_a_record_is_the_same_whatever_ran_before_it_and_in_whatever_language(workbook, lab, monkeypatch):
    shutil.copytree(lab, workbook.root, ignore=shutil.ignore_patterns("outputs"), dirs_exist_ok=True)
    monkeypatch.setenv("PROVEBOOK_LANGUAGE", "zh")
    for job in (TANK, RIG, METER):
        assert workbook.run(f"params/{job}.yaml").returncode == 0
        assert contents(workbook.record(job)) == contents(lab / "outputs" / job / "001")


def test_a_worker_speaks_the_language_of_each_call():
    for language in ("zh", "en"):
        assert workers.call_in_worker(Call(user_language, ()), language) == language


def test_what_a_worker_prints_reaches_neither_the_user_nor_its_answer(capfd):
    text = b"a kernel's warning"
    stdout, stderr = 1, 2
    for descriptor in (stdout, stderr):
        assert answer(os.write, descriptor, text, alone=True) == len(text)
    assert capfd.readouterr() == ("", "")


def test_a_time_limit_and_a_death_are_failures_and_the_next_call_is_answered():
    assert answer(time.sleep, 600, timeout=0.1, alone=True) == Failure("the notebook passed its time limit of 0.1 s")
    assert answer(os._exit, 3, alone=True) == Failure("its worker died")
    assert answer(abs, -2) == 2


def test_a_worker_that_died_while_idle_is_not_given_a_job():
    idle = psutil.Process(answer(os.getpid))
    idle.kill()
    wait_for(lambda: not any(worker.is_alive and worker._process.pid == idle.pid for worker in workers._idle))
    assert answer(abs, -2) == 2


def test_an_unchanged_run_starts_no_worker_and_does_not_load_papermill(copy):
    program = """
import sys, psutil
from provebook.cli import main
try:
    main()
finally:
    print('children:', psutil.Process().children(), 'papermill loaded:', 'papermill' in sys.modules)
"""
    arguments = [sys.executable, "-c", program, "run", f"params/{PROVER}.yaml"]
    done = subprocess.run(arguments, cwd=copy, capture_output=True, encoding="utf-8")
    assert job_counts(done) == {"unchanged": 1}
    assert done.stdout.endswith("children: [] papermill loaded: False\n")


def test_a_jupyter_kernel_can_run_jobs_and_a_review(workbook):
    from nbclient import NotebookClient
    from nbformat.v4 import new_code_cell, new_notebook

    workbook.write(PROVER)
    code = f"""
from pathlib import Path
from provebook.batch.pools import Settings
from provebook.batch.review import store_review
from provebook.batch.run import run_jobs
(outcome,) = run_jobs([Path("params/{PROVER}.yaml")], Settings(), {{}}, {{}})
print(outcome.state, store_review(Path(), dict(as_of="2026-12-20", language="en")).as_posix())
"""
    notebook = new_notebook(cells=[new_code_cell(code)])
    executed = NotebookClient(notebook, resources={"metadata": {"path": str(workbook.root)}}).execute()
    assert executed.cells[0].outputs[0].text == "stored outputs/reviews/2026-12-20/review.html\n"


def test_a_worker_ends_with_the_run_that_is_killed(workbook):
    pid_file = write_endless_job(workbook)
    with subprocess.Popen([*PROVEBOOK, "run", "params"], cwd=workbook.root) as run:
        wait_for(pid_file.exists)
        run.kill()
    wait_for(lambda: has_ended(int(pid_file.read_text())), 20)
    assert records_in(workbook.root) == []


@posix
@pytest.mark.parametrize(
    ("module", "raised"),
    [
        ("click", "KeyboardInterrupt"),
        ("provebook.batch.run", "KeyboardInterrupt"),
        ("provebook.batch.run", "ImportError"),
    ],
)
def test_ctrl_c_while_the_command_loads_exits_with_130(workbook, module, raised):
    program = f"""
import signal, sys
class Interrupting:
    def find_spec(self, name, *rest):
        try:
            if name == {module!r}:
                signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise {raised}  # NumPy turns an interrupt during its import into an ImportError.
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupting())
from provebook.cli import main
main()
"""
    done = subprocess.run([sys.executable, "-c", program, "run", "params"], cwd=workbook.root, capture_output=True)
    assert done.returncode == 130
    assert b"Traceback" not in done.stderr


@pytest.fixture
def cluster(tmp_path):
    """Yield a local Dask cluster that has no workers yet."""
    from distributed import LocalCluster

    places = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, threads_per_worker=1, local_directory=str(tmp_path / "dask"), **places) as made:
        yield made


def test_a_cluster_with_no_workers_is_reported_once_and_not_waited_for(workbook, cluster, caplog):
    jobs = [workbook.write(PROVER), workbook.write(TANK), workbook.write(METER)]
    outcomes = list(run_jobs(jobs, Settings(timeout=1, scheduler=cluster.scheduler_address), {}, {}))
    assert [outcome.state for outcome in outcomes] == ["failed"] * 3
    for outcome in outcomes:
        assert "has had no workers for 1 s" in outcome.message
    assert caplog.text.count("The cluster has no workers") == 1


@posix
def test_a_dask_worker_killed_in_a_notebook_takes_it_along_and_the_time_limit_holds(workbook, cluster):
    pid_file = write_endless_job(workbook)
    cluster.scale(1)
    cluster.wait_for_workers(1)
    arguments = [*PROVEBOOK, "run", "params", "--scheduler", cluster.scheduler_address, "--timeout", "6"]
    with subprocess.Popen(arguments, cwd=workbook.root, stderr=subprocess.PIPE, text=True) as run:
        wait_for(pid_file.exists)
        notebook = psutil.Process(int(pid_file.read_text()))
        os.kill(notebook.ppid(), signal.SIGKILL)
        _, stderr = run.communicate(timeout=120)
    assert has_ended(notebook.pid)
    assert run.returncode == 1
    # Both messages are right. The first comes if Dask has restarted its worker within the limit.
    assert "time limit of 6 s" in stderr or "no workers for 6 s" in stderr


def test_an_audit_by_workers_finds_what_one_process_finds(lab, tmp_path, monkeypatch):
    records = [shutil.copytree(lab / "outputs" / job / "001", tmp_path / job) for job in (METER, PROVER, TANK)]
    (tmp_path / PROVER / "dcc.xml").unlink()
    in_this_process = list(audit.audit_records(records, Settings(workers=1)))
    monkeypatch.setattr(audit, "_WORTH_A_WORKER", 1)
    # This process can now audit nothing, so the workers must have done it.
    monkeypatch.setattr("provebook.archive.records.audit._examine", None)
    by_workers = sorted(audit.audit_records(records, Settings(workers=2)), key=lambda result: result.record)
    assert by_workers == in_this_process
    assert [result.status for result in by_workers] == ["reproduced", "file_missing", "reproduced"]


@posix
def test_a_review_is_built_where_colleagues_may_read_it(workbook, lab):
    """A folder on Windows keeps the rights of the folder that it was made in, so neither may be private."""
    workbook.borrow(lab, PROVER)
    code = """
import json, pathlib
modes = [folder.stat().st_mode for folder in (pathlib.Path(), pathlib.Path('..'))]
pathlib.Path('modes').write_text(json.dumps(modes))
"""
    notebook_with(workbook.root, "periodic_review", code)
    done = command(workbook.root, "review")
    assert done.stderr == ""
    page = workbook.root / done.stdout.splitlines()[0]
    ordinary_mode = (workbook.root / "params").stat().st_mode
    assert json.loads(page.with_name("modes").read_text()) == [ordinary_mode, ordinary_mode]
