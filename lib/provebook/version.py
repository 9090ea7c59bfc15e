"""This module holds the version of provebook."""

__version__ = "0.7.0"
