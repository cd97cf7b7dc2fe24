"""The page for a request that could not be finished."""

import sys

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.views import defaults

from facilities.db import disk_space
from facilities.db.outages import OUTAGES, RETRY_AFTER
from facilities.web.forms.session_drafts import can_save_draft


def server_error(request: HttpRequest) -> HttpResponse:
    """Return the 500 page, or in a database outage a 503 page that keeps what was typed.

    With no database, the form itself cannot be rendered again.
    """
    if not isinstance(sys.exception(), OUTAGES):
        return defaults.server_error(request)
    context = {
        "cause": disk_space.outage_cause(),
        "saving": request.method == "POST",
        "sent": list(request.POST.lists()) if can_save_draft(request) else [],
    }
    # Without the request, whose person and inbox would be read from the database.
    return HttpResponse(render_to_string("503.html", context), status=503, headers=RETRY_AFTER)
