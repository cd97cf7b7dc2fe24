"""Pages for declaring and ending an internal disaster."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from alerts.queries import agencies_over
from edimpact.forms import DisasterForm, EndDisasterForm
from edimpact.models import InternalDisaster
from edimpact.queries import ed_of
from edimpact.services.disasters import declare_disaster, end_disaster, mandatory_recipients
from facilities.access import actor_of
from facilities.models import Facility
from facilities.roles import Permission
from facilities.web.forms.base import SaveResult, save
from facilities.web.forms.session_drafts import posted_or_draft
from facilities.web.inactive import inactive_page
from facilities.web.pages import form_page
from facilities.wording import format_datetime


def declare(request: HttpRequest, code: str) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    facility = actor.facility(code, Permission.DECLARE)
    if page := inactive_page(request, facility):
        return page
    form = DisasterForm(posted_or_draft(request))
    form.rely_on(lambda: _last_ended(facility), lock=facility)
    if not form.is_bound and ed_of(facility, now).disaster:
        return redirect(facility)

    def act() -> SaveResult:
        declare_disaster(actor=actor, facility=facility, cause=form.cleaned_data["cause"], now=now)
        said = "The internal disaster is declared. Call anyone who does not acknowledge it."
        return SaveResult(reverse("critical_alerts", args=[code]), said)

    context = {
        "place": facility,
        "form": form,
        "people": mandatory_recipients(facility),
        "agencies": agencies_over(facility.region),
    }
    return save(request, form, act=act) or render(request, "edimpact/declare.html", context)


def _last_ended(facility: Facility) -> dict[str, str]:
    """Describe the last ended disaster, for the declaration form's conflict check.

    A colleague may have declared and ended the same disaster since the page opened. One that is
    still in effect needs no check, since the service refuses a second.
    """
    last = InternalDisaster.objects.filter(facility=facility).exclude(ended_at=None).last()
    if last is None or last.ended_at is None:
        return {"Last internal disaster": "None"}
    ended = format_datetime(last.ended_at, facility.zone)
    return {"Last internal disaster": f"Ended {ended}: {last.cause}"}


def end(request: HttpRequest, code: str) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    facility = actor.facility(code, Permission.DECLARE)
    disaster = ed_of(facility, now).disaster
    form = EndDisasterForm(posted_or_draft(request), initial={"seen": disaster and disaster.pk})
    if not form.is_bound and not disaster:
        return redirect(facility)

    def act() -> SaveResult:
        end_disaster(actor=actor, facility=facility, seen=form.cleaned_data["seen"], now=now)
        return SaveResult(facility.get_absolute_url(), "The internal disaster has ended.")

    return save(request, form, act=act) or form_page(
        request,
        form,
        title="End the internal disaster",
        intro="Everyone who was told of it is told that it is over. Ambulances then go by the "
        "hospital’s diversion and facility status, so check those next.",
        button="End the internal disaster",
        place=facility,
    )
