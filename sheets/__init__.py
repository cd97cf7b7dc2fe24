"""Reading and writing tables as CSV files and workbooks. It knows nothing of hospitals."""

import surgeboard.compat  # noqa: F401
