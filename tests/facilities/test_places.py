from datetime import time

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone

from facilities.access import Actor
from facilities.models import Facility, JournalEntry, Region
from facilities.services.regions import add_region, change_region
from facilities.services.registry import FacilityChange, save_facilities, save_facility
from tests.cast import at, at_once, change_facility, make_facility, make_region


def set_region(region, by=None, **values):
    return change_region(actor=Actor(by, "page"), region=region, values=values, now=timezone.now())


def save(by, facility, **values):
    return save_facility(actor=Actor(by, "page"), facility=facility, values=values, now=at("10:05"))


def am_hours():
    return {region.name: region.am_time.hour for region in Region.objects.all()}


def test_settings_pass_down_to_regions_old_and_new(state, region):
    make_region("Kings", region)

    set_region(state, am_time=time(8))
    make_region("Queens", region)

    assert am_hours() == {"Empire": 8, "Harbor": 8, "Kings": 8, "Queens": 8}
    assert JournalEntry.objects.get(action="region.changed").data == {
        "am_time": ["10:00:00", "08:00:00"]
    }


def test_a_region_keeps_its_own_settings_until_it_follows_again(state, region, coordinator):
    make_region("Kings", region)
    set_region(region, coordinator, follows_parent=False, am_time=time(9))
    set_region(state, am_time=time(8))
    assert am_hours() == {"Empire": 8, "Harbor": 9, "Kings": 9}

    set_region(region, coordinator, follows_parent=True, am_time=time(9))

    assert am_hours() == {"Empire": 8, "Harbor": 8, "Kings": 8}


def test_a_change_of_settings_refreshes_the_boards_below(state, hospital):
    before = Facility.objects.get().stamp

    set_region(state, overdue_minutes=10)

    assert Facility.objects.get().stamp != before


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"pm_time": time(9)}, "pm_time"),
        ({"pm_time": time(11, 59)}, "pm_time"),
        ({"overdue_minutes": 0}, "overdue_minutes"),
        ({"overdue_minutes": 61}, "escalate_minutes"),
        ({"escalate_minutes": 300}, "escalate_minutes"),
        ({"time_zone": "Eastern"}, "time_zone"),
        ({"name": ""}, "name"),
    ],
)
def test_settings_that_cannot_work_are_refused(state, values, field):
    with pytest.raises(ValidationError) as refusal:
        set_region(state, **values)

    assert list(refusal.value.message_dict) == [field]


def test_regions_are_changed_and_added_only_from_above(state, region, supervisor, coordinator):
    for person, place in [(supervisor, region), (coordinator, state)]:
        with pytest.raises(PermissionDenied):
            set_region(place, person, name="Mine")
    for person, parent in [(supervisor, region), (coordinator, state), (coordinator, None)]:
        with pytest.raises(PermissionDenied):
            actor = Actor(person, "page")
            add_region(actor=actor, name="Mine", parent=parent, time_zone="UTC", now=at("10:05"))


def test_regions_of_one_name_get_slugs_of_their_own(state, region):
    others = [make_region("Harbor", region), make_region("Harbor"), make_region("東京")]

    assert [other.slug for other in others] == ["harbor-harbor", "harbor-2", "region"]


def test_sub_regions_of_one_parent_never_share_a_name(state, region):
    with pytest.raises(ValidationError, match="already has a sub-region"):
        make_region("HARBOR", state)
    with pytest.raises(ValidationError, match="already has a sub-region"):
        set_region(make_region("North", state), name="harbor")

    assert set_region(region, name="HARBOR").name == "HARBOR"


def test_regions_nest_only_so_deep(state):
    for depth in range(1, Region.MAX_DEPTH):
        state = make_region(f"Level {depth}", state)

    with pytest.raises(ValidationError, match="at most 8 deep"):
        make_region("Too deep", state)


def test_a_blank_time_zone_is_the_regions(far_away):
    assert far_away.time_zone == "America/Phoenix"
    change_facility(far_away, time_zone="UTC")

    assert change_facility(far_away, time_zone="").time_zone == "America/Phoenix"
    assert JournalEntry.objects.latest("id").data == {"time_zone": ["UTC", "America/Phoenix"]}


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"code": "0043"}, "code"),
        ({"code": "a/b"}, "code"),
        ({"code": ".."}, "code"),
        ({"name": "Mercy\r\nBcc: b@example.org"}, "name"),
        ({"time_zone": "Mars/Olympus"}, "time_zone"),
        ({"latitude": 40.7}, "longitude"),
        ({"latitude": 91, "longitude": 0}, "latitude"),
        ({"latitude": 0, "longitude": float("nan")}, "longitude"),
    ],
)
def test_a_bad_detail_is_refused_on_its_field(hospital, next_door, values, field):
    with pytest.raises(ValidationError) as refusal:
        change_facility(hospital, **values)

    assert list(refusal.value.message_dict) == [field]


def test_only_what_differs_is_journaled(supervisor, hospital):
    for _ in range(2):
        save(supervisor, hospital, code="0042", active=True, phone="555-0100")

    noted = JournalEntry.objects.get(action="facility.changed")
    assert (noted.person, noted.data) == (supervisor, {"phone": ["555-0142", "555-0100"]})


def test_a_supervisor_cannot_recode_move_or_deactivate_their_hospital(supervisor, hospital, state):
    for values in ({"code": "1"}, {"region": state}, {"active": False}):
        with pytest.raises(PermissionDenied):
            save(supervisor, hospital, **values)


def test_a_coordinator_adds_and_moves_hospitals_within_their_region(coordinator, region, state):
    county = make_region("Kings", region)
    added = save(coordinator, None, code="1", name="Bayside", region=region)

    assert save(coordinator, added, region=county).region == county
    with pytest.raises(PermissionDenied):
        save(coordinator, added, region=state)
    with pytest.raises(PermissionDenied):
        save(coordinator, None, code="2", name="Upstate", region=state)


def test_a_batch_keeps_leading_zeros_and_refuses_a_repeated_code(region):
    changes = [
        FacilityChange(None, {"code": code, "name": "Bayside", "region": region})
        for code in ("7", "007", "7")
    ]

    outcomes = save_facilities(actor=Actor.operator(), changes=changes, now=timezone.now())

    assert [facility.code for facility in Facility.objects.all()] == ["7", "007"]
    assert outcomes[2].messages == ["Another facility has this code."]


@pytest.mark.django_db(transaction=True)
def test_one_code_added_twice_at_once_is_stored_once(region):
    def add():
        try:
            return make_facility("1", "Bayside", region).name
        except ValidationError as refusal:
            return refusal.messages[0]

    assert sorted(at_once(add, add)) == ["Another facility has this code.", "Bayside"]
