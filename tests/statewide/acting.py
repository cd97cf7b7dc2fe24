"""Short ways to report a status and to read how it stands."""

from django.utils import timezone

from facilities.access import Actor
from facilities.services.regions import change_region
from statewide.queries import statewide_status_of
from statewide.services import report_status

HOME = "/hospitals/0042/"
API = "/api/v1/facilities/0042/"
NORMAL = {"diversion": "open", "clinical": "normal", "facility_status": "normal"}


def say(facility, **values):
    return report_status(
        actor=Actor.operator(), facility=facility, values=values, now=timezone.now()
    )


def standing(facility):
    facility.refresh_from_db()
    return statewide_status_of(facility, timezone.now())


def choose(region, **values):
    change_region(
        actor=Actor.operator(),
        region=region,
        values={"follows_parent": False, **values},
        now=timezone.now(),
    )


def post(api, route, **body):
    return api.post(f"{API}{route}/", body, format="json")


def current(api):
    return api.get(API + "status/").json()
