"""Reading tables from files. Knows nothing of hospitals."""

import surgeboard.compat  # noqa: F401
