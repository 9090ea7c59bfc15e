"""JJG 209-2010: pipe provers."""

from ..common.procedure import Procedure
from .measure import measure
from .queries import query
from .rules import judge
from .schema import ProverJob, tables

PROCEDURES = dict.fromkeys(
    ("prover_volumetric", "prover_gravimetric", "prover_master_meter"),
    Procedure("JJG 209-2010", ProverJob, tables, measure, judge, query, "7.1.4.1"),
)
