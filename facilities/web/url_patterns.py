"""Addresses of pages that belong to a facility or a region."""

from django.urls import register_converter, reverse
from django.urls.converters import StringConverter

from facilities.models import Facility, Place
from facilities.validators import CODE_PATTERN


class CodeConverter(StringConverter):
    regex = CODE_PATTERN


register_converter(CodeConverter, "code")

# The starts of routes, for pages and for the API.
HOSPITAL = "hospitals/<code:code>/"
REGION = "regions/<slug:slug>/"
API_FACILITY = "facilities/<code:code>/"


def place_url(name: str, place: Place) -> str:
    """Return the URL of a page that both kinds of place have, such as "people"."""
    key = {"code": place.code} if isinstance(place, Facility) else {"slug": place.slug}
    return reverse(name, kwargs=key)
