"""This module gathers the parts that read, calculate, judge and query a prover's job."""

from provebook.regulations.common.procedure import Procedure

from .measure import measure
from .queries import query
from .rules import judge
from .schema import ProverJob, tables

PROCEDURE = Procedure(ProverJob, tables, measure, judge, query)
