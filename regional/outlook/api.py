"""API views for the outlook of a hospital or a region, with their serializers."""

from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from facilities.roles import Permission
from facilities.web.api.views import ApiView
from regional.outlook import queries
from regional.outlook.rules.accuracy import Accuracy
from regional.outlook.rules.forecaster import SeriesState
from regional.outlook.rules.marks import OCCUPANCIES
from surge.api.serializers import COLORS
from surge.models import PERIODS

LIKELY = "Orange or red, if the forecast itself is in that band of the worksheet. Otherwise null."


class ForecastSerializer(serializers.Serializer[Any]):
    date = serializers.DateField(help_text="The day that is forecast.")
    period = serializers.ChoiceField(PERIODS)
    component = serializers.ChoiceField(list(OCCUPANCIES))
    days_ahead = serializers.IntegerField(help_text="1 to 3, from the period's last collection.")
    percent = serializers.FloatField()
    low = serializers.FloatField(help_text="The lower end of the 80% range.")
    high = serializers.FloatField()
    likely = serializers.ChoiceField(COLORS, allow_null=True, help_text=LIKELY)


class OutlookSeriesSerializer(serializers.Serializer[Any]):
    component = serializers.ChoiceField(list(OCCUPANCIES))
    period = serializers.ChoiceField(PERIODS)
    state = serializers.CharField(help_text=f"One of {', '.join(SeriesState)}.")
    reports = serializers.IntegerField(help_text="How many it has learned from.")
    last_date = serializers.DateField(allow_null=True)
    facilities = serializers.IntegerField(allow_null=True, help_text="In a region's last total.")


class BacktestSerializer(serializers.Serializer[Any]):
    component = serializers.ChoiceField(list(OCCUPANCIES))
    days_ahead = serializers.IntegerField()
    forecasts = serializers.IntegerField()
    error = serializers.FloatField(help_text="The mean absolute error, in points of occupancy.")
    last_value_error = serializers.FloatField(help_text='That of "same as the last value".')
    coverage = serializers.FloatField(help_text="The percent of outcomes inside the range.")


class OutlookSerializer(serializers.Serializer[Any]):
    state = serializers.CharField(
        help_text=f"One of {', '.join(queries.OutlookState)}. Only the first has forecasts."
    )
    reason = serializers.CharField(allow_null=True, help_text="Why there are none.")
    computed_at = serializers.DateTimeField(allow_null=True)
    likely = serializers.ChoiceField(COLORS, allow_null=True, help_text="The worst mark.")
    forecasts = ForecastSerializer(many=True)
    series = OutlookSeriesSerializer(many=True)
    backtest = BacktestSerializer(many=True)


class OutlookMarkSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    likely = serializers.ChoiceField(COLORS, allow_null=True)


class RegionOutlookSerializer(OutlookSerializer):
    updating = serializers.BooleanField(help_text="Whether newer reports are still to be added.")
    facilities = OutlookMarkSerializer(many=True, help_text="Those with a forecast, worst first.")
    facilities_backtest = BacktestSerializer(many=True)


def outlook_json(shown: queries.DisplayedOutlook, record: Accuracy) -> dict[str, object]:
    return {
        "state": shown.standing,
        "reason": shown.reason,
        "computed_at": shown.computed_at and shown.computed_at.astimezone(shown.place.zone),
        "likely": shown.likely,
        "forecasts": [
            {
                **point.collection._asdict(),
                "component": point.component,
                "days_ahead": point.days_ahead,
                **point.forecast._asdict(),
                "likely": point.likely,
            }
            for point in shown.points
        ],
        "series": [
            {
                "component": each.component,
                "period": each.period,
                "state": each.state,
                "reports": each.reports,
                "last_date": each.last_date,
                "facilities": each.hospitals,
            }
            for each in shown.prospects
        ],
        "backtest": record_json(record),
    }


def record_json(record: Accuracy) -> list[dict[str, object]]:
    return [
        {
            "component": component,
            "days_ahead": days,
            "forecasts": tally.checked,
            "error": tally.error,
            "last_value_error": tally.last_value_error,
            "coverage": tally.coverage,
        }
        for (component, days), tally in record.items()
    ]


@extend_schema(tags=["Outlook"])
class FacilityOutlook(ApiView):
    pagination_class = None

    @extend_schema(responses=OutlookSerializer)
    def get(self, request: Request, code: str) -> Response:
        """A forecast of occupancy for the next three days, and its record. It is not a report."""
        facility = self.actor.facility(code, Permission.VIEW_HISTORY)
        shown = queries.outlook_of(self.actor, facility, timezone.now())
        return Response(outlook_json(shown, queries.accuracy_of(self.actor, facility)))


@extend_schema(tags=["Outlook"])
class RegionOutlook(ApiView):
    pagination_class = None

    @extend_schema(responses=RegionOutlookSerializer)
    def get(self, request: Request, slug: str) -> Response:
        """A forecast of the region's total occupancy, and the mark of each hospital in it."""
        actor, now = self.actor, timezone.now()
        region = actor.region(slug, Permission.VIEW_HISTORY)
        shown, marks = (
            queries.outlook_of(actor, region, now),
            queries.worst_marks(actor, region, now),
        )
        return Response(
            {
                **outlook_json(shown, queries.accuracy_of(actor, region)),
                "updating": shown.updating,
                "facilities": [{"code": code, "likely": color} for code, color in marks],
                "facilities_backtest": record_json(queries.accuracy_of_hospitals(actor, region)),
            }
        )
