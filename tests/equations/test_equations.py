"""Every equation takes any kind of number and can be typeset.

An equation's value is tested by its doctest, and through the procedures.
"""

import inspect
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx
from uncertainties import ufloat

from provebook import equations
from provebook.reports.formulas import formula_of
from provebook.reports.notebook_text import prose


def all_equations():
    """Return the functions that the regulations' modules define, except the one that only looks up a table."""
    functions = []
    for module_name in equations.__all__:
        module = getattr(equations, module_name)
        for name, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__ and name != "coverage_factor":
                functions.append(function)
    return functions


def short_name(equation):
    return f"{equation.__module__.removeprefix('provebook.equations.')}.{equation.__name__}"


for_every_equation = pytest.mark.parametrize("equation", all_equations(), ids=short_name)


def made_up_arguments(equation, make_number):
    """Return arguments for an equation, each made from a float by `make_number`."""

    def number(position):
        # The steps are uneven, so that no difference in an equation comes out as zero.
        return make_number(1.5 + 0.37 * position**1.3)

    arguments = {}
    for position, parameter in enumerate(inspect.signature(equation).parameters.values()):
        if "Sequence" in str(parameter.annotation):
            arguments[parameter.name] = [number(position + step) for step in range(4)]
        else:
            arguments[parameter.name] = number(position)
    return arguments


def test_the_equations_of_every_regulation_are_found():
    modules = {equation.__module__ for equation in all_equations()}
    assert modules >= {f"provebook.equations.{name}" for name in ("jjg209", "jjg259", "jjg667", "rig")}


@for_every_equation
def test_an_equation_takes_floats_uncertain_numbers_and_arrays(equation):
    plain = equation(**made_up_arguments(equation, float))
    uncertain = equation(**made_up_arguments(equation, lambda value: ufloat(value, 0.01)))
    array = equation(**made_up_arguments(equation, lambda value: np.array([value, value])))
    assert uncertain.nominal_value == approx(plain)
    assert uncertain.std_dev > 0
    assert list(array) == approx([plain, plain])


@for_every_equation
def test_an_equation_is_documented_and_typeset_with_its_source(equation):
    formula = formula_of(equation)
    assert formula.source.startswith(("JJG", "Rig"))
    assert ">>>" in equation.__doc__
    arguments = made_up_arguments(equation, float)
    for tex in (formula.tex(), formula.substituted(arguments, equation(**arguments))):
        html = prose(f"$$\n{tex}\n$$", None)
        assert "<math" in html
        assert "\\" not in html  # A backslash is left where a command of TeX was not understood.


def test_the_typeset_waterdraw_has_the_terms_that_jjg_209_prints():
    corrections = formula_of(equations.jjg209.waterdraw).corrections
    printed = ["βs·(ts − 20)", "βw·(tp − ts)", "−βp·(tp − 20)", "−pp·(D/(E·e) + Fw)"]
    assert [term.text() for term in corrections] == printed


def test_the_waterdraws_terms_have_their_sizes_in_ppm():
    formula = formula_of(equations.jjg209.waterdraw)
    arguments = {"beta_s": 50e-6, "t_s": 22, "beta_w": 2e-4, "t_p": 21, "beta_p": 35e-6, "p_p": 0.2, "F_w": 4.5e-4}
    arguments |= {"V_s": 1000, "D": 300, "E": 2e5, "e": 10}
    assert [term.size(**arguments) for term in formula.corrections] == approx([100, -200, -35, -120])
    assert r"1 - 255 \times 10^{-6}" in formula.substituted(arguments, 999.745)


def test_the_helper_library_loads_nothing_of_jobs():
    code = "import sys, provebook.equations, provebook.properties; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    packages = {module.split(".")[1] for module in done.stdout.split() if module.startswith("provebook.")}
    assert packages == {"basis", "equations", "properties", "uncertainty", "version"}
