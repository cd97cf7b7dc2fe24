"""Validators for codes, time zones and single lines of text."""

import re
from functools import cache
from zoneinfo import available_timezones

from django.core.exceptions import ValidationError

# A code is one segment of an address, so it cannot hold a slash or be a relative path.
CODE_PATTERN = r"[^/\\\x00-\x1f\x7f]+"
MAX_COMMENT = 500
_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


@cache
def time_zone_names() -> frozenset[str]:
    return frozenset(available_timezones() - {"localtime", "Factory"})


def validate_time_zone(value: str) -> None:
    if value not in time_zone_names():
        raise ValidationError("Use a time zone name such as America/New_York.")


def validate_code(value: str) -> None:
    if not re.fullmatch(CODE_PATTERN, value) or not value.strip("."):
        raise ValidationError("A code cannot hold a slash or be only dots.")


def validate_one_line(value: str) -> None:
    if _CONTROL_CHARACTER.search(value):
        raise ValidationError("Keep this to one line of plain text.")
