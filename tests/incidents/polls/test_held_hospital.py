from django.utils import timezone

from facilities.access import Actor
from facilities.db.timeouts import database_timeouts
from incidents.polls import services
from tests.alerts.telling import heard
from tests.cast import at
from tests.held_locks import held, needs_row_locks


@needs_row_locks
def test_a_hospital_whose_row_is_held_keeps_no_poll_from_going_out(
    transactional_db, region, hospital, nurse, neighbor
):
    cots = [{"label": "Spare cots", "type": "number"}]
    asked = {"region": region, "kind": "custom", "questions": cots, "due_at": at("11:05")}
    with held(hospital), database_timeouts(lock=1):
        poll = services.create_poll(actor=Actor.operator(), now=timezone.now(), **asked)
    assert poll.hospitals.count() == 2
    assert all("Spare cots" in heard(person)[-1] for person in (nurse, neighbor))
