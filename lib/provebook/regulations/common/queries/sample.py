"""This module queries the temperature of a sample that cannot belong to the test."""

from typing import Any

from provebook.regulations.common.evaluation import Evaluation

from .query import Queries, quantity_text, span_text

_LIQUID_COLUMNS = ("t_meter", "t_inlet", "t_outlet", "t_prover", "t_standard")
_ROOM = (20.0, 25.0)  # A sample may be carried to a room or a bath that has these temperatures, in °C.
# These margins are in °C. A weighed volume moves by 0.1 % for each degree, while any other hardly moves at all.
_MARGIN_IF_WEIGHED = 4.0
_MARGIN = 15.0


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
    is_weighed = any("mass" in table.columns for table in evaluation.tables.values())
    margin = _MARGIN_IF_WEIGHED if is_weighed else _MARGIN
    low = min(known) - margin
    high = max(known) + margin
    if not low <= sample.value <= high:
        queries.on_key("sample_temperature", keys, quantity_text(sample.value, "°C"), span_text(low, high, "°C", 3))
