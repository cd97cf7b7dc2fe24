"""Worksheets as JSON. Output is built by plain functions, which the serializers describe."""

from typing import Any

from rest_framework import serializers

from facilities.models import Facility
from facilities.web.api.fields import (
    CountField,
    RecordSerializer,
    StrictSerializer,
    WarningSerializer,
    observed_at_field,
)
from surge.models import PERIODS
from surge.queries import WorksheetSummary
from surge.rules.ranges import Ranges
from surge.rules.scoring import Reading, ReadingState
from surge.rules.tables import CAPACITIES, COMPONENTS, COUNTS, Color

COLORS = [color.value for color in Color]


class WorksheetInputSerializer(StrictSerializer):
    date = serializers.DateField(
        required=False, allow_null=True, help_text="By default, today at the facility."
    )
    period = serializers.ChoiceField(PERIODS)
    observed_at = observed_at_field()
    corrects = serializers.IntegerField(
        required=False,
        allow_null=True,
        min_value=1,
        max_value=2**63 - 1,
        help_text="The id of the worksheet to replace. Only an unscheduled one needs it.",
    )

    def get_fields(self) -> dict[str, Any]:
        counts = {name: CountField(help_text=term.means) for name, term in COUNTS.items()}
        return super().get_fields() | counts


class CapacitiesSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        said = "By default, as last reported."
        return {name: CountField(required=False, help_text=said) for name in CAPACITIES}


class ComponentSerializer(serializers.Serializer[Any]):
    percent = serializers.FloatField(allow_null=True)
    color = serializers.ChoiceField(COLORS, allow_null=True)
    state = serializers.ChoiceField([state.value for state in ReadingState])


class ComponentsSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {component.key: ComponentSerializer() for component in COMPONENTS}


class TotalSerializer(ComponentSerializer):
    count = serializers.IntegerField(allow_null=True)
    capacity = serializers.IntegerField(allow_null=True)
    facilities = serializers.IntegerField(help_text="How many facilities the total covers.")


class TotalsSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {component.key: TotalSerializer() for component in COMPONENTS}


class ColorCountsSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {name: serializers.IntegerField() for name in (*COLORS, "incomplete")}


class WorksheetSerializer(RecordSerializer):
    date = serializers.DateField()
    period = serializers.ChoiceField(PERIODS)
    components = ComponentsSerializer()
    value = serializers.FloatField(allow_null=True, help_text="Null if a count is unknown.")
    color = serializers.ChoiceField(COLORS, allow_null=True)
    warnings = WarningSerializer(many=True)
    corrects = serializers.IntegerField(allow_null=True, help_text="The id that this replaced.")
    superseded = serializers.BooleanField()

    def get_fields(self) -> dict[str, Any]:
        counts = {name: serializers.IntegerField(allow_null=True) for name in COUNTS}
        return super().get_fields() | counts


class RangesSerializer(serializers.Serializer[Any]):
    component = serializers.CharField()
    capacity = serializers.IntegerField(allow_null=True)

    def get_fields(self) -> dict[str, Any]:
        names = [f"{color}_{end}" for color in Color for end in ("from", "to")]
        return super().get_fields() | {n: serializers.IntegerField(allow_null=True) for n in names}


def worksheet_json(
    report: WorksheetSummary, facility: Facility, *, named: bool = True
) -> dict[str, object]:
    indicator, zone = report.score.indicator, facility.zone
    return {
        "id": report.id,
        "facility": facility.code,
        "date": report.date,
        "period": report.period,
        **report.counts._asdict(),
        "components": {r.component.key: reading_json(r) for r in report.score.readings},
        "value": float(indicator.value) if indicator else None,
        "color": indicator.color if indicator else None,
        "warnings": report.warnings,
        "observed_at": report.observed_at.astimezone(zone),
        "reported_at": report.reported_at.astimezone(zone),
        "reported_by": report.reported_by if named else None,
        "corrects": report.corrects,
        "superseded": report.superseded,
    }


def reading_json(reading: Reading) -> dict[str, object]:
    percent = None if reading.percent is None else float(reading.percent)
    return {"percent": percent, "color": reading.color, "state": reading.state}


def total_json(reading: Reading, facilities: int) -> dict[str, object]:
    counts = {"count": reading.count, "capacity": reading.capacity, "facilities": facilities}
    return reading_json(reading) | counts


def ranges_json(ranges: Ranges) -> dict[str, object]:
    row: dict[str, object] = {"component": ranges.component.key, "capacity": ranges.capacity}
    for span in ranges.spans:
        row |= {f"{span.color}_from": span.first, f"{span.color}_to": span.last}
    return row
