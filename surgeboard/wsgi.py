"""The WSGI application, warmed up so that a process's first request is as fast as the rest."""

import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "surgeboard.settings")

application = get_wsgi_application()

from surgeboard.warmup import warm_up  # noqa: E402  # It imports models.

warm_up()
