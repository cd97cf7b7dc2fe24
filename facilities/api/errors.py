import logging
from typing import Any

from django.core import exceptions
from django.http import Http404
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.response import Response
from rest_framework.serializers import as_serializer_error
from rest_framework.views import exception_handler

from facilities.once import KeyReusedError
from facilities.outages import OUTAGES, RETRY_AFTER

logger = logging.getLogger(__name__)


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    """Give a service's refusal the same form as a serializer's."""
    if isinstance(error, OUTAGES):
        logger.error("The database did not answer: %s", error)
        said = "The database is busy or out of reach. Try again."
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
    return exception_handler(error, context)
