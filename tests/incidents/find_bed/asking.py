"""Short ways to set a hospital up, and to ask for a bed."""

from edimpact.services.specialties import report_specialty
from statewide.services import report_status
from tests.bscet.counting import as_server
from tests.cast import make_facility

PAGE = "/regions/harbor/find-a-bed/"
ROUTE = "/api/v1" + PAGE


def say(facility, **values):
    report_status(values=values, **as_server(facility))


def specialty(facility, key, status, **times):
    report_specialty(specialty=key, status=status, **times, **as_server(facility))


def open_hospital(region, name, beds=5, **details):
    facility = make_facility(name.lower(), name, region, **details)
    say(facility, diversion="open", beds_medsurg=beds)
    return facility


def verdict(api, facility, **query):
    """The list that a hospital is in, and the codes of its reasons."""
    answer = api.get(ROUTE, query).json()
    [found] = [
        (name, *(reason["code"] for reason in each["reasons"]))
        for name in answer["counts"]
        for each in answer[name]
        if each["code"] == facility.code
    ]
    return found
