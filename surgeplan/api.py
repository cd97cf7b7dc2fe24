"""API endpoints for changes of surge level, and for ED delays."""

from typing import Any

from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from facilities.models import Facility
from facilities.queries import history_of
from facilities.roles import Permission
from facilities.validators import validate_one_line
from facilities.web.api.fields import (
    CommentField,
    CountField,
    RecordSerializer,
    StrictSerializer,
    observed_at_field,
    record_json,
)
from facilities.web.api.filters import StrictBooleanFilter
from facilities.web.api.views import IDEMPOTENCY_KEY, ApiView
from surgeplan.models import DelayReport, LevelChange
from surgeplan.rules.levels import LEVELS
from surgeplan.rules.triggers import DELAYS
from surgeplan.services.activations import change_level
from surgeplan.services.plan import record_delays


class ActivationInputSerializer(StrictSerializer):
    level = serializers.IntegerField(min_value=0, max_value=max(LEVELS), help_text="0 stands down.")
    reason = CommentField()
    drill = serializers.BooleanField(default=False)
    commander = serializers.CharField(
        max_length=150,
        required=False,
        allow_blank=True,
        validators=[validate_one_line],
        help_text="With the level that is active, this hands over command.",
    )
    observed_at = observed_at_field()


class ActivationSerializer(RecordSerializer):
    activation = serializers.IntegerField(help_text="The same from a first level to standing down.")
    level = serializers.IntegerField()
    reason = serializers.CharField()
    drill = serializers.BooleanField()
    commander = serializers.CharField(allow_blank=True)


class MinutesSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {
            name: CountField(help_text=means, required=False, allow_null=True)
            for name, (_, means) in DELAYS.items()
        }


class DelaysInputSerializer(StrictSerializer, MinutesSerializer):
    observed_at = observed_at_field()


class DelaysSerializer(RecordSerializer, MinutesSerializer):
    pass


def change_json(change: LevelChange, facility: Facility) -> dict[str, Any]:
    own = {name: getattr(change, name) for name in ("level", "reason", "commander")}
    of = {"activation": change.activation_id, "drill": change.activation.drill}
    return record_json(change, facility) | own | of


def delays_json(report: DelayReport, facility: Facility) -> dict[str, Any]:
    return record_json(report, facility) | {name: getattr(report, name) for name in DELAYS}


class ActivationFilter(filters.FilterSet):  # type: ignore[misc]
    drill = StrictBooleanFilter(field_name="activation__drill", help_text="By default, false.")

    def filter_queryset(self, queryset: Any) -> Any:
        return queryset.filter(activation__drill=self.form.cleaned_data["drill"] is True)


@extend_schema(tags=["Surge plan"])
class Activations(ApiView):
    queryset = LevelChange.objects.none()
    filterset_class = ActivationFilter

    @extend_schema(responses=ActivationSerializer(many=True))
    def get(self, request: Request, code: str) -> Response:
        """Each change of level, the newest first. Drills are listed apart, under `drill=true`."""
        facility = self.actor.facility(code, Permission.VIEW_HISTORY)
        changes = history_of(self.actor, facility, LevelChange.objects).select_related("activation")
        return self.listed(changes, lambda change: change_json(change, facility))

    @extend_schema(
        request=ActivationInputSerializer,
        responses={201: ActivationSerializer},
        parameters=[IDEMPOTENCY_KEY],
    )
    def post(self, request: Request, code: str) -> Response:
        """Activate, raise, lower or stand down. Levels III and IV are a health officer’s."""
        facility = self.actor.facility(code, Permission.ACTIVATE)
        return self.created(lambda: self._change(facility))

    def _change(self, facility: Facility) -> dict[str, Any]:
        body = self.body(ActivationInputSerializer)
        change = change_level(actor=self.actor, facility=facility, now=timezone.now(), **body)
        return change_json(change, facility)


@extend_schema(tags=["Surge plan"])
class Delays(ApiView):
    filter_backends = ()

    @extend_schema(responses=DelaysSerializer(many=True))
    def get(self, request: Request, code: str) -> Response:
        """Triage and ambulance turn-around delays, the newest first."""
        facility = self.actor.facility(code, Permission.VIEW_HISTORY)
        reports = history_of(self.actor, facility, DelayReport.objects)
        return self.listed(reports, lambda report: delays_json(report, facility))

    @extend_schema(
        request=DelaysInputSerializer,
        responses={201: DelaysSerializer},
        parameters=[IDEMPOTENCY_KEY],
    )
    def post(self, request: Request, code: str) -> Response:
        """Record either delay, in minutes. One over 30 recommends Level I."""
        facility = self.actor.facility(code, Permission.REPORT)
        return self.created(lambda: self._record(facility))

    def _record(self, facility: Facility) -> dict[str, Any]:
        body = self.body(DelaysInputSerializer)
        report = record_delays(
            actor=self.actor,
            facility=facility,
            minutes={name: body[name] for name in DELAYS if body.get(name) is not None},
            observed_at=body.get("observed_at"),
            now=timezone.now(),
        )
        return delays_json(report, facility)
