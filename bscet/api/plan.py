"""API endpoints for the bed plan's units and services, and for opening and closing units."""

from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from bscet.api.census import CensusInputSerializer, CountSerializer
from bscet.models import Service, Unit
from bscet.queries import services_of, state_of, units_of
from bscet.rules.units import BED_TYPES, TIERS
from bscet.services.opening import close_unit, open_unit
from bscet.services.plan import (
    INCIDENT_RATIOS,
    SERVICE_FIELDS,
    UNIT_FIELDS,
    PlanEditor,
    editing_plan,
)
from facilities.models import Facility
from facilities.roles import Permission
from facilities.web.api.fields import CountField, StrictSerializer, local_time
from facilities.web.api.views import IDEMPOTENCY_KEY, ApiView


class ServiceFieldsSerializer(StrictSerializer):
    name = serializers.CharField(max_length=80)
    tier = serializers.ChoiceField(list(TIERS), required=False)
    bed_type = serializers.ChoiceField(list(BED_TYPES), required=False)
    monitored = serializers.BooleanField(required=False)
    patients_per_rn = CountField(required=False)
    beds_per_extender = CountField(required=False)


class ServiceSerializer(ServiceFieldsSerializer):
    incident_patients_per_rn = CountField(required=False, allow_null=True)
    incident_beds_per_extender = CountField(required=False, allow_null=True)


class UnitInputSerializer(ServiceFieldsSerializer):
    service = serializers.CharField(
        max_length=80, required=False, help_text="A new unit with none is its own service."
    )
    baseline = CountField(required=False)
    additional = CountField(required=False)
    aiir_beds = CountField(required=False)


class UnitSerializer(UnitInputSerializer):
    open = serializers.BooleanField()
    max_capacity = serializers.IntegerField()
    open_beds = serializers.IntegerField()
    available = serializers.IntegerField(allow_null=True, help_text="By its last census.")
    vacant = serializers.IntegerField(allow_null=True)
    over = serializers.IntegerField(help_text="Patients beyond its open beds.")
    census = CountSerializer(allow_null=True)
    observed_at = serializers.DateTimeField(allow_null=True)
    stale = serializers.BooleanField()


class OpeningSerializer(CensusInputSerializer):
    observed_at = None  # type: ignore[assignment]


class ClosingSerializer(StrictSerializer):
    unit = serializers.CharField(max_length=200)


def service_json(service: Service) -> dict[str, Any]:
    return {name: getattr(service, name) for name in ("name", *SERVICE_FIELDS, *INCIDENT_RATIOS)}


def unit_json(unit: Unit, facility: Facility, now: datetime) -> dict[str, Any]:
    state = state_of(unit, now)
    figures = ("max_capacity", "open_beds", "available", "vacant", "over", "stale")
    return {
        **{name: getattr(unit.service, name) for name in SERVICE_FIELDS},
        **{name: getattr(state, name) for name in ("name", *UNIT_FIELDS, *figures)},
        "service": unit.service.name,
        "open": unit.is_open,
        "census": state.count and state.count._asdict(),
        "observed_at": local_time(state.observed_at, facility),
    }


def _service_for(plan: PlanEditor, unit: Unit | None, body: dict[str, Any]) -> Service:
    name = body.get("service") or (unit.service.name if unit else body["name"])
    service = plan.service_named(name)
    values = {key: body[key] for key in SERVICE_FIELDS if key in body}
    if service is None:
        return plan.save_service(None, {"name": name, **values})[0]
    if plan.shared(service, besides=unit):
        said = f"{service} has other units too. Change this under services/."
        if differing := [key for key in values if values[key] != getattr(service, key)]:
            raise ValidationError(dict.fromkeys(differing, said))
    return plan.save_service(service, values)[0]


@extend_schema(tags=["Beds"])
class Units(ApiView):
    filter_backends = ()

    @extend_schema(responses=UnitSerializer(many=True))
    def get(self, request: Request, code: str) -> Response:
        """The plan’s units and areas, each with its last census."""
        facility, now = self.actor.facility(code, Permission.VIEW_HISTORY), timezone.now()
        return self.listed(units_of(facility).order_by("id"), lambda u: unit_json(u, facility, now))

    @extend_schema(
        request=UnitInputSerializer, responses={201: UnitSerializer}, parameters=[IDEMPOTENCY_KEY]
    )
    def post(self, request: Request, code: str) -> Response:
        """Add a unit, and its service if that is new, or change the unit of this name."""
        facility = self.actor.facility(code, Permission.PLAN_BEDS)
        return self.created(lambda: self._save(facility))

    def _save(self, facility: Facility) -> dict[str, Any]:
        body, now = self.body(UnitInputSerializer), timezone.now()
        with editing_plan(actor=self.actor, facility=facility, now=now) as plan:
            unit = plan.unit_named(body["name"])
            values = {key: body[key] for key in UNIT_FIELDS if key in body}
            values |= {"service_id": _service_for(plan, unit, body).pk}
            saved = plan.save_unit(unit, values if unit else {"name": body["name"], **values})[0]
        return unit_json(units_of(facility).get(pk=saved.pk), facility, now)


@extend_schema(tags=["Beds"])
class Services(ApiView):
    filter_backends = ()

    @extend_schema(responses=ServiceSerializer(many=True))
    def get(self, request: Request, code: str) -> Response:
        """The plan’s services. Their ratios are disaster minimums, not everyday staffing."""
        facility = self.actor.facility(code, Permission.VIEW_HISTORY)
        return self.listed(services_of(facility).order_by("id"), service_json)

    @extend_schema(
        request=ServiceSerializer, responses={201: ServiceSerializer}, parameters=[IDEMPOTENCY_KEY]
    )
    def post(self, request: Request, code: str) -> Response:
        """Add a service, or change the one of this name. A null incident ratio is the plan’s."""
        facility = self.actor.facility(code, Permission.PLAN_BEDS)
        return self.created(lambda: self._save(facility))

    def _save(self, facility: Facility) -> dict[str, Any]:
        body = self.body(ServiceSerializer)
        with editing_plan(actor=self.actor, facility=facility, now=timezone.now()) as plan:
            if service := plan.service_named(body["name"]):
                del body["name"]
            return service_json(plan.save_service(service, body)[0])


@extend_schema(tags=["Beds"])
class Opening(ApiView):
    @extend_schema(
        request=OpeningSerializer, responses={201: UnitSerializer}, parameters=[IDEMPOTENCY_KEY]
    )
    def post(self, request: Request, code: str) -> Response:
        """Open a unit or area, with its first census."""
        facility = self.actor.facility(code, Permission.PLAN_BEDS)
        return self.created(lambda: self._open(facility))

    def _open(self, facility: Facility) -> dict[str, Any]:
        body, now = self.body(OpeningSerializer), timezone.now()
        name = body.pop("unit")
        unit = open_unit(actor=self.actor, facility=facility, unit=name, census=body, now=now)
        return unit_json(unit, facility, now)


@extend_schema(tags=["Beds"])
class Closing(ApiView):
    @extend_schema(
        request=ClosingSerializer, responses={201: UnitSerializer}, parameters=[IDEMPOTENCY_KEY]
    )
    def post(self, request: Request, code: str) -> Response:
        """Close a unit whose last census is fresh and shows no patients."""
        facility = self.actor.facility(code, Permission.PLAN_BEDS)
        return self.created(lambda: self._close(facility))

    def _close(self, facility: Facility) -> dict[str, Any]:
        name, now = self.body(ClosingSerializer)["unit"], timezone.now()
        unit = close_unit(actor=self.actor, facility=facility, unit=name, now=now)
        return unit_json(unit, facility, now)
