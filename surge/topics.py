"""Alert topics that say when a worksheet reminder is obsolete."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Self

from alerts.models import Priority
from alerts.topics import FacilityTopic, Topic, register
from facilities.access import Actor
from facilities.models import Facility
from facilities.roles import Permission
from surge.queries import WorksheetStatus, WorksheetStatuses, status_of


@register("worksheet.due")
class WorksheetDue(FacilityTopic):
    priority = Priority.REMINDER
    perishable = True
    needs = Permission.REPORT
    _status: WorksheetStatus | None = None

    @classmethod
    def prefetch(cls, topics: Sequence[Self], now: datetime) -> None:
        super().prefetch(topics, now)
        facilities = Facility.objects.filter(pk__in={topic.id_at(0) for topic in topics})
        statuses = WorksheetStatuses(facilities, now)
        for topic in topics:
            topic._status = statuses.of(topic.place) if topic.place else None

    def overtaken(self, now: datetime) -> str:
        if self.place is None:
            return ""
        status = self._status or status_of(self.place, now)
        if not status.due:
            return "The worksheet is no longer due."
        later = status.expectation.due_at > self.notice.created_at
        return "A later worksheet has fallen due." if later else ""


@register("worksheet.overdue")
class WorksheetOverdue(WorksheetDue):
    needs = Permission.MANAGE


@register("worksheet.missing")
class MissingWorksheets(Topic):
    """A coordinator's list of the hospitals to call."""

    priority = Priority.REMINDER
    perishable = True
    lasts = timedelta(hours=6)

    def is_for(self, actor: Actor) -> bool:
        return actor.regions(Permission.MANAGE).exists()
