from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from facilities.db.idempotency import RECEIPT_LIFETIME, KeyReusedError, run_idempotently
from facilities.tasks import forget_expired
from surge.models import Worksheet
from tests.cast import at, at_once, report


def submit(person, hospital, period="extra"):
    return run_idempotently(
        person=person,
        key="the key",
        request=period,
        act=lambda: str(report(hospital, period=period, by=person).pk),
        now=timezone.now(),
    )


@pytest.mark.django_db(transaction=True)
def test_twins_at_once_are_carried_out_once_and_get_one_answer(nurse, hospital):
    answers = at_once(*[lambda: submit(nurse, hospital)] * 3)

    assert answers == [str(Worksheet.objects.get().pk)] * 3


def test_a_key_belongs_to_one_person(nurse, supervisor, hospital):
    assert submit(nurse, hospital) != submit(supervisor, hospital)


def test_a_key_cannot_serve_another_request(nurse, hospital):
    submit(nurse, hospital)

    with pytest.raises(KeyReusedError):
        submit(nurse, hospital, "am")


def test_a_refused_request_leaves_its_key_free(nurse, hospital):
    with pytest.raises(ValidationError):
        submit(nurse, hospital, "pm")

    assert submit(nurse, hospital, "am") == str(Worksheet.objects.get().pk)


def test_a_key_is_forgotten_in_time(nurse, hospital, clock):
    first = submit(nurse, hospital)

    for extra_days, remembered in [(0, True), (1, False)]:
        clock(at("10:05") + RECEIPT_LIFETIME + timedelta(days=extra_days))
        forget_expired()
        assert (submit(nurse, hospital) == first) is remembered
