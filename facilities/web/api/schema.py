"""The parts of the OpenAPI schema that all routes share."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiResponse
from rest_framework import serializers

_MESSAGES = {"type": "array", "items": {"type": "string"}}
_BY_FIELD = {
    "type": "object",
    "properties": {"detail": {"oneOf": [{"type": "string"}, _MESSAGES]}},
    "additionalProperties": {
        "oneOf": [_MESSAGES, {"type": "object", "additionalProperties": _MESSAGES}]
    },
}


class ProblemSerializer(serializers.Serializer[Any]):
    detail = serializers.CharField()


ERRORS = {
    400: OpenApiResponse(
        _BY_FIELD,
        "Messages by field or parameter, and for a list by position. "
        "A body that cannot be read gets `detail`.",
    ),
    401: OpenApiResponse(ProblemSerializer, "The token is missing, expired or not valid."),
    403: OpenApiResponse(ProblemSerializer, "Your role, or a read-only token, forbids this."),
    404: OpenApiResponse(ProblemSerializer, "No such record or page is in your view."),
    429: OpenApiResponse(ProblemSerializer, "Too many requests. Wait for `Retry-After`."),
    503: OpenApiResponse(ProblemSerializer, "The database is busy. Wait for `Retry-After`."),
}
BODY_ERRORS = {
    413: OpenApiResponse(ProblemSerializer, "The body is too large."),
    415: OpenApiResponse(ProblemSerializer, "The body is not `application/json`."),
}


class CommonAutoSchema(AutoSchema):
    def _get_response_bodies(self, direction: Any = "response") -> Any:
        errors = ERRORS if self.method == "GET" else ERRORS | BODY_ERRORS
        describe: Any = self._get_response_for_code
        shared = {
            str(status): describe(error, str(status), ["application/json"])
            for status, error in errors.items()
        }
        return dict(sorted((shared | super()._get_response_bodies(direction)).items()))
