"""The alert topic for a census round, which says when its message is obsolete."""

from datetime import datetime, timedelta
from functools import cached_property

from alerts.topics import Topic, register
from bscet.models import CensusRound
from facilities.models import Facility
from facilities.roles import Permission


@register("census.round")
class RoundCalled(Topic):
    perishable = True
    lasts = timedelta(hours=4)
    needs = Permission.REPORT

    @cached_property
    def place(self) -> Facility | None:
        called = CensusRound.objects.select_related("facility__region").filter(pk=self.id_at(0))
        return next((each.facility for each in called), None)

    def overtaken(self, now: datetime) -> str:
        later = CensusRound.objects.filter(facility=self.place, pk__gt=self.id_at(0))
        return "Another round has been called." if later.exists() else ""
