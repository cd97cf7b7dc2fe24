"""Pages for entering, correcting and viewing ED impact scores, and the ED's history."""

from typing import Any

from django.db.models import Manager
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from edimpact.forms import ImpactCorrectionForm, ImpactForm, typed_figures
from edimpact.models import ImpactScore, InternalDisaster, SpecialtyReport
from edimpact.rules.scorecard import COUNTS, CRITERIA, DISRUPTIONS, score
from edimpact.services.impact import correct_impact, record_impact
from facilities.access import actor_of
from facilities.corrections import describe_sibling_correction, describe_time_change, sibling_of
from facilities.models import Facility
from facilities.queries import history_of
from facilities.roles import Permission
from facilities.web.forms.base import SaveResult, save
from facilities.web.forms.session_drafts import posted_or_draft
from facilities.web.inactive import inactive_page
from facilities.web.pagination import history_page
from facilities.wording import format_short_time

HISTORIES: dict[str, Manager[Any]] = {
    "scores": ImpactScore.objects,
    "specialties": SpecialtyReport.objects,
    "disasters": InternalDisaster.objects,
}


def enter(request: HttpRequest, code: str) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    facility = actor.facility(code, Permission.REPORT)
    if page := inactive_page(request, facility):
        return page
    form = ImpactForm(posted_or_draft(request), facility=facility, now=now)

    def act() -> SaveResult:
        assert form.figures is not None
        typed_at = form.typed_at(now)
        earlier = typed_at if typed_at < now else None
        record = record_impact(
            actor=actor, facility=facility, figures=form.figures, observed_at=earlier, now=now
        )
        said = "Saved the ED impact score."
        if earlier:
            said += (
                f" It is dated {format_short_time(earlier, now, facility.zone)}, when it was typed."
            )
        return SaveResult(record.get_absolute_url(), said)

    context = {"place": facility, "form": form, "now": now}
    return save(request, form, act=act) or render(request, "edimpact/form.html", context)


def correct(request: HttpRequest, code: str, pk: int) -> HttpResponse:
    actor, now = actor_of(request), timezone.now()
    facility = actor.facility(code, Permission.REPORT)
    opened = get_object_or_404(history_of(actor, facility, ImpactScore.objects), pk=pk)
    if page := inactive_page(request, facility):
        return page
    data, standing = posted_or_draft(request), opened.versions()[0]
    if data is None and standing.misdated:
        return redirect(standing)
    if data is None and opened.superseded:
        return redirect("correct_impact", code, standing.pk)
    form = ImpactCorrectionForm(data, correcting=standing, now=now)

    def act() -> SaveResult:
        assert form.figures is not None
        if form.figures == standing.figures and not form.moved_to():
            return SaveResult(standing.get_absolute_url(), "Nothing was changed.")
        record = correct_impact(
            actor=actor,
            corrects=standing,
            figures=form.figures,
            observed_at=form.moved_to(),
            alone=form.cleaned_data["alone"],
            now=now,
        )
        said = f"Corrected the ED impact score. {describe_sibling_correction(record, now)}"
        return SaveResult(record.get_absolute_url(), said.strip())

    if saved := save(request, form, act=act):
        return saved
    context = {"place": facility, "form": form, "record": standing, "sibling": sibling_of(standing)}
    return render(request, "edimpact/correct.html", context)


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
    figures = _in_words(record)
    context = {
        "place": facility,
        "record": record,
        "rows": [(each, figures[each.key], record.criteria[each.key]) for each in CRITERIA],
        "versions": [(each, _changes(each, facility)) for each in record.versions()],
        "sibling": sibling_of(record),
        "now": timezone.now(),
    }
    return render(request, "edimpact/score.html", context)


def _in_words(record: ImpactScore) -> dict[str, object]:
    causes = ", ".join(DISRUPTIONS[cause] for cause in record.disruptions) or "None"
    return record.figures._asdict() | {"disruptions": causes}


def _changes(record: ImpactScore, facility: Facility) -> list[tuple[str, object, object]]:
    """Return (label, old, new) for each figure that a correction changed, and for the time."""
    before = record.corrects or record
    old, new = _in_words(before), _in_words(record)
    labels = {name: label for name, (label, _) in COUNTS.items()} | {"disruptions": "Disrupted"}
    return [
        *(
            (label, old[name], new[name])
            for name, label in labels.items()
            if old[name] != new[name]
        ),
        *describe_time_change(before.observed_at, record.observed_at, facility.zone),
    ]


@require_safe
def history(request: HttpRequest, code: str) -> HttpResponse:
    actor = actor_of(request)
    facility = actor.facility(code, Permission.VIEW_HISTORY)
    show = request.GET.get("show", "")
    show = show if show in HISTORIES else "scores"
    records = history_of(actor, facility, HISTORIES[show])
    if show == "scores":
        records = records.filter(superseded=False)
    context = {"place": facility, "show": show, "page": history_page(request, records, 30)}
    return render(request, "edimpact/history.html", context)
