"""The Bed Surge Capacity Expansion Tool: the bed plan, the census and what to open next."""

import surgeboard.compat  # noqa: F401
