import pytest
from django.core.exceptions import PermissionDenied
from django.http import Http404

from facilities.access import Actor
from facilities.models import Facility, Region
from facilities.roles import Permission
from tests.cast import change_facility, make_facility, make_person, make_region

SEE = {"VIEW_STATUS"}
REPORT = SEE | {"VIEW_HISTORY", "REPORT"}
SUPERVISE = REPORT | {"PLAN_BEDS", "DECLARE", "MANAGE", "ACTIVATE"}
COORDINATE = SUPERVISE - {"ACTIVATE"} | {"REGISTER", "POLL", "SUPPLY"}
OFFICER = COORDINATE | {"ACTIVATE", "ACTIVATE_REGION"}
HOSPITAL_ROLES = ["viewer", "reporter", "bed_manager", "supervisor"]


def allowed(person, place):
    """What the person may do there, on which the check and the scoped query must agree."""
    actor = Actor(person, "page")
    scoped = actor.facilities if isinstance(place, Facility) else actor.regions
    permitted = {permission.name for permission in Permission if actor.may(permission, place)}
    assert permitted == {p.name for p in Permission if place in scoped(p)}
    return permitted


def grantable(person, place):
    return [role.key for role in Actor(person, "page").grantable_roles(place)]


@pytest.mark.parametrize(
    ("role", "may"),
    [
        ("viewer", SEE),
        ("reporter", REPORT),
        ("bed_manager", REPORT | {"PLAN_BEDS"}),
        ("supervisor", SUPERVISE),
    ],
)
def test_a_hospital_role_acts_at_home_and_sees_the_neighbors(
    role, may, hospital, next_door, region, state, far_away
):
    person = make_person("someone", role, hospital)

    assert allowed(person, hospital) == may
    assert allowed(person, next_door) == allowed(person, region) == SEE
    assert allowed(person, state) == allowed(person, far_away) == set()


@pytest.mark.parametrize(
    ("role", "may"), [("viewer", SEE), ("coordinator", COORDINATE), ("health_officer", OFFICER)]
)
def test_a_regional_role_covers_all_below_it_and_nothing_above_or_beside(role, may, region, state):
    county = make_region("Kings", region)
    below = make_facility("1", "Kings County", county)
    beside = make_facility("2", "Upstate", make_region("North", state))
    person = make_person("someone", role, region)

    assert [allowed(person, place) for place in (region, county, below)] == [may] * 3
    assert allowed(person, state) == allowed(person, beside) == set()


def test_a_region_does_not_cover_one_whose_id_starts_the_same(state, far_away, administrator):
    Region.objects.filter(pk=far_away.region_id).update(path=f"/{state.pk}0/")
    administrator.is_superuser = False

    assert allowed(administrator, Facility.objects.get()) == set()


def test_a_neighbor_sees_status_but_not_history(neighbor, hospital):
    actor = Actor(neighbor, "page")

    assert actor.facility("0042", Permission.VIEW_STATUS) == hospital
    with pytest.raises(PermissionDenied):
        actor.facility("0042", Permission.VIEW_HISTORY)


def test_an_outsider_is_not_told_that_a_place_exists(outsider, hospital):
    actor = Actor(outsider, "page")

    with pytest.raises(Http404):
        actor.facility("0042", Permission.REPORT)
    with pytest.raises(Http404):
        actor.region("harbor", Permission.VIEW_STATUS)


def test_someone_with_no_role_sees_nothing(nurse, hospital):
    nurse.grants.all().delete()

    assert allowed(nurse, hospital) == allowed(nurse, hospital.region) == set()


def test_several_roles_each_keep_to_their_place(nurse, hospital, next_door, far_away):
    make_person("nurse", "supervisor", far_away)

    assert [allowed(nurse, f) for f in (hospital, next_door, far_away)] == [REPORT, SEE, SUPERVISE]
    assert (grantable(nurse, hospital), grantable(nurse, far_away)) == ([], HOSPITAL_ROLES)


def test_staff_of_an_inactive_hospital_no_longer_see_the_neighbors(nurse, hospital, next_door):
    change_facility(hospital, active=False)

    assert (allowed(nurse, hospital), allowed(nurse, next_door)) == (REPORT, set())


def test_the_administrator_reaches_everything(administrator, far_away):
    assert allowed(administrator, far_away) == {permission.name for permission in Permission}


def test_the_roles_on_offer_go_no_higher_than_ones_own(supervisor, coordinator, outsider, hospital):
    region = hospital.region

    assert grantable(supervisor, hospital) == grantable(coordinator, hospital) == HOSPITAL_ROLES
    assert grantable(coordinator, region) == ["viewer", "coordinator"]
    assert grantable(supervisor, region) == grantable(outsider, hospital) == []


def test_roles_are_read_in_one_query(nurse, hospital, far_away, django_assert_num_queries):
    make_person("nurse", "coordinator", far_away.region)
    actor = Actor(nurse, "page")

    with django_assert_num_queries(1):
        assert actor.may(Permission.REPORT, hospital)
        assert actor.may(Permission.MANAGE, far_away)
        assert actor.zone.key == "America/New_York"
