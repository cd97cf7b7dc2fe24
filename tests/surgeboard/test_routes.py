"""Checks that walk every route, so that a new one cannot be left out."""

import pytest
from django.test import Client

from facilities.models import JournalEntry
from tests.cast import api_as, pages_as
from tests.surgeboard.routes import filled, patterns

PUBLIC = {"/healthz", "/api/v1/schema/", "/api/v1/docs/"}
PUBLIC |= {
    "/setup/<slug:key>/",
    "/display/<slug:key>/",
    "/acknowledge/<str:signed>/",
}
PRIVATE = sorted(set(patterns()) - PUBLIC)
OF_A_PLACE = [route for route in PRIVATE if "<" in route]
OPEN_TO_NEIGHBORS = {
    "/regions/<slug:slug>/",
    "/regions/<slug:slug>/ems/",
    "/regions/<slug:slug>/beds/",
    "/regions/<slug:slug>/find-a-bed/",
    "/api/v1/regions/<slug:slug>/find-a-bed/",
    "/regions/<slug:slug>/wall/",
    "/regions/<slug:slug>/map/",
    "/hospitals/<code:code>/map-popup/",
    "/hospitals/<code:code>/",
    "/api/v1/facilities/<code:code>/specialties/",
    "/hospitals/<code:code>/worksheets/ranges/",
    "/api/v1/regions/<slug:slug>/",
    "/api/v1/regions/<slug:slug>/status/",
    "/api/v1/facilities/<code:code>/",
    "/api/v1/facilities/<code:code>/status/",
    "/api/v1/facilities/<code:code>/worksheet-ranges/",
    "/api/v1/regions/<slug:slug>/board.csv",
    "/api/v1/regions/<slug:slug>/board.xlsx",
    "/api/v1/regions/<slug:slug>/have.xml",
    "/api/v1/facilities/<code:code>/have.xml",
}


def answers(person, routes, records, methods=("get", "post", "patch")):
    pages, api = pages_as(person), api_as(person)
    written = JournalEntry.objects.count()
    found = {
        (route, method): getattr(api if route.startswith("/api/") else pages, method)(
            filled(route, records)
        ).status_code
        for route in routes
        for method in methods
    }
    assert JournalEntry.objects.count() == written
    return found


def test_every_route_needs_a_login(records):
    for route in PRIVATE:
        answer = Client().get(filled(route, records))
        assert answer.status_code == 401 or answer.url.startswith("/accounts/login/"), route


def test_someone_from_another_region_reads_and_changes_nothing(records, outsider):
    found = answers(outsider, OF_A_PLACE, records)
    unhidden = {key: status for key, status in found.items() if status not in (404, 405)}
    assert unhidden == {("/outbox/addresses/<int:pk>/", "post"): 403}  # whatever the id


@pytest.mark.parametrize("who", ["neighbor", "dispatcher"])
def test_a_neighbor_or_viewer_reads_statuses_alone(records, who, request):
    found = answers(request.getfixturevalue(who), OF_A_PLACE, records)
    allowed = {key for key, status in found.items() if status not in (403, 404, 405)}
    own_alerts = {key for key in allowed if key[0].endswith("/follow/")}
    assert allowed - own_alerts == {(route, "get") for route in OPEN_TO_NEIGHBORS}


def test_a_neighbor_does_not_learn_who_reported(records, neighbor, nurse):
    route = "/api/v1/facilities/0042/status/"
    assert api_as(nurse).get(route).json()["worksheet"]["reported_by"] == "nurse"
    assert api_as(neighbor).get(route).json()["worksheet"]["reported_by"] is None


def test_every_page_opens_for_the_administrator(records, administrator):
    found = answers(administrator, PRIVATE, records, methods=["get"])
    assert {key: status for key, status in found.items() if status not in (200, 302, 405)} == {}


def test_pages_are_not_stored_and_load_nothing_from_elsewhere(records, nurse):
    page = pages_as(nurse).get("/regions/harbor/")
    assert page["Cache-Control"] == "no-store"
    assert "default-src '" in page["Content-Security-Policy"]


def test_the_health_check_needs_no_login(db):
    assert Client().get("/healthz").json() == {"status": "ok"}
