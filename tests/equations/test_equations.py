"""Each equation's value is tested by its doctest, and through the procedures."""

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

EQUATIONS = [
    function
    for module in (getattr(equations, name) for name in equations.__all__)
    for name, function in inspect.getmembers(module, inspect.isfunction)
    if function.__module__ == module.__name__ and name != "coverage_factor"
]


def arguments(equation, kind):
    def number(at):
        return kind(1.5 + 0.37 * at**1.3)

    parameters = enumerate(inspect.signature(equation).parameters.values())
    return {
        each.name: [number(at + step) for step in range(4)] if "Sequence" in str(each.annotation) else number(at)
        for at, each in parameters
    }


@pytest.mark.parametrize("equation", EQUATIONS, ids=lambda each: f"{each.__module__[20:]}.{each.__name__}")
def test_an_equation_takes_any_kind_of_number_and_typesets_with_its_clause(equation):
    plain = equation(**arguments(equation, float))
    uncertain = equation(**arguments(equation, lambda value: ufloat(value, 0.01)))
    assert (uncertain.nominal_value, uncertain.std_dev > 0) == (approx(plain), True)
    assert list(equation(**arguments(equation, lambda value: np.array([value, value])))) == approx([plain, plain])
    formula = formula_of(equation)
    assert formula.source.startswith(("JJG", "Rig")) and ">>>" in equation.__doc__
    for tex in (formula.tex(), formula.substituted(arguments(equation, float), plain)):
        assert "\\" not in prose(f"$$\n{tex}\n$$", None)


def test_the_typeset_waterdraw_is_the_printed_one_and_its_terms_have_their_sizes():
    formula = formula_of(equations.jjg209.waterdraw)
    texts = ["βs·(ts − 20)", "βw·(tp − ts)", "−βp·(tp − 20)", "−pp·(D/(E·e) + Fw)"]
    assert [each.text() for each in formula.corrections] == texts
    given = {"beta_s": 50e-6, "t_s": 22, "beta_w": 2e-4, "t_p": 21, "beta_p": 35e-6, "p_p": 0.2, "F_w": 4.5e-4}
    given |= {"V_s": 1000, "D": 300, "E": 2e5, "e": 10}
    assert [each.size(**given) for each in formula.corrections] == approx([100, -200, -35, -120])
    assert r"1 - 255 \times 10^{-6}" in formula.substituted(given, 999.745)


def test_the_helper_library_loads_nothing_of_jobs():
    code = "import sys, provebook.equations, provebook.properties; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert {each.split(".")[1] for each in loaded if each.startswith("provebook.")} == {
        *("basis", "equations", "properties", "uncertainty", "version"),
    }
