"""On Windows, a virus scanner or an indexer holds a new file for a moment, and nothing can move or change it."""

from collections.abc import Callable
from time import sleep
from typing import TypeVar

_Result = TypeVar("_Result")
_PAUSES = (0.02, 0.05, 0.1, 0.25, 0.5, 1, 1, 2, 2, 3)  # s


def retry_while_locked(action: Callable[[], _Result]) -> _Result:
    """Repeat an action on files for ten seconds, while it is refused: `patiently(lambda: built.rename(place))`."""
    for pause in _PAUSES:
        try:
            return action()
        except PermissionError:  # Windows tells a held file by "access is denied" or by "sharing violation"
            sleep(pause)
    return action()
