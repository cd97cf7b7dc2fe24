"""Serializer fields and base serializers for the API's request bodies."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from django.utils.dateparse import parse_datetime
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from facilities.counts import MAX_COUNT, MISSING, parse_count
from facilities.models import Facility, Record
from facilities.validators import MAX_COMMENT
from facilities.web.request_limits import MOST_ERRORS, MOST_ITEMS


class StrictSerializer(serializers.Serializer[Any]):
    """Refuses a field that it does not know, so that a misspelled one is not lost."""

    def to_internal_value(self, data: Any) -> Any:
        names = data if isinstance(data, Mapping) else ()
        errors: dict[str, Any] = {
            name: ["This field is not known."] for name in names if name not in self.fields
        }
        try:
            values = super().to_internal_value(data)
        except serializers.ValidationError as error:
            assert isinstance(error.detail, dict)
            raise serializers.ValidationError(error.detail | errors) from error
        if errors:
            raise serializers.ValidationError(errors)
        return values


def check_lengths(field: Any, data: object) -> None:
    """Refuse a list that is too long, at any depth, before any of its items is validated.

    The stock `max_length` is checked only after every item has been.
    """
    within: dict[Any, tuple[Any, object]] = {}
    child = getattr(field, "child", None)
    if isinstance(field, serializers.Serializer) and isinstance(data, Mapping):
        within = {name: (each, data[name]) for name, each in field.fields.items() if name in data}
    elif isinstance(data, Mapping):
        within = {key: (child, value) for key, value in data.items()}
    elif isinstance(data, list):
        is_list = isinstance(field, serializers.ListField | serializers.ListSerializer)
        most = (field.max_length if is_list else None) or MOST_ITEMS
        if len(data) > most:
            raise serializers.ValidationError(
                f"Ensure this field has no more than {most} elements."
            )
        within = {at: (child, value) for at, value in enumerate(data)}
    for key, (each, value) in within.items():
        try:
            check_lengths(each, value)
        except serializers.ValidationError as error:
            # The API's errors nest no deeper than a position, so this one names only its field.
            if field is not None and field.parent is None:
                raise serializers.ValidationError({key: error.detail}) from error
            raise


class LongListField(serializers.ListField):
    """A field for a long list, which stops validating after more than `MOST_ERRORS` errors."""

    def run_child_validation(self, data: Any) -> list[Any]:
        values, errors = [], dict[Any, Any]()
        for at, item in enumerate(data):
            try:
                values.append(self.child.run_validation(item))
            except serializers.ValidationError as error:
                errors[at] = error.detail
                if len(errors) > MOST_ERRORS:
                    break
        if errors:
            raise serializers.ValidationError(errors)
        return values


class CountField(serializers.IntegerField):
    default_error_messages = {"required": MISSING, "null": MISSING}

    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=0, max_value=MAX_COUNT, **options)

    def to_internal_value(self, data: Any) -> int:
        if isinstance(data, str) and not data.strip():
            self.fail("required")
        try:
            return parse_count(data)
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from error


class MomentField(serializers.DateTimeField):
    """A time with its offset. Without one it could be hours off and look right."""

    def to_internal_value(self, value: Any) -> datetime:
        try:
            moment = parse_datetime(value) if isinstance(value, str) else None
            if moment and moment.tzinfo:
                return moment.astimezone(UTC)
        except (ValueError, OverflowError):
            pass
        raise serializers.ValidationError(
            "Use ISO 8601 with an offset, such as 2027-01-12T10:00:00-05:00."
        )


# OpenAPI's "time" format demands an offset.
@extend_schema_field({"type": "string", "pattern": r"^\d\d?:\d\d(:\d\d(\.\d+)?)?$"})
class ClockField(serializers.TimeField):
    """A time on the local clock. The stock field would drop an offset, and be hours off."""

    def __init__(self, **options: Any) -> None:
        super().__init__(input_formats=["%H:%M", "%H:%M:%S"], **options)


class CommentField(serializers.CharField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=MAX_COMMENT, **options)


class WarningSerializer(serializers.Serializer[Any]):
    field = serializers.CharField()
    code = serializers.CharField()
    message = serializers.CharField()


class RecordSerializer(serializers.Serializer[Any]):
    """What every stored report carries. `record_json` builds it."""

    id = serializers.IntegerField()
    facility = serializers.CharField()
    observed_at = serializers.DateTimeField()
    reported_at = serializers.DateTimeField()
    reported_by = serializers.CharField(
        allow_null=True, help_text="A username. Null if no person did, and hidden from neighbors."
    )


def record_json(record: Record, facility: Facility, *, named: bool = True) -> dict[str, Any]:
    return {
        "id": record.pk,
        "facility": facility.code,
        "observed_at": local_time(record.observed_at, facility),
        "reported_at": local_time(record.reported_at, facility),
        "reported_by": record.reported_by.username if named and record.reported_by else None,
    }


def local_time(moment: datetime | None, facility: Facility) -> datetime | None:
    return moment and moment.astimezone(facility.zone)


def observed_at_field() -> MomentField:
    return MomentField(
        required=False,
        allow_null=True,
        help_text="When this was observed, never in the future. Its age runs from then.",
    )
