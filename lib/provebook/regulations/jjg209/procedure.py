"""How a job under this regulation is read and calculated."""

from provebook.regulations.common.procedure import Procedure

from .measure import measure
from .queries import query
from .rules import judge
from .schema import ProverJob, tables

PROCEDURE = Procedure(ProverJob, tables, measure, judge, query)
