"""The system status page and the Prometheus endpoint."""

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_safe
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from facilities.access import actor_of
from surgeboard.monitoring.jobs import JOBS as JOBS
from surgeboard.monitoring.jobs import job_name
from surgeboard.monitoring.metrics import exposition
from surgeboard.monitoring.queries import health


@require_safe
def system_status(request: HttpRequest) -> HttpResponse:
    actor_of(request).require_administrator()
    now = timezone.now()
    found = health(now)
    worst_first = sorted(found.pulses, key=lambda pulse: not (pulse.failing or pulse.stopped))
    context = {
        "health": found,
        "jobs": [(job_name(pulse.beat.task), pulse) for pulse in worst_first],
        "metrics_are_on": bool(settings.METRICS_TOKEN),
        "now": now,
    }
    return render(request, "monitoring/status.html", context)


@login_not_required
@require_safe
def metrics(request: HttpRequest) -> HttpResponse:
    if not (_has_token(request) or getattr(request.user, "is_superuser", False)):
        return HttpResponse(
            "Send the server's SURGEBOARD_METRICS_TOKEN as a bearer token.\n",
            status=401,
            content_type="text/plain",
            headers={"WWW-Authenticate": "Bearer"},
        )
    return HttpResponse(exposition(health(timezone.now())), content_type=CONTENT_TYPE_PLAIN_0_0_4)


def _has_token(request: HttpRequest) -> bool:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    wanted = settings.METRICS_TOKEN
    return bool(wanted) and scheme.lower() == "bearer" and constant_time_compare(token, wanted)
