"""Coordinates and time zones, in files, in the API and on the hospital's form."""

import pytest
from django.core.management import call_command

from facilities.locations.areas import AREAS
from facilities.locations.plausibility import Location, check_coordinates
from facilities.locations.states import STATES
from facilities.locations.time_zones import same_clock
from facilities.locations.zone_lookup import zone_at
from facilities.models import Facility, JournalEntry
from facilities.validators import time_zone_names
from tests.cast import api_as, change_facility, make_facility, make_region, pages_as
from tests.exchange.uploads.walking import AT_REGION, Walk
from tests.reading import fields_of, submit, text_of

pytestmark = pytest.mark.django_db
EASTERN, CENTRAL, MOUNTAIN = "America/New_York", "America/Chicago", "America/Denver"
POINTS = "code,name,state,latitude,longitude\n"
ADD, SETTINGS = "/regions/harbor/hospitals/add/", "/hospitals/0042/settings/"


@pytest.fixture
def load(tmp_path, capsys):
    def run(content, *options):
        (path := tmp_path / "facilities.csv").write_text(content)
        call_command("import_facilities", path, "--region", "harbor", *options)
        return capsys.readouterr().out

    return run


def zones():
    return dict(Facility.objects.values_list("code", "time_zone"))


def point(code):
    return Facility.objects.values_list("latitude", "longitude").get(code=code)


def test_every_state_has_an_extent_and_real_zones():
    assert AREAS.keys() == STATES.keys()
    for state, area in AREAS.items():
        assert set(area.zones) <= time_zone_names(), state
        if len(area.zones) == 1 and state != "YT":  # the middle of its extent is outside it
            middle = zone_at((area.south + area.north) / 2, (area.west + area.east) / 2)
            assert middle is None or same_clock(middle, area.zones[0]), state


def test_a_hospital_with_no_coordinates_takes_its_states_zone_and_is_named(load):
    said = load(
        f"{POINTS}1,Fir,Ohio,,\n2,Oak,PR,,\n3,Elm,IA,41.6,-93.6\n4,Ash,IA,42,-91.7\n5,Yew,,,"
    )
    assert zones() == {"1": EASTERN, "2": "America/Puerto_Rico", **dict.fromkeys("345", CENTRAL)}
    assert '  America/New_York, from the state: "Fir (1)".\n' in said
    assert '  America/Puerto_Rico, from the state: "Oak (2)".\n' in said
    assert '  America/Chicago, from the region: "Yew (5)".\n' in said
    assert "Elm" not in said


def test_in_a_state_with_two_zones_located_neighbors_decide(load, region):
    make_facility(
        "0", "Stored", region, state="TX", city="El Paso", latitude=31.8, longitude=-106.4
    )
    said = load(
        "code,name,state,zip,county,city,latitude,longitude\n"
        "1,Located,TN,37301,Hamilton County,,35.05,-85.3\n"
        "2,By ZIP,TN,37301-1234,,,,\n"
        "3,By county,Tennessee,,HAMILTON,,,\n"
        "4,By city,TX,,,el paso,,\n"
        "5,Namesake,TX,,Hamilton,,,\n"
        "6,Panhandle,FL,32501,,,,\n"
    )
    assert [zones()[code] for code in "23456"] == [EASTERN, EASTERN, MOUNTAIN, CENTRAL, CENTRAL]
    assert 'America/Denver, from hospitals in the same city: "By city (4)"' in said
    assert 'from the main zone of a state with several: "Namesake (5)"' in said


@pytest.mark.parametrize(("other", "zone"), [("TX", MOUNTAIN), ("NM", CENTRAL)])
def test_a_region_within_one_such_state_knows_its_own_zone(load, other, zone):
    make_region("Harbor", time_zone=MOUNTAIN)
    load(f"{POINTS}1,Fir,TX,,\n2,Oak,{other},,\n")
    assert zones()["1"] == zone


def test_later_coordinates_correct_an_assumed_zone_and_never_a_stated_one(load):
    load("code,name,state,time_zone\n1,Fir,TX,\n2,Oak,TX,America/Chicago\n3,Elm,TX,\n")
    assert "1 unchanged" in load("code,name,time_zone\n3,,America/Chicago\n")
    later = POINTS + "".join(f"{code},,,31.8,-106.4\n" for code in "123")
    said = load(later)
    assert zones() == {"1": MOUNTAIN, "2": CENTRAL, "3": CENTRAL}
    assert 'America/Denver in place of America/Chicago, from the coordinates: "Fir (1)"' in said
    assert 'America/Chicago, where America/Denver is likely: "Oak (2)", "Elm (3)"' in said
    entries = JournalEntry.objects.count()
    assert "3 unchanged" in load(later) and JournalEntry.objects.count() == entries


def test_a_zone_from_the_flag_is_stated(load):
    load(f"{POINTS}1,Fir,TX,,\n", "--time-zone", CENTRAL)
    load(f"{POINTS}1,Fir,TX,31.8,-106.4\n")
    assert zones() == {"1": CENTRAL}


def test_a_wrong_or_removed_point_does_not_undo_the_zone_of_a_good_one(region):
    fir = make_facility("1", "Fir", region, state="TX", latitude=31.8, longitude=-106.4)
    assert change_facility(fir, longitude=106.4).time_zone == MOUNTAIN
    assert change_facility(fir, latitude=None, longitude=None).time_zone == MOUNTAIN
    assert change_facility(fir, state="OH").time_zone == EASTERN


def test_impossible_coordinates_in_a_file_are_left_out_and_set_no_zone(load):
    said = load(f"{POINTS}1,Fir,OH,-83,40\n2,Oak,OH,40,83\n3,Elm,OH,0,0\n4,Ash,OH,34.05,-118.2\n")
    assert set(zones().values()) == {EASTERN}
    assert [point(code) for code in "1234"] == [*[(None, None)] * 3, (34.05, -118.2)]
    assert (
        'Check row 2, "Fir". The coordinates -83, 40 are far from Ohio. '
        "Latitude and longitude may be swapped. They are left out.\n"
    ) in said
    assert "far from Ohio. The longitude may have the wrong sign." in said
    assert "Took the coordinates 0, 0 as unknown: row 4." in said
    assert "34.05, -118.2 are far from Ohio. They set no time zone." in said


@pytest.mark.parametrize("cells", ["0,0", "40,83"])
def test_they_do_not_replace_good_ones(load, cells):
    load(f"{POINTS}1,Fir,OH,40,-83\n")
    assert "1 unchanged" in load(f"{POINTS}1,Fir,OH,{cells}\n")


@pytest.mark.parametrize(
    ("state", "latitude", "longitude", "zone", "said"),
    [
        ("AK", 52.8, 173.2, None, None),  # beyond 180°
        ("GU", 13.5, 144.8, EASTERN, None),
        ("", 13.5, 144.8, EASTERN, None),
        ("", 42.9, 74.6, None, None),
        ("NY", 40.7, -74.2, None, None),  # just over the line
        ("", 42.9, 74.6, EASTERN, "wrong sign"),
        ("", -74, 40.7, None, "in Antarctica. Latitude and longitude may be swapped"),
        ("AS", 14.3, -170.7, None, "latitude may have the wrong sign"),
        ("NY", 0, -74, None, "far from New York"),
    ],
)
def test_which_points_are_questioned(state, latitude, longitude, zone, said):
    unlikely = check_coordinates(Location(state, latitude=latitude, longitude=longitude), zone)
    assert said in unlikely.message if said else unlikely is None


def test_the_browsers_preview_questions_a_point_and_names_an_assumed_zone(coordinator):
    walk = Walk(coordinator, AT_REGION, "facilities", f"{POINTS}1,Fir,IA,41.6,93.6\n").confirm()
    assert "41.6, 93.6 are far from Iowa" in walk.text
    assert 'America/Chicago, from the state: "Fir (1)"' in walk.text
    walk.apply()
    assert (zones(), point("1")) == ({"1": CENTRAL}, (None, None))


def test_the_browser_asks_for_no_zone_when_the_file_has_states(coordinator):
    Walk(coordinator, AT_REGION, "facilities", "code,name,state\n1,Fir,IA\n").confirm().apply()
    assert zones() == {"1": CENTRAL}


def test_the_api_warns_of_an_unlikely_point_and_takes_zero_as_unknown(coordinator):
    api, address = api_as(coordinator), "/api/v1/facilities/"
    new = {"code": "1", "name": "Fir", "region": "harbor", "state": "TX"}
    added = api.post(address, new | {"latitude": 31.8, "longitude": 106.4}).json()
    assert (added["time_zone"], added["time_zone_assumed"]) == (CENTRAL, True)
    assert [warning["code"] for warning in added["warnings"]] == ["unlikely_coordinates"]

    mended = api.patch(f"{address}1/", {"longitude": -106.4}).json()
    assert (mended["time_zone"], mended["warnings"]) == (MOUNTAIN, [])
    zero = api.patch(f"{address}1/", {"latitude": 0, "longitude": 0}).json()
    assert (zero["latitude"], zero["longitude"], zero["time_zone"]) == (None, None, MOUNTAIN)

    api.patch(f"{address}1/", {"time_zone": MOUNTAIN})
    moved = api.patch(f"{address}1/", {"latitude": 32.8, "longitude": -96.8}).json()
    assert (moved["time_zone"], moved["time_zone_assumed"]) == (MOUNTAIN, False)


@pytest.mark.parametrize(
    ("typed", "question", "stored"),
    [
        ({"latitude": "-74", "longitude": "40.7"}, "may be swapped", (-74, 40.7)),
        ({"latitude": "0", "longitude": "0"}, "will be left blank", (None, None)),
        ({"time_zone": CENTRAL}, "this location is in America/New_York", (None, None)),
    ],
)
def test_the_form_asks_once(coordinator, hospital, typed, question, stored):
    pages = pages_as(coordinator)
    asked = submit(pages, SETTINGS, state="NY", **typed)
    assert question in text_of(asked) and Facility.objects.get().state == ""
    assert pages.post(SETTINGS, fields_of(asked)).status_code == 302
    assert point("0042") == stored
    assert submit(pages, SETTINGS, phone="555-0100").status_code == 302


def test_the_form_works_out_a_zone_until_one_is_chosen(coordinator):
    pages = pages_as(coordinator)
    added = submit(pages, ADD, name="Fir", code="0042", state="TX")
    assert "time zone is taken to be America/Chicago" in text_of(pages.get(added.url))
    submit(pages, SETTINGS, latitude="31.8", longitude="-106.4")
    assert "The time zone is now America/Denver" in text_of(pages.get(SETTINGS))
    submit(pages, SETTINGS, time_zone=MOUNTAIN)
    assert not Facility.objects.get().time_zone_assumed
