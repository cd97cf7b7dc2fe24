"""Who is told what: the outbox, its channels and the inbox."""

import surgeboard.compat  # noqa: F401
