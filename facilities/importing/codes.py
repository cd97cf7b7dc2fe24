"""Finding the facility that a code in a file means."""

from collections import defaultdict
from collections.abc import Iterable

from facilities.models import Facility, Region
from sheets.cells import parse_identifier
from sheets.problems import quote, sample


class CodeLookup:
    """Finds facilities by code.

    An exact match wins. Failing that, a numeric code matches within the region, ignoring leading
    zeros.
    """

    def __init__(self, facilities: Iterable[Facility], region: Region | None) -> None:
        self._exact = {facility.code: facility for facility in facilities}
        self._by_digits: dict[str, list[Facility]] = defaultdict(list)
        for code, facility in self._exact.items():
            if _all_digits(code) and (region is None or is_in_region(facility, region)):
                self._by_digits[code.lstrip("0")].append(facility)
        self._region = region

    def known(self, code: str) -> Facility | None:
        return self._exact.get(code)

    def exactly(self, text: str) -> Facility | None:
        return self.known(text) or self.known(parse_identifier(text))

    def find(self, text: str) -> Facility | None:
        """Return the facility with this code, or None.

        Raise ValueError if the code is mangled, or could mean two facilities.
        """
        if facility := self.exactly(text):
            return facility
        code = parse_identifier(text)
        alike = self._by_digits.get(code.lstrip("0"), []) if _all_digits(code) else []
        if len(alike) > 1:
            codes = sample(sorted(facility.code for facility in alike), 5)
            remedy = "Use the exact code" + ("." if self._region else ", or name the region.")
            raise ValueError(f"{quote(text)} could be any of the facilities {codes}. {remedy}")
        return alike[0] if alike else None

    def require(self, text: str) -> Facility:
        if facility := self.find(text):
            return facility
        where = f" in {self._region}" if self._region else ""
        raise ValueError(f"No facility{where} has the code {quote(text)}.")


def is_in_region(facility: Facility, region: Region) -> bool:
    return facility.region.path.startswith(region.path)


def _all_digits(code: str) -> bool:
    return code.isascii() and code.isdigit()
