"""Helpers that read and show a service's `ValidationError`."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest


def errors_by_field(error: ValidationError) -> dict[str, list[str]]:
    """Return an error's messages by field. Those that name no field are under the key ""."""
    return error.message_dict if hasattr(error, "error_dict") else {"": error.messages}


@contextmanager
def errors_as_messages(request: HttpRequest) -> Iterator[None]:
    """Turn a `ValidationError` into a message on the next page, for a button with no form."""
    try:
        yield
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
