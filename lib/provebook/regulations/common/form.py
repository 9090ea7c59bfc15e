"""What a regulation says of its record form. Every key of its schema gets a box without being named here."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple


def _no_columns(item: Mapping[str, Any]) -> Sequence[str]:
    return ()


class FormPlan(NamedTuple):
    """How a regulation's blank record form is laid out. A box with a label of its own has it under `[box]`.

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
        By key, a handier unit than that of the results.
    point_units
        By key of `previous` that is a list of points, the units of a point's place and value.
    rows
        By table, its number of rows, if that is not 20.
    only_if_named
        The needed columns that a form has only if an instrument reads them or the set-up names them.
    columns_for
        It takes the keys of a known item, and returns those of such columns that it needs.
    of_one_test
        The keys that one test found or did, which the next form must not take over.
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
