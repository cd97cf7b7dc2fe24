"""When a mailed situation report is no longer worth sending."""

from functools import cached_property

from alerts.models import Priority
from alerts.topics import Topic, register
from facilities.models import Region
from facilities.roles import Permission


@register("situation")
class SituationReport(Topic):
    priority = Priority.REMINDER
    perishable = True  # so that a mail server that is back after a week gets one, not fourteen
    series_ids = 2
    needs = Permission.VIEW_HISTORY

    @cached_property
    def place(self) -> Region | None:
        return Region.objects.filter(pk=self.id_at(0)).first()
