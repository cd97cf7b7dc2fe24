"""Regions, facilities, people, roles, and the journal of changes."""

import surgeboard.compat  # noqa: F401
