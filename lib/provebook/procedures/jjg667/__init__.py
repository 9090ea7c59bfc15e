"""JJG 667, consultation draft: positive-displacement meters."""

from ..common.procedure import Procedure
from .measure import measure
from .queries import query
from .rules import judge
from .schema import MeterJob, tables

PROCEDURES = dict.fromkeys(
    ("meter_error", "meter_k_factor"),
    Procedure("JJG 667-202X", MeterJob, tables, measure, judge, query, "7.1.3.1", draft=True),
)
