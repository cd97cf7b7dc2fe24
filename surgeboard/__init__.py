"""Settings, URLs, the Celery app and the `surgeboard` command."""
