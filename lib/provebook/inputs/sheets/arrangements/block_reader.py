"""This module defines what a regulation supplies to read a table that its form prints as a block for each run."""

from collections.abc import Sequence
from typing import Protocol

from provebook.inputs.sheets.columns import Column, TableSpec
from provebook.inputs.sheets.grids import Grid
from provebook.inputs.sheets.layout import Layout

from .added_columns import AddedCell


class BlockReader(Protocol):
    """The functions of a module in a regulation's folder, which a `TableSpec` names as its `block_reader`."""

    def blocks_in(self, grid: Grid) -> list[range]:
        """Return the rows of each block that a sheet has."""

    def layout_of(self, grid: Grid, blocks: Sequence[range], spec: TableSpec) -> Layout:
        """Return the blocks as a table with a row for each."""

    def beside_own_table(self, grid: Grid, block: range) -> dict[str, AddedCell]:
        """Return, by column, the readings that provebook's own record prints in a block and not in its table."""

    def as_columns(
        self, blocks: Sequence[dict[str, AddedCell]], spec: TableSpec
    ) -> dict[Column | str, list[AddedCell]]:
        """Return the readings of several blocks by column."""


def block_reader_of(*specs: TableSpec) -> BlockReader | None:
    """Return the reader of the first of these tables that has one."""
    return next((spec.block_reader for spec in specs if spec.block_reader), None)
