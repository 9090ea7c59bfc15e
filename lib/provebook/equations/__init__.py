"""This package has one pure function for each equation of the regulations, in the regulation's own symbols.

An argument that is documented as a float may also be an `uncertainties` number or a NumPy array. An equation that
takes a series, such as a mean, takes a list of such numbers.

Each equation's docstring starts with its number and clause, and the symbol and unit of its result. Reports typeset
the equation from that line and from the expression that the function returns.

Examples
--------
>>> from provebook.equations import jjg667
>>> from provebook.uncertainty import Model, stated
>>> print(Model(jjg667.error, stated("Q", 500.4, mpe=0.05), stated("Q_s", 500, U="0.03 %", k=2), unit="%").budget())
0.080 %, U = 0.032 % (k = 2)
"""

from . import jjg209, jjg259, jjg667, rig

__all__ = ["jjg209", "jjg259", "jjg667", "rig"]
