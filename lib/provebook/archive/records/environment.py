"""`environment.txt`: the versions that made a record."""

import platform
import sys
from functools import cache
from importlib import metadata
from pathlib import Path

from provebook.version import __version__

from .checksums import read_record_file

ENVIRONMENT = "environment.txt"
_PACKAGES = (
    "ipython latex2mathml matplotlib mistune nbformat noto-cjk-sans-otc numpy papermill pint pydantic python-calamine "
    "pyyaml scipy typst uncertainties xlrd xlsxwriter"
)


@cache
def installed_versions() -> dict[str, str]:
    versions = {
        "provebook": __version__,
        "python": platform.python_version(),
        "platform": f"{sys.platform}-{platform.machine()}",
    }
    return versions | {name: metadata.version(name) for name in _PACKAGES.split()}


def environment_text(notebook_digest: str) -> bytes:
    return "".join(
        f"{name}=={version}\n" for name, version in (installed_versions() | {"notebook": notebook_digest}).items()
    ).encode()


def read_environment(record: Path) -> dict[str, str]:
    lines = read_record_file(record, ENVIRONMENT).decode("utf-8", "replace").splitlines()
    return {name: version for name, _, version in (line.partition("==") for line in lines)}
