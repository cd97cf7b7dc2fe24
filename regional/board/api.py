from datetime import datetime
from typing import Any

from django.http import HttpResponseBase
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from facilities.access import person_of
from facilities.queries import on_board
from facilities.roles import Permission
from facilities.web.api.views import ApiView
from facilities.web.etags import unless_unchanged
from hospital.api import FacilityStatusSerializer, status_json
from hospital.kept import kept_statuses
from hospital.status import next_change
from regional.board.etags import board_version
from regional.board.summary import Summary, summarize, worst_first
from surge.api.serializers import ColorCountsSerializer, TotalsSerializer, total_json


class BedTotalSerializer(serializers.Serializer[Any]):
    available = serializers.IntegerField(allow_null=True)
    facilities = serializers.IntegerField(help_text="How many facilities the total covers.")
    in_part = serializers.IntegerField(help_text="How many of those have units not counted.")


class SummarySerializer(serializers.Serializer[Any]):
    facilities = serializers.IntegerField(help_text="Active facilities.")
    reporting = serializers.IntegerField(help_text="Those with a worksheet that is not stale.")
    overdue = serializers.IntegerField(help_text="Those with any report overdue.")
    never_reported = serializers.IntegerField(help_text="Those with no worksheet at all.")
    unreadable = serializers.IntegerField(help_text="Those whose reports cannot be read.")
    colors = ColorCountsSerializer()
    components = TotalsSerializer()
    ems = serializers.DictField(
        child=serializers.IntegerField(),
        help_text="Facilities by state. Expired, stale and never reported are `unconfirmed`.",
    )
    ed_impact = serializers.DictField(
        child=serializers.IntegerField(), help_text="Scores that are not stale, by category."
    )
    available_beds = serializers.DictField(
        child=BedTotalSerializer(),
        help_text="By type, the facilities' `free_beds` that are not stale.",
    )
    disputed_beds = serializers.DictField(
        child=serializers.IntegerField(),
        help_text="By type, the facilities that add 0 because their sources disagree.",
    )


class RegionStatusSerializer(serializers.Serializer[Any]):
    summary = SummarySerializer()
    facilities = FacilityStatusSerializer(many=True)


def summary_json(summary: Summary) -> dict[str, object]:
    totals = summary.totals
    return {
        "facilities": summary.facilities,
        "reporting": totals.reporting,
        "overdue": summary.overdue,
        "never_reported": summary.never_reported,
        "unreadable": summary.unreadable,
        "colors": {str(c): n for c, n in totals.colors.items()} | {"incomplete": totals.incomplete},
        "components": {
            total.reading.component.key: total_json(total.reading, total.facilities)
            for total in totals.components
        },
        "ems": summary.ems,
        "ed_impact": summary.ed_impact,
        "available_beds": {key: total._asdict() for key, total in summary.beds.items()},
        "disputed_beds": summary.disputed,
    }


@extend_schema(tags=["Status"])
class RegionStatus(ApiView):
    pagination_class = None

    @extend_schema(responses={200: RegionStatusSerializer, 304: None})
    def get(self, request: Request, slug: str) -> HttpResponseBase:
        """Every active facility in a region and below it, the worst first.

        Send the last `ETag` as `If-None-Match` to get 304 while nothing has changed. The tag
        changes with the data, and also when the clock alone makes something overdue.
        """
        actor, now = self.actor, timezone.now()

        def build() -> tuple[HttpResponseBase, datetime]:
            found = kept_statuses(on_board(actor, actor.region(slug, Permission.VIEW_STATUS)), now)
            body = {
                "summary": summary_json(summarize(found)),
                "facilities": [status_json(status, actor) for status in worst_first(found)],
            }
            return Response(body), next_change(found, now)

        version = board_version(person_of(request), slug)
        return unless_unchanged(request, version=version, now=now, build=build)
