"""What a region does for many hospitals goes ahead while one hospital's row is stuck."""

from datetime import timedelta

import pytest
from django.utils import timezone

from facilities.access import Actor
from incidents.polls import services as polls
from tests.cast import make_person, pages_as
from tests.held_locks import held, needs_row_locks
from tests.reading import submit, text_of

pytestmark = [needs_row_locks, pytest.mark.django_db(transaction=True)]


def test_a_level_is_set_for_the_rest_and_the_stuck_one_is_named(hospital, next_door, region):
    officer = pages_as(make_person("officer", "health_officer", region))
    with held(hospital):
        saved = submit(
            officer, "/regions/harbor/surge/many/", level=3, reason="Quake", everywhere="on"
        )
    assert "at 1 hospital. Not changed: Mercy General." in text_of(officer.get(saved.url))
    assert (hospital.activations.count(), next_door.activations.get().level) == (0, 3)


def test_a_poll_can_be_closed(hospital, region):
    by, now = Actor.operator(), timezone.now()
    poll = polls.create_poll(
        actor=by, region=region, kind="mci", due_at=now + timedelta(hours=1), now=now
    )
    with held(hospital):
        assert polls.close_poll(actor=by, poll=poll, now=now).closed_at == now
