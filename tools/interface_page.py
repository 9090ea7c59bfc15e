"""This module makes docs/reference.md from the docstrings of the names in tests/public_interface.txt."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from docstrings import Entry, entries_of, sections_of
from list_interface import PACKAGES, listed_names, public_object

INTRODUCTION = """\
# Python reference
<!-- Written by tools/write_reference.py. Change the docstrings, not this page. -->

This page has every public name. In JupyterLab, Shift-Tab or `help` shows the same text.
[Notebooks and the library](library.md), [uncertainty](uncertainty.md) and [the explorer](explorer.md) introduce them.

In the equations and properties, an argument of type float may also be an uncertain number.
The examples leave out the imports of their own package, and those that name a job are run from the workbook's folder.\
"""
_TABLE_SECTIONS = ("Parameters", "Attributes")
_LIST_SECTIONS = ("Returns", "Yields", "Raises", "Warns")
_SIGNATURE_WIDTH = 100
# This matches a page of the manual that a docstring names outside backticks, such as "docs/rigs.md".
_MANUAL_PAGE = re.compile(r"(?<!`)\bdocs/([\w.-]+\.(?:md|json))")


def is_field(member: Any) -> bool:
    """Tell whether this is a plain attribute. It has no docstring of its own, so that of its class explains it."""
    return not callable(member) and not isinstance(member, property | cached_property)


def module_of(name: str) -> str:
    """Return the public module that has this name, such as `properties.water`, or `""` for `provebook` itself."""
    owner = name.rpartition(".")[0]
    if owner and inspect.isclass(public_object(owner)):
        return module_of(owner)
    return owner


def names_by_module() -> dict[str, list[str]]:
    """Return the names that get a heading, by module. Each class is followed by its members."""
    listed = listed_names()
    modules: dict[str, list[str]] = {}
    for name in listed:
        module = module_of(name)
        is_class_member = name.rpartition(".")[0] != module
        if is_class_member:
            continue
        members = [member for member in listed if member.startswith(f"{name}.")]
        with_docstrings = [member for member in members if not is_field(public_object(member))]
        modules.setdefault(module, []).extend([name, *sorted(with_docstrings)])

    package_order = ["", *PACKAGES]
    ordered = sorted(modules, key=lambda module: (package_order.index(module.partition(".")[0]), module))
    return {module: modules[module] for module in ordered}


def signature_text(name: str, member: Any) -> str:
    """Return how a function or class is called, with its defaults but without types and `self`."""
    parameters = []
    for parameter in inspect.signature(member).parameters.values():
        if parameter.name != "self":
            parameters.append(parameter.replace(annotation=parameter.empty))
    return textwrap.fill(f"{name}{inspect.Signature(parameters)}", _SIGNATURE_WIDTH, subsequent_indent="    ")


def prose(text: str) -> str:
    """Return the text with links to the manual's pages, and with each doctest as a block of code."""
    paragraphs = []
    for paragraph in text.split("\n\n"):
        if paragraph.startswith(">>>"):
            paragraphs.append(f"```pycon\n{paragraph}\n```")
        else:
            paragraphs.append(_MANUAL_PAGE.sub(r"[\1](\1)", paragraph))
    return "\n\n".join(paragraphs)


def entry_table(entries: list[Entry]) -> str:
    lines = ["| Name | Type | Meaning |", "|---|---|---|"]
    for entry in entries:
        cells = [f"`{entry.name}`", entry.type, prose(entry.description)]
        lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
    return "\n".join(lines)


def entry_list(entries: list[Entry]) -> str:
    lines = []
    for entry in entries:
        type_text = f" ({entry.type})" if entry.type else ""
        lines.append(f"- `{entry.name}`{type_text}: {prose(entry.description)}")
    return "\n".join(lines)


def docstring_blocks(docstring: str) -> Iterator[str]:
    """Yield a numpydoc docstring as blocks of Markdown."""
    for title, text in sections_of(docstring).items():
        if title:
            yield f"**{title}**"
        entries = entries_of(text)
        has_entries = all(entry.description for entry in entries)
        if title in _TABLE_SECTIONS and has_entries:
            yield entry_table(entries)
        elif title in _LIST_SECTIONS and has_entries:
            yield entry_list(entries)
        elif text:
            yield prose(text)


def member_blocks(name: str, module: str) -> Iterator[str]:
    """Yield the heading, the signature and the docstring of one public name."""
    member = public_object(name)
    short_name = name.removeprefix(f"{module}.")
    is_class_member = "." in short_name
    yield f"{'####' if is_class_member else '###'} `{name}`"
    is_exception = inspect.isclass(member) and issubclass(member, Exception)
    if not callable(member):
        yield "This is a property, so read it without brackets."
    elif not is_exception:
        yield f"```text\n{signature_text(short_name, member)}\n```"
    yield from docstring_blocks(inspect.getdoc(member) or "")


def import_path(module: str) -> str:
    return f"provebook.{module}" if module else "provebook"


def contents_table(modules: dict[str, list[str]]) -> str:
    """Return a table that links to each module, and names its functions and classes."""
    lines = ["| Module | Names |", "|---|---|"]
    for module, names in modules.items():
        path = import_path(module)
        anchor = path.replace(".", "")
        short_names = [name.removeprefix(f"{module}.") for name in names]
        top_level = [f"`{name}`" for name in short_names if "." not in name]
        lines.append(f"| [`{path}`](#{anchor}) | {', '.join(top_level)} |")
    return "\n".join(lines)


def interface_page() -> str:
    modules = names_by_module()
    blocks = [INTRODUCTION, contents_table(modules)]
    for module, names in modules.items():
        blocks.append(f"## `{import_path(module)}`")
        for name in names:
            blocks += member_blocks(name, module)
    return "\n\n".join(blocks)
