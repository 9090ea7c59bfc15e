"""This module finds the errors that separate calculations share, so that they cancel in a difference of results."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Hashable
from weakref import WeakValueDictionary

from uncertainties import UFloat
from uncertainties.core import Variable

from .inputs import Input, Restated
from .number import Number, as_uncertain, total

# This matches the identifier of an input from the equipment register, such as "data:equipment:TH-1.yaml#C-26/error".
_REGISTER_INPUT = re.compile(r"(?:[^/#]*:)?(?P<name>[^/#:]+)\.ya?ml#[^/]*/(?P<key>.+)", re.IGNORECASE)
# This matches the number of a point in a list, such as the ".2" of "correction.2".
_POINT_NUMBER = re.compile(r"\.\d+$")


class _SharedVariable(Variable):  # type: ignore[misc]
    """A variable that a weak reference can point to."""


# A variable stays here exactly as long as some number depends on it, which is as long as it can cancel.
_variables: WeakValueDictionary[Hashable, _SharedVariable] = WeakValueDictionary()


def error_name(identifier: str, certificate: str) -> str:
    """Return the name under which an input is one and the same error in every job.

    A standard's certified value is the same wherever it has the same name and certificate. An instrument's error at
    the time of a test, and a standard's change since its certificate, belong to one job.

    Parameters
    ----------
    identifier
        The input's identifier in its budget.
    certificate
        The input's origin.
    """
    if "/equipment." in identifier or _REGISTER_INPUT.fullmatch(identifier):
        # The points of one list of factors or corrections share one error.
        identifier = _POINT_NUMBER.sub("", identifier)
    if not certificate:
        return identifier
    key = identifier.partition("/")[2]
    if register := _REGISTER_INPUT.fullmatch(identifier):
        key = f"equipment.{register['name']}.{register['key']}"
    if key.startswith("equipment.") and not key.endswith((".error", ".stability")):
        return f"{certificate}/{key}"
    return identifier


def error_names(inputs: Collection[Input]) -> dict[str, str]:
    """Return the `error_name` of each input of one calculation, by the input's identifier.

    Inputs that would get the same name keep their identifiers, because this calculation treats them as separate errors.
    """
    names = {quantity.id: error_name(quantity.id, quantity.origin) for quantity in inputs}
    uses = Counter(names.values())
    return {identifier: name if uses[name] == 1 else identifier for identifier, name in names.items()}


def with_shared_errors(number: Number, name_of: Callable[[Input], Hashable]) -> Number:
    """Return the same result as an `uncertainties` number whose variables other results can share.

    Parameters
    ----------
    number
        A result of a first-order propagation.
    name_of
        A function that names an input's error. Inputs with one name are one variable, even if their values differ.
    """
    if not isinstance(number, UFloat):
        return as_uncertain(number)
    terms = [number.nominal_value]
    for variable, slope in number.derivatives.items():
        if isinstance(variable.tag, Input):
            terms.append(slope * _shared_deviation(variable.tag, name_of(variable.tag)))
        else:
            terms.append(slope * (variable - variable.nominal_value))
    return as_uncertain(total(terms))


def _shared_deviation(quantity: Input, name: Hashable) -> Number:
    """Return the input's error, which is zero at its estimate, in terms of the shared variable of this name."""
    variable = _variables.get(name)
    if variable is None:
        variable = _SharedVariable(quantity.value, quantity.u, tag=quantity)
        _variables[name] = variable
    original = variable.tag
    deviation = variable - original.value
    if original == quantity:
        return deviation
    # The variable with no uncertainty changes nothing. It lets a budget show the input as this analysis states it.
    return quantity.u / original.u * deviation + Variable(0.0, 0.0, tag=Restated(quantity, original))
