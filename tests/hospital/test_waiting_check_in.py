"""A check-in that waited for a connection must not make an old status look new."""

import pytest

from facilities.web.forms.idempotency import AGE_FIELD, WAIT_FIELD
from surge.models import Worksheet
from tests.cast import QUIET, at
from tests.reading import fields_of, text_of
from tests.statewide.acting import HOME, NORMAL, say, standing

FORM = HOME + "check-in/"
COUNTS = QUIET._asdict() | {"waiting": 1, "critical": 0, "ambulances_waiting": 0}


@pytest.fixture
def sent_late(pages, hospital, clock):
    """Saved at 10:10, and it arrives two hours later."""
    say(hospital, **NORMAL)
    fields = fields_of(pages.get(FORM)) | COUNTS | {AGE_FIELD: 7200, WAIT_FIELD: 7200}
    clock(at("12:10"))
    return fields


def test_it_confirms_the_statuses_as_of_when_it_was_saved(pages, hospital, sent_late):
    assert pages.post(FORM, sent_late).status_code == 302
    assert standing(hospital).confirmed_at == at("10:10")


def test_it_leaves_a_colleagues_later_confirmation(pages, hospital, sent_late):
    say(hospital, **NORMAL)
    assert pages.post(FORM, sent_late).status_code == 302
    assert standing(hospital).confirmed_at == at("12:10")


def test_it_asks_before_starting_a_diversion(pages, hospital, sent_late):
    asked = pages.post(FORM, sent_late | {"diversion": "full"})
    assert "This has waited since 10:10 EST to be sent" in text_of(asked)
    assert not Worksheet.objects.exists()
    pages.post(FORM, fields_of(asked) | {AGE_FIELD: 7200})
    assert standing(hospital).value("diversion_until") == at("14:10")
    assert Worksheet.objects.get().observed_at == at("10:10")
