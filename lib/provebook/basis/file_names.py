"""This module makes file names that every system accepts.

A record must open on every system, so the names in it keep to the rules of Windows, which are the strictest.
"""

import re
from collections.abc import Iterable

# Windows takes these names for devices, with any ending: `CON`, `con.yaml`, `LPT1`.
_DEVICE = re.compile(r"(?i)(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[1-9¹²³]) *(\.|$)")
# Windows forbids these characters anywhere in a name, and a dot or a space at its end.
_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f]|[. ]$')


def is_device_name(name: str) -> bool:
    """Tell whether Windows takes a name for a device, as it does `CON` and `con.yaml`."""
    return _DEVICE.match(name) is not None


def portable_name(name: str) -> str:
    """Return the name of a file or a folder, changed only if Windows does not allow it."""
    prefix = "_" if is_device_name(name) else ""
    return prefix + _FORBIDDEN.sub("_", name)


def with_known_case(path: str, others: Iterable[str]) -> str:
    """Return a path in the letter case that the other paths give to the same folders, or to the same file.

    Windows keeps only one of two names that differ in case alone.
    """
    parts = path.split("/")
    for other in others:
        for index, (part, other_part) in enumerate(zip(parts, other.split("/"), strict=False)):
            if part.casefold() != other_part.casefold():
                break
            parts[index] = other_part
    return "/".join(parts)
