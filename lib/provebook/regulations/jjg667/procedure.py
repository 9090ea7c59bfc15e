"""How a job under this regulation is read and calculated."""

from provebook.regulations.common.procedure import Procedure

from .measure import measure
from .queries import query
from .rules import judge
from .schema import MeterJob, tables

PROCEDURE = Procedure(MeterJob, tables, measure, judge, query)
