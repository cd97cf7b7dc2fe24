from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from edimpact.models import ImpactScore
from edimpact.rules.scorecard import CATEGORIES, COUNTS, CRITERIA, DISRUPTIONS, Figures
from edimpact.services.impact import record_impact
from facilities.api.fields import (
    CountField,
    RecordSerializer,
    Strict,
    WarningSerializer,
    observed_at_field,
    record_json,
)
from facilities.api.views import IDEMPOTENCY_KEY, ApiView
from facilities.models import Facility
from facilities.queries import history_of
from facilities.roles import Permission

STATUSES = list(CATEGORIES)


class FiguresSerializer(serializers.Serializer[Any]):
    disruptions = serializers.ListField(
        child=serializers.ChoiceField(list(DISRUPTIONS)), required=False, max_length=100
    )

    def get_fields(self) -> dict[str, Any]:
        counts = {name: CountField(help_text=means) for name, (_, means) in COUNTS.items()}
        return super().get_fields() | counts


class EdImpactInputSerializer(Strict, FiguresSerializer):
    observed_at = observed_at_field()


class CriteriaSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {each.key: serializers.BooleanField(help_text=each.label) for each in CRITERIA}


class EdImpactSerializer(RecordSerializer, FiguresSerializer):
    criteria = CriteriaSerializer()
    score = serializers.IntegerField()
    status = serializers.ChoiceField(STATUSES)
    version = serializers.CharField()
    warnings = WarningSerializer(many=True)


class CurrentEdImpactSerializer(EdImpactSerializer):
    since = serializers.DateTimeField(help_text="When the category last changed.")


def impact_json(record: ImpactScore, facility: Facility, *, named: bool = True) -> dict[str, Any]:
    results = ("criteria", "score", "status", "version", "warnings")
    return record_json(record, facility, named=named) | {
        name: getattr(record, name) for name in (*Figures._fields, *results)
    }


@extend_schema(tags=["ED impact"])
class EdImpact(ApiView):
    filter_backends = ()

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
        """Score the ED from its counts."""
        facility = self.actor.facility(code, Permission.REPORT)
        return self.created(lambda: self._record(facility))

    def _record(self, facility: Facility) -> dict[str, Any]:
        body = self.body(EdImpactInputSerializer)
        record = record_impact(
            actor=self.actor,
            facility=facility,
            observed_at=body.pop("observed_at", None),
            figures=Figures(**body),
            now=timezone.now(),
        )
        return impact_json(record, facility)
