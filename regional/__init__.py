"""Seeing a region: the board, roll-ups, the map, the outlook and reports."""

import surgeboard.compat  # noqa: F401
