"""API endpoints for reading and reporting specialty availability."""

from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from edimpact.queries import EdStatus, ed_of
from edimpact.rules.specialties import KINDS, SpecialtyPeriod
from edimpact.services.specialties import ED_IMPACT, report_specialty
from facilities.models import Facility
from facilities.roles import Permission
from facilities.web.api.fields import (
    MomentField,
    RecordSerializer,
    StrictSerializer,
    local_time,
    observed_at_field,
    record_json,
)
from facilities.web.api.views import IDEMPOTENCY_KEY, ApiView

STATUSES = [status for statuses in KINDS.values() for status in statuses]

_TIMES = ("begin", "end", "observed_at")


class SpecialtyInputSerializer(StrictSerializer):
    specialty = serializers.CharField(max_length=60, help_text="Its key, or its name.")
    status = serializers.ChoiceField(STATUSES)
    begin = MomentField(required=False, allow_null=True, help_text="It may be in the future.")
    end = MomentField(required=False, allow_null=True)
    observed_at = observed_at_field()


class SpellSerializer(serializers.Serializer[Any]):
    status = serializers.CharField(allow_null=True)
    begin = serializers.DateTimeField(allow_null=True)
    end = serializers.DateTimeField(allow_null=True)
    observed_at = serializers.DateTimeField(allow_null=True)


class SpecialtyReportSerializer(RecordSerializer, SpellSerializer):
    specialty = serializers.CharField()
    name = serializers.CharField()


class AvailabilitySerializer(SpellSerializer):
    specialty = serializers.CharField()
    name = serializers.CharField()
    expired = serializers.BooleanField(help_text="It has run out, and nobody has reported since.")
    planned = SpellSerializer(allow_null=True, help_text="A change that has not yet begun.")


def specialties_json(ed: EdStatus) -> list[dict[str, Any]]:
    facility, impact, since = ed.facility, ed.impact, ed.current.impact_since
    scored = (
        SpecialtyPeriod(impact.status, since, None, impact.observed_at)
        if impact and since
        else None
    )
    return [
        {
            "specialty": specialty.key,
            "name": specialty.name,
            **_period_json(current, facility),
            "expired": expired,
            "planned": planned and _period_json(planned, facility),
        }
        for specialty, current, planned, expired in (
            *ed.specialties,
            (ED_IMPACT, scored, None, ed.stale),
        )
    ]


def _period_json(period: SpecialtyPeriod | None, facility: Facility) -> dict[str, Any]:
    if period is None:
        return dict.fromkeys(("status", *_TIMES))
    times = {name: local_time(getattr(period, name), facility) for name in _TIMES}
    return {"status": period.status, **times}


@extend_schema(tags=["ED impact"])
class Specialties(ApiView):
    filter_backends = ()

    @extend_schema(responses=AvailabilitySerializer(many=True))
    def get(self, request: Request, code: str) -> Response:
        """How each specialty on the region’s list stands, and the ED impact status."""
        ed = ed_of(self.actor.facility(code, Permission.VIEW_STATUS), timezone.now())
        return Response({"results": specialties_json(ed), "next": None})

    @extend_schema(
        request=SpecialtyInputSerializer,
        responses={201: SpecialtyReportSerializer},
        parameters=[IDEMPOTENCY_KEY],
    )
    def post(self, request: Request, code: str) -> Response:
        """Report one specialty. This replaces any change that was planned for it."""
        facility = self.actor.facility(code, Permission.REPORT)
        return self.created(lambda: self._record(facility))

    def _record(self, facility: Facility) -> dict[str, Any]:
        body = self.body(SpecialtyInputSerializer)
        report = report_specialty(actor=self.actor, facility=facility, now=timezone.now(), **body)
        named = {"specialty": report.specialty, "name": report.name}
        return record_json(report, facility) | named | _period_json(report.spell, facility)
