import pytest

from facilities.models import Facility
from facilities.search import search_facilities
from tests.cast import make_facility, make_person, make_region, pages_as
from tests.reading import text_of

MARY, JOSE, YORK, NYU = "St. Mary’s", "Hôpital San José", "York & Vale", "N.Y.U. Mount-Hope"


@pytest.fixture
def named(db, clock):
    state = make_region("New York")
    coast = make_region("Côte", state)
    make_facility("1", MARY, coast)
    make_facility("2", JOSE, make_region("Inlet", coast), county="Doña Ana")
    make_facility("3", YORK, state)
    make_facility("4", NYU, state, city="Lihuʻe")  # noqa: RUF001
    return state


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        *((each, {MARY}) for each in ("St. Mary's", "St Marys", "saint mary’s", "ST.MARY")),
        *((each, {JOSE}) for each in ("San Jose", "JOSÉ hopital", "dona ana", "cote jose")),
        *((each, {NYU}) for each in ("nyu", "mt hope", "Lihue")),
        *((each, {YORK}) for each in ("york", "York and Vale", "&")),
        ("cote", {MARY, JOSE}),
        ("new york", {MARY, JOSE, YORK, NYU}),
        (" ", {MARY, JOSE, YORK, NYU}),
        ("%", set()),
        ("mary jose", set()),
    ],
)
def test_a_search_ignores_case_accents_and_punctuation(named, typed, names):
    assert {each.name for each in search_facilities(Facility.objects.all(), typed)} == names


@pytest.mark.parametrize("view", ["", "ems/", "map/"])
def test_each_search_box_finds_a_parent_regions_hospitals(named, view):
    client = pages_as(make_person("chief", "coordinator", named))
    said = text_of(client.get(f"/regions/new-york/{view}", {"q": "cote"}))
    assert [name for name in (MARY, JOSE, YORK) if name in said] == [MARY, JOSE]
