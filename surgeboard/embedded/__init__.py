"""The web server, Celery worker and beat that `serve` and `demo` run in one process."""
