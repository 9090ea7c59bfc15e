"""A notebook's parameters, as papermill hands them in."""

import ast
import os
import sys
from itertools import pairwise
from pathlib import Path
from typing import Any

from provebook.basis.errors import BadInput, suggestion
from provebook.basis.messages import say


def _assigned(source: str) -> list[str]:
    try:
        nodes = ast.walk(ast.parse(source))
    except SyntaxError:  # a cell with IPython's own syntax
        return []
    return [each.id for each in nodes if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store)]


def refuse_unknown_parameters() -> None:
    """papermill only warns of a misspelt one, and the notebook would then run on its default job.

    It adds a cell that starts with `# Parameters` after the one that declares them, which in ours sets `language`.
    """
    ipython: Any = sys.modules.get("IPython")
    shell = ipython.get_ipython() if ipython else None
    cells: list[str] = shell.history_manager.input_hist_raw if shell and shell.history_manager else []
    pairs = [pair for pair in pairwise(cells) if pair[1].startswith("# Parameters\n")]
    for declared, given in (map(_assigned, pair) for pair in pairs[-1:]):
        if "language" in declared and (unknown := [name for name in given if name not in declared]):
            raise BadInput(
                *(
                    say("parameters: no '{name}' in this notebook{hint}", name=each, hint=suggestion(each, declared))
                    for each in unknown
                )
            )


def path_parameter(name: str, given: object) -> Path | None:
    """papermill reads `-p output_dir 2026` as a number. With a fraction, its digits may be lost."""
    if isinstance(given, int) and not isinstance(given, bool):
        return Path(str(given))
    if isinstance(given, str | os.PathLike) or not given:
        return Path(given) if isinstance(given, str | os.PathLike) and given != "" else None
    raise BadInput(
        say(
            "{name}: found {found}, expected a path; under papermill, pass it with -r instead of -p",
            name=name,
            found=repr(given),
        )
    )
