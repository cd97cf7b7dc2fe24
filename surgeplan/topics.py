"""Alert topics that say when a message about a level, request or accommodation is obsolete."""

from datetime import datetime
from functools import cached_property

from django.db.models import Q

from alerts.models import Notice, Priority
from alerts.topics import FacilityTopic, Topic, register
from facilities.models import Facility
from facilities.roles import Permission
from surgeplan.models import Accommodation, LevelRequest, ResourceRequest


@register("level", "drill")
class LevelChanged(FacilityTopic):
    priority = Priority.URGENT
    series_ids = 1

    def overtaken(self, now: datetime) -> str:
        # The later message may not have been written for this recipient.
        later = Notice.objects.filter(self.successors() or Q(), pk__gt=self.notice.pk)
        return "The level has changed since." if later.exists() else ""


@register("level.answer", "resource.answer")
class RequestAnswered(Topic):
    needs = Permission.VIEW_HISTORY

    @cached_property
    def asked(self) -> LevelRequest | ResourceRequest | None:
        model = LevelRequest if self.name.startswith("level.") else ResourceRequest
        return model.objects.filter(pk=self.id_at(0)).first()

    @cached_property
    def place(self) -> Facility | None:
        return self.asked.facility if self.asked else None


@register("level.request", "resource.request")
class RequestMade(RequestAnswered):
    priority = Priority.URGENT
    perishable = True
    needs = Permission.SUPPLY

    def overtaken(self, now: datetime) -> str:
        outcome = self.asked.outcome if self.asked else ""
        return f"The request has been {outcome}." if outcome else ""


@register("accommodation.ended")
class PermissionEnded(Topic):
    needs = Permission.REPORT

    @cached_property
    def record(self) -> Accommodation | None:
        return Accommodation.objects.filter(pk=self.id_at(0)).first()

    @cached_property
    def place(self) -> Facility | None:
        return self.record.facility if self.record else None

    def overtaken(self, now: datetime) -> str:
        return "The permission has been extended." if self._runs_at(now) else self._corrected()

    def _corrected(self) -> str:
        at = self.record and self.record.end_corrected_at
        return "The decision has been corrected." if at and at > self.notice.created_at else ""

    def _runs_at(self, now: datetime) -> bool:
        return bool(self.record and self.record.ends_at and now < self.record.ends_at)


@register("accommodation.ends")
class PermissionEnding(PermissionEnded):
    priority = Priority.REMINDER
    perishable = True

    def overtaken(self, now: datetime) -> str:
        return self._corrected() or ("" if self._runs_at(now) else "The permission has ended.")
