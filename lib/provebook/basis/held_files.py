"""This module waits for a file that another program has locked.

On Windows, a virus scanner or an indexer holds a new file for a moment, and nothing can move or change it meanwhile.
"""

from collections.abc import Callable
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
