from datetime import datetime
from typing import Any

import orjson
from django.http import HttpResponseBase
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from bscet.api.totals import BedsSerializer, offer_json
from edimpact.api.disasters import InternalDisasterSerializer, disaster_json
from edimpact.api.impact import CurrentEdImpactSerializer, impact_json
from edimpact.api.specialties import AvailabilitySerializer, specialties_json
from facilities.access import Actor
from facilities.models import Facility
from facilities.roles import Permission
from facilities.web.api.encoding import encode
from facilities.web.api.fields import local
from facilities.web.api.views import ApiView
from facilities.web.etags import unless_unchanged, version_of
from hospital.ems import STATES
from hospital.free_beds import free_by_type
from hospital.rules.free_beds import Free
from hospital.status import HospitalStatus, alone, remembered, status_of
from statewide.api import CurrentStatusSerializer, standing_json
from surge.api.serializers import WorksheetSerializer, worksheet_json

EMS_STATES = list(STATES)


class FreeBedsSerializer(serializers.Serializer[Any]):
    beds = serializers.IntegerField(
        allow_null=True,
        help_text="After holds. 0 while disputed, and null for a stale census.",
    )
    source = serializers.CharField(help_text="`status`, `census` or `worksheet`.")  # type: ignore[assignment]
    observed_at = serializers.DateTimeField()
    stale = serializers.BooleanField()
    disputed = serializers.BooleanField(help_text="Another source has beds. Call to confirm.")
    units_not_counted = serializers.IntegerField(help_text="Open units that a census leaves out.")


class FacilityStatusSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    name = serializers.CharField()
    region = serializers.CharField()
    active = serializers.BooleanField()
    unreadable = serializers.BooleanField(
        help_text="Its stored reports cannot be read, so every part is null. Call the hospital."
    )
    overdue = serializers.ListField(
        child=serializers.CharField(), help_text="The reports that are past their time."
    )
    stale = serializers.ListField(
        child=serializers.CharField(), help_text="The reports here that are too old to rely on."
    )
    ems = serializers.ChoiceField(
        EMS_STATES, allow_null=True, help_text="Can an ambulance go there? Null if never reported."
    )
    ems_reason = serializers.CharField(allow_blank=True)
    ems_services = serializers.ListField(
        child=serializers.CharField(), help_text="Those on special diversion."
    )
    ems_until = serializers.DateTimeField(allow_null=True)
    ems_expired = serializers.BooleanField(help_text="The end has passed, with no word since.")
    ems_stale = serializers.BooleanField()
    ems_observed_at = serializers.DateTimeField(allow_null=True)
    worksheet = WorksheetSerializer(allow_null=True)
    ed_impact = CurrentEdImpactSerializer(allow_null=True)
    status = CurrentStatusSerializer(allow_null=True)
    specialties = AvailabilitySerializer(many=True)
    internal_disaster = InternalDisasterSerializer(allow_null=True)
    beds = BedsSerializer(allow_null=True)
    free_beds = serializers.DictField(
        child=FreeBedsSerializer(), help_text="By bed type, for each type that has a figure."
    )
    surge_level = serializers.IntegerField(
        allow_null=True, help_text="1 to 4, or 0 once stood down. Never a drill’s."
    )
    surge_level_since = serializers.DateTimeField(allow_null=True)


def status_json(status: HospitalStatus, actor: Actor) -> orjson.Fragment:
    """Only those who may read a facility's history are told who reported."""
    return _encoded(status, actor.may(Permission.VIEW_HISTORY, status.facility))


@remembered
def _encoded(status: HospitalStatus, named: bool) -> orjson.Fragment:
    # A copy, since orjson leaves spare room after what it wrote.
    return orjson.Fragment(bytes(memoryview(encode(_fields(status, named)))))


def _fields(status: HospitalStatus, named: bool) -> dict[str, object]:
    facility, report = status.facility, status.worksheet.report
    ems, ed = status.ems, status.ed
    since = {"since": local(ed.current.impact_since, facility)}
    return {
        "code": facility.code,
        "name": facility.name,
        "region": facility.region.slug,
        "active": facility.active,
        "unreadable": bool(status.error),
        "overdue": status.overdue,
        "stale": status.stale,
        "ems": ems.state,
        "ems_reason": ems.reason,
        "ems_services": ems.services,
        "ems_until": local(ems.until, facility),
        "ems_expired": ems.expired,
        "ems_stale": ems.stale,
        "ems_observed_at": local(ems.observed_at, facility),
        "worksheet": worksheet_json(report, facility, named=named) if report else None,
        "ed_impact": ed.impact and impact_json(ed.impact, facility, named=named) | since,
        "status": standing_json(status.standing, facility),
        "specialties": specialties_json(ed),
        "internal_disaster": ed.disaster and disaster_json(ed.disaster, facility, named=named),
        "beds": status.offer and offer_json(status.offer, facility),
        "free_beds": {kind: free_json(f, facility) for kind, f in free_by_type(status).items()},
        "surge_level": status.surge.number,
        "surge_level_since": local(status.surge.since, facility),
    }


def free_json(free: Free, facility: Facility) -> dict[str, object]:
    figure = free.figure
    return {
        "beds": figure.beds,
        "source": figure.source,
        "observed_at": local(figure.observed_at, facility),
        "stale": figure.stale,
        "disputed": free.disputed,
        "units_not_counted": figure.uncounted,
    }


@extend_schema(tags=["Status"])
class FacilityStatus(ApiView):
    pagination_class = None

    @extend_schema(responses={200: FacilityStatusSerializer, 304: None})
    def get(self, request: Request, code: str) -> HttpResponseBase:
        """How a facility stands now. A part is null until first reported. Honors If-None-Match."""
        facility, now = self.actor.facility(code, Permission.VIEW_STATUS), timezone.now()

        def build() -> tuple[HttpResponseBase, datetime]:
            status = status_of(facility, now)
            return Response(status_json(status, self.actor)), status.changes_at

        version = version_of(alone(facility), self.actor)
        return unless_unchanged(request, version=version, now=now, build=build)
