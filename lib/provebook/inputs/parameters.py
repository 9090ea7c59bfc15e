"""This module checks the parameters that papermill hands to a notebook."""

import ast
import os
import sys
from itertools import pairwise
from pathlib import Path
from typing import Any

from provebook.basis.errors import BadInput, suggestion
from provebook.basis.messages import say


def _assigned_names(source: str) -> list[str]:
    """Return the names of the variables that a cell's code assigns."""
    try:
        nodes = ast.walk(ast.parse(source))
    except SyntaxError:  # The cell may use IPython's own syntax.
        return []
    return [node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)]


def _executed_cells() -> list[str]:
    """Return the code of the cells that have run so far. Outside IPython there are none."""
    ipython: Any = sys.modules.get("IPython")
    shell = ipython.get_ipython() if ipython else None
    if not shell or not shell.history_manager:
        return []
    cells: list[str] = shell.history_manager.input_hist_raw
    return cells


def refuse_unknown_parameters() -> None:
    """Raise `BadInput` if papermill was given a parameter that the running notebook does not declare.

    papermill only warns of a misspelt parameter, and the notebook would then run on its default job.
    """
    # papermill adds a cell that starts with `# Parameters`, straight after the cell that declares the parameters.
    pairs = [(before, cell) for before, cell in pairwise(_executed_cells()) if cell.startswith("# Parameters\n")]
    if not pairs:
        return
    declaring_cell, added_cell = pairs[-1]
    declared = _assigned_names(declaring_cell)
    if "language" not in declared:  # provebook's own notebooks declare `language`.
        return
    problems = []
    for name in _assigned_names(added_cell):
        if name not in declared:
            hint = suggestion(name, declared)
            problems.append(say("parameters: no '{name}' in this notebook{hint}", name=name, hint=hint))
    if problems:
        raise BadInput(*problems)


def path_parameter(name: str, given: object) -> Path | None:
    """Return the value of a notebook's parameter as a path, or None if the value is empty.

    papermill reads `-p output_dir 2026` as a number. A whole number is accepted. A number with a fraction is refused,
    because some of its digits may have been lost.
    """
    if isinstance(given, int) and not isinstance(given, bool):
        return Path(str(given))
    if isinstance(given, str | os.PathLike):
        return Path(given) if given != "" else None
    if not given:
        return None
    raise BadInput(
        say(
            "{name}: found {found}, expected a path; under papermill, pass it with -r instead of -p",
            name=name,
            found=repr(given),
        )
    )
