"""A regulation plans its record form here. Every key of its schema gets a box, even if the plan omits it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from .trial import Trial


def _no_columns(item: Mapping[str, Any]) -> Sequence[str]:
    return ()


class FormPlan(NamedTuple):
    """The layout of a regulation's blank record form. A box's own label is under `[box]` in `words.toml`.

    Parameters
    ----------
    any_item
        The keys of an item whose tables have every column that a form may need.
    item_boxes
        The keys that stand in the part about the item, after its serial number, name, model and maker. The item's
        other keys go to the optional sheet.
    expected
        The keys without which a job loads, but is then refused, invalid, queried or warned of. Their boxes are yellow.
        Here and below, a key may be named by the end of its path, and the name of a block stands for all its keys.
    needed_with
        By column or table, the key that is needed if the form has it. `not_water` stands for any other liquid.
    needed_if
        The keys that only some tests need. Their boxes are yellow, and their labels say when. Each key has the name
        of those words under `[text]`.
    seldom
        The keys of a bench that go to the optional sheet, unless they are needed.
    not_required
        The inspections that may be left empty.
    units
        By key, the unit of its box, where that of the results would be awkward.
    point_units
        For each key of `previous` that is a list of points, the units of a point's position and value.
    rows
        By table, its number of rows, if that is not 20.
    only_if_named
        The required columns that a form has only if an instrument reads them or the set-up names them.
    columns_for
        A function that takes the keys of a known item, and returns the `only_if_named` columns that it needs.
    of_one_test
        The keys that hold what was found or done in one test. The next form must not take them over.
    whole_tables
        For an item with benches, the tables that belong to none of them.
    bench_tables
        The tables that a bench's sheet has unless the set-up names others.
    trials
        A function that takes a job on a set-up, and returns the assumed tests by which that set-up is checked. The
        most demanding test comes first. It raises `ValueError` if the equipment allows no test. Without this function,
        only the set-up's keys and certificates are checked.
    """

    any_item: Mapping[str, str]
    item_boxes: Sequence[str] = ()
    expected: Sequence[str] = ()
    needed_with: Mapping[str, str] = {}
    needed_if: Mapping[str, str] = {}
    seldom: Sequence[str] = ()
    not_required: Sequence[str] = ()
    units: Mapping[str, str] = {}
    point_units: Mapping[str, str] = {}
    rows: Mapping[str, int] = {}
    only_if_named: Sequence[str] = ()
    columns_for: Callable[[Mapping[str, Any]], Sequence[str]] = _no_columns
    of_one_test: Sequence[str] = ()
    whole_tables: Sequence[str] = ()
    bench_tables: Sequence[str] = ()
    trials: Callable[[Any], Sequence[Trial]] | None = None
