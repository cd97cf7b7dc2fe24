"""The bounds on what a request may hold, and on the errors that answer it.

A request within the size limit can still hold a million values, and validating each one takes
seconds and gigabytes. So values are counted before anything is built from them, and counting stops
at the bound.
"""

import re
from collections.abc import Iterable
from itertools import islice

from django.conf import settings
from django.core.exceptions import TooManyFieldsSent
from django.http import HttpRequest

MOST_VALUES = 25_000  # in a JSON body, or lines in a form's field. A poll names up to 10,000.
MOST_DEPTH = 20
MOST_KEYS = 100  # in one JSON object
MOST_ITEMS = 100  # in a JSON list whose field sets no limit of its own
MOST_PARAMETERS = 1000  # in a query string
MOST_ERRORS = 100  # messages in one answer
LONGEST_ERROR = 1000  # characters. Some messages quote what was sent.

# A string, the start of a list or object, or a number or word. A string's closing quote is
# optional, so that an unfinished one is scanned once and not again from each quote inside it.
_JSON_VALUE = re.compile(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"?|[\[{]|[^\s,:\[\]{}"]++', re.DOTALL)
# What `str.splitlines` splits at, and the comma of a typed list or of JSON in a hidden field.
_SEPARATOR = re.compile("\r\n|[\n\r\v\f\x1c-\x1e\x85\u2028\u2029,]")


class OutOfBoundsError(ValueError):
    """The request holds too much. The message is for whoever sent it."""


def check_json_text(body: bytes) -> None:
    """Refuse a body with too many values, without parsing it."""
    if len(body) > MOST_VALUES and _exceeds(_JSON_VALUE.finditer(body), MOST_VALUES):
        raise OutOfBoundsError(f"The body holds more than {MOST_VALUES:,} values.")


def check_json(data: object, depth: int = MOST_DEPTH) -> None:
    """Refuse parsed JSON that is nested too deep, or has too large an object."""
    if not isinstance(data, dict | list):
        return
    if not depth:
        raise OutOfBoundsError(f"The body is nested more than {MOST_DEPTH} deep.")
    if isinstance(data, dict) and len(data) > MOST_KEYS:
        raise OutOfBoundsError(f"An object may have at most {MOST_KEYS} fields.")
    for value in data.values() if isinstance(data, dict) else data:
        check_json(value, depth - 1)


def check_query(request: HttpRequest) -> None:
    """Refuse a query string with too many parameters, without parsing it."""
    if request.META.get("QUERY_STRING", "").count("&") >= MOST_PARAMETERS:
        raise OutOfBoundsError(f"An address may have at most {MOST_PARAMETERS:,} parameters.")
    _check_texts(value for _, values in request.GET.lists() for value in values)


def check_form(request: HttpRequest) -> None:
    """Refuse a form with too many fields, or with too long a list typed into one of them."""
    try:
        sent = request.POST
    except TooManyFieldsSent as error:
        most = settings.DATA_UPLOAD_MAX_NUMBER_FIELDS
        raise OutOfBoundsError(f"A form may have at most {most:,} fields.") from error
    _check_texts(value for _, values in sent.lists() for value in values)


def shortened(text: str) -> str:
    """Cut the middle out of a long message, since its end usually says what is wrong."""
    if len(text) <= LONGEST_ERROR:
        return text
    half = LONGEST_ERROR // 2
    return f"{text[: half - 1]}…{text[-half:]}"


def _check_texts(texts: Iterable[str]) -> None:
    for text in texts:
        if len(text) > MOST_VALUES and _exceeds(_SEPARATOR.finditer(text), MOST_VALUES):
            raise OutOfBoundsError(f"A field may hold at most {MOST_VALUES:,} lines or items.")


def _exceeds(found: Iterable[object], most: int) -> bool:
    return next(islice(found, most, None), None) is not None
