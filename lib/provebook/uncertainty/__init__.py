"""This package evaluates the uncertainty of any measurement model.

It gives budgets by the GUM (JCGM 100), Monte Carlo by JCGM 101, and conformity decisions by JCGM 106.

Examples
--------
>>> model = Model(
...     lambda mass, density: 1000 * mass / density,
...     stated("mass", 99.82, U=0.01, k=2, unit="kg"),
...     stated("density", 998.2, mpe=0.1, unit="kg/m3"),
...     unit="L",
... )
>>> print(model.budget())
100.000 L, U = 0.015 L (k = 2)
"""

from .budget import Budget
from .comparison import en_number, pooled_sd
from .conformity import Conformity, conformity
from .correlation import correlated, line_fit, simultaneous_means
from .fitting import polynomial_fit
from .inputs import Input, mean_of, stated
from .model import Model
from .montecarlo import MonteCarlo
from .number import atan2, cos, exp, log, sin, sqrt
from .rounding import round_half_even, round_result
from .stored_results import from_record

__all__ = [
    "Budget",
    "Conformity",
    "Input",
    "Model",
    "MonteCarlo",
    "atan2",
    "conformity",
    "correlated",
    "cos",
    "en_number",
    "exp",
    "from_record",
    "line_fit",
    "log",
    "mean_of",
    "polynomial_fit",
    "pooled_sd",
    "round_half_even",
    "round_result",
    "simultaneous_means",
    "sin",
    "sqrt",
    "stated",
]
