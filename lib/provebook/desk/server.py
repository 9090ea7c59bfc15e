"""`provebook lab`: JupyterLab, with the front page open and running."""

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


def _opening_layout() -> dict[str, object]:
    """Voilà's preview runs the notebook and hides its code, so nobody has to choose Run All."""
    tab = f"voila-preview:{FRONT_PAGE}"
    main = {"dock": {"type": "tab-area", "currentIndex": 0, "widgets": [tab]}, "current": tab}
    return {
        "layout-restorer:data": {"main": main, "left": {"collapsed": True}},
        tab: {"data": {"path": FRONT_PAGE, "factory": "Voila Preview"}},
    }


def _trust_front_page(workbook: Path) -> None:
    """As `jupyter trust` does, and only if it is the packaged one. JupyterLab asks about any other."""
    import nbformat
    from nbformat.sign import NotebookNotary

    if (workbook / FRONT_PAGE).read_bytes() == (packaged_workbook() / FRONT_PAGE).read_bytes():
        NotebookNotary().sign(nbformat.read(workbook / FRONT_PAGE, 4))  # type: ignore[no-untyped-call]


def serve_front_page(workbook: Path, arguments: Sequence[str]) -> int:
    from jupyterlab_server.workspaces_handler import WorkspacesManager

    copy_missing(workbook, FRONT_PAGE, "notebooks/budget_explorer.ipynb", "notebooks/custom_budget.ipynb")
    _trust_front_page(workbook)
    defaults = {
        "@jupyterlab/translation-extension:plugin": {"locale": "zh_CN" if user_language() == "zh" else "en"},
        "@jupyterlab/apputils-extension:notification": {"fetchNews": "false", "checkForUpdates": False},
    }
    with tempfile.TemporaryDirectory(prefix="provebook-", ignore_cleanup_errors=True) as folder:
        Path(folder, "overrides.json").write_text(json.dumps(defaults))
        WorkspacesManager(folder).save(
            "default", json.dumps({"data": _opening_layout(), "metadata": {"id": "default"}})
        )
        own = {"--LabApp.app_settings_dir": folder, "--LabApp.workspaces_dir": folder}
        options = [f"{name}={value}" for name, value in own.items() if not any(a.startswith(name) for a in arguments)]
        command = [sys.executable, "-m", "jupyterlab", *options, *arguments]
        with subprocess.Popen(
            command, cwd=workbook, env=os.environ | {"PROVEBOOK_LANGUAGE": user_language()}
        ) as server:
            signal.signal(signal.SIGTERM, lambda *unused: server.terminate())
            while server.returncode is None:
                with suppress(KeyboardInterrupt):  # JupyterLab gets it too, and asks whether to stop
                    server.wait()
    return server.returncode
