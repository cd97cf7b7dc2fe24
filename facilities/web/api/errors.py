"""The API's exception handler."""

import logging
from typing import Any

from django.core import exceptions
from django.http import Http404
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.response import Response
from rest_framework.serializers import as_serializer_error
from rest_framework.views import exception_handler

from facilities.db.disk_space import outage_cause
from facilities.db.idempotency import KeyReusedError
from facilities.db.outages import OUTAGES, RETRY_AFTER
from facilities.web.request_limits import MOST_ERRORS, shortened

logger = logging.getLogger(__name__)


def api_exception_handler(error: Exception, context: dict[str, Any]) -> Response | None:
    """Turn an exception into an API response. A service's errors look like a serializer's."""
    if isinstance(error, OUTAGES):
        logger.error("The database did not answer: %s", error)
        said = f"{outage_cause().capitalize()}. Try again."
        return Response({"detail": said}, status=503, headers=RETRY_AFTER)
    if isinstance(error, exceptions.ValidationError):
        messages = as_serializer_error(error)
        if exceptions.NON_FIELD_ERRORS in messages:
            messages["non_field_errors"] = messages.pop(exceptions.NON_FIELD_ERRORS)
        error = ValidationError(messages)
    elif isinstance(error, KeyReusedError):
        error = ValidationError({"Idempotency-Key": ["This key was used for another request."]})
    elif isinstance(error, Http404):
        error = NotFound("There is no such record among those that you may see.")
    response = exception_handler(error, context)
    if response is not None and isinstance(error, ValidationError):
        response.data = _capped(response.data)
    return response


def _capped(errors: Any) -> Any:
    """Keep the first messages, each of a bounded length, and say if any were left out."""
    room, left_out = MOST_ERRORS, False

    def keep(found: Any) -> Any:
        nonlocal room, left_out
        if not isinstance(found, dict | list):
            room -= 1
            return shortened(found)
        kept = {}
        for key, each in found.items() if isinstance(found, dict) else enumerate(found):
            if not room:
                left_out = True
                break
            kept[shortened(key) if isinstance(key, str) else key] = keep(each)
        return kept if isinstance(found, dict) else list(kept.values())

    capped = keep(errors)
    if left_out and isinstance(capped, dict):
        capped["detail"] = f"Only the first {MOST_ERRORS} errors are listed."
    return capped
