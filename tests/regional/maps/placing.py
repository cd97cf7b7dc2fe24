from django.utils import timezone

from facilities.access import Actor
from statewide.services import report_status
from tests.cast import make_facility


def place(name, region, latitude=42.6, longitude=-73.8, **values):
    return make_facility(name, name, region, latitude=latitude, longitude=longitude, **values)


def divert(facility, state, **values):
    values = {"diversion": state, **values}
    report_status(actor=Actor.operator(), facility=facility, values=values, now=timezone.now())
