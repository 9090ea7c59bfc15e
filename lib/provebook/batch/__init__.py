"""This package runs notebooks through papermill, many at a time.

Only the worker processes import papermill, because it is slow to load.
"""
