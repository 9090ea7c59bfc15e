"""A record must open on every system, so the names in it keep to Windows's rules, which are the strictest."""

import re
from collections.abc import Iterable

_DEVICE = re.compile(r"(?i)(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[1-9¹²³]) *(\.|$)")
_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f]|[. ]$')


def is_device_name(name: str) -> bool:
    """Windows takes `CON`, and `con.yaml` too, for a device."""
    return _DEVICE.match(name) is not None


def portable_name(name: str) -> str:
    """The name of a file or a folder, changed only if Windows cannot have it."""
    return "_" * is_device_name(name) + _FORBIDDEN.sub("_", name)


def with_known_case(path: str, others: Iterable[str]) -> str:
    """With the case that `others` give to the same folders, or to the same file, since Windows keeps only one."""
    parts = path.split("/")
    for other in others:
        for index, (ours, theirs) in enumerate(zip(parts, other.split("/"), strict=False)):
            if ours.casefold() != theirs.casefold():
                break
            parts[index] = theirs
    return "/".join(parts)
