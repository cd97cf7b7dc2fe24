"""The routes for regions and facilities."""

from typing import Any

from django.db import transaction
from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from facilities.access import Actor
from facilities.locations.plausibility import Location, check_coordinates
from facilities.models import Facility, Region
from facilities.plausibility import PlausibilityWarning
from facilities.roles import Permission
from facilities.services.regions import add_region, change_region
from facilities.services.registry import save_facility
from facilities.web.api.fields import ClockField, CountField, StrictSerializer, WarningSerializer
from facilities.web.api.filters import StrictBooleanFilter
from facilities.web.api.views import IDEMPOTENCY_KEY, ApiView
from facilities.web.former_codes import reused_code_warnings


class VisibleRegion(serializers.SlugRelatedField[Region]):
    default_error_messages = {"does_not_exist": "No region that you may see has this slug."}

    def __init__(self, **options: Any) -> None:
        super().__init__(slug_field="slug", **options)

    def get_queryset(self) -> Any:
        actor = self.context.get("actor")
        return actor.regions() if actor else Region.objects.none()


class RegionSerializer(StrictSerializer, serializers.ModelSerializer[Region]):
    parent = VisibleRegion(required=False, allow_null=True)  # type: ignore[assignment]
    am_time = ClockField(required=False)
    pm_time = ClockField(required=False)

    class Meta:
        model = Region
        fields = ["slug", "name", "parent", "time_zone", *Region.INHERITED]
        extra_kwargs = {
            "slug": {"required": False},
            "time_zone": {"required": False, "help_text": "By default, the parent’s."},
        }


class FacilitySerializer(StrictSerializer, serializers.ModelSerializer[Facility]):
    region = VisibleRegion(help_text="The region’s slug.")
    region_name = serializers.CharField(source="region.name", read_only=True)
    licensed_beds = CountField(required=False, allow_null=True)
    warnings = serializers.SerializerMethodField(
        help_text="What is unlikely about the facility. It is stored all the same."
    )

    class Meta:
        model = Facility
        fields = [
            *("code", "name", "region", "region_name", "time_zone", "active", "address", "city"),
            *("state", "zip", "county", "phone", "latitude", "longitude", "licensed_beds"),
            *("trauma_level", "nhsn_id", "time_zone_assumed", "warnings"),
        ]
        extra_kwargs = {
            "code": {"validators": []},  # the service checks it, while it holds the lock
            "time_zone": {
                "required": False,
                "help_text": "By default that of the coordinates, the state or else the region.",
            },
            "time_zone_assumed": {"help_text": "Nobody stated it, so it follows the location."},
        }

    @extend_schema_field(WarningSerializer(many=True))
    def get_warnings(self, facility: Facility) -> list[PlausibilityWarning]:
        unlikely = check_coordinates(Location.of(facility, {}), facility.time_zone)
        return [*([unlikely.doubt] if unlikely else []), *self.context.get("doubts", ())]


def _save(actor: Actor, facility: Facility | None, values: dict[str, Any]) -> dict[str, Any]:
    saved = save_facility(actor=actor, facility=facility, values=values, now=timezone.now())
    recoded = facility is None or facility.code != saved.code
    doubts = reused_code_warnings(actor, {saved.code: saved}) if recoded else {}
    return FacilitySerializer(saved, context={"doubts": doubts.values()}).data


class FacilityFilter(filters.FilterSet):  # type: ignore[misc]
    region = filters.CharFilter(method="in_region", help_text="A slug. Sub-regions are included.")
    active = StrictBooleanFilter()

    def in_region(self, facilities: Any, name: str, slug: str) -> Any:
        region = self.request.parser_context["view"].actor.region(slug, Permission.VIEW_STATUS)
        return facilities.filter(region__in=region.branch())


@extend_schema(tags=["Registry"])
class Regions(ApiView):
    queryset = Region.objects.none()

    @extend_schema(operation_id="regions_list", responses=RegionSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The regions that you may see."""
        regions = self.actor.regions().select_related("parent").order_by("slug")
        return self.listed(regions, RegionSerializer().to_representation)

    @extend_schema(
        request=RegionSerializer, responses={201: RegionSerializer}, parameters=[IDEMPOTENCY_KEY]
    )
    def post(self, request: Request) -> Response:
        """Add a region. Only the site administrator adds one that has no parent."""
        return self.created(self._add)

    @transaction.atomic
    def _add(self) -> dict[str, Any]:
        values = self.body(RegionSerializer)
        parent = values.get("parent")
        region = add_region(
            actor=self.actor,
            name=values["name"],
            slug=values.get("slug", ""),
            parent=parent,
            time_zone=values.get("time_zone", parent.time_zone if parent else ""),
            now=timezone.now(),
        )
        if schedule := {name: values[name] for name in Region.INHERITED if name in values}:
            own = {**schedule, "follows_parent": False}
            region = change_region(actor=self.actor, region=region, values=own, now=timezone.now())
        return RegionSerializer(region).data


@extend_schema(tags=["Registry"])
class OneRegion(ApiView):
    pagination_class = None

    @extend_schema(responses=RegionSerializer)
    def get(self, request: Request, slug: str) -> Response:
        """A region, with its collection times."""
        return Response(RegionSerializer(self.actor.region(slug, Permission.VIEW_STATUS)).data)


@extend_schema(tags=["Registry"])
class Facilities(ApiView):
    queryset = Facility.objects.none()
    filterset_class = FacilityFilter

    @extend_schema(operation_id="facilities_list", responses=FacilitySerializer(many=True))
    def get(self, request: Request) -> Response:
        """The facilities that you may see, active or not."""
        facilities = self.actor.facilities().order_by("code")
        return self.listed(facilities, FacilitySerializer().to_representation)

    @extend_schema(
        request=FacilitySerializer,
        responses={201: FacilitySerializer},
        parameters=[IDEMPOTENCY_KEY],
    )
    def post(self, request: Request) -> Response:
        """Add a facility."""
        return self.created(self._add)

    def _add(self) -> dict[str, Any]:
        return _save(self.actor, None, self.body(FacilitySerializer))


@extend_schema(tags=["Registry"])
class OneFacility(ApiView):
    pagination_class = None
    serializer_class = FacilitySerializer

    def get(self, request: Request, code: str) -> Response:
        """A facility."""
        return Response(FacilitySerializer(self.actor.facility(code, Permission.VIEW_STATUS)).data)

    def patch(self, request: Request, code: str) -> Response:
        """Change some of a facility’s fields. To retire one, set `active` to false."""
        facility = self.actor.facility(code, Permission.MANAGE)
        return Response(_save(self.actor, facility, self.body(FacilitySerializer, partial=True)))
