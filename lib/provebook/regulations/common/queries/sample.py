"""This module queries the temperature of a sample that cannot belong to the test."""

from typing import Any

from provebook.regulations.common.evaluation import Evaluation

from .query import Queries, quantity_text, span_text

_LIQUID_COLUMNS = ("t_meter", "t_inlet", "t_outlet", "t_prover", "t_standard")
_ROOM = (20.0, 25.0)  # A sample may be carried to a room or a bath that has these temperatures, in °C.
_MARGIN = 4.0  # °C


def query_sample_temperature(evaluation: Evaluation[Any], queries: Queries) -> None:
    """Query a hydrometer's temperature that lies outside those of the line, the air and a laboratory's room."""
    job = evaluation.job
    keys = ("liquid", "temperature")
    sample = job.liquid.temperature
    is_of_this_test = keys in evaluation.verification.file.lines  # A set-up may hold the reading of another day.
    known = []
    for table in evaluation.tables.values():
        known += [row[column] for row in table.rows for column in _LIQUID_COLUMNS if column in row]
    if not (sample and is_of_this_test and known):
        return
    known += _ROOM
    if job.ambient.temperature:
        known.append(job.ambient.temperature.value)
    low = min(known) - _MARGIN
    high = max(known) + _MARGIN
    if not low <= sample.value <= high:
        queries.on_key("sample_temperature", keys, quantity_text(sample.value, "°C"), span_text(low, high, "°C", 3))
