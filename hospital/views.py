from datetime import datetime
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from bscet.queries import house_of, offer_of
from bscet.rules.offer import Offer
from edimpact.forms import typed_figures
from edimpact.queries import open_disasters
from edimpact.rules import scorecard
from facilities import fault_isolation
from facilities.access import actor_of
from facilities.models import Facility
from facilities.neighbors import nearest, with_neighbors
from facilities.roles import Permission
from facilities.web.etags import version_of
from facilities.web.forms.base import Saved, save
from facilities.web.forms.session_drafts import typed
from facilities.web.inactive import inactive_page
from facilities.web.pages import live_page
from hospital import prefill, services
from hospital.forms import CheckIn
from hospital.shared_figures import SHARED
from hospital.status import alone, status_of, statuses
from statewide.views import counts
from statewide.wording import describe, left_unconfirmed
from surge.forms import typed_counts
from surge.rules.scoring import score
from surgeplan.queries import running_for


@require_safe
def home(request: HttpRequest, code: str) -> HttpResponseBase:
    actor, now = actor_of(request), timezone.now()
    facility = actor.facility(code, Permission.VIEW_STATUS)
    around = with_neighbors(actor, facility)

    def read() -> dict[str, Any]:
        status = status_of(facility, now)
        neighbors = statuses(nearest(around, facility), now)
        following = status.worksheet.expectation.current.next
        reports = facility.active and actor.may(Permission.REPORT, facility)
        return {
            "place": facility,
            "status": status,
            "house": house_of(facility, now) if reports and status.offer else None,
            "running": running_for(actor, facility),
            "reports": reports,
            "neighbors": neighbors,
            "disasters": open_disasters(around | alone(facility)),
            "next_due_at": facility.schedule.due_at(following),
            "has_staff": facility.grants.filter(person__is_active=True).exists(),
            "has_critical": facility.critical_notices.exists(),
            "changes_at": min(each.changes_at for each in (status, *neighbors)),
        }

    return live_page(
        request,
        page="hospital/home.html",
        part="hospital/_home.html",
        version=version_of(around | alone(facility), actor),
        now=now,
        read=read,
    )


def check_in(request: HttpRequest, code: str) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    facility = actor.facility(code, Permission.REPORT)
    if refusal := inactive_page(request, facility):
        return refusal
    page = CheckIn(typed(request), facility=facility, now=now)

    def act() -> Saved:
        assert page.impact.figures is not None
        worksheet, impact, status = services.check_in(
            actor=actor,
            entry=page.worksheet.entry(),
            figures=page.impact.figures,
            changes=page.status.report,
            seen=page.status.cleaned_data["seen"],
            confirmed_at=page.confirmed_at,
            now=now,
        )
        said = [f"Saved the {worksheet}", f"ED: {str(impact).lower()}", *describe(status, facility)]
        notes = [*page.worksheet.filing_notes(), *left_unconfirmed(status)]
        message = " ".join([f"{'. '.join(said)}.", *notes])
        return Saved(facility.get_absolute_url(), message)

    context = {"place": facility, "check_in": page, "form": page.worksheet, "now": now}
    context["carried"] = prefill.for_worksheet(_offer(facility, now))
    return save(request, *page.parts, act=act) or render(request, "hospital/check_in.html", context)


def bed_counts(request: HttpRequest, code: str) -> HttpResponse:
    facility = actor_of(request).facility(code, Permission.REPORT)
    return counts(request, code, carried=prefill.for_status(_offer(facility, timezone.now())))


@require_safe
def preview(request: HttpRequest, code: str) -> HttpResponse:
    actor_of(request).facility(code, Permission.REPORT)
    figures = typed_figures(request.GET, SHARED)
    context = {
        "score": score(typed_counts(request.GET)),
        "impact": figures and scorecard.score(figures),
    }
    return render(request, "hospital/_preview.html", context)


def _offer(facility: Facility, now: datetime) -> Offer | None:
    """A census that cannot be read offers nothing, and must not stop a report."""
    found = fault_isolation.isolate([facility], lambda _: [offer_of(facility, now)])
    return next(iter(found.results), None)
