"""The hospital surge indicator worksheet."""

import surgeboard.compat  # noqa: F401
