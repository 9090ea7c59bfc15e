"""Warm workers: what they keep, what they must not, and how they end."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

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
    return workers.call_in_worker(Call(function, arguments, **settings), "en")


def shown(folder, *sources):
    """The value of the last cell."""
    return answer(run_cells, list(sources), folder, preparation=load_libraries)[-1][0]["data"]["text/plain"]


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def sleeper(workbook):
    """A job whose notebook never ends, and the file in which it gives its process."""
    workbook.write(PROVER)
    marker = workbook.root / "process"
    code = f"import os, time\nopen({f'{marker}.new'!r}, 'w').write(str(os.getpid()))"
    code += f"\nos.rename({f'{marker}.new'!r}, {str(marker)!r})\ntime.sleep(600)"
    notebook_with(workbook.root, "prover_volumetric", code)
    return marker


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
    first, again, alone, after = (answer(os.getpid, alone=each) for each in (False, False, True, False))
    assert first == again == after != alone
    assert has_ended(alone)


def test_a_warm_worker_forgets_a_notebooks_names_history_inputs_folder_and_environment(tmp_path):
    imports = "import os, provebook\nfrom provebook.uncertainty.shared_errors import _variables"
    state = "len(_variables) > 0, 'kept' in dir(), 'KEPT' in os.environ, len(In), Path.cwd().name"
    leave = f"kept = provebook.Analysis({str(ROOT / 'params' / f'{PROVER}.yaml')!r}).number()"
    leave += "\nos.environ['KEPT'] = '1'\nos.mkdir('inner')\nos.chdir('inner')"
    state = f"from pathlib import Path\n{state}"
    worker = shown(tmp_path, "import os\nos.getpid()")
    assert shown(tmp_path, imports, leave, state) == "(True, True, True, 4, 'inner')"
    assert shown(tmp_path, imports, state) == f"(False, False, False, 3, {tmp_path.name!r})"
    assert shown(tmp_path, "import os\nos.getpid()") == worker


def test_released_notebooks_leave_the_libraries_settings_alone(workbook, tmp_path):
    probe = (
        "import sys, warnings, decimal, matplotlib, numpy, pandas\n"
        "options = [pandas.get_option(f'display.{each}') for each in ('precision', 'max_rows', 'float_format')]\n"
        "settings = dict.items(matplotlib.rcParams), options, numpy.get_printoptions(), numpy.geterr(), sys.path\n"
        "hash(repr((settings, decimal.getcontext().prec, 'matplotlib.pyplot' in sys.modules)))"
    )
    workers.stop_idle_workers(0)
    before = shown(tmp_path, probe)
    for example in (PROVER, TANK, METER):
        workbook.write(example)
    assert "3 stored" in workbook.run("params", "--workers", "1").stdout
    assert shown(tmp_path, probe) == before  # another process would hash otherwise


def test_a_record_is_the_same_whatever_ran_before_it_and_in_whatever_language(workbook, lab, monkeypatch):
    shutil.copytree(lab, workbook.root, ignore=shutil.ignore_patterns("outputs"), dirs_exist_ok=True)
    monkeypatch.setenv("PROVEBOOK_LANGUAGE", "zh")
    for job in (TANK, RIG, METER):
        assert workbook.run(f"params/{job}.yaml").returncode == 0
        assert contents(workbook.record(job)) == contents(lab / "outputs" / job / "001")


def test_a_worker_speaks_the_language_of_each_call():
    assert [workers.call_in_worker(Call(user_language, ()), each) for each in ("zh", "en")] == ["zh", "en"]


def test_what_a_worker_prints_reaches_neither_the_user_nor_its_answer(capfd):
    assert [answer(os.write, stream, b"a kernel's warning", alone=True) for stream in (1, 2)] == [18, 18]
    assert capfd.readouterr() == ("", "")


def test_a_time_limit_and_a_death_are_failures_and_the_next_call_is_answered():
    assert answer(time.sleep, 600, timeout=0.1, alone=True) == Failure("the notebook passed its time limit of 0.1 s")
    assert answer(os._exit, 3, alone=True) == Failure("its worker died")
    assert answer(abs, -2) == 2


def test_a_worker_that_died_while_idle_is_not_given_a_job():
    idle = psutil.Process(answer(os.getpid))
    idle.kill()
    wait_for(lambda: not any(each.is_alive and each._process.pid == idle.pid for each in workers._idle))
    assert answer(abs, -2) == 2


def test_an_unchanged_run_starts_no_worker_and_no_run_loads_papermill_itself(copy):
    program = (
        "import sys, psutil\nfrom provebook.cli import main\ntry:\n    main()\n"
        "finally:\n    print(psutil.Process().children(), 'papermill' in sys.modules)"
    )
    arguments = [sys.executable, "-c", program, "run", f"params/{PROVER}.yaml"]
    said = subprocess.run(arguments, cwd=copy, capture_output=True, encoding="utf-8").stdout
    assert "1 unchanged" in said and said.endswith("[] False\n")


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
    done = NotebookClient(
        new_notebook(cells=[new_code_cell(code)]), resources={"metadata": {"path": str(workbook.root)}}
    )
    assert done.execute().cells[0].outputs[0].text == "stored outputs/reviews/2026-12-20/review.html\n"


def test_a_worker_ends_with_the_run_that_is_killed(workbook):
    marker = sleeper(workbook)
    with subprocess.Popen([*PROVEBOOK, "run", "params"], cwd=workbook.root) as run:
        wait_for(marker.exists)
        run.kill()
    wait_for(lambda: has_ended(int(marker.read_text())), 20)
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
            raise {raised}  # as NumPy makes an ImportError of it
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupting())
from provebook.cli import main
main()
"""
    done = subprocess.run([sys.executable, "-c", program, "run", "params"], cwd=workbook.root, capture_output=True)
    assert (done.returncode, b"Traceback" in done.stderr) == (130, False)


@pytest.fixture
def cluster(tmp_path):
    from distributed import LocalCluster

    places = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, threads_per_worker=1, local_directory=str(tmp_path / "dask"), **places) as made:
        yield made


def test_a_cluster_with_no_workers_is_told_of_and_not_waited_for(workbook, cluster, caplog):
    jobs = [workbook.write(PROVER), workbook.write(TANK), workbook.write(METER)]
    outcomes = list(run_jobs(jobs, Settings(timeout=1, scheduler=cluster.scheduler_address), {}, {}))
    assert [(each.state, "has had no workers for 1 s" in each.message) for each in outcomes] == [("failed", True)] * 3
    assert caplog.text.count("The cluster has no workers") == 1


@posix
def test_a_dask_worker_killed_in_a_notebook_takes_it_along_and_the_time_limit_holds(workbook, cluster):
    marker = sleeper(workbook)
    cluster.scale(1)
    cluster.wait_for_workers(1)
    arguments = [*PROVEBOOK, "run", "params", "--scheduler", cluster.scheduler_address, "--timeout", "6"]
    with subprocess.Popen(arguments, cwd=workbook.root, stderr=subprocess.PIPE, text=True) as run:
        wait_for(marker.exists)
        notebook = psutil.Process(int(marker.read_text()))
        os.kill(notebook.ppid(), signal.SIGKILL)
        said = run.communicate(timeout=120)[1]
    assert has_ended(notebook.pid)
    # The first if Dask has restarted its worker within the limit.
    assert run.returncode == 1 and ("time limit of 6 s" in said or "no workers for 6 s" in said)


def test_an_audit_by_workers_finds_what_one_process_finds(lab, tmp_path, monkeypatch):
    records = [shutil.copytree(lab / "outputs" / job / "001", tmp_path / job) for job in (METER, PROVER, TANK)]
    (records[1] / "dcc.xml").unlink()
    here = list(audit.audit_records(records, workers=1))
    monkeypatch.setattr(audit, "_WORTH_A_WORKER", 1)
    monkeypatch.setattr("provebook.archive.records.audit._examine", None)  # so that this process cannot have done it
    there = sorted(audit.audit_records(records, workers=2), key=lambda each: each.record)
    assert there == here and [each.status for each in there] == ["reproduced", "file_missing", "reproduced"]


@posix
def test_a_review_is_built_where_colleagues_may_read_it(workbook, lab):
    workbook.borrow(lab, PROVER)
    code = "import json, pathlib\nmodes = [each.stat().st_mode for each in (pathlib.Path(), pathlib.Path('..'))]"
    notebook_with(workbook.root, "periodic_review", f"{code}\npathlib.Path('modes').write_text(json.dumps(modes))")
    done = command(workbook.root, "review")
    modes = json.loads((workbook.root / Path(done.stdout.splitlines()[0]).with_name("modes")).read_text())
    # On Windows a folder keeps the rights of the one that it was made in.
    assert (modes, done.stderr) == ([(workbook.root / "params").stat().st_mode] * 2, "")
