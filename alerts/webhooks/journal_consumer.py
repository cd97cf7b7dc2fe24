"""The journal consumer that queues webhooks' messages.

A webhook keeps its own position in the journal, and gets its next message only when the last has
been accepted. So changes arrive in order, and a dead receiver holds one row of the outbox.
"""

from contextlib import suppress
from datetime import datetime

from django.db import transaction
from django.db.models import Max, Q, QuerySet
from django.http import Http404

from alerts.models import Webhook
from alerts.webhooks import pushes, queries, services
from facilities import fault_isolation, journal
from facilities.access import Actor
from facilities.changes import feed
from facilities.changes.actions import KIND_OF
from facilities.models import JournalEntry

CHANGES_A_MESSAGE = 100
# A webhook with nothing to send advances only once it is this many entries behind. Advancing every
# idle webhook past each change elsewhere would cost a write apiece.
WORTH_PASSING = 1000
ROLE_LOST = "Its owner no longer manages this place."
_IMPORTED = Q(data__has_key="imported") & Q(data__imported=True)


def consume_journal(*, now: datetime) -> None:
    running = Webhook.objects.filter(paused_because="")
    webhooks = list(running.select_related("owner", "facility__region", "region"))
    newest = journal.newest_position() if webhooks else 0
    fault_isolation.run_each_isolated(
        "feed_webhooks", webhooks, lambda each: _advance(each, newest, now)
    )


def _advance(webhook: Webhook, newest: int, now: datetime) -> None:
    reader = queries.reader_for(webhook)
    if reader is None:
        with suppress(Http404):  # removed meanwhile
            services.pause(actor=Actor.system(), webhook=webhook, because=ROLE_LOST, now=now)
    elif webhook.position < newest:
        _store_next(webhook, reader, newest, now)


def _store_next(webhook: Webhook, reader: Actor, newest: int, now: datetime) -> None:
    if pushes.undelivered(webhook).filter(push__test=False).exists():
        return
    entries = _wanted(webhook, reader, newest)
    page = feed.read_changes(
        reader, entries, after=webhook.position, through=newest, limit=CHANGES_A_MESSAGE
    )
    if not page.changes and newest - webhook.position < WORTH_PASSING:
        return
    with transaction.atomic():
        # Of two consumers that read the same changes, only one finds the position unmoved.
        unmoved = Webhook.objects.filter(
            pk=webhook.pk, position=webhook.position, paused_because=""
        )
        if unmoved.update(position=page.reached) and page.changes:
            pushes.enqueue(webhook, page.changes, now)


def _wanted(webhook: Webhook, reader: Actor, newest: int) -> QuerySet[JournalEntry]:
    """Return the journal entries that a webhook is to be sent.

    Of imported entries, only each hospital's last of each action is included, so that live changes
    do not wait behind a file's rows.
    """
    actions = [action for action, kind in KIND_OF.items() if kind.key in webhook.kinds]
    entries = feed.visible_entries(reader, [webhook.place]).filter(action__in=actions)
    imported = entries.filter(_IMPORTED, position__gt=webhook.position, position__lte=newest)
    last = imported.values("facility", "action").annotate(last=Max("position")).values("last")
    return entries.filter(~_IMPORTED | Q(position__in=last))
