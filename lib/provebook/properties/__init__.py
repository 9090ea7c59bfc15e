"""Water, air and petroleum. Every function takes floats or uncertain numbers and enforces its range."""

from . import air, petroleum, water
from .ranges import OutOfRange

__all__ = ["OutOfRange", "air", "petroleum", "water"]
