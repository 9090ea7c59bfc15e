"""This module gathers the parts that read, calculate, judge and query a rig's job."""

from provebook.regulations.common.procedure import Procedure

from .queries import query
from .results import measure_with_details
from .rules import judge
from .schema import RigJob
from .tables import tables

PROCEDURE = Procedure(RigJob, tables, measure_with_details, judge, query)
