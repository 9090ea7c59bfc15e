"""This module waits for a file that another program has locked, and writes files whole.

On Windows, a virus scanner or an indexer holds a new file for a moment, and nothing can move or change it meanwhile.
"""

import os
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from time import sleep
from typing import TypeVar

_Result = TypeVar("_Result")
_PAUSES = (0.02, 0.05, 0.1, 0.25, 0.5, 1, 1, 2, 2, 3)  # s


def retry_while_locked(action: Callable[[], _Result]) -> _Result:
    """Run an action on files and return its result. While permission is refused, try again for about ten seconds.

    An example is `retry_while_locked(lambda: folder.rename(target))`.
    """
    for pause in _PAUSES:
        try:
            return action()
        except PermissionError:  # Windows reports a locked file as "access is denied" or "sharing violation".
            sleep(pause)
    return action()


def write_whole(contents: Mapping[Path, bytes]) -> None:
    """Write files under hidden names and then rename them, so that an interruption leaves no half-written file."""
    unfinished = {path: path.with_name(f".{path.name}.tmp") for path in contents}
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with unfinished[path].open("wb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
        for path in contents:
            retry_while_locked(partial(unfinished[path].replace, path))
    finally:
        for path in unfinished.values():
            path.unlink(missing_ok=True)
