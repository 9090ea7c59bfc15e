"""A query (待核) says that a job's data contradict themselves, or are not credible.

A query changes no number and no verdict. While one is open, no document is issued. This package has the mechanism
and the checks that every procedure shares; each regulation adds its own.
"""
