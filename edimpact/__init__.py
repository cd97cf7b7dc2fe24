"""The ED impact scorecard, specialty availability and the internal disaster declaration."""

import surgeboard.compat  # noqa: F401
