"""The API view of one facility's status, and the JSON encoding of a status."""

from datetime import datetime
from typing import Any, TypeVar

import orjson
from django.http import HttpResponseBase
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from facilities.access import Actor
from facilities.models import Facility
from facilities.roles import Permission
from facilities.web.api.encoding import encode
from facilities.web.api.fields import local_time
from facilities.web.api.views import ApiView
from facilities.web.etags import conditional_response, facilities_version
from hospital.ems import STATES
from hospital.free_beds import free_by_type
from hospital.instruments.registry import INSTRUMENTS
from hospital.rules.free_beds import FreeBeds
from hospital.status import HospitalStatus, as_queryset, cached_on_status, status_of

EMS_STATES = list(STATES)
# These parts of a status keep the order in which they were released. Any others follow them.
_ORDER = (
    "worksheet",
    "ed_impact",
    "status",
    "specialties",
    "internal_disaster",
    "beds",
    "free_beds",
)
T = TypeVar("T")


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
    free_beds = serializers.DictField(
        child=FreeBedsSerializer(), help_text="By bed type, for each type that has a figure."
    )

    def get_fields(self) -> dict[str, serializers.Field[Any, Any, Any, Any]]:
        parts = super().get_fields()
        general = {name: parts.pop(name) for name in list(parts) if name not in _ORDER}
        for instrument in INSTRUMENTS:
            parts |= instrument.api_fields()
        return general | _in_order(parts)


def status_json(status: HospitalStatus, actor: Actor) -> orjson.Fragment:
    """Return a status as JSON, naming its reporters only if the actor may read its history."""
    return _encoded(status, actor.may(Permission.VIEW_HISTORY, status.facility))


@cached_on_status
def _encoded(status: HospitalStatus, named: bool) -> orjson.Fragment:
    return orjson.Fragment(encode_status(status, named))


def encode_status(status: HospitalStatus, named: bool) -> bytes:
    """Return a status as JSON. Only with `named` does it say who reported."""
    # A copy, since orjson over-allocates its output buffer.
    return bytes(memoryview(encode(_fields(status, named))))


def _fields(status: HospitalStatus, named: bool) -> dict[str, object]:
    facility, ems = status.facility, status.ems
    parts: dict[str, object] = {
        "free_beds": {kind: free_json(f, facility) for kind, f in free_by_type(status).items()}
    }
    for instrument in INSTRUMENTS:
        parts |= instrument.api_values(status, named=named)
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
        "ems_until": local_time(ems.until, facility),
        "ems_expired": ems.expired,
        "ems_stale": ems.stale,
        "ems_observed_at": local_time(ems.observed_at, facility),
        **_in_order(parts),
    }


def _in_order(parts: dict[str, T]) -> dict[str, T]:
    return {name: parts[name] for name in _ORDER} | parts


def free_json(free: FreeBeds, facility: Facility) -> dict[str, object]:
    figure = free.figure
    return {
        "beds": figure.beds,
        "source": figure.source,
        "observed_at": local_time(figure.observed_at, facility),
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

        version = facilities_version(as_queryset(facility), self.actor)
        return conditional_response(request, version=version, now=now, build=build)
