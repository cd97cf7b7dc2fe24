"""How large a file may be."""

MAX_BYTES = 50 * 1024 * 1024
MAX_ROWS = 500_000
HEADER_WITHIN = 50
# A workbook's XML takes about 40 bytes a cell, so this is room for the most rows in 15 columns.
MAX_UNPACKED_BYTES = 300 * 1024 * 1024
# From A1 to the last row and column in use. The reader sets memory aside for empty cells too.
MAX_CELLS = 10_000_000

TOO_LARGE = f"The file is over the limit of {MAX_BYTES >> 20} MB. Split it."
TOO_LONG = f"The file is over the limit of {MAX_ROWS:,} rows. Split it."
