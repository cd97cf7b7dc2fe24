"""Settings, URLs, the Celery app and the `surgeboard` command."""

import surgeboard.compat  # noqa: F401
