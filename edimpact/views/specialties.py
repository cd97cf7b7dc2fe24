from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from edimpact.forms import NewSpecialtyForm, SpecialtyForm
from edimpact.queries import ed_of, specialties_of
from edimpact.services.specialties import add_specialty, remove_specialty, report_specialty
from facilities.access import actor_of
from facilities.forms.base import Saved, save
from facilities.login import typed
from facilities.roles import Permission
from facilities.views.pages import form_page, refusal_shown


def change(request: HttpRequest, code: str, specialty: str) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    facility = actor.facility(code, Permission.REPORT)
    found = {each.specialty.key: each for each in ed_of(facility, now).specialties}
    if specialty not in found:
        raise Http404
    standing = found[specialty]
    form = SpecialtyForm(typed(request), specialty=standing.specialty)

    def act() -> Saved:
        report = report_specialty(
            actor=actor, facility=facility, specialty=specialty, now=now, **form.answers()
        )
        return Saved(facility.get_absolute_url(), f"Saved. {report}.")

    planned = " Saving replaces the change that is planned." if standing.planned else ""
    with timezone.override(facility.zone):
        return save(request, form, act=act) or form_page(
            request,
            form,
            title=standing.specialty.name,
            intro=f"Now: {standing.label.lower()}. Times are in {facility.time_zone}.{planned}",
            button="Save specialty",
            place=facility,
        )


def region_list(request: HttpRequest, slug: str) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    region = actor.region(slug, Permission.MANAGE)
    if key := request.POST.get("remove"):
        with refusal_shown(request):
            remove_specialty(actor=actor, region=region, key=key, now=now)
            messages.success(request, "Removed it from the list. Its history is kept.")
        return redirect(request.path)
    form = NewSpecialtyForm(typed(request))

    def act() -> Saved:
        add_specialty(actor=actor, region=region, now=now, **form.answers())
        return Saved(request.path, f"Added {form.cleaned_data['name']}.")

    context = {"place": region, "form": form, "specialties": specialties_of(region)}
    return save(request, form, act=act) or render(request, "edimpact/specialties.html", context)
