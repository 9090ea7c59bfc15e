"""How a job under this regulation is read and calculated."""

from provebook.regulations.common.procedure import Procedure

from .queries import query
from .results import measure_and_record
from .rules import judge
from .schema import RigJob
from .tables import tables

PROCEDURE = Procedure(RigJob, tables, measure_and_record, judge, query)
