"""Alert topics that say when a status or diversion reminder is obsolete."""

from datetime import datetime

from alerts.models import Priority
from alerts.topics import FacilityTopic, register
from facilities.roles import Permission
from statewide.queries import statewide_status_of


@register("status.due")
class StatusDue(FacilityTopic):
    priority = Priority.REMINDER
    perishable = True
    series_ids = 1
    needs = Permission.REPORT

    def overtaken(self, now: datetime) -> str:
        confirmed_at = statewide_status_of(self.place, now).confirmed_at if self.place else None
        confirmed = confirmed_at and self.notice.created_at <= confirmed_at <= now
        return "The status has been confirmed." if confirmed else ""


@register("diversion.ending")
class DiversionEnding(FacilityTopic):
    priority = Priority.URGENT
    perishable = True
    needs = Permission.REPORT

    def overtaken(self, now: datetime) -> str:
        end = statewide_status_of(self.place, now).value("diversion_until") if self.place else None
        if not end or round(end.timestamp()) != self.id_at(1):
            return "The diversion has been ended or extended."
        return "The diversion has expired." if end <= now else ""
