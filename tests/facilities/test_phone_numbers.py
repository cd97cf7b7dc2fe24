import pytest

from facilities.phone_numbers import dialable_number


@pytest.mark.parametrize(
    ("phone", "dialed"),
    [
        ("(518) 555-0142", "5185550142"),
        ("518–555–0142", "5185550142"),
        ("+1 518.555.0142, ext. 12", "+15185550142;ext=12"),
        ("555-0142 x9", "5550142;ext=9"),
        ("+44 (0)20 7946 0000", "+442079460000"),
        ("555-0142 or 555-0143", ""),
        ("555-0142 / 555-0143", ""),
        ("555-0142 555-0143", ""),
        ("555-0142 x9 after 5", ""),
        ("NOT AVAILABLE", ""),
        ("", ""),
    ],
)
def test_only_what_is_plainly_one_number_is_dialed(phone, dialed):
    assert dialable_number(phone) == dialed
