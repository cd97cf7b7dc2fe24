import pytest
from hypothesis import given
from hypothesis import strategies as st

from regional.maps.rules import center_longitude, longitude_near
from regional.maps.tiles import parse_tile_source


def spread(longitudes):
    center = center_longitude(longitudes)
    return [longitude_near(each, center) for each in longitudes]


def test_a_region_across_the_date_line_stays_in_one_piece():
    assert spread([145, -170, -98, -65]) == [-215, -170, -98, -65]
    assert spread([178, -179, 177]) == [178, 181, 177]
    assert spread([-3, 2]) == [-3, 2]
    assert spread([-74]) == [-74]
    assert center_longitude([]) == 0


@given(st.lists(st.integers(-180, 180), min_size=1, max_size=8))
def test_no_other_cut_of_the_globe_is_narrower(longitudes):
    placed = spread(longitudes)
    assert [each % 360 for each in placed] == [each % 360 for each in longitudes]
    narrowest = min(max((each - west) % 360 for each in longitudes) for west in longitudes)
    assert max(placed) - min(placed) == narrowest


@pytest.mark.parametrize(
    ("address", "origins"),
    [
        ("https://tiles.example.org/{z}/{x}/{y}{r}.png?key=k", ["https://tiles.example.org"]),
        (" http://127.0.0.1:8080/t?z={z}&x={x}&y={-y} ", ["http://127.0.0.1:8080"]),
        ("https://{s}.example.org/{z}/{x}/{y}", [f"https://{s}.example.org" for s in "abc"]),
    ],
)
def test_a_tile_address_names_its_hosts(address, origins):
    assert list(parse_tile_source(address).origins) == origins


@pytest.mark.parametrize(
    ("address", "said"),
    [
        ("tiles.example.org/{z}/{x}/{y}.png", "must look like"),
        ("https://*.example.org/{z}/{x}/{y}.png", "must look like"),
        ("https://a.example;b/{z}/{x}/{y}.png", "must look like"),
        ("https://me:secret@example.org/{z}/{x}/{y}.png", "must look like"),
        ("https://example.org:99999/{z}/{x}/{y}.png", "must look like"),
        ("https://example.org/{z}/{x}.png?key=secret", "must hold"),
        ("https://example.org/{z}/{x}/{y}.png?key={key}", "may hold only"),
        ("http://example.org/{z}/{x}/{y}.png", "must start with https"),
    ],
)
def test_a_wrong_tile_address_is_refused_and_not_repeated(address, said):
    with pytest.raises(ValueError, match=said) as refusal:
        parse_tile_source(address, secure=True)
    assert "secret" not in str(refusal.value)
