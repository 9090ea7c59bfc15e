"""Add a release's public interface to tests/public_interface.txt. Run it once, when the release is made.

    python tools/list_interface.py [SOURCES]

SOURCES is the folder of that release, and by default this one. Only what the listing lacks is added.
"""

import importlib
import inspect
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
LISTING = ROOT / "tests" / "public_interface.txt"
PACKAGES = ("equations", "uncertainty", "properties", "reports", "explorer", "desk")


def documented_words(sources: Path) -> set[str]:
    """Return every word that the release's manual and notebooks use as code."""
    code = [notebook.read_text("utf-8") for notebook in sources.glob("notebooks/*.ipynb")]
    for page in (sources / "README.md", *sources.glob("docs/*.md")):
        code += re.findall(r"`+([^`]+)`+", page.read_text("utf-8"))
    return set(re.findall(r"\w+", " ".join(code)))


def arguments(function: Any) -> str:
    """Return the arguments in brackets, without their types and with `...` for each default."""
    parameters = []
    for parameter in inspect.signature(function).parameters.values():
        default = parameter.empty if parameter.default is parameter.empty else ...
        parameters.append(parameter.replace(annotation=parameter.empty, default=default))
    return str(inspect.Signature(parameters)).replace("Ellipsis", "...")


def class_lines(name: str, cls: type, documented: set[str]) -> Iterator[str]:
    yield name if issubclass(cls, Exception) else name + arguments(cls)
    for member in sorted(documented.intersection(vars(cls))):
        if not member.startswith("_"):
            value = getattr(cls, member)
            yield f"{name}.{member}" + (arguments(value) if callable(value) else "")


def module_lines(name: str, module: ModuleType, documented: set[str]) -> Iterator[str]:
    own = [key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__]
    for member in getattr(module, "__all__", own):
        value = getattr(module, member)
        if member.startswith("_"):
            continue
        if inspect.ismodule(value):
            yield from module_lines(f"{name}{member}.", value, documented)
        elif inspect.isclass(value):
            yield from class_lines(name + member, value, documented)
        else:
            yield name + member + arguments(value)


def main(sources: Path) -> None:
    sys.path.insert(0, str(sources / "lib"))
    provebook = importlib.import_module("provebook")
    documented = documented_words(sources)
    lines = list(module_lines("", provebook, documented))
    for package in PACKAGES:
        if (sources / "lib" / "provebook" / package).is_dir():
            module = importlib.import_module(f"provebook.{package}")
            lines += module_lines(f"{package}.", module, documented)
    listed = LISTING.read_text("utf-8").splitlines()
    added = [line for line in lines if line not in listed]
    LISTING.write_text("\n".join([*listed, "", f"# {provebook.__version__}", *added, ""]), "utf-8", newline="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve() if sys.argv[1:] else ROOT)
