"""The API view for finding a bed, with its serializers."""

from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from facilities.counts import parse_count
from facilities.models import Facility
from facilities.queries import active_facilities_in
from facilities.roles import Permission
from facilities.web.api.fields import local_time
from facilities.web.api.views import ApiView
from hospital.rules.free_beds import BedFigure
from hospital.status import statuses
from incidents.find_bed.forms import QuestionForm
from incidents.find_bed.rules.needs import BED_TYPES
from incidents.find_bed.search import BedSearchResult, Candidate, find_beds

LISTS = ("offered", "call_to_confirm", "left_out")
LIMIT = 50
PARAMETERS = [
    OpenApiParameter("bed_type", enum=list(BED_TYPES), default="medsurg"),
    OpenApiParameter("patients", int, default=1, description="1 or more."),
    OpenApiParameter(
        "specialty",
        many=True,
        description="The key of a listed specialty, or `trauma`, `stroke` or `stemi`. Repeatable.",
    ),
    OpenApiParameter(
        "start",
        description="The code of the hospital that the patients are at. "
        "By default the caller's own. Leave it empty for none.",
    ),
    OpenApiParameter("limit", int, default=LIMIT, description="The most hospitals in each list."),
]


class BedFigureSerializer(serializers.Serializer[Any]):
    free = serializers.IntegerField(allow_null=True, help_text="Null for a stale census.")
    source = serializers.CharField(help_text="`status`, `census` or `worksheet`.")  # type: ignore[assignment]
    observed_at = serializers.DateTimeField()
    stale = serializers.BooleanField()
    units_not_counted = serializers.IntegerField()
    boarders = serializers.IntegerField(help_text="Already taken off a worksheet's empty beds.")


class StrainSerializer(serializers.Serializer[Any]):
    steps = serializers.IntegerField(help_text="From 0 for green to 3 for red.")
    reason = serializers.CharField()
    observed_at = serializers.DateTimeField(allow_null=True)
    current = serializers.BooleanField()


class AmbulancesSerializer(serializers.Serializer[Any]):
    state = serializers.CharField(allow_null=True, help_text="As `ems` in a facility's status.")
    services = serializers.ListField(child=serializers.CharField())
    reason = serializers.CharField(allow_blank=True)
    observed_at = serializers.DateTimeField(allow_null=True)


class NeededSpecialtySerializer(serializers.Serializer[Any]):
    specialty = serializers.CharField()
    status = serializers.CharField()
    observed_at = serializers.DateTimeField()


class ObstacleSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    message = serializers.CharField()


class CandidateSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    name = serializers.CharField()
    phone = serializers.CharField(allow_blank=True)
    miles = serializers.FloatField(allow_null=True, help_text="In a straight line.")
    score = serializers.FloatField(allow_null=True, help_text="Lower is better. Null if left out.")
    beds = BedFigureSerializer(allow_null=True)
    other_beds = BedFigureSerializer(allow_null=True, help_text="A higher figure, not relied on.")
    holds_unknown = serializers.BooleanField(help_text="Its figure may not allow for all holds.")
    strain = StrainSerializer()
    ambulances = AmbulancesSerializer()
    specialties = NeededSpecialtySerializer(many=True)
    reasons = ObstacleSerializer(many=True, help_text="Why it is not offered.")


class ShareSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    name = serializers.CharField()
    phone = serializers.CharField(allow_blank=True)
    patients = serializers.IntegerField()


class BedSearchSerializer(serializers.Serializer[Any]):
    as_of = serializers.DateTimeField()
    bed_type = serializers.CharField()
    patients = serializers.IntegerField()
    specialties = serializers.ListField(child=serializers.CharField())
    start = serializers.CharField(allow_null=True)
    split = ShareSerializer(many=True, help_text="Among offered hospitals, whatever the limit.")
    shortfall = serializers.IntegerField(help_text="Patients for whom no bed is offered.")
    counts = serializers.DictField(
        child=serializers.IntegerField(), help_text="The length of each list before the limit."
    )
    offered = CandidateSerializer(many=True)
    call_to_confirm = CandidateSerializer(many=True)
    left_out = CandidateSerializer(many=True)


@extend_schema(tags=["Status"])
class FindBed(ApiView):
    pagination_class = None
    query_names = tuple(parameter.name for parameter in PARAMETERS)

    @extend_schema(parameters=PARAMETERS, responses=BedSearchSerializer)
    def get(self, request: Request, slug: str) -> Response:
        """The hospitals that can take some patients, the best first, and a split among them.

        It is advice, and holds no bed. Each active hospital of the region is in one of three
        lists: offered, to be called first, or left out.
        """
        actor, now = self.actor, timezone.now()
        region = actor.region(slug, Permission.VIEW_STATUS)
        form = QuestionForm(request.query_params, actor, region)
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        try:
            limit = parse_count(request.query_params.get("limit", LIMIT))
        except ValueError as error:
            raise ValidationError({"limit": str(error)}) from error
        answer = find_beds(statuses(active_facilities_in(actor, region), now), form.question(), now)
        return Response(answer_json(answer, now.astimezone(region.zone), limit))


def answer_json(answer: BedSearchResult[Candidate], now: datetime, limit: int) -> dict[str, object]:
    question = answer.question
    lists: dict[str, list[Candidate]] = {name: getattr(answer, name) for name in LISTS}
    return {
        "as_of": now,
        "bed_type": question.bed_type,
        "patients": question.patients,
        "specialties": list(question.specialties),
        "start": question.start.code if question.start else None,
        "split": [_named(each.facility) | {"patients": share} for each, share in answer.split],
        "shortfall": answer.shortfall,
        "counts": {name: len(found) for name, found in lists.items()},
        **{name: list(map(_candidate, found[:limit])) for name, found in lists.items()},
    }


def _named(facility: Facility) -> dict[str, object]:
    return {"code": facility.code, "name": facility.name, "phone": facility.phone}


def _candidate(candidate: Candidate) -> dict[str, object]:
    facility, free = candidate.facility, candidate.free
    strain, ems = candidate.strain, candidate.status.ems
    return _named(facility) | {
        "miles": candidate.miles,
        "score": None if candidate.barred else candidate.score,
        "beds": _figure(free.figure, facility) if free else None,
        "other_beds": _figure(free.other, facility) if free and free.other else None,
        "holds_unknown": candidate.holds_unknown,
        "strain": {
            "steps": strain.steps,
            "reason": strain.says,
            "observed_at": local_time(strain.observed_at, facility),
            "current": strain.current,
        },
        "ambulances": {
            "state": ems.state,
            "services": list(ems.services),
            "reason": ems.reason,
            "observed_at": local_time(ems.observed_at, facility),
        },
        "specialties": [
            {
                "specialty": each.specialty.key,
                "status": each.current.status,
                "observed_at": local_time(each.current.observed_at, facility),
            }
            for each in candidate.specialties
            if each.current
        ],
        "reasons": [{"code": each.code, "message": each.message} for each in candidate.obstacles],
    }


def _figure(figure: BedFigure, facility: Facility) -> dict[str, object]:
    return {
        "free": figure.beds,
        "source": figure.source,
        "observed_at": local_time(figure.observed_at, facility),
        "stale": figure.stale,
        "units_not_counted": figure.uncounted,
        "boarders": figure.boarders,
    }
