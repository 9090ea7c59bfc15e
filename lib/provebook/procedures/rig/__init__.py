"""Static-weighing flow rigs: the draft successor to that part of JJG 164-2000.

The available text has lost its equations. Those here are reconstructed, as docs/rigs.md sets out.
"""

from ..common.procedure import Procedure
from .queries import query
from .record import measure_and_record
from .rules import judge
from .schema import RigJob
from .tables import tables

PROCEDURES = {
    "rig_static_weighing": Procedure(
        "JJG XXXX-202X", RigJob, tables, measure_and_record, judge, query, "7.1", draft=True, reconstructed=True
    )
}
