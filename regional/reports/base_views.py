"""What the pages of all reports on a span of dates share."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any
from urllib.parse import urlencode

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils import timezone

from facilities import wording
from facilities.access import actor_of
from facilities.models import Facility, Place
from facilities.roles import Permission
from facilities.search import search_facilities
from facilities.web.download_filters import DownloadRequest
from facilities.web.downloads import MEDIA_TYPES, Format, download
from regional.reports.forms import DatesForm
from sheets.writing import Sheet


@dataclass(frozen=True)
class ReportRequest:
    request: HttpRequest
    place: Place
    title: str
    form: DatesForm
    now: datetime

    @classmethod
    def of(
        cls, request: HttpRequest, place: Place, title: str, form: type[DatesForm]
    ) -> "ReportRequest":
        now = timezone.now()
        return cls(request, place, title, form(request.GET, now.astimezone(place.zone).date()), now)

    @property
    def hospitals(self) -> QuerySet[Facility]:
        """The hospitals that match the search, active or not, in order of name."""
        asked = DownloadRequest(actor_of(self.request), self.place, self.now)
        return search_facilities(asked.facilities(Permission.VIEW_HISTORY), self._search)

    @property
    def format(self) -> Format | None:
        """The format of the requested download, or None for the page."""
        return next((each for each in MEDIA_TYPES if each == self.request.GET.get("file")), None)

    @property
    def about(self) -> list[str]:
        made = f"Made {wording.format_datetime(self.now, self.place.zone)}"
        matching = f", for hospitals matching “{self._search}”" if self._search else ""
        return [f"{self.title}: {self.place}, {self.form.dates}", made + matching]

    def file(self, sheet: Sheet, key: str) -> HttpResponseBase:
        dates, place = self.form.dates, self.place
        whose = place.code if isinstance(place, Facility) else place.slug[:60]
        name = f"{whose} {key} {dates.first} to {dates.last} {'search' if self._search else ''}"
        return download(sheet, name=name, format=self.format or "csv")

    def page(self, template: str, **context: Any) -> HttpResponse:
        shared = {"place": self.place, "title": self.title, "form": self.form, "now": self.now}
        return render(self.request, template, shared | context | {"kept_dates": self._kept_dates})

    def refusal(self) -> HttpResponse:
        return self.page("regional/reports/report.html")

    @property
    def _kept_dates(self) -> str:
        """The query string that carries the chosen dates to the next report."""
        if self.form.errors or not self.request.GET.keys() & {"date_from", "date_to"}:
            return ""
        return urlencode({"date_from": self.form.dates.first, "date_to": self.form.dates.last})

    @property
    def _search(self) -> str:
        return str(self.form.cleaned_data.get("q", ""))
