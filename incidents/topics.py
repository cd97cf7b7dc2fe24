"""When a message about a poll is no longer worth sending."""

from datetime import datetime
from functools import cached_property

from alerts.topics import Topic, register
from facilities.models import Facility, Place
from facilities.roles import Permission
from incidents.polls.models import Poll


@register("poll")
class PollMessage(Topic):
    """A poll's request to one hospital or, with no second id, the asker's list to call."""

    perishable = True
    series_ids = 2
    needs = Permission.REPORT

    @cached_property
    def poll(self) -> Poll | None:
        return Poll.objects.filter(pk=self.id_at(0)).first()

    @cached_property
    def place(self) -> Place | None:
        if facility_id := self.id_at(1):
            return Facility.objects.select_related("region").filter(pk=facility_id).first()
        return self.poll.region if self.poll else None

    def overtaken(self, now: datetime) -> str:
        if not (self.poll and self.poll.is_open(now)):
            return "The poll has closed."
        if not self.id_at(1):
            silent = self.poll.hospitals.filter(answer=None)
            return "" if silent.exists() else "Every hospital has answered."
        answered = self.poll.hospitals.filter(facility=self.id_at(1), answer__isnull=False)
        return "The hospital has answered." if answered.exists() else ""
