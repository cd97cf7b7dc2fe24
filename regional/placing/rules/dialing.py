"""A phone number, as typed into the registry, as an address that a phone can dial."""

import re

_NUMBER = re.compile(
    r"(?P<plus>\+?)(?P<number>[0-9 ().-]+?),? *(?:(?:x|ext\.?|extension|#) *(?P<ext>[0-9]+))?",
    re.IGNORECASE,
)


def tel(phone: str) -> str:
    """Empty unless it is plainly one number: a link must not dial two run together."""
    found = _NUMBER.fullmatch(phone.strip())
    if not found:
        return ""
    number = found["number"].replace("(0)", "") if found["plus"] else found["number"]
    digits = re.sub(r"\D", "", number)
    if not 3 <= len(digits) <= (15 if found["plus"] else 11):
        return ""
    return f"tel:{found['plus']}{digits}" + (f";ext={found['ext']}" if found["ext"] else "")
