"""This module writes and reads `environment.txt`, which lists the versions of the software that made a record."""

import platform
import sys
from functools import cache
from importlib import metadata
from pathlib import Path

from provebook.version import __version__

from .checksums import read_record_file

ENVIRONMENT = "environment.txt"
# A record names the version of each of these packages, since they shape its numbers or its documents.
_PACKAGES = (
    "ipython latex2mathml matplotlib mistune nbformat noto-cjk-sans-otc numpy papermill pillow pint pydantic "
    "python-calamine pyyaml scipy typst uncertainties xlrd xlsxwriter"
)


@cache
def installed_versions() -> dict[str, str]:
    """Return the versions of provebook, Python, the platform and the packages, by name."""
    versions = {
        "provebook": __version__,
        "python": platform.python_version(),
        "platform": f"{sys.platform}-{platform.machine()}",
    }
    return versions | {name: metadata.version(name) for name in _PACKAGES.split()}


def environment_text(notebook_digest: str) -> bytes:
    """Return the content of `environment.txt`, which has lines such as `numpy==2.1.0`."""
    versions = installed_versions() | {"notebook": notebook_digest}
    lines = [f"{name}=={version}\n" for name, version in versions.items()]
    return "".join(lines).encode()


def read_environment(record: Path) -> dict[str, str]:
    """Return the versions that made a record, by name."""
    versions = {}
    for line in read_record_file(record, ENVIRONMENT).decode("utf-8", "replace").splitlines():
        name, _, version = line.partition("==")
        versions[name] = version
    return versions
