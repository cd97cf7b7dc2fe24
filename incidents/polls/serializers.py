"""What the API takes and gives for polls."""

from datetime import datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from rest_framework import serializers

from facilities.models import Facility
from facilities.web.api.fields import (
    CommentField,
    LongListField,
    MomentField,
    RecordSerializer,
    StrictSerializer,
    WarningSerializer,
    local_time,
    observed_at_field,
    record_json,
)
from hospital.ems import Ems
from incidents.polls import rules
from incidents.polls.models import Poll, PollAnswer, PolledHospital
from incidents.polls.queries import PollCoverage, results_from
from statewide.rules.terms import BEDS

KINDS = list(rules.KINDS)
TYPES = list(rules.TYPES)
MOST_NAMED = 10_000
_VALUES = "By question key: a count, true or false, one of the choices, or text."


class PollQuestionInputSerializer(StrictSerializer):
    label = serializers.CharField(max_length=rules.LONGEST_LABEL)  # type: ignore[assignment]
    type = serializers.ChoiceField(TYPES)
    choices = serializers.ListField(
        child=serializers.CharField(max_length=rules.LONGEST_CHOICE),
        max_length=rules.MOST_CHOICES,
        required=False,
    )


class QuestionsField(serializers.ListField):
    """Gives its errors as one list, since the API's errors nest no deeper than a position."""

    child = PollQuestionInputSerializer()

    def to_internal_value(self, data: Any) -> Any:
        try:
            return super().to_internal_value(data)
        except serializers.ValidationError as error:
            if not isinstance(error.detail, dict):
                raise
            said = {at: _flat(problems) for at, problems in error.detail.items()}
            raise serializers.ValidationError(said) from error


def _flat(problems: Any) -> list[str]:
    if isinstance(problems, dict):
        return [f"{name}: {said}" for name, each in problems.items() for said in _flat(each)]
    return [str(each) for each in problems]


class PollInputSerializer(StrictSerializer):
    kind = serializers.ChoiceField(KINDS)
    bed_types = serializers.ListField(
        child=serializers.ChoiceField(list(BEDS)),
        max_length=len(BEDS),
        required=False,
        help_text="For the kind `beds`. By default, all.",
    )
    questions = QuestionsField(
        max_length=rules.MOST_QUESTIONS,
        required=False,
        help_text="Your own, for any kind. They get the keys `q1`, `q2` and so on.",
    )
    facilities = LongListField(
        child=serializers.CharField(max_length=64),
        max_length=MOST_NAMED,
        required=False,
        help_text="Codes. By default, every active hospital.",
    )
    sub_region = serializers.SlugField(required=False, help_text="In place of `facilities`.")
    minutes = serializers.IntegerField(
        min_value=1,
        max_value=rules.LONGEST // timedelta(minutes=1),
        required=False,
        help_text=f"Until the deadline. By default, {rules.USUAL_MINUTES}.",
    )
    due_at = MomentField(required=False, help_text="In place of `minutes`.")
    message = CommentField(required=False, allow_blank=True)
    drill = serializers.BooleanField(default=False)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if "minutes" in attrs and "due_at" in attrs:
            raise serializers.ValidationError({"due_at": "Give this or minutes, but not both."})
        return attrs


class PollAnswerInputSerializer(StrictSerializer):
    values = serializers.DictField(allow_empty=False, help_text=_VALUES)
    comment = CommentField(required=False, allow_blank=True)
    observed_at = observed_at_field()


class PollAnswerSerializer(RecordSerializer):
    poll = serializers.IntegerField()
    drill = serializers.BooleanField()
    values = serializers.DictField(help_text=f"{_VALUES} Null where it was left blank.")
    comment = serializers.CharField(allow_blank=True)
    late = serializers.BooleanField(help_text="This record came after the deadline.")
    on_behalf = serializers.BooleanField()
    warnings = WarningSerializer(many=True)


class PollQuestionSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    type = serializers.ChoiceField(TYPES)
    choices = serializers.ListField(child=serializers.CharField())


class _PollSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    region = serializers.CharField()
    kind = serializers.ChoiceField(KINDS)
    title = serializers.CharField()
    message = serializers.CharField(allow_blank=True)
    drill = serializers.BooleanField()
    questions = PollQuestionSerializer(many=True)
    asked_by = serializers.CharField(allow_null=True)
    asked_at = serializers.DateTimeField()
    due_at = serializers.DateTimeField()
    closes_at = serializers.DateTimeField(help_text="When it closed, or will by itself.")
    open = serializers.BooleanField()


class FacilityPollSerializer(_PollSerializer):
    answer = PollAnswerSerializer(allow_null=True, help_text="This hospital’s own.")


class PollSerializer(_PollSerializer):
    asked = serializers.IntegerField()
    answered = serializers.IntegerField()


class PollTotalSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    answered = serializers.IntegerField(help_text="The hospitals that this total covers.")
    sum = serializers.IntegerField(allow_null=True, help_text="Null until a number is given.")
    counts = serializers.DictField(
        child=serializers.IntegerField(), help_text="Hospitals by choice, or by `Yes` and `No`."
    )


class PolledHospitalSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    name = serializers.CharField()
    phone = serializers.CharField(allow_blank=True)
    alerted = serializers.BooleanField(help_text="False if nobody there has an account.")
    chases = serializers.IntegerField()
    chased_at = serializers.DateTimeField(allow_null=True)
    late = serializers.BooleanField(help_text="Its first answer came after the deadline.")
    answer = PollAnswerSerializer(allow_null=True)
    turning_away = serializers.CharField(
        allow_null=True,
        help_text="`closed`, `full` or `special`, if it has answered a mass casualty or bed poll "
        "and that is its `ems` now. Null from 12 hours after the deadline.",
    )


class PollResultsSerializer(PollSerializer):
    totals = PollTotalSerializer(many=True)
    facilities = PolledHospitalSerializer(many=True)


def answer_json(answer: PollAnswer, poll: Poll, facility: Facility) -> dict[str, Any]:
    own = {name: getattr(answer, name) for name in ("comment", "late", "on_behalf", "warnings")}
    values = {each.key: answer.values.get(each.key) for each in poll.questions}
    of = {"poll": poll.pk, "drill": poll.drill, "values": values}
    return record_json(answer, facility) | of | own


def facility_poll_json(row: PolledHospital, now: datetime) -> dict[str, Any]:
    return _asking(row.poll, row.facility.zone, now) | {"answer": _standing(row)}


def poll_json(poll: Poll, coverage: PollCoverage, now: datetime) -> dict[str, Any]:
    return _asking(poll, poll.region.zone, now) | coverage._asdict()


def results_json(
    poll: Poll, rows: list[PolledHospital], away: dict[int, Ems], now: datetime
) -> dict[str, Any]:
    results, states = results_from(poll, rows), {pk: each.state for pk, each in away.items()}
    return poll_json(poll, results.coverage, now) | {
        "totals": [
            {"key": question.key, "answered": answered, "sum": total, "counts": counts}
            for question, answered, total, counts in results.totals
        ],
        "facilities": [
            {
                **{name: getattr(row.facility, name) for name in ("code", "name", "phone")},
                **{name: getattr(row, name) for name in ("alerted", "chases", "late")},
                "chased_at": local_time(row.chased_at, row.facility),
                "answer": _standing(row),
                "turning_away": states.get(row.facility_id),
            }
            for row in rows
        ],
    }


def _standing(row: PolledHospital) -> dict[str, Any] | None:
    return answer_json(row.answer, row.poll, row.facility) if row.answer else None


def _asking(poll: Poll, zone: ZoneInfo, now: datetime) -> dict[str, Any]:
    times = ("asked_at", "due_at", "closes_at")
    return {
        "id": poll.pk,
        "region": poll.region.slug,
        **{name: getattr(poll, name) for name in ("kind", "title", "message", "drill")},
        "questions": poll.stored_questions,
        "asked_by": poll.asked_by.username if poll.asked_by else None,
        **{name: getattr(poll, name).astimezone(zone) for name in times},
        "open": poll.is_open(now),
    }
