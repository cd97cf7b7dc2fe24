"""One hospital's instruments together."""

import surgeboard.compat  # noqa: F401
