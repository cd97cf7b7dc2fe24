"""Changing a level, asking for one, and ticking the checklist."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from facilities.access import actor_of
from facilities.forms.base import Saved, save
from facilities.login import typed
from facilities.roles import Permission
from facilities.views.pages import form_page, refusal_shown
from surgeplan.forms import DelaysForm, LevelForm, LevelRequestForm
from surgeplan.models import marked
from surgeplan.queries import running
from surgeplan.rules.levels import LEVELS, name_of, needs
from surgeplan.services import activations
from surgeplan.services.plan import record_delays
from surgeplan.services.requests import request_level


def delays(request: HttpRequest, code: str) -> HttpResponse:
    actor = actor_of(request)
    facility = actor.facility(code, Permission.REPORT)
    form = DelaysForm(typed(request))

    def act() -> Saved:
        record_delays(actor=actor, facility=facility, minutes=form.minutes(), now=timezone.now())
        return Saved(reverse("surge", args=[code]), "Recorded the delays.")

    return save(request, form, act=act) or form_page(
        request,
        form,
        title="Record delays",
        intro="As they are now, in minutes. One left blank keeps its last figure and its age.",
        button="Record delays",
        place=facility,
    )


def change(request: HttpRequest, code: str, drill: bool = False) -> HttpResponse:
    actor = actor_of(request)
    facility = actor.facility(code, Permission.ACTIVATE)
    activation = running(facility, drill)
    before = activation.level if activation else 0
    choices = [*LEVELS, 0] if activation else list(LEVELS)
    offered = [n for n in choices if n == before or actor.may(needs(before, n), facility)]
    own = str(actor.person) if actor.works_at(facility) else ""
    initial = {
        "seen": before,
        "level": request.GET.get("level"),
        "reason": request.GET.get("reason", "")[:500],
        "commander": activation.commander if activation else own,
    }
    form = LevelForm(typed(request), levels=offered, initial=initial)
    form.fields["commander"].show_hidden_initial = True

    def act() -> Saved:
        given = form.answers()
        if activation and "commander" not in form.changed_data:
            del given["commander"]  # a page left open must not undo a handover
        try:
            done = activations.change_level(
                actor=actor, facility=facility, drill=drill, now=timezone.now(), **given
            ).activation
        except activations.OvertakenError:
            # The refusal tells them the level, so the form may be sent again as it is.
            form.data = {**request.POST.dict(), "seen": before}
            raise
        if done.level:
            return Saved(done.get_absolute_url(), f"{done} is active.")
        return Saved(reverse("after_action", args=[code, done.pk]), f"{done}.")

    intro = f"{name_of(before)} is active. To hand over command, choose it again." if before else ""
    if before and offered == [before]:
        intro = f"{name_of(before)} is a health officer’s to change. You can hand over command."
    title = (
        "Change the level"
        if activation
        else "Start a drill"
        if drill
        else "Activate the surge plan"
    )
    button = "Save the change" if activation else "Start the drill" if drill else "Activate"
    return save(request, form, act=act) or form_page(
        request, form, title=title, intro=intro, button=button, place=facility, drill=drill
    )


def ask(request: HttpRequest, code: str, drill: bool = False) -> HttpResponse:
    actor = actor_of(request)
    facility = actor.facility(code, Permission.ACTIVATE)
    form = LevelRequestForm(
        typed(request), initial={k: request.GET.get(k) for k in ("level", "reason")}
    )

    def act() -> Saved:
        asked = request_level(
            actor=actor, facility=facility, drill=drill, now=timezone.now(), **form.answers()
        )
        said = f"Requested {asked}. It is not active until a health officer activates it."
        return Saved(reverse("surge", args=[code]), marked(said, drill))

    return save(request, form, act=act) or form_page(
        request,
        form,
        title="Request Level III or IV",
        button="Send request",
        place=facility,
        drill=drill,
    )


@require_POST
def tick(request: HttpRequest, code: str, pk: int) -> HttpResponse:
    actor = actor_of(request)
    activation = get_object_or_404(actor.facility(code, Permission.REPORT).activations, pk=pk)
    done = "undo" not in request.POST
    with refusal_shown(request):
        step = request.POST.get("step", "")
        activations.tick(
            actor=actor, activation=activation, step=step, done=done, now=timezone.now()
        )
    if "HX-Request" in request.headers:
        return HttpResponse(status=204, headers={"HX-Trigger": "refresh"})
    return redirect(activation)
