"""`R/status/` written with a stock DRF serializer, as a URLconf that also has all other routes.

It must give the present code's answer, so it imports names that the release does not have.
"""

from datetime import datetime
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery
from django.urls import path
from django.utils import timezone
from rest_framework import serializers
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from benchmarks.in_process import empty_views
from bscet.api.totals import offer_json
from bscet.queries import Offers
from edimpact.api.disasters import disaster_json
from edimpact.api.impact import impact_json
from edimpact.api.specialties import specialties_json
from edimpact.queries import EdStatuses
from facilities.models import Facility
from facilities.queries import active_facilities_in
from facilities.roles import Permission
from facilities.web.api.fields import local_time
from facilities.web.api.views import ApiView
from hospital.api import free_json
from hospital.free_beds import free_by_type
from hospital.status import HospitalStatus, Instruments
from regional.board.api import summary_json
from regional.board.ordering import worst_first
from regional.board.totals import summarize
from statewide.api import statewide_status_json
from statewide.queries import StatewideStatuses
from surge.api.serializers import reading_json
from surge.models import Worksheet
from surge.queries import WorksheetStatuses, WorksheetSummary
from surge.rules.timing import EXTRA
from surgeplan.queries import SurgeLevels


class LatestWorksheets(WorksheetStatuses):
    """Found in the history by index, where the product reads its table of current state."""

    def __init__(self, facilities: QuerySet[Facility], now: datetime) -> None:
        super().__init__(facilities.none(), now)
        standing = Worksheet.objects.filter(facility=OuterRef("pk"), superseded=False)
        scheduled = standing.exclude(period=EXTRA).order_by("-date", "-period")
        found = list(
            facilities.values_list(
                Subquery(standing.order_by("-observed_at", "-id").values("pk")[:1]),
                Subquery(scheduled.values("date")[:1]),
                Subquery(scheduled.values("period")[:1]),
            )
        )
        last = {pk: collection for pk, *collection in found}
        self.records = {}
        for each in Worksheet.objects.filter(pk__in=last).select_related("reported_by", "facility"):
            self.records[each.facility_id] = each
            self._rows[each.facility_id] = (
                *last[each.pk],
                *each.counts,
                *WorksheetSummary.of(each)[:-2],
            )


class StockWorksheet(serializers.ModelSerializer[Worksheet]):
    facility = serializers.CharField(source="facility.code")
    reported_by = serializers.CharField(source="reported_by.username", allow_null=True)
    components = serializers.SerializerMethodField()
    value = serializers.FloatField(source="score.indicator.value", allow_null=True)
    color = serializers.CharField(source="score.indicator.color", allow_null=True)

    class Meta:
        model = Worksheet
        exclude = ["on_time", "misdated"]

    def get_components(self, worksheet: Worksheet) -> object:
        return {each.component.key: reading_json(each) for each in worksheet.score.readings}


class StockFacility(serializers.ModelSerializer[Facility]):
    """For a reader who may see names. What no model holds comes from the product's own functions.

    That flatters it, since nested serializers for those parts would be slower.
    """

    region = serializers.CharField(source="region.slug")
    overdue = serializers.ListField(source="now.overdue")
    stale = serializers.ListField(source="now.stale")
    ems = serializers.CharField(source="now.ems.state")
    ems_reason = serializers.CharField(source="now.ems.reason")
    ems_services = serializers.ListField(source="now.ems.services")
    ems_until = serializers.DateTimeField(source="now.ems.until")
    ems_expired = serializers.BooleanField(source="now.ems.expired")
    ems_stale = serializers.BooleanField(source="now.ems.stale")
    ems_observed_at = serializers.DateTimeField(source="now.ems.observed_at")
    worksheet = StockWorksheet(source="latest")
    surge_level = serializers.IntegerField(source="now.surge.number")
    surge_level_since = serializers.DateTimeField(source="now.surge.since")

    class Meta:
        model = Facility
        fields = [
            *("code", "name", "region", "active", "overdue", "stale", "ems", "ems_reason"),
            *("ems_services", "ems_until", "ems_expired", "ems_stale", "ems_observed_at"),
            *("worksheet", "surge_level", "surge_level_since"),
        ]

    def to_representation(self, instance: Facility) -> dict[str, Any]:
        status: HospitalStatus = vars(instance)["now"]
        ed = status.ed
        since = {"since": local_time(ed.current.impact_since, instance)}
        with timezone.override(instance.zone):
            return super().to_representation(instance) | {
                "ed_impact": ed.impact and impact_json(ed.impact, instance) | since,
                "status": statewide_status_json(status.standing, instance),
                "specialties": specialties_json(ed),
                "internal_disaster": ed.disaster and disaster_json(ed.disaster, instance),
                "beds": status.offer and offer_json(status.offer, instance),
                "free_beds": {k: free_json(f, instance) for k, f in free_by_type(status).items()},
                "unreadable": bool(status.error),
            }


class StockStatus(ApiView):
    pagination_class = None
    renderer_classes = (JSONRenderer,)

    def get(self, request: Request, slug: str) -> Response:
        facilities = active_facilities_in(
            self.actor, self.actor.region(slug, Permission.VIEW_STATUS)
        )
        now = timezone.now()
        latest = LatestWorksheets(facilities, now)
        others = (read(facilities, now) for read in (StatewideStatuses, EdStatuses, Offers))
        instruments = Instruments._make([latest, *others, SurgeLevels(facilities)])
        found = worst_first([instruments.status(facility) for facility in facilities])
        for status in found:
            vars(status.facility).update(now=status, latest=latest.records.get(status.facility.pk))
        listed = StockFacility([status.facility for status in found], many=True)
        return Response({"summary": summary_json(summarize(found)), "facilities": listed.data})


urlpatterns = [path("api/v1/stock/<slug:slug>/", StockStatus.as_view()), *empty_views.urlpatterns]
