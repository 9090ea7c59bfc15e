"""This package reads spreadsheets and text files into tables of readings, and converts units. It knows no metrology.

A file passes through these modules in turn:

1. `grids` reads its cells, and `metadata` reads what is hidden, struck through, merged or commented.
2. `arrangements` brings a table to one row for each set of readings, however the laboratory laid it out.
3. `scanning` finds the headers and the rows of readings, and returns a `Layout`.
4. `row_reader` turns the cells into checked values, and `tables` returns them as a `Table`.

Three words are used throughout. A *row index* or *column index* counts from 0. A *line* is a row index plus 1, as a
spreadsheet numbers its rows. A *position* is a pair of a row index and a column index.
"""
