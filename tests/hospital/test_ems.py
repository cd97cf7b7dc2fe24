import pytest

from tests.cast import api_as, at, pages_as
from tests.reading import text_of
from tests.statewide.acting import HOME, NORMAL, choose, current, post, say

BOARDS = "/regions/harbor/", "/regions/harbor/ems/", "/regions/harbor/wall/"


def ambulances(page):
    """What a page says of the hospital's ambulances, which follows its name."""
    return text_of(page).rpartition("Mercy General")[2].strip()


def test_a_hospital_that_has_never_reported_is_not_open(api, pages, clock):
    clock(at("10:30"))
    now = current(api)
    assert (now["ems"], now["status"], now["ed_impact"]) == (None, None, None)
    assert now["overdue"] == ["worksheet"]
    assert "Ambulances: Not reported" in text_of(pages.get(HOME))
    for url in BOARDS:
        assert ambulances(pages.get(url)).startswith("Not reported")


@pytest.mark.parametrize("why", ["evacuating", "closed", "disaster"])
@pytest.mark.parametrize("diversion", ["open", "full"])
def test_a_closure_outranks_the_diversion_everywhere_however_old(
    api, hospital, region, supervisor, neighbor, clock, why, diversion
):
    choose(region, reopen_diversions=True)
    say(hospital, **NORMAL | {"diversion": diversion})
    if why == "disaster":
        post(api_as(supervisor), "internal-disasters", cause="Fire")
    else:
        say(hospital, facility_status=why, facility_comment="Fire")
    clock(at("10:05", "2027-01-14"))
    pages, next_door = pages_as(supervisor), pages_as(neighbor)

    feed = api.get("/api/v1/regions/harbor/status/").json()
    assert feed["facilities"][0] == current(api)
    assert (current(api)["ems"], feed["summary"]["ems"]["closed"]) == ("closed", 1)
    assert current(api)["ems_reason"].endswith(": Fire")
    assert "Ambulances: Closed" in text_of(pages.get(HOME))
    for url in (*BOARDS, "/hospitals/0043/"):
        assert ambulances(next_door.get(url)).startswith("Closed")
