"""Pages for reporting a specialty, and for editing a region's list of specialties."""

from datetime import datetime

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from edimpact.queries import ed_of, specialties_of
from edimpact.rules.specialties import Availability
from edimpact.services.specialties import add_specialty, remove_specialty, report_specialty
from edimpact.specialty_forms import NewSpecialtyForm, SpecialtyForm
from edimpact.specialty_wording import describe_availability
from facilities.access import actor_of
from facilities.roles import Permission
from facilities.web.forms.base import SaveResult, save, save_button
from facilities.web.forms.session_drafts import posted_or_draft
from facilities.web.pages import form_page


def change(request: HttpRequest, code: str, specialty: str) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    facility = actor.facility(code, Permission.REPORT)

    def read(at: datetime = now) -> Availability:
        for each in ed_of(facility, at).specialties:
            if each.specialty.key == specialty:
                return each
        raise Http404

    standing = read()
    form = SpecialtyForm(posted_or_draft(request), specialty=standing.specialty)

    def act() -> SaveResult:
        report = report_specialty(
            actor=actor, facility=facility, specialty=specialty, now=now, **form.report()
        )
        said = describe_availability(read(report.observed_at), facility.zone, report.observed_at)
        return SaveResult(
            facility.get_absolute_url(), f"Saved. {report.name}: {said[0].lower()}{said[1:]}."
        )

    said = describe_availability(standing, facility.zone, now)
    with timezone.override(facility.zone):
        form.open_at(facility, read, now)
        return save(request, form, act=act) or form_page(
            request,
            form,
            title=standing.specialty.name,
            intro=f"{said}. Times are in {now.astimezone(facility.zone):%Z}, the hospital’s time.",
            button="Save specialty",
            place=facility,
        )


def region_list(request: HttpRequest, slug: str) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    region = actor.region(slug, Permission.MANAGE)
    if key := request.POST.get("remove"):

        def remove() -> SaveResult:
            remove_specialty(actor=actor, region=region, key=key, now=now)
            return SaveResult(request.path, "Removed it from the list. Its history is kept.")

        return save_button(request, act=remove, back_to=request.path)
    form = NewSpecialtyForm(posted_or_draft(request))

    def act() -> SaveResult:
        add_specialty(actor=actor, region=region, now=now, **form.answers())
        return SaveResult(request.path, f"Added {form.cleaned_data['name']}.")

    context = {"place": region, "form": form, "specialties": specialties_of(region)}
    return save(request, form, act=act) or render(request, "edimpact/specialties.html", context)
