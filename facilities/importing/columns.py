"""The columns of a registry file, and how each is read."""

from collections.abc import Callable
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Field, Model

from facilities.counts import parse_count
from facilities.importing.header_aliases import ALIASES, SOURCES
from facilities.locations.zone_lookup import parse_zone
from facilities.models import Facility, Region
from sheets.cells import parse_decimal, parse_identifier, parse_yes_no, respell_number
from sheets.coordinates import parse_point
from sheets.headers import FileLayout

Parser = Callable[[str], Any]


def parse_count_cell(text: str) -> int:
    return parse_count(respell_number(text))


def _fitting(model: type[Model], name: str, parse: Parser = str) -> Parser:
    """Return a parser that also applies the model field's validation.

    A bad row is then refused before a region is made for it.
    """
    field = model._meta.get_field(name)
    assert isinstance(field, Field)

    def read(text: str) -> Any:
        value = parse(text)
        if field.max_length and len(value) > field.max_length:
            raise ValueError(f"Use at most {field.max_length} characters.")
        try:
            field.run_validators(value)
        except ValidationError as error:
            raise ValueError(" ".join(error.messages)) from error
        return value

    return read


parse_new_code = _fitting(Facility, "code", parse_identifier)
PARSERS: dict[str, Parser] = {
    "name": _fitting(Facility, "name"),
    "address": _fitting(Facility, "address"),
    "city": _fitting(Facility, "city"),
    "state": _fitting(Facility, "state"),
    "zip": _fitting(Facility, "zip", parse_identifier),
    "county": _fitting(Facility, "county"),
    "phone": _fitting(Facility, "phone", parse_identifier),
    "latitude": _fitting(Facility, "latitude", parse_decimal),
    "longitude": _fitting(Facility, "longitude", parse_decimal),
    "coordinates": parse_point,
    "licensed_beds": parse_count_cell,
    "trauma_level": _fitting(Facility, "trauma_level"),
    "nhsn_id": _fitting(Facility, "nhsn_id", parse_identifier),
    "time_zone": parse_zone,
    "active": parse_yes_no,
    "region": _fitting(Region, "name"),
}
LAYOUT = FileLayout(
    required=("code", "name"),
    optional=tuple(name for name in PARSERS if name != "name"),
    aliases=ALIASES,
    sources=SOURCES,
    shared=("zip",),
    names=("name", "code"),
)
