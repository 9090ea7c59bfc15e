"""This module loads the catalogue of every word that provebook shows, in Chinese and English.

The general words are in the folder `words` beside this module. Each regulation adds its own from its `words.toml`.
"""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

LANGUAGES = ("zh", "en")  # An entry of the catalogue lists its wordings in this order.
_PACKAGE = Path(__file__).parents[1]


def catalogue_files() -> list[Path]:
    """Return the files of the catalogue, with the general ones first."""
    return sorted(_PACKAGE.glob("basis/words/*.toml")) + sorted(_PACKAGE.glob("regulations/*/words.toml"))


@cache
def catalogue() -> dict[str, dict[str, Any]]:
    """Return every entry, by section and key. The lists in the section `traits` are joined across the files."""
    sections: dict[str, dict[str, Any]] = {}
    first_files: dict[tuple[str, str], Path] = {}
    for path in catalogue_files():
        for name, entries in tomllib.loads(path.read_text("utf-8")).items():
            section = sections.setdefault(name, {})
            for key, entry in entries.items():
                first_file = first_files.setdefault((name, key), path)
                if name == "traits":
                    section[key] = section.get(key, []) + entry
                elif section.setdefault(key, entry) != entry:
                    raise ValueError(f"{path}: [{name}] {key} is worded otherwise in {first_file}")
    return sections


def catalogue_entry(section: str, key: str) -> list[str]:
    """Return the wordings of one key, or raise a `KeyError` that says where to add them."""
    entry: list[str] | None = catalogue()[section].get(key)
    if entry is None:
        raise KeyError(f"no words for `{key}`; add them under [{section}] in the regulation's words.toml")
    return entry


def has_trait(key: str, trait: str) -> bool:
    """Tell whether a rule, a table or a kind of item is listed under this trait in the section `traits`."""
    return key in catalogue()["traits"].get(trait, ())
