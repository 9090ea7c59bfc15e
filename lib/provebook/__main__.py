"""This module runs the command line for `python -m provebook`."""

from provebook.cli import main

if __name__ == "__main__":
    main()
