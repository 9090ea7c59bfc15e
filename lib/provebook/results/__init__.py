"""This package has the types of `results.json`, and the questions that every reader asks of that file."""
