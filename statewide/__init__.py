"""The statewide status terms: diversion, clinical, facility and security status, and beds."""

import surgeboard.compat  # noqa: F401
