"""The response tool's API endpoint, and the JSON for the beds that a hospital offers the region."""

from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from bscet.api.census import HouseFiguresSerializer
from bscet.queries import house_of
from bscet.response_tool_data import response_tool_data
from bscet.rules.census import HOUSE
from bscet.rules.offer import Offer
from bscet.rules.response import ResponseLine
from bscet.rules.units import BED_TYPES
from facilities.models import Facility
from facilities.roles import Permission
from facilities.web.api.fields import local_time
from facilities.web.api.views import ApiView

TYPES = list(BED_TYPES)
_PLANNED = "The plan’s own ratio, or null if it is not adjusted."


class LineSerializer(serializers.Serializer[Any]):
    """`vacant` counts beds not yet opened and patients not yet gone. `available` does not.

    `counted` includes the `stale` units, which add to `census` and `vacant` but not `available`.
    """

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {
            name: serializers.IntegerField(allow_null=default is None)
            for name, default in ResponseLine._field_defaults.items()
        }


class ServiceLineSerializer(LineSerializer):
    service = serializers.CharField()
    tier = serializers.IntegerField()
    bed_type = serializers.ChoiceField(TYPES)
    monitored = serializers.BooleanField()
    patients_per_rn = serializers.IntegerField(help_text="As adjusted for the incident.")
    beds_per_extender = serializers.IntegerField()
    planned_patients_per_rn = serializers.IntegerField(allow_null=True, help_text=_PLANNED)
    planned_beds_per_extender = serializers.IntegerField(allow_null=True, help_text=_PLANNED)


class ResponseToolSerializer(serializers.Serializer[Any]):
    services = ServiceLineSerializer(many=True)
    totals = serializers.DictField(child=LineSerializer(), help_text="all, monitored, unmonitored")
    tiers = serializers.DictField(child=LineSerializer(), help_text="By tier: 1, 2 and 3.")
    holds = HouseFiguresSerializer()
    observed_at = serializers.DateTimeField(allow_null=True, help_text="Of the oldest census.")
    ratios_approved = serializers.BooleanField()
    ratios_adjusted = serializers.BooleanField()


class BedsOfTypeSerializer(serializers.Serializer[Any]):
    available = serializers.IntegerField(allow_null=True)
    units = serializers.IntegerField(help_text="That are open.")
    counted = serializers.IntegerField(help_text="Of those, with a census that is not stale.")
    observed_at = serializers.DateTimeField(allow_null=True, help_text="Of the oldest of those.")
    stale = serializers.IntegerField(help_text="Open units left out for a census over 8 hours old.")


class BedsSerializer(BedsOfTypeSerializer, HouseFiguresSerializer):
    """Beds available now, from censuses that are not stale. Holds are taken off med-surg."""

    types = serializers.DictField(child=BedsOfTypeSerializer(), help_text="By bed type.")
    holds = serializers.IntegerField(allow_null=True)
    holds_whole = serializers.BooleanField(help_text="Whether each kind of hold has a fresh count.")
    reserve = serializers.DictField(
        child=serializers.IntegerField(), help_text="By tier, the beds that could still be opened."
    )


def offer_json(offer: Offer, facility: Facility) -> dict[str, Any]:
    def counted(of: Any) -> dict[str, Any]:
        figures = {name: getattr(of, name) for name in ("available", "units", "counted", "stale")}
        return figures | {"observed_at": local_time(of.observed_at, facility)}

    return {
        **counted(offer),
        "types": {bed_type: counted(each) for bed_type, each in offer.types.items()},
        "holds": offer.holds,
        "holds_whole": offer.holds_whole,
        **{name: offer.house[name].value if name in offer.house else None for name in HOUSE},
        "reserve": {str(tier): beds for tier, beds in offer.reserve.items()},
    }


@extend_schema(tags=["Beds"])
class ResponseTool(ApiView):
    pagination_class = None

    @extend_schema(responses=ResponseToolSerializer)
    def get(self, request: Request, code: str) -> Response:
        """Beds and staff by service. The ratios are disaster minimums, not everyday staffing."""
        facility = self.actor.facility(code, Permission.VIEW_HISTORY)
        return Response(response_tool_data(house_of(facility, timezone.now())))
