from typing import Any

from django.db.models import Manager
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from edimpact.forms import ImpactForm, typed_figures
from edimpact.models import ImpactScore, InternalDisaster, SpecialtyReport
from edimpact.rules.scorecard import CRITERIA, DISRUPTIONS, score
from edimpact.services.impact import record_impact
from facilities.access import actor_of
from facilities.forms.base import Saved, save
from facilities.login import typed
from facilities.queries import history_of
from facilities.roles import Permission
from facilities.views.pages import page_of

HISTORIES: dict[str, Manager[Any]] = {
    "scores": ImpactScore.objects,
    "specialties": SpecialtyReport.objects,
    "disasters": InternalDisaster.objects,
}


def enter(request: HttpRequest, code: str) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    facility = actor.facility(code, Permission.REPORT)
    form = ImpactForm(typed(request), facility=facility, now=now)

    def act() -> Saved:
        assert form.figures is not None
        record = record_impact(actor=actor, facility=facility, figures=form.figures, now=now)
        return Saved(record.get_absolute_url(), "Saved the ED impact score.")

    context = {"place": facility, "form": form, "now": now}
    return save(request, form, act=act) or render(request, "edimpact/form.html", context)


@require_safe
def preview(request: HttpRequest, code: str) -> HttpResponse:
    actor_of(request).facility(code, Permission.REPORT)
    figures = typed_figures(request.GET, {})
    return render(request, "edimpact/_preview.html", {"impact": figures and score(figures)})


@require_safe
def scorecard(request: HttpRequest, code: str, pk: int) -> HttpResponse:
    actor = actor_of(request)
    facility = actor.facility(code, Permission.VIEW_HISTORY)
    record = get_object_or_404(history_of(actor, facility, ImpactScore.objects), pk=pk)
    causes = ", ".join(DISRUPTIONS[cause] for cause in record.disruptions) or "None"
    figures = record.figures._asdict() | {"disruptions": causes}
    context = {
        "place": facility,
        "record": record,
        "rows": [(each, figures[each.key], record.criteria[each.key]) for each in CRITERIA],
        "now": timezone.now(),
    }
    return render(request, "edimpact/score.html", context)


@require_safe
def history(request: HttpRequest, code: str) -> HttpResponse:
    actor = actor_of(request)
    facility = actor.facility(code, Permission.VIEW_HISTORY)
    show = request.GET.get("show", "")
    show = show if show in HISTORIES else "scores"
    records = history_of(actor, facility, HISTORIES[show])
    context = {"place": facility, "show": show, "page": page_of(request, records, 30)}
    return render(request, "edimpact/history.html", context)
