"""The parameters of a download, and the serializers that read its filters."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import Q, QuerySet
from rest_framework import serializers

from facilities.access import Actor
from facilities.models import Facility, Place
from facilities.roles import Permission

BACKWARDS = "The last date cannot be before the first."
# Wider than any record, and narrow enough to turn into a time in any zone.
_EARLIEST, _LATEST = date(1970, 1, 2), date(9000, 1, 1)


@dataclass(frozen=True)
class DownloadRequest:
    actor: Actor
    place: Place
    now: datetime
    date_from: date | None = None
    date_to: date | None = None
    history: bool = False
    q: str = ""
    show: str = ""

    def facilities(self, permission: Permission) -> QuerySet[Facility]:
        """Return the hospital, or those in the region and below it, active or not."""
        allowed = self.actor.facilities(permission)
        if isinstance(self.place, Facility):
            return allowed.filter(pk=self.place.pk)
        return allowed.filter(region__path__startswith=self.place.path)

    @property
    def days(self) -> tuple[date, date]:
        first, last = self.date_from or _EARLIEST, self.date_to or _LATEST
        return min(max(first, _EARLIEST), _LATEST), min(max(last, _EARLIEST), _LATEST)

    def within(self, field: str, zone: ZoneInfo) -> Q:
        """Return a filter for rows whose `field` falls on the requested days in `zone`."""
        start, last = (datetime.combine(day, time(), zone) for day in self.days)
        return Q(**{f"{field}__gte": start, f"{field}__lt": last + timedelta(days=1)})


class NoFilters(serializers.Serializer[Any]):
    pass


class DateFilters(serializers.Serializer[Any]):
    date_from = serializers.DateField(required=False, help_text="This date and later.")
    date_to = serializers.DateField(required=False, help_text="This date and earlier.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.get("date_from", date.min) > attrs.get("date_to", date.max):
            raise serializers.ValidationError({"date_to": BACKWARDS})
        return attrs
