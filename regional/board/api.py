"""The API view of a region's status, with its serializers."""

from datetime import datetime
from typing import Any

import orjson
from django.http import HttpResponseBase
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from facilities.access import Actor, person_of
from facilities.models import Region
from facilities.queries import active_facilities_in
from facilities.roles import Permission
from facilities.web.api.views import ApiView
from facilities.web.etags import conditional_response
from hospital.api import FacilityStatusSerializer
from hospital.snapshots.content import API, Snapshot
from hospital.snapshots.queries import first_change, load_texts, read_snapshots, text_ref
from regional.board.etags import board_version
from regional.board.ordering import worst_first
from regional.board.totals import BoardSummary, summarize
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


def summary_json(summary: BoardSummary) -> dict[str, object]:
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


def _encoded_statuses(
    actor: Actor, region: Region, now: datetime
) -> tuple[list[Snapshot], list[orjson.Fragment]]:
    """Return the snapshots, the worst first, and their JSON.

    Only those who may read a facility's history are told who reported.
    """
    anonymous, named = API.columns
    usual = named if actor.may(Permission.VIEW_HISTORY, region) else anonymous
    found = worst_first(
        read_snapshots(active_facilities_in(actor, region), API, now, preload=usual)
    )
    own: set[int] = set()
    if usual == anonymous:
        own = set(actor.facilities(Permission.VIEW_HISTORY).values_list("pk", flat=True))
    refs = [text_ref(each, named if each.facility_id in own else usual) for each in found]
    return found, [orjson.Fragment(text) for text in load_texts(refs, API, now)]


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
            region = actor.region(slug, Permission.VIEW_STATUS)
            found, encoded = _encoded_statuses(actor, region, now)
            body = {"summary": summary_json(summarize(found)), "facilities": encoded}
            return Response(body), first_change(found, now)

        version = board_version(person_of(request), slug)
        return conditional_response(request, version=version, now=now, build=build)
