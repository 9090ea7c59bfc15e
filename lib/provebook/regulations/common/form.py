"""A regulation plans its record form here. Every key of its schema gets a box, even if the plan omits it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple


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
        The keys without which a job loads, but is then refused, queried or warned of. Their boxes are yellow.
    needed_with
        By column, the key that is needed if the form has that column.
    seldom
        The inspections that go to the optional sheet.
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
    """

    any_item: Mapping[str, str]
    item_boxes: Sequence[str] = ()
    expected: Sequence[str] = ()
    needed_with: Mapping[str, str] = {}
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
