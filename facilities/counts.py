"""What a count of patients or beds may be. Forms, the API and every instrument share this."""

import re

MAX_COUNT = 99_999

MISSING = "Enter a number. Use 0 if there are none."
_NUMBER = re.compile(
    r"(?P<sign>[-+\u2212])?(?P<whole>[1-9]\d{0,2}(?:,\d{3})+|\d*)(?:\.(?P<part>\d*))?"
)


def parse_count(value: object) -> int:
    """Parse a count, or raise ValueError with a message for its field."""
    text = str(value).strip() if isinstance(value, str | int | float) else ""
    match = _NUMBER.fullmatch(text)
    if not match or not (match["whole"] or match["part"]):
        raise ValueError("Enter a whole number, such as 12.")
    part = match["part"] or ""
    # 1.000 is a thousand in much of the world, so it must not quietly become 1.
    if part.strip("0") or len(part) == 3:
        raise ValueError("Enter a whole number, with no decimal point.")
    digits = match["whole"].replace(",", "").lstrip("0") or "0"
    if match["sign"] in ("-", "\u2212") and digits != "0":
        raise ValueError("A count cannot be negative.")
    if len(digits) > len(str(MAX_COUNT)):
        raise ValueError(f"A count cannot be over {MAX_COUNT:,}.")
    return int(digits)
