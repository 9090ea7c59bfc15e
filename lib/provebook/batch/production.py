"""Building one record in a folder of its own. This is what a worker does."""

import gc
import json
import uuid
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import nbformat.validator

from ..basis.errors import BadInput
from ..records.checksums import write_sums
from ..records.environment import ENVIRONMENT, environment_text, installed
from ..records.notebooks import Notebook, as_bytes, notebook_digest
from ..reports.documents import document_names
from ..reports.language import catalogue
from ..reports.report import analysis_report, notebook_body
from .notebooks import NotebookFailed, execute


class Order(NamedTuple):
    notebook: Notebook
    inputs: dict[str, bytes]  # the record's inputs/
    job: str  # among them
    workspace: Path
    engine: str  # fork or kernel
    timeout: float


class Failure(NamedTuple):
    message: str
    bad_input: bool = False


def produce(order: Order) -> Path | Failure:
    record = order.workspace / uuid.uuid4().hex[:8]  # a second attempt never meets the remains of the first
    try:
        record.mkdir()
        for name, content in order.inputs.items():
            (record / "inputs" / name).parent.mkdir(parents=True, exist_ok=True)
            (record / "inputs" / name).write_bytes(content)
        # The notebook runs beside inputs/, not in it: a kernel imports from its folder, and inputs are only data.
        executed = execute(
            order.notebook, {"job": f"inputs/{order.job}", "output_dir": "."}, record, order.engine, order.timeout
        )
        if not (record / "results.json").is_file():  # papermill counts sys.exit() as success
            raise NotebookFailed("the notebook ended without writing results.json")
        results = json.loads((record / "results.json").read_bytes())
        if stray := sorted(
            {each.name for each in record.iterdir()} ^ {"inputs", "results.json", *document_names(results)}
        ):
            raise NotebookFailed(
                f"the notebook must leave results.json and the documents, and nothing else: {', '.join(stray)}"
            )
        (record / "analysis.ipynb").write_bytes(as_bytes(executed))
        (record / "report.html").write_bytes(analysis_report(executed, results).encode())
        (record / ENVIRONMENT).write_bytes(environment_text(notebook_digest(order.notebook)))
        write_sums(record)
    except BadInput as error:
        return Failure(str(error), bad_input=True)
    except Exception as error:  # whatever befalls one job, the batch goes on
        return Failure(str(error) if isinstance(error, NotebookFailed) else f"{type(error).__name__}: {error}")
    return record


def preload(notebook: Notebook) -> None:
    """Do once, before forking, what every notebook would do again. Nothing here starts a thread or sees a job."""
    _load_libraries()
    for language in ("zh", "en"):
        notebook_body(notebook, language)  # its typeset prose is cached


def _warm_up_pandas() -> None:
    import pandas as pd

    frame = pd.DataFrame({"run": ["1"], "value": [1.0]})
    frame.groupby("run").first().to_html()
    repr(frame)


@cache
def _load_libraries() -> None:
    from ..procedures import PACKAGES, PROCEDURES
    from ..reports import drawing, pdf

    for module in (
        "analysis.worked",
        "analysis.frames",
        "reports.files",
        "batch.shell",
        "reports.views",
        *(f"reports.forms.{each}" for each in PACKAGES),
    ):
        import_module(f"provebook.{module}")
    for module in (
        "scipy.special",
        "IPython.display",
        "IPython.core.magics",
        "IPython.core.completerlib",
        "IPython.extensions.storemagic",
    ):
        import_module(module)
    for procedure in PROCEDURES.values():
        procedure.job.model_rebuild()
    installed()
    catalogue()
    nbformat.validator.get_validator(4, 5)  # type: ignore[no-untyped-call]
    pdf.fonts()
    drawing.plot(lambda axes: axes.errorbar([0, 1], [0, 1], 1, label="图"), "0.1").svg()
    _warm_up_pandas()
    gc.freeze()  # or each child's collector would touch, and so copy, every page
