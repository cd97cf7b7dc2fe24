from django.db.models import QuerySet

from alerts.models import INBOX, Delivery
from facilities.models import Person


def inbox(person: Person) -> QuerySet[Delivery]:
    mine = Delivery.objects.filter(channel=INBOX, person=person)
    return mine.select_related("notice").order_by("-id")


def unread_count(person: Person) -> int:
    return inbox(person).filter(read_at=None).count()
