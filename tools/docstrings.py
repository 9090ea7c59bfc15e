"""This module splits a numpydoc docstring into its sections, and a section into its entries."""

import re
from typing import NamedTuple

# This matches a section's title with the dashes under it, such as "Returns\n-------\n".
_SECTION_TITLE = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
# This matches an entry: a line such as "t : float", and the indented lines that describe it.
_ENTRY = re.compile(r"^(?P<head>\S.*)(?P<description>(?:\n+ .*)*)", re.MULTILINE)


class Entry(NamedTuple):
    """One entry of a section such as Parameters, Returns or Raises.

    Attributes
    ----------
    name
        The text before the colon, such as `value, u`. Under Returns or Raises, it may be a type.
    type
        The text after the colon, if there is one.
    description
        The indented text, as one line.
    """

    name: str
    type: str
    description: str


def sections_of(docstring: str) -> dict[str, str]:
    """Return the text of each section by its title. The text before the first section has the title `""`."""
    summary, *titles_and_texts = _SECTION_TITLE.split(docstring)
    sections = {"": summary.strip()}
    for title, text in zip(titles_and_texts[::2], titles_and_texts[1::2], strict=True):
        sections[title] = text.strip()
    return sections


def entries_of(section: str) -> list[Entry]:
    entries = []
    for match in _ENTRY.finditer(section):
        name, _, type_text = match["head"].partition(" : ")
        description = " ".join(match["description"].split())
        entries.append(Entry(name, type_text, description))
    return entries


def explained_names(docstring: str, title: str) -> list[str]:
    """Return the names that have a description in the section with this title, without any leading `*`."""
    names = []
    for entry in entries_of(sections_of(docstring).get(title, "")):
        if entry.description:
            names += [name.strip().lstrip("*") for name in entry.name.split(",")]
    return names
