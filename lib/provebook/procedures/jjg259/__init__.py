"""JJG 259-2005: standard metal tanks."""

from ..common.procedure import Procedure
from .measure import measure
from .queries import query
from .rules import judge
from .schema import TankJob, tables

PROCEDURES = dict.fromkeys(
    ("tank_gravimetric", "tank_comparison"),
    Procedure("JJG 259-2005", TankJob, tables, measure, judge, query, "7.2.2.2"),
)
