"""Entering and correcting a worksheet."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from facilities.access import actor_of
from facilities.forms.base import Saved, save
from facilities.login import typed
from facilities.roles import Permission
from surge import queries
from surge.forms import WorksheetForm, typed_counts
from surge.rules.scoring import score
from surge.rules.timing import EXTRA
from surge.services import record_worksheet


def report(request: HttpRequest, code: str) -> HttpResponse:
    facility = actor_of(request).facility(code, Permission.REPORT)
    unscheduled = request.GET.get("period") == EXTRA
    form = WorksheetForm(
        typed(request), facility=facility, now=timezone.now(), unscheduled=unscheduled
    )
    return _enter(request, form)


def correct(request: HttpRequest, code: str, pk: int) -> HttpResponse:
    actor = actor_of(request)
    facility = actor.facility(code, Permission.REPORT)
    worksheet = get_object_or_404(queries.worksheets(actor, facility).exclude(period=EXTRA), pk=pk)
    data = typed(request)
    if worksheet.superseded and data is None:
        return redirect("correct_worksheet", code, queries.versions(actor, worksheet)[0].pk)
    form = WorksheetForm(data, facility=facility, now=timezone.now(), correcting=worksheet)
    return _enter(request, form)


@require_safe
def preview(request: HttpRequest, code: str) -> HttpResponse:
    """The colors of what has been typed so far, so that the browser holds no copy of the rules."""
    actor_of(request).facility(code, Permission.REPORT)
    return render(request, "surge/_preview.html", {"score": score(typed_counts(request.GET))})


def _enter(request: HttpRequest, form: WorksheetForm) -> HttpResponse:
    def act() -> Saved:
        worksheet = record_worksheet(actor=actor_of(request), entry=form.entry(), now=form.now)
        verb = "Corrected" if worksheet.corrects_id else "Saved"
        return Saved(worksheet.get_absolute_url(), f"{verb} the {worksheet}.")

    context = {"place": form.facility, "form": form}
    return save(request, form, act=act) or render(request, "surge/form.html", context)
