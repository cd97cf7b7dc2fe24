"""The page that lists a place's downloads."""

from typing import Any
from urllib.parse import urlencode

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from bscet.queries import house_of
from exchange.exports.catalog import exports_at
from exchange.feeds.capacity import known_counts
from facilities.access import actor_of
from facilities.models import Facility
from facilities.roles import Permission
from facilities.web.download_filters import BACKWARDS
from facilities.web.downloads import MEDIA_TYPES
from facilities.web.forms.fields import DayField
from facilities.web.pages import place_at
from facilities.web.url_patterns import place_url
from surge.queries import status_of


class DatesForm(forms.Form):
    date_from = DayField(label="From", required=False)
    date_to = DayField(label="To", required=False)

    def clean(self) -> dict[str, Any]:
        first, last = map(self.cleaned_data.get, self.fields)
        if first and last and last < first:
            self.add_error("date_to", BACKWARDS)
        return self.cleaned_data


@require_safe
def exports(request: HttpRequest, **key: str) -> HttpResponse:
    """List a place's downloads, or redirect to the history that was asked for.

    A history's button submits here first, so that a wrong date is shown on its field.
    """
    place = place_at(request, Permission.VIEW_HISTORY, **key)
    found = exports_at(actor_of(request), place)
    histories = [export for export in found if export.dated]
    form, file = DatesForm(request.GET, label_suffix=""), request.GET.get("file")
    files = [f"{export.key}.{format}" for export in histories for format in MEDIA_TYPES]
    if form.is_valid() and file and file in files:
        dates = urlencode({name: day for name, day in form.cleaned_data.items() if day})
        return redirect(f"{place_url(file, place)}?{dates}".removesuffix("?"))
    current = [export for export in found if not export.dated]
    context: dict[str, Any] = {
        "place": place,
        "form": form,
        "histories": histories,
        "current": current,
    }
    if isinstance(place, Facility):
        now = timezone.now()
        context["has_counts"] = bool(known_counts(house_of(place, now), status_of(place, now)))
    return render(request, "exchange/exports/files.html", context)
