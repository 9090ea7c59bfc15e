"""Add a release's public interface to tests/public_interface.txt. Run it once, when the release is made.

    python tools/list_interface.py [SOURCES]

SOURCES is the folder of that release, and by default this one. Only what the listing lacks is added.
"""

import importlib
import inspect
import pkgutil
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
LISTING = ROOT / "tests" / "public_interface.txt"
PACKAGES = ("equations", "uncertainty", "properties", "reports", "explorer", "desk")
REFERENCE_PAGE = "reference.md"
# This matches the text between backticks in Markdown, such as `budget.table()`.
_CODE_IN_MARKDOWN = re.compile(r"`+([^`]+)`+")


def listed_lines() -> list[str]:
    """Return the listing's lines without its comments. Each is a name, with its arguments if it is called."""
    lines = LISTING.read_text("utf-8").splitlines()
    return [line for line in lines if line and not line.startswith("#")]


def listed_names() -> list[str]:
    """Return each name of the listing once, in the order in which they were first released."""
    return list(dict.fromkeys(line.partition("(")[0] for line in listed_lines()))


def public_object(name: str) -> Any:
    """Return what `provebook.NAME` is today."""
    package, _, member = name.partition(".")
    if package in PACKAGES:
        return pkgutil.resolve_name(f"provebook.{package}:{member}")
    return pkgutil.resolve_name(f"provebook:{name}")


def documented_words(sources: Path) -> set[str]:
    """Return every word that the release's manual and notebooks use as code."""
    code = [notebook.read_text("utf-8") for notebook in sources.glob("notebooks/*.ipynb")]
    for page in (sources / "README.md", *sources.glob("docs/*.md")):
        # The reference page is made from the listing, so its words must not add to the listing.
        if page.name != REFERENCE_PAGE:
            code += _CODE_IN_MARKDOWN.findall(page.read_text("utf-8"))
    return set(re.findall(r"\w+", " ".join(code)))


def arguments(function: Any) -> str:
    """Return the arguments in brackets, without their types and with `...` for each default."""
    parameters = []
    for parameter in inspect.signature(function).parameters.values():
        default = parameter.empty if parameter.default is parameter.empty else ...
        parameters.append(parameter.replace(annotation=parameter.empty, default=default))
    return str(inspect.Signature(parameters)).replace("Ellipsis", "...")


def class_lines(name: str, cls: type, documented: set[str]) -> Iterator[str]:
    """Yield the listing's line for a class, and a line for each of its members that the manual names."""
    yield name if issubclass(cls, Exception) else name + arguments(cls)
    for member in sorted(documented.intersection(vars(cls))):
        if member.startswith("_"):
            continue
        value = getattr(cls, member)
        yield f"{name}.{member}{arguments(value)}" if callable(value) else f"{name}.{member}"


def module_lines(prefix: str, module: ModuleType, documented: set[str]) -> Iterator[str]:
    """Yield the listing's lines for the names in a module's `__all__`, or else for those that it defines."""
    defined_here = [key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__]
    for member in getattr(module, "__all__", defined_here):
        value = getattr(module, member)
        if member.startswith("_"):
            continue
        if inspect.ismodule(value):
            yield from module_lines(f"{prefix}{member}.", value, documented)
        elif inspect.isclass(value):
            yield from class_lines(prefix + member, value, documented)
        else:
            yield prefix + member + arguments(value)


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
