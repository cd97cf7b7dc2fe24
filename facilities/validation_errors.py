"""Reading and showing a service's refusal."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest


def errors_by_field(error: ValidationError) -> dict[str, list[str]]:
    """Its messages by field. Those that name no field are under the empty name."""
    return error.message_dict if hasattr(error, "error_dict") else {"": error.messages}


@contextmanager
def errors_as_messages(request: HttpRequest) -> Iterator[None]:
    """For a button with no form of its own: show a service's refusal on the next page."""
    try:
        yield
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
