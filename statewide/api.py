"""API endpoints and JSON for status reports and a facility's current status."""

from typing import Any

from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from facilities.models import Facility
from facilities.roles import Permission
from facilities.web.api.fields import (
    CommentField,
    CountField,
    MomentField,
    RecordSerializer,
    StrictSerializer,
    WarningSerializer,
    local_time,
    observed_at_field,
    record_json,
)
from facilities.web.api.views import IDEMPOTENCY_KEY, ApiView
from statewide import queries
from statewide.models import StatusReport
from statewide.rules.changes import MOST_SERVICES
from statewide.rules.status import StatewideStatus
from statewide.rules.terms import BEDS, ELEMENTS, GROUPS, LABELS, MCI
from statewide.services import report_status

ADEQUACY = list(ELEMENTS["staffing"].terms)


class ElementsSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        optional: dict[str, Any] = {"required": False, "allow_null": True}
        fields = super().get_fields()
        for key, element in ELEMENTS.items():
            fields[key] = serializers.ChoiceField(list(element.terms), **optional)
        for key in *BEDS, *MCI:
            fields[key] = CountField(help_text=LABELS[key], **optional)
        for key in "diversion_comment", "facility_comment", "emergency_comment":
            fields[key] = CommentField(allow_blank=True, **optional)
        fields["diversion_services"] = serializers.ListField(
            child=serializers.CharField(max_length=60), max_length=MOST_SERVICES, **optional
        )
        fields["diversion_until"] = MomentField(help_text="By default, in two hours.", **optional)
        return fields


class StatusReportInputSerializer(StrictSerializer, ElementsSerializer):
    """Any of the elements. One that is left out, or null, keeps its value and its age."""

    observed_at = observed_at_field()
    still_correct = serializers.ListField(
        child=serializers.ChoiceField(list(GROUPS)),
        required=False,
        max_length=len(GROUPS),
        help_text="Groups whose ages are renewed. An expired diversion gets two more hours.",
    )


class StatusReportSerializer(RecordSerializer, ElementsSerializer):
    """The elements that the report set or confirmed. The rest are null."""

    confirmed = serializers.ListField(child=serializers.CharField())
    warnings = WarningSerializer(many=True)


class CurrentStatusSerializer(ElementsSerializer):
    """Each element as it stands, or null if it has never been reported."""

    diversion_expired = serializers.BooleanField()
    observed = serializers.DictField(
        child=serializers.DateTimeField(), help_text="When each was last reported or confirmed."
    )
    since = serializers.DictField(
        child=serializers.DateTimeField(), help_text="When each took its present value."
    )
    stale = serializers.ListField(
        child=serializers.CharField(), help_text="Those older than the region’s interval."
    )


def statewide_status_json(standing: StatewideStatus, facility: Facility) -> dict[str, Any] | None:
    if not standing.held:
        return None
    zone = facility.zone
    return _elements(standing.values, facility) | {
        "diversion_expired": standing.expired,
        "observed": {key: held.observed_at.astimezone(zone) for key, held in standing.held.items()},
        "since": {key: held.since.astimezone(zone) for key, held in standing.held.items()},
        "stale": [key for key in standing.held if standing.is_stale(key)],
    }


def report_json(report: StatusReport, facility: Facility) -> dict[str, Any]:
    said = {"confirmed": report.confirmed, "warnings": report.warnings}
    return record_json(report, facility) | _elements(report.values, facility) | said


def _elements(values: dict[str, Any], facility: Facility) -> dict[str, Any]:
    until = local_time(values.get("diversion_until"), facility)
    return dict.fromkeys(LABELS) | values | {"diversion_until": until}


class ReportFilter(filters.FilterSet):  # type: ignore[misc]
    element = filters.ChoiceFilter(
        "stored", "has_key", choices=list(LABELS.items()), help_text="One element’s history."
    )


@extend_schema(tags=["Status"])
class StatusReports(ApiView):
    queryset = StatusReport.objects.none()
    filterset_class = ReportFilter

    @extend_schema(responses=StatusReportSerializer(many=True))
    def get(self, request: Request, code: str) -> Response:
        """A facility’s status reports, the newest first."""
        facility = self.actor.facility(code, Permission.VIEW_HISTORY)
        reports = queries.reports(self.actor, facility)
        return self.listed(reports, lambda report: report_json(report, facility))

    @extend_schema(
        request=StatusReportInputSerializer,
        responses={201: StatusReportSerializer},
        parameters=[IDEMPOTENCY_KEY],
    )
    def post(self, request: Request, code: str) -> Response:
        """Report some elements, or confirm that they are still correct."""
        facility = self.actor.facility(code, Permission.REPORT)
        return self.created(lambda: self._record(facility))

    def _record(self, facility: Facility) -> dict[str, Any]:
        body = self.body(StatusReportInputSerializer)
        report = report_status(
            actor=self.actor,
            facility=facility,
            values={key: body[key] for key in LABELS if body.get(key) is not None},
            still_correct=body.get("still_correct", ()),
            observed_at=body.get("observed_at"),
            now=timezone.now(),
        )
        return report_json(report, facility)
