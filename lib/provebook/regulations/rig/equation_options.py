"""This module gives the equation for each choice of a rig's options.

The draft's text has lost its equations. Where a lost equation can be reconstructed in two ways, each way is called a
reading of it, and the job's `options` choose one. `schema.EQUATION_READINGS` lists them all.
"""

from provebook.equations import rig
from provebook.regulations.common.steps import Equation

TRAVEL_TIME: dict[str, Equation] = {"full": rig.timing_by_travel, "half": rig.timing_by_travel_halved}
REPRODUCIBILITY: dict[str, Equation] = {"sqrt3": rig.u_reproducibility, "2sqrt3": rig.u_reproducibility_halved}
PIPE_EFFECT: dict[str, Equation] = {"sqrt3": rig.u_pipe, "whole": rig.u_pipe_whole}
FLOW_STABILITY: dict[str, Equation] = {"2s": rig.stability, "s": rig.stability_halved}
