"""This module gathers the parts that read and calculate a job under JJG 667."""

from provebook.regulations.common.procedure import Procedure

from .measure import measure
from .queries import query
from .rules import judge
from .schema import MeterJob, tables

PROCEDURE = Procedure(MeterJob, tables, measure, judge, query)
