"""Reading and editing a hospital's own plan."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from facilities.access import actor_of
from facilities.roles import Permission
from facilities.web.forms.base import SaveResult, save
from facilities.web.forms.session_drafts import posted_or_draft
from facilities.web.pages import form_page
from surgeplan.forms import ChecklistForm, PlanSettingsForm
from surgeplan.queries import plan_of
from surgeplan.rules.checklists import SECTIONS
from surgeplan.rules.levels import LEVELS
from surgeplan.services.plan import change_checklist, change_settings


@require_safe
def read(request: HttpRequest, code: str) -> HttpResponse:
    facility = actor_of(request).facility(code, Permission.VIEW_HISTORY)
    plan = plan_of(facility)
    levels = [
        (level, [(title, plan.checklist(number)[key]) for key, title in SECTIONS.items()])
        for number, level in LEVELS.items()
    ]
    return render(
        request, "surgeplan/plan.html", {"place": facility, "plan": plan, "levels": levels}
    )


def edit_level(request: HttpRequest, code: str, level: int) -> HttpResponse:
    actor = actor_of(request)
    facility = actor.facility(code, Permission.MANAGE)
    if level not in LEVELS:
        raise Http404
    form = ChecklistForm(posted_or_draft(request), plan=plan_of(facility), level=level)

    def act() -> SaveResult:
        change_checklist(
            actor=actor,
            facility=facility,
            level=level,
            sections=form.changes(),
            seen=form.seen(),
            now=timezone.now(),
        )
        return SaveResult(reverse("surge_plan", args=[code]), "Saved the checklist.")

    return save(request, form, act=act) or form_page(
        request,
        form,
        title=f"The {LEVELS[level].name} checklist",
        intro="One step to a line. An activation that has started keeps the list that it has.",
        button="Save checklist",
        place=facility,
    )


def edit_settings(request: HttpRequest, code: str) -> HttpResponse:
    actor = actor_of(request)
    facility = actor.facility(code, Permission.MANAGE)
    form = PlanSettingsForm(posted_or_draft(request), plan=plan_of(facility))

    def act() -> SaveResult:
        change_settings(
            actor=actor,
            facility=facility,
            values=form.changes(),
            seen=form.seen(),
            now=timezone.now(),
        )
        return SaveResult(reverse("surge_plan", args=[code]), "Saved.")

    return save(request, form, act=act) or form_page(
        request,
        form,
        title="Contacts, surge beds and shifts",
        button="Save details",
        place=facility,
    )
