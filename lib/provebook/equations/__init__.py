"""The regulations' equations, a pure function each, in the regulation's own symbols.

They take floats, `uncertainties` numbers and arrays alike. One that takes a series, such as a mean, takes a list of
these. A docstring starts with the equation's number and clause, and the symbol and unit of its result. Reports typeset
the equation from that and from the function's own text.

>>> from provebook.equations import jjg667
>>> from provebook.uncertainty import Model, stated
>>> print(Model(jjg667.error, stated("Q", 500.4, mpe=0.05), stated("Q_s", 500, U="0.03 %", k=2), unit="%").budget())
0.080 %, U = 0.032 % (k = 2)
"""

from . import jjg209, jjg259, jjg667, rig

__all__ = ["jjg209", "jjg259", "jjg667", "rig"]
