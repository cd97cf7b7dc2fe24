"""A state's poll takes longer to write than a save waits for its hospital's lock."""

from django.db import transaction
from django.utils import timezone

from facilities.access import Actor
from facilities.db import locks
from incidents.polls import services
from tests.cast import at, at_once
from tests.held_locks import needs_row_locks


@needs_row_locks
def test_no_hospital_is_locked_while_a_polls_messages_are_written(
    transactional_db, region, hospital, monkeypatch
):
    def unlocked():
        with transaction.atomic():
            return locks.lock_available([hospital.pk])

    def notify(*arguments):
        free.extend(at_once(unlocked))
        return []

    free = []
    monkeypatch.setattr(services, "notify_hospitals", notify)
    cots = [{"label": "Spare cots", "type": "number"}]
    asked = {"region": region, "kind": "custom", "questions": cots, "due_at": at("11:05")}
    services.create_poll(actor=Actor.operator(), now=timezone.now(), **asked)
    assert free == [{hospital.pk}]
