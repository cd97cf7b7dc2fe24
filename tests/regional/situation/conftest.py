import pytest
from django.utils import timezone

from facilities.access import Actor
from statewide.services import report_status


@pytest.fixture
def say():
    def statuses(facility, **values):
        report_status(actor=Actor.operator(), facility=facility, values=values, now=timezone.now())

    return statuses
