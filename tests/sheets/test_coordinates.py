import pytest

from sheets.coordinates import parse_point


@pytest.mark.parametrize(
    "text",
    [
        "POINT (-73.98 40.74)",
        "SRID=4326;Point(-73.98 40.74)",
        "(40.74, -73.98)",
        "40.74,-73.98",
        "40.74° \u221273.98°",
        "462 First Ave New York, NY 10016 (40.74, -73.98)",
    ],
)
def test_a_point(text):
    assert parse_point(text) == (40.74, -73.98)


@pytest.mark.parametrize("text", ["1 Main St, West Point, NY 10996", "POINT EMPTY", "POINT (0 0)"])
def test_a_place_with_no_point(text):
    assert parse_point(text) is None


@pytest.mark.parametrize(
    "text",
    ["40,74", "40.74", "-73.98, 40.74", "POINT (41.9 -187.6)", "40°44' N", "POINT (-8235000 497)"],
)
def test_what_may_be_a_point_is_not_passed_over(text):
    with pytest.raises(ValueError, match="POINT"):
        parse_point(text)
