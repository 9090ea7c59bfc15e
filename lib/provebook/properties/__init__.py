"""This package gives the properties of water, air and petroleum.

An argument that is documented as a float may also be an uncertain number. A formula that has a range of validity
raises `OutOfRange` outside that range.
"""

from . import air, petroleum, water
from .ranges import OutOfRange

__all__ = ["OutOfRange", "air", "petroleum", "water"]
