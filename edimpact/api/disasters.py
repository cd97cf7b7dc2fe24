"""API endpoints for declaring, ending and listing internal disasters."""

from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from edimpact.models import InternalDisaster
from edimpact.services.disasters import declare_disaster, end_disaster
from facilities.models import Facility
from facilities.queries import history_of
from facilities.roles import Permission
from facilities.web.api.fields import (
    CommentField,
    RecordSerializer,
    StrictSerializer,
    local_time,
    observed_at_field,
    record_json,
)
from facilities.web.api.views import IDEMPOTENCY_KEY, ApiView


class DeclarationSerializer(StrictSerializer):
    cause = CommentField()
    observed_at = observed_at_field()


class InternalDisasterSerializer(RecordSerializer):
    cause = serializers.CharField()
    ended_at = serializers.DateTimeField(allow_null=True)


def disaster_json(
    disaster: InternalDisaster, facility: Facility, *, named: bool = True
) -> dict[str, Any]:
    own = {"cause": disaster.cause, "ended_at": local_time(disaster.ended_at, facility)}
    return record_json(disaster, facility, named=named) | own


@extend_schema(tags=["ED impact"])
class InternalDisasters(ApiView):
    filter_backends = ()

    @extend_schema(responses=InternalDisasterSerializer(many=True))
    def get(self, request: Request, code: str) -> Response:
        """A facility’s internal disasters, the newest first."""
        facility = self.actor.facility(code, Permission.VIEW_HISTORY)
        disasters = history_of(self.actor, facility, InternalDisaster.objects)
        return self.listed(disasters, lambda disaster: disaster_json(disaster, facility))

    @extend_schema(
        request=DeclarationSerializer,
        responses={201: InternalDisasterSerializer},
        parameters=[IDEMPOTENCY_KEY],
    )
    def post(self, request: Request, code: str) -> Response:
        """Close the hospital to 9-1-1 patients, and tell the coordinators and agencies at once."""
        facility = self.actor.facility(code, Permission.DECLARE)
        return self.created(lambda: self._declare(facility))

    def _declare(self, facility: Facility) -> dict[str, Any]:
        body = self.body(DeclarationSerializer)
        declared = declare_disaster(actor=self.actor, facility=facility, now=timezone.now(), **body)
        return disaster_json(declared, facility)


@extend_schema(tags=["ED impact"])
class EndOfDisaster(ApiView):
    @extend_schema(
        request=None, responses={201: InternalDisasterSerializer}, parameters=[IDEMPOTENCY_KEY]
    )
    def post(self, request: Request, code: str) -> Response:
        """End the facility’s internal disaster."""
        facility = self.actor.facility(code, Permission.DECLARE)
        return self.created(lambda: self._end(facility))

    def _end(self, facility: Facility) -> dict[str, Any]:
        self.body(StrictSerializer)
        ended = end_disaster(actor=self.actor, facility=facility, now=timezone.now())
        return disaster_json(ended, facility)
