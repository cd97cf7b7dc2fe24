"""Short ways to run the surge plan at the usual hospital."""

from django.urls import reverse
from django.utils import timezone

from facilities.access import Actor
from hospital.tasks import watch_clock, watch_journal
from surgeplan.services.activations import change_level

API = "/api/v1/facilities/0042/"


def url(name, *more):
    return reverse(name, args=["0042", *more])


def set_level(facility, level, by=None, **more):
    actor = Actor(by, "page") if by else Actor.operator()
    return change_level(
        actor=actor, facility=facility, level=level, reason="Bus crash", now=timezone.now(), **more
    ).activation


def post_level(api, level, **more):
    body = {"level": level, "reason": "Bus crash", **more}
    return api.post(API + "activations/", body, format="json")


def status(api):
    return api.get(API + "status/").json()


def sweep():
    watch_journal()
    watch_clock()
