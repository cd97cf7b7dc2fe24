"""Entering and correcting a worksheet."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from facilities.access import actor_of
from facilities.corrections import describe_sibling_correction, sibling_of
from facilities.roles import Permission
from facilities.web.forms.base import SaveResult, save
from facilities.web.forms.session_drafts import posted_or_draft
from facilities.web.inactive import inactive_page
from surge import queries
from surge.forms import WorksheetForm, typed_counts
from surge.importing.superseded import adds_nothing
from surge.rules.scoring import score
from surge.rules.timing import EXTRA
from surge.services import record_worksheet


def report(request: HttpRequest, code: str) -> HttpResponse:
    facility = actor_of(request).facility(code, Permission.REPORT)
    if page := inactive_page(request, facility):
        return page
    unscheduled = request.GET.get("period") == EXTRA
    form = WorksheetForm(
        posted_or_draft(request), facility=facility, now=timezone.now(), unscheduled=unscheduled
    )
    return _enter(request, form)


def correct(request: HttpRequest, code: str, pk: int) -> HttpResponse:
    actor = actor_of(request)
    facility = actor.facility(code, Permission.REPORT)
    worksheet = get_object_or_404(queries.worksheets(actor, facility), pk=pk)
    if page := inactive_page(request, facility):
        return page
    data, standing = posted_or_draft(request), queries.versions(actor, worksheet)[0]
    if data is None and standing.misdated:
        return redirect(standing)
    if data is None and worksheet.superseded:
        return redirect("correct_worksheet", code, standing.pk)
    form = WorksheetForm(data, facility=facility, now=timezone.now(), correcting=standing)
    return _enter(request, form)


@require_safe
def preview(request: HttpRequest, code: str) -> HttpResponse:
    """Render the colors of what has been typed, so that the browser needs no copy of the rules."""
    actor_of(request).facility(code, Permission.REPORT)
    return render(request, "surge/_preview.html", {"score": score(typed_counts(request.GET))})


def _enter(request: HttpRequest, form: WorksheetForm) -> HttpResponse:
    def act() -> SaveResult:
        entry, before = form.entry(), form.correcting
        if before and adds_nothing(before, entry.counts, entry.observed_at):
            return SaveResult(before.get_absolute_url(), "Nothing was changed.")
        worksheet = record_worksheet(actor=actor_of(request), entry=entry, now=form.now)
        if worksheet.is_correction:
            said = [f"Corrected the {worksheet}.", describe_sibling_correction(worksheet, form.now)]
        else:
            said = [f"Saved the {worksheet}.", *form.filing_notes()]
        return SaveResult(worksheet.get_absolute_url(), " ".join(filter(None, said)))

    if saved := save(request, form, act=act):
        return saved
    sibling = sibling_of(form.correcting) if form.correcting else None
    context = {"place": form.facility, "form": form, "sibling": sibling}
    return render(request, "surge/form.html", context)
