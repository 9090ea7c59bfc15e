"""This module sets how much input is accepted.

Each limit lies far above real use, and is checked before the work that the input would cause.
"""

JOB_BYTES = 1_000_000
JOB_NESTING = 20
JOB_VALUES = 100_000  # Values are counted with every YAML alias expanded.
FILE_BYTES = 50_000_000
LOGO_BYTES = 1_000_000  # Every record keeps a copy of the logo.
LOGO_PIXELS = 5_000  # This applies to each side.
UNPACKED_BYTES = 250_000_000
SHEET_ROWS = 500_000
SHEET_COLUMNS = 1_024
SHEET_CELLS = 10_000_000  # Cells are counted from A1 to the last one, in all the sheets of a file that are read.
REPEATED_CELLS = 1_000_000  # These are the cells that an ods file fills by repeating one cell.
REARRANGED_CELLS = 1_000_000  # This applies to a sheet that is not laid out with one row for each reading.
CALCULATED_ROWS = 50_000  # This applies to a table whose every row is calculated with uncertainty and printed.
