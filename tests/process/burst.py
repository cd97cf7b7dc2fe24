"""Run as a script: add hospitals, or send a burst of their reports and stay up as a server does."""

import os
import signal
import sys

import django

HOSPITALS = 4


def add_hospitals():
    from facilities.management.base import migrate
    from tests.cast import make_facility, make_person, make_region

    migrate()
    region = make_region("Empire")
    make_person("dispatcher", "viewer", region)
    for number in range(HOSPITALS):
        make_facility(str(number), f"Hospital {number}", region)


def send(code, reports):
    """The last report puts the hospital on diversion, of which only a follower can alert."""
    from django.utils import timezone

    from facilities.access import Actor
    from facilities.models import Facility
    from statewide.services import report_status

    facility = Facility.objects.get(code=code)
    for values in [*({"beds_medsurg": n} for n in range(1, int(reports))), {"diversion": "full"}]:
        report_status(actor=Actor.operator(), facility=facility, values=values, now=timezone.now())
    print("Sent.", flush=True)
    signal.pause()


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "surgeboard.settings"
    django.setup()
    {"add_hospitals": add_hospitals, "send": send}[sys.argv[1]](*sys.argv[2:])
