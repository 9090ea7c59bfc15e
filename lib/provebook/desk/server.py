"""This module starts JupyterLab for `provebook lab`, with the front page open and running."""

import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from provebook.authoring.templates import copy_missing
from provebook.basis.messages import user_language
from provebook.inputs.jobs.workbook import packaged_workbook

FRONT_PAGE = "notebooks/front_page.ipynb"
_NOTEBOOK_FORMAT = 4


def _opening_layout() -> dict[str, object]:
    """Return the layout in which JupyterLab opens, which has the front page in Voilà's preview.

    That preview runs the notebook and hides its code, so nobody has to choose Run All.
    """
    tab = f"voila-preview:{FRONT_PAGE}"
    main = {"dock": {"type": "tab-area", "currentIndex": 0, "widgets": [tab]}, "current": tab}
    return {
        "layout-restorer:data": {"main": main, "left": {"collapsed": True}},
        tab: {"data": {"path": FRONT_PAGE, "factory": "Voila Preview"}},
    }


def _trust_front_page(workbook: Path) -> None:
    """Sign the front page as `jupyter trust` does, if it is the packaged one. JupyterLab asks about any other."""
    import nbformat
    from nbformat.sign import NotebookNotary

    path = workbook / FRONT_PAGE
    if path.read_bytes() == (packaged_workbook() / FRONT_PAGE).read_bytes():
        NotebookNotary().sign(nbformat.read(path, _NOTEBOOK_FORMAT))  # type: ignore[no-untyped-call]


def _write_settings(folder: str) -> None:
    """Write JupyterLab's default settings and its opening layout into this folder."""
    from jupyterlab_server.workspaces_handler import WorkspacesManager

    defaults = {
        "@jupyterlab/translation-extension:plugin": {"locale": "zh_CN" if user_language() == "zh" else "en"},
        "@jupyterlab/apputils-extension:notification": {"fetchNews": "false", "checkForUpdates": False},
    }
    Path(folder, "overrides.json").write_text(json.dumps(defaults))
    workspace = {"data": _opening_layout(), "metadata": {"id": "default"}}
    WorkspacesManager(folder).save("default", json.dumps(workspace))


def _jupyterlab_command(settings_folder: str, arguments: Sequence[str]) -> list[str]:
    """Return the command that starts JupyterLab with these settings, unless the user's arguments name others."""
    options = []
    for name in ("--LabApp.app_settings_dir", "--LabApp.workspaces_dir"):
        if not any(argument.startswith(name) for argument in arguments):
            options.append(f"{name}={settings_folder}")
    return [sys.executable, "-m", "jupyterlab", *options, *arguments]


def serve_front_page(workbook: Path, arguments: Sequence[str]) -> int:
    """Run JupyterLab with these arguments until it stops, and return its exit status."""
    copy_missing(workbook, FRONT_PAGE, "notebooks/budget_explorer.ipynb", "notebooks/custom_budget.ipynb")
    _trust_front_page(workbook)
    with tempfile.TemporaryDirectory(prefix="provebook-", ignore_cleanup_errors=True) as settings_folder:
        _write_settings(settings_folder)
        command = _jupyterlab_command(settings_folder, arguments)
        environment = os.environ | {"PROVEBOOK_LANGUAGE": user_language()}
        with subprocess.Popen(command, cwd=workbook, env=environment) as server:
            signal.signal(signal.SIGTERM, lambda *unused: server.terminate())
            while server.returncode is None:
                with suppress(KeyboardInterrupt):  # JupyterLab gets Ctrl-C too, and asks whether to stop.
                    server.wait()
    return server.returncode
