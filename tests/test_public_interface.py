"""Every call that an earlier release accepted is still accepted, and every public name is explained."""

import inspect
import math
import re

import numpy as np
import pytest

from docstrings import explained_names
from interface_page import docstring_blocks, interface_page, is_field
from list_interface import REFERENCE_PAGE, documented_words, listed_lines, listed_names, public_object
from provebook.uncertainty import Model, atan2, cos, exp, log, sin, sqrt, stated


def calls_accepted_by(signature):
    """Yield calls as positional and keyword arguments. Each value is the name of the argument that it is meant for."""
    variadic = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    named = [parameter for parameter in signature.parameters.values() if parameter.kind not in variadic]
    required = [parameter for parameter in named if parameter.default is parameter.empty]
    for given in (required, named):
        for kinds_by_position in ({"POSITIONAL_ONLY"}, {"POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD"}):
            positional = [parameter.name for parameter in given if parameter.kind.name in kinds_by_position]
            keywords = {parameter.name: parameter.name for parameter in given if parameter.name not in positional}
            yield positional, keywords


def assert_accepts(today, released):
    for positional, keywords in calls_accepted_by(released):
        bound = today.bind(*positional, **keywords)
        for name in positional:
            assert bound.arguments.get(name) == name, f"{name} has moved"
    for parameter in released.parameters.values():
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            assert parameter.kind in {kept.kind for kept in today.parameters.values()}, f"{parameter} is gone"


def signature_of(arguments):
    return inspect.signature(eval(f"lambda {arguments}: None"))


@pytest.mark.parametrize("line", listed_lines())
def test_what_a_release_made_public_is_still_there_and_takes_its_arguments(line):
    name, bracket, arguments = line.removesuffix(")").partition("(")
    member = public_object(name)
    if bracket:
        assert_accepts(inspect.signature(member), signature_of(arguments))


@pytest.mark.parametrize("today", ["*operands", "a, c=0", "a, b", "b=0, a=0", "a, *, b=0", "a, b=0, *, c", "a, /, b=0"])
def test_an_argument_that_is_renamed_moved_or_newly_required_is_noticed(today):
    with pytest.raises((TypeError, AssertionError)):
        assert_accepts(signature_of(today), signature_of("a, b=0"))


@pytest.mark.parametrize("name", listed_names())
def test_a_public_name_is_explained_with_every_one_of_its_arguments(name):
    member = public_object(name)
    if is_field(member):
        class_name, _, field = name.rpartition(".")
        assert field in explained_names(inspect.getdoc(public_object(class_name)), "Attributes")
        return
    docstring = inspect.getdoc(member)
    assert docstring
    is_exception = inspect.isclass(member) and issubclass(member, Exception)
    if not callable(member) or is_exception:
        return
    arguments = set(inspect.signature(member).parameters) - {"self"}
    parameters = set(explained_names(docstring, "Parameters"))
    # A named tuple or a dataclass is made from its attributes, so they need not be explained twice.
    attributes = set(explained_names(docstring, "Attributes")) if inspect.isclass(member) else set()
    assert arguments <= (parameters or attributes), "an argument is not explained"
    assert parameters <= arguments, "the docstring explains an argument that does not exist"


DOCSTRING = """Return a length.

Parameters
----------
a, b : float
    The two |sides|,
    in mm.
*others
    See docs/rigs.md.

Returns
-------
c : float
    The length, in mm.

Examples
--------
It is 5 mm.

>>> length(3, 4)
5.0"""


def test_an_argument_counts_as_explained_only_if_it_has_a_description():
    assert explained_names(DOCSTRING, "Parameters") == ["a", "b", "others"]
    assert explained_names(DOCSTRING.replace("    See docs/rigs.md.\n", ""), "Parameters") == ["a", "b"]


def test_a_docstring_becomes_markdown():
    assert list(docstring_blocks(DOCSTRING)) == [
        "Return a length.",
        "**Parameters**",
        "| Name | Type | Meaning |\n|---|---|---|\n"
        "| `a, b` | float | The two \\|sides\\|, in mm. |\n"
        "| `*others` |  | See [rigs.md](rigs.md). |",
        "**Returns**",
        "- `c` (float): The length, in mm.",
        "**Examples**",
        "It is 5 mm.\n\n```pycon\n>>> length(3, 4)\n5.0\n```",
    ]


def test_the_reference_page_has_a_heading_for_each_listed_name_and_no_other():
    headings = re.findall(r"^###+ `(.+)`$", interface_page(), re.MULTILINE)
    # A field has no heading, because it is a row in its class's table of attributes.
    assert sorted(headings) == sorted(name for name in listed_names() if not is_field(public_object(name)))


def test_the_reference_page_makes_no_word_public(tmp_path):
    (tmp_path / "docs").mkdir()
    (tmp_path / "README.md").write_text("`budget`")
    (tmp_path / "docs" / "library.md").write_text("`table`")
    (tmp_path / "docs" / REFERENCE_PAGE).write_text("`components`")
    assert documented_words(tmp_path) == {"budget", "table"}


@pytest.mark.parametrize(
    ("function", "x", "value", "slope"),
    [(sqrt, 4, 2, 0.25), (exp, 0, 1, 1), (log, 1, 0, 1), (sin, 0, 0, 1), (cos, math.pi / 2, 0, 1)],
)
def test_a_function_takes_any_kind_of_number_as_the_keyword_x(function, x, value, slope):
    assert function(x=x) == pytest.approx(value)
    assert function(x=np.array([x, x])) == pytest.approx([value, value])
    budget = Model(lambda a: function(x=a), stated("a", x, u=0.01)).budget()
    assert (budget.value, budget.u) == pytest.approx((value, slope * 0.01))


def test_a_second_operand_is_still_taken():
    assert log(1000, 10) == pytest.approx(3)
    assert log(np.array([8.0]), 2) == pytest.approx([3])
    assert atan2(1, 0) == pytest.approx(math.pi / 2)
