"""Every call that an earlier release accepted is still accepted."""

import inspect
import math
import pkgutil

import numpy as np
import pytest

from list_interface import LISTING, PACKAGES
from provebook.uncertainty import Model, atan2, cos, exp, log, sin, sqrt, stated

LINES = LISTING.read_text("utf-8").splitlines()


def public(name):
    """Return what `provebook.NAME` is today."""
    package, _, member = name.partition(".")
    if package in PACKAGES:
        return pkgutil.resolve_name(f"provebook.{package}:{member}")
    return pkgutil.resolve_name(f"provebook:{name}")


def calls_accepted_by(signature):
    """Yield calls as positional and keyword arguments. Each value is the name of the argument that it is meant for."""
    parameters = list(signature.parameters.values())
    named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    required = [p for p in named if p.default is p.empty]
    for given in (required, named):
        for kinds_by_position in ({"POSITIONAL_ONLY"}, {"POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD"}):
            positional = [p.name for p in given if p.kind.name in kinds_by_position]
            keywords = {p.name: p.name for p in given if p.name not in positional}
            yield positional, keywords


def assert_accepts(today, released):
    for positional, keywords in calls_accepted_by(released):
        bound = today.bind(*positional, **keywords)
        for name in positional:
            assert bound.arguments.get(name) == name, f"{name} has moved"
    for parameter in released.parameters.values():
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            assert parameter.kind in {p.kind for p in today.parameters.values()}, f"{parameter} is gone"


def signature_of(arguments):
    return inspect.signature(eval(f"lambda {arguments}: None"))


@pytest.mark.parametrize("line", [line for line in LINES if line and not line.startswith("#")])
def test_what_a_release_made_public_is_still_there_and_takes_its_arguments(line):
    name, bracket, arguments = line.removesuffix(")").partition("(")
    member = public(name)
    if bracket:
        assert_accepts(inspect.signature(member), signature_of(arguments))


@pytest.mark.parametrize("today", ["*operands", "a, c=0", "a, b", "b=0, a=0", "a, *, b=0", "a, b=0, *, c", "a, /, b=0"])
def test_an_argument_that_is_renamed_moved_or_newly_required_is_noticed(today):
    with pytest.raises((TypeError, AssertionError)):
        assert_accepts(signature_of(today), signature_of("a, b=0"))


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
