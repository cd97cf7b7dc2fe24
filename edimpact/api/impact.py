"""API endpoints for recording, correcting and listing ED impact scores."""

from typing import Any

from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from edimpact.models import ImpactScore
from edimpact.rules.scorecard import CATEGORIES, COUNTS, CRITERIA, DISRUPTIONS, ImpactFigures
from edimpact.services.impact import correct_impact, record_impact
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
from facilities.web.api.filters import StrictBooleanFilter
from facilities.web.api.views import IDEMPOTENCY_KEY, ApiView

STATUSES = list(CATEGORIES)


class FiguresSerializer(serializers.Serializer[Any]):
    disruptions = serializers.ListField(
        child=serializers.ChoiceField(list(DISRUPTIONS)), required=False, max_length=100
    )

    def get_fields(self) -> dict[str, Any]:
        counts = {name: CountField(help_text=means) for name, (_, means) in COUNTS.items()}
        return super().get_fields() | counts


class EdImpactInputSerializer(StrictSerializer, FiguresSerializer):
    observed_at = observed_at_field()
    corrects = serializers.IntegerField(
        required=False,
        allow_null=True,
        min_value=1,
        max_value=2**63 - 1,
        help_text="The id of a score to replace. It keeps that one’s time unless one is given.",
    )


class ImpactFilter(filters.FilterSet):  # type: ignore[misc]
    history = StrictBooleanFilter(
        method=lambda scores, name, value: scores, help_text="Include superseded records."
    )

    def filter_queryset(self, queryset: Any) -> Any:
        return queryset if self.form.cleaned_data["history"] else queryset.filter(superseded=False)


class CriteriaSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {each.key: serializers.BooleanField(help_text=each.label) for each in CRITERIA}


class EdImpactSerializer(RecordSerializer, FiguresSerializer):
    criteria = CriteriaSerializer()
    score = serializers.IntegerField()
    status = serializers.ChoiceField(STATUSES)
    version = serializers.CharField()
    warnings = WarningSerializer(many=True)
    corrects = serializers.IntegerField(allow_null=True, help_text="The id that this replaced.")
    superseded = serializers.BooleanField()


class CurrentEdImpactSerializer(EdImpactSerializer):
    since = serializers.DateTimeField(help_text="When the category last changed.")


def impact_json(record: ImpactScore, facility: Facility, *, named: bool = True) -> dict[str, Any]:
    results = ("criteria", "score", "status", "version", "warnings", "superseded")
    own = {name: getattr(record, name) for name in (*ImpactFigures._fields, *results)}
    return record_json(record, facility, named=named) | own | {"corrects": record.corrects_id}


@extend_schema(tags=["ED impact"])
class EdImpact(ApiView):
    queryset = ImpactScore.objects.none()
    filterset_class = ImpactFilter

    @extend_schema(responses=EdImpactSerializer(many=True))
    def get(self, request: Request, code: str) -> Response:
        """A facility’s ED impact scores, the newest first."""
        facility = self.actor.facility(code, Permission.VIEW_HISTORY)
        scores = history_of(self.actor, facility, ImpactScore.objects)
        return self.listed(scores, lambda record: impact_json(record, facility))

    @extend_schema(
        request=EdImpactInputSerializer,
        responses={201: EdImpactSerializer},
        parameters=[IDEMPOTENCY_KEY],
    )
    def post(self, request: Request, code: str) -> Response:
        """Score the ED from its counts, or correct a score and the worksheet of its check-in."""
        facility = self.actor.facility(code, Permission.REPORT)
        return self.created(lambda: self._record(facility))

    def _record(self, facility: Facility) -> dict[str, Any]:
        body = self.body(EdImpactInputSerializer)
        corrects, observed_at = body.pop("corrects", None), body.pop("observed_at", None)
        given = {
            "figures": ImpactFigures(**body),
            "observed_at": observed_at,
            "now": timezone.now(),
        }
        if corrects is None:
            record = record_impact(actor=self.actor, facility=facility, **given)
        elif earlier := ImpactScore.objects.filter(facility=facility, pk=corrects).first():
            record = correct_impact(actor=self.actor, corrects=earlier, **given)
        else:
            raise serializers.ValidationError({"corrects": ["This facility has no such score."]})
        return impact_json(record, facility)
