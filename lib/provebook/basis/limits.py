"""How much input is accepted. Each limit lies far above real use, and is checked before the work it would cause."""

JOB_BYTES = 1_000_000
JOB_NESTING = 20
JOB_VALUES = 100_000  # with every alias expanded
FILE_BYTES = 50_000_000
UNPACKED_BYTES = 250_000_000
SHEET_ROWS = 500_000
SHEET_COLUMNS = 1_024
SHEET_CELLS = 10_000_000  # from A1 to the last cell, in all the sheets of a file that are read
REPEATED_CELLS = 1_000_000  # that an ods file fills by repeating one
REARRANGED_CELLS = 1_000_000  # in a sheet that is not laid out with a row to a reading
CALCULATED_ROWS = 50_000  # in a table whose every row is calculated with uncertainty and printed
