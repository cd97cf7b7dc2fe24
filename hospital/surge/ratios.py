"""Staffing ratios that were adjusted for an incident, once it has been stood down."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone

from bscet.models import Service
from bscet.queries import adjusted_services
from bscet.services.plan import restore_ratios
from facilities.access import actor_of
from facilities.models import Facility
from facilities.roles import Permission
from facilities.web.forms.base import Form, SaveResult, save
from facilities.web.forms.session_drafts import posted_or_draft
from facilities.wording import count_noun
from surgeplan.queries import plan_of
from surgeplan.rules.levels import name_of


def left_adjusted(facility: Facility) -> list[Service]:
    """Return the services whose ratios are still adjusted at a hospital that has stood down."""
    return adjusted_services(facility) if plan_of(facility).level == 0 else []


def restore(request: HttpRequest, code: str) -> HttpResponse:
    actor = actor_of(request)
    facility = actor.facility(code, Permission.PLAN_BEDS)

    def read() -> dict[str, str]:
        level = {"Surge level": name_of(plan_of(facility).level or 0)}
        return level | {f"Ratios of {s}": _in_words(s) for s in adjusted_services(facility)}

    form = Form(posted_or_draft(request))
    form.rely_on(read, lock=facility)

    def act() -> SaveResult:
        restored = restore_ratios(actor=actor, facility=facility, now=timezone.now())
        said = f"The plan’s ratios apply again to {count_noun(len(restored), 'service')}."
        return SaveResult(
            reverse("surge", args=[code]), said if restored else "No ratio was adjusted."
        )

    services = [(each, _in_words(each)) for each in adjusted_services(facility)]
    context = {"place": facility, "form": form, "services": services}
    return save(request, form, act=act) or render(request, "surgeplan/ratios.html", context)


def _in_words(service: Service) -> str:
    ratios = (
        ("Patients per RN", service.incident_patients_per_rn, service.patients_per_rn),
        ("Beds per extender", service.incident_beds_per_extender, service.beds_per_extender),
    )
    return " ".join(f"{what}: {now} now, {own} in the plan." for what, now, own in ratios if now)
