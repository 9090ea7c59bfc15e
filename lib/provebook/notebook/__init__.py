"""This package has what a notebook or a script calls: `Analysis`, `calculate` and `Views`."""
