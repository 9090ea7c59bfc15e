"""This module gathers the parts that read, calculate, judge and query a tank's job."""

from provebook.regulations.common.procedure import Procedure

from .measure import measure
from .queries import query
from .rules import judge
from .schema import TankJob, tables

PROCEDURE = Procedure(TankJob, tables, measure, judge, query)
