"""API endpoints for unit censuses and hospital-wide holds."""

from typing import Any

from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from bscet.models import Census, HouseCount
from bscet.queries import house_of
from bscet.rules.census import FIELDS, HOUSE, house_warnings
from bscet.services.census import CensusEntry, record_census, record_holds
from facilities.models import Facility
from facilities.queries import history_of
from facilities.roles import Permission
from facilities.web.api.fields import (
    CountField,
    RecordSerializer,
    StrictSerializer,
    WarningSerializer,
    observed_at_field,
    record_json,
)
from facilities.web.api.views import IDEMPOTENCY_KEY, ApiView


class CountSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {
            name: CountField(help_text=means, required=name == "occupied")
            for name, (_, means) in FIELDS.items()
        }


class CensusInputSerializer(StrictSerializer, CountSerializer):
    """Left out, `blocked` and `additional_open` keep their last values. The others are zero."""

    unit = serializers.CharField(max_length=200, help_text="Its name.")
    observed_at = observed_at_field()


class CensusSerializer(RecordSerializer, CountSerializer):
    unit = serializers.CharField()
    warnings = WarningSerializer(many=True)


class HouseFiguresSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {
            name: CountField(help_text=means, required=False, allow_null=True)
            for name, (_, means) in HOUSE.items()
        }


class HoldsInputSerializer(StrictSerializer, HouseFiguresSerializer):
    """One that is left out, or null, keeps its value and its age."""

    observed_at = observed_at_field()


class HoldsSerializer(RecordSerializer, HouseFiguresSerializer):
    pass


class SavedHoldsSerializer(HoldsSerializer):
    warnings = WarningSerializer(many=True)


def census_json(census: Census, facility: Facility) -> dict[str, Any]:
    own = {"unit": census.unit.name, **census.count._asdict(), "warnings": census.warnings}
    return record_json(census, facility) | own


def holds_json(record: HouseCount, facility: Facility) -> dict[str, Any]:
    return record_json(record, facility) | {name: getattr(record, name) for name in HOUSE}


class CensusFilter(filters.FilterSet):  # type: ignore[misc]
    unit = filters.CharFilter("unit__name", "iexact")


@extend_schema(tags=["Beds"])
class Censuses(ApiView):
    queryset = Census.objects.none()
    filterset_class = CensusFilter

    @extend_schema(responses=CensusSerializer(many=True))
    def get(self, request: Request, code: str) -> Response:
        """Every count of every unit, the newest first. `units/` has each unit’s last."""
        facility = self.actor.facility(code, Permission.VIEW_HISTORY)
        counts = history_of(self.actor, facility, Census.objects).select_related("unit")
        return self.listed(counts, lambda census: census_json(census, facility))

    @extend_schema(
        request=CensusInputSerializer,
        responses={201: CensusSerializer},
        parameters=[IDEMPOTENCY_KEY],
    )
    def post(self, request: Request, code: str) -> Response:
        """Count one unit. Only a bed manager or above changes `additional_open`."""
        facility = self.actor.facility(code, Permission.REPORT)
        return self.created(lambda: self._record(facility))

    def _record(self, facility: Facility) -> dict[str, Any]:
        body = self.body(CensusInputSerializer)
        unit, observed_at = body.pop("unit"), body.pop("observed_at", None)
        counted = CensusEntry(unit, body, observed_at)
        census = record_census(
            actor=self.actor, facility=facility, counted=counted, now=timezone.now()
        )
        return census_json(census, facility)


@extend_schema(tags=["Beds"])
class Holds(ApiView):
    filter_backends = ()

    @extend_schema(responses=HoldsSerializer(many=True))
    def get(self, request: Request, code: str) -> Response:
        """Each report of holds and free isolation beds, the newest first."""
        facility = self.actor.facility(code, Permission.VIEW_HISTORY)
        records = history_of(self.actor, facility, HouseCount.objects)
        return self.listed(records, lambda record: holds_json(record, facility))

    @extend_schema(
        request=HoldsInputSerializer,
        responses={201: SavedHoldsSerializer},
        parameters=[IDEMPOTENCY_KEY],
    )
    def post(self, request: Request, code: str) -> Response:
        """Report the whole hospital’s holds and free isolation beds."""
        facility = self.actor.facility(code, Permission.REPORT)
        return self.created(lambda: self._record(facility))

    def _record(self, facility: Facility) -> dict[str, Any]:
        body, now = self.body(HoldsInputSerializer), timezone.now()
        values = {name: body[name] for name in HOUSE if body.get(name) is not None}
        record = record_holds(
            actor=self.actor,
            facility=facility,
            values=values,
            observed_at=body.get("observed_at"),
            now=now,
        )
        warnings = list(house_warnings(values, house_of(facility, now).units))
        return holds_json(record, facility) | {"warnings": warnings}
