"""The hospital surge plan: Levels I to IV, their checklists, and requests for help."""

import surgeboard.compat  # noqa: F401
