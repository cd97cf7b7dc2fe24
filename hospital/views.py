from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone
from django.views.decorators.http import require_safe

from facilities.access import actor_of
from facilities.freshness import version_of
from facilities.roles import Permission
from facilities.views.pages import live_page
from hospital.status import alone, status_of


@require_safe
def home(request: HttpRequest, code: str) -> HttpResponseBase:
    actor, now = actor_of(request), timezone.now()
    facility = actor.facility(code, Permission.VIEW_STATUS)

    def read() -> dict[str, Any]:
        status = status_of(facility, now)
        following = status.worksheet.expectation.current.next
        return {
            "place": facility,
            "status": status,
            "next_due_at": facility.schedule.due_at(following),
            "has_staff": facility.grants.filter(person__is_active=True).exists(),
        }

    return live_page(
        request,
        page="hospital/home.html",
        part="hospital/_home.html",
        version=version_of(alone(facility), actor),
        now=now,
        read=read,
    )
