from datetime import datetime
from typing import Any

from django.http import HttpResponseBase
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from facilities.access import Actor
from facilities.api.views import ApiView
from facilities.freshness import unless_unchanged, version_of
from facilities.roles import Permission
from hospital.status import HospitalStatus, alone, status_of
from surge.api.serializers import WorksheetSerializer, worksheet_json


class FacilityStatusSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    name = serializers.CharField()
    region = serializers.CharField()
    active = serializers.BooleanField()
    overdue = serializers.ListField(
        child=serializers.CharField(), help_text="The reports that are past their time."
    )
    stale = serializers.ListField(
        child=serializers.CharField(), help_text="The reports here that are too old to rely on."
    )
    ems = serializers.JSONField(allow_null=True)
    worksheet = WorksheetSerializer(allow_null=True)
    ed_impact = serializers.JSONField(allow_null=True)
    status = serializers.JSONField(allow_null=True)
    beds = serializers.JSONField(allow_null=True)
    surge_level = serializers.JSONField(allow_null=True)


def status_json(status: HospitalStatus, actor: Actor) -> dict[str, object]:
    facility, report = status.facility, status.worksheet.report
    named = actor.may(Permission.VIEW_HISTORY, facility)
    return {
        "code": facility.code,
        "name": facility.name,
        "region": facility.region.slug,
        "active": facility.active,
        "overdue": status.overdue,
        "stale": status.stale,
        "ems": None,
        "worksheet": worksheet_json(report, facility, named=named) if report else None,
        "ed_impact": None,
        "status": None,
        "beds": None,
        "surge_level": None,
    }


@extend_schema(tags=["Status"])
class FacilityStatus(ApiView):
    @extend_schema(responses={200: FacilityStatusSerializer, 304: None})
    def get(self, request: Request, code: str) -> HttpResponseBase:
        """How a facility stands now. A part is null until first reported. Honors If-None-Match."""
        facility, now = self.actor.facility(code, Permission.VIEW_STATUS), timezone.now()

        def build() -> tuple[HttpResponseBase, datetime]:
            status = status_of(facility, now)
            return Response(status_json(status, self.actor)), status.changes_at

        version = version_of(alone(facility), self.actor)
        return unless_unchanged(request, version=version, now=now, build=build)
