import pytest
from django.utils import timezone
from rest_framework.test import APIClient

from facilities.access import Actor
from facilities.models import Region
from facilities.services.tokens import revoke_token
from tests.cast import api_as

FACILITIES = "/api/v1/facilities/"
NEW = {"code": "007", "name": "Bayside", "region": "harbor"}


@pytest.fixture
def api(coordinator):
    return api_as(coordinator)


def test_a_coordinator_adds_reads_and_changes_a_facility(api):
    added = api.post(FACILITIES, NEW | {"licensed_beds": 120, "latitude": 40.7, "longitude": -74})
    assert added.status_code == 201
    assert added.json()["time_zone"] == "America/New_York"
    assert added.json()["active"] is True
    assert api.get(FACILITIES + "007/").json() == added.json()

    changed = api.patch(FACILITIES + "007/", {"active": False})
    assert changed.json() == added.json() | {"active": False}
    assert api.get(FACILITIES, {"active": "true"}).json()["results"] == []
    assert api.get(FACILITIES, {"active": "false"}).json()["results"] == [changed.json()]


@pytest.mark.parametrize(
    "changes",
    [
        {"code": "0042"},
        {"code": "a/b"},
        {"name": "Two\nlines"},
        {"name": "Nul\0"},
        {"region": "mesa"},
        {"region": "\0"},
        {"region": {"slug": "harbor"}},
        {"time_zone": "Eastern"},
        {"licensed_beds": 2.5},
        {"beds": 3},
    ],
)
def test_a_refused_facility_names_the_field(api, hospital, far_away, changes):
    answer = api.post(FACILITIES, NEW | changes)
    assert (answer.status_code, list(answer.json())) == (400, list(changes))


def test_a_supervisor_changes_details_but_not_who_sees_the_hospital(supervisor):
    api = api_as(supervisor)
    assert api.patch(FACILITIES + "0042/", {"phone": "555-0100"}).status_code == 200
    assert api.patch(FACILITIES + "0042/", {"active": False}).status_code == 403
    assert api.post(FACILITIES, NEW).status_code == 403


def test_lists_hold_only_what_the_caller_may_see(api, hospital, far_away):
    assert [f["code"] for f in api.get(FACILITIES).json()["results"]] == ["0042"]
    assert [r["slug"] for r in api.get("/api/v1/regions/").json()["results"]] == ["harbor"]
    assert api.get(FACILITIES, {"region": "mesa"}).status_code == 404


def test_a_sub_region_follows_its_parent_unless_given_times(api):
    def add(**body):
        return api.post("/api/v1/regions/", {"parent": "harbor", **body})

    assert add(name="North").json()["am_time"] == "10:00:00"
    assert add(name="South", am_time="08:00").json()["am_time"] == "08:00:00"
    assert list(add(name="West", am_time="17:00").json()) == ["pm_time"]
    assert not Region.objects.filter(name="West").exists()
    assert add(name="Top", parent=None).status_code == 403


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer nonsense", "Bearer \xff\0", "Token abc"])
def test_a_missing_or_wrong_token_gets_401(db, header):
    answer = APIClient().get(FACILITIES, headers={"Authorization": header})
    assert (answer.status_code, answer["WWW-Authenticate"]) == (401, "Bearer")


def test_a_revoked_token_stops_working_at_once(api, coordinator):
    revoke_token(actor=Actor.operator(), token=coordinator.api_tokens.get(), now=timezone.now())
    assert api.get(FACILITIES).status_code == 401


@pytest.mark.parametrize(
    ("body", "status"),
    [
        pytest.param(b"{", 400, id="broken"),
        pytest.param(b"[]", 400, id="a list"),
        pytest.param(b"\xff\xfe", 400, id="not UTF-8"),
        pytest.param(b'{"a":' * 500 + b"1" + b"}" * 500, 400, id="deep"),
        pytest.param(b'{"a":"' + b"x" * 3_000_000 + b'"}', 413, id="large"),
    ],
)
def test_a_body_that_cannot_be_read_gets_a_plain_refusal(api, body, status):
    answer = api.post(FACILITIES, body, content_type="application/json")
    assert (answer.status_code, list(answer.json())) == (status, ["detail"])


def test_a_route_without_its_slash_says_so_in_json(api):
    assert "slash" in api.post("/api/v1/facilities/0042/worksheets", {}).json()["detail"]
