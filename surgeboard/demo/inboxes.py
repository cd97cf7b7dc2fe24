"""Tidying of the demo's inboxes, so that they look as if people had been reading them."""

from datetime import datetime, timedelta

from alerts.models import Delivery, Notice
from alerts.queries import inbox
from alerts.services.deliveries import mark_read
from facilities.models import Person
from surgeboard.demo.logins import USERNAMES
from surgeplan.models import Activation
from surgeplan.queries import notice_key

KEPT = timedelta(hours=28)
UNREAD_FOR = timedelta(hours=2)
MOST_UNREAD = 4


def tidy(now: datetime) -> None:
    # No service erases an alert, and two months of them would bury the ones worth seeing.
    old = Notice.objects.filter(created_at__lt=now - KEPT, critical_at=None)
    # An incident's page lists who was told of it.
    for activation in Activation.objects.all():
        old = old.exclude(key__startswith=notice_key(activation))
    Delivery.objects.filter(notice__in=old).delete()
    old.delete()
    for person in Person.objects.filter(username__in=USERNAMES):
        alerts = inbox(person).values_list("pk", flat=True)
        unread = alerts.filter(notice__created_at__gt=now - UNREAD_FOR)[:MOST_UNREAD]
        mark_read(person=person, delivery_ids=set(alerts) - set(unread), now=now)
