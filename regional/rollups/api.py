"""The API view of a region's roll-ups, with its serializers."""

from collections.abc import Mapping
from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from facilities.roles import Permission
from facilities.schedule import AM, PM
from facilities.web.api.filters import DateRangeFilter
from facilities.web.api.views import ApiView
from regional.models import Rollup
from regional.rollups import queries
from regional.rollups.totals import TIMELINESS
from surge.api.serializers import ColorCountsSerializer, TotalsSerializer, total_json
from surge.models import PERIODS


class TimelinessSerializer(serializers.Serializer[Any]):
    """Facility codes. Whether an imported worksheet was on time is not known."""

    def get_fields(self) -> dict[str, Any]:
        return {kind: serializers.ListField(child=serializers.CharField()) for kind in TIMELINESS}


class RollupSerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    period = serializers.ChoiceField(PERIODS)
    facilities = serializers.IntegerField(help_text="How many were expected to report.")
    reporting = serializers.IntegerField()
    colors = ColorCountsSerializer()
    components = TotalsSerializer()
    timeliness = TimelinessSerializer()
    computed_at = serializers.DateTimeField()


class RollupFilter(DateRangeFilter):
    period = filters.ChoiceFilter(choices=[(AM, AM), (PM, PM)])


def rollup_json(rollup: Rollup, codes: Mapping[int, str]) -> dict[str, object]:
    return {
        "date": rollup.date,
        "period": rollup.period,
        "facilities": rollup.facilities,
        "reporting": rollup.reporting,
        "colors": rollup.colors,
        "components": {
            total.reading.component.key: total_json(total.reading, total.facilities)
            for total in queries.totals_of(rollup)
        },
        "timeliness": {
            # A facility that has since moved out of the reader's view is counted but not named.
            kind: sorted(codes[pk] for pk in ids if pk in codes)
            for kind, ids in rollup.timeliness.items()
        },
        "computed_at": rollup.computed_at,
    }


@extend_schema(tags=["Roll-ups"])
class Rollups(ApiView):
    queryset = Rollup.objects.none()
    filterset_class = RollupFilter

    @extend_schema(responses=RollupSerializer(many=True))
    def get(self, request: Request, slug: str) -> Response:
        """Each collection across a region, the newest first. A worker makes these in seconds."""
        region = self.actor.region(slug, Permission.VIEW_HISTORY)
        codes = dict(self.actor.facilities().values_list("pk", "code"))
        return self.listed(queries.rollups(self.actor, region), lambda r: rollup_json(r, codes))
