"""API views for sending, reading, answering and closing polls."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.http import StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from facilities.models import Region
from facilities.queries import history_of
from facilities.roles import Permission
from facilities.web.api.fields import StrictSerializer
from facilities.web.api.filters import StrictBooleanFilter
from facilities.web.api.views import IDEMPOTENCY_KEY, ApiView
from facilities.web.downloads import MEDIA_TYPES, Format, download
from incidents.polls import exports, queries, reminders, rules, services
from incidents.polls import serializers as shapes
from incidents.polls.models import Poll, PollAnswer, PolledHospital

tagged = extend_schema(tags=["Polls"])


class PollFilter(filters.FilterSet):  # type: ignore[misc]
    through, open_by_default = "", False

    open = StrictBooleanFilter(help_text="By default, both open and closed.")
    drill = StrictBooleanFilter(help_text="By default, false.")

    def filter_queryset(self, queryset: Any) -> Any:
        given, is_open = self.form.cleaned_data, queries.still_open(timezone.now(), self.through)
        queryset = queryset.filter(**{f"{self.through}drill": given["drill"] is True})
        if given["open"] is False:
            return queryset.exclude(is_open)
        return queryset.filter(is_open) if given["open"] or self.open_by_default else queryset


class FacilityPollFilter(PollFilter):
    through, open_by_default = "poll__", True

    open = StrictBooleanFilter(help_text="By default, true.")


class PollView(ApiView):
    def results(self, region: Region, poll: Poll) -> dict[str, Any]:
        polled, now = queries.polled_hospitals(self.actor, region, poll), timezone.now()
        rows = list(polled)
        return shapes.results_json(
            poll, rows, queries.unavailable_since_answering(poll, polled, now), now
        )

    def run(self, slug: str, pk: int, service: Callable[..., object]) -> Response:
        region = self.actor.region(slug, Permission.POLL)
        poll = queries.poll_in(self.actor, region, pk)

        def store() -> dict[str, Any]:
            self.body(StrictSerializer)
            service(actor=self.actor, poll=poll, now=timezone.now())
            return self.results(region, queries.poll_in(self.actor, region, pk))

        return self.created(store)


@tagged
class Polls(PollView):
    queryset = Poll.objects.none()
    filterset_class = PollFilter

    @extend_schema(responses=shapes.PollSerializer(many=True))
    def get(self, request: Request, slug: str) -> Response:
        """The region’s polls, the newest first. Drills are listed apart, under `drill=true`."""
        region, now = self.actor.region(slug, Permission.VIEW_HISTORY), timezone.now()
        polls = self.filter_queryset(queries.polls_in(self.actor, region))
        page = list(self.paginate_queryset(polls) or [])
        covered = queries.coverages(self.actor, region, page)
        return self.get_paginated_response([shapes.poll_json(p, covered[p.pk], now) for p in page])

    @extend_schema(
        request=shapes.PollInputSerializer,
        responses={201: shapes.PollResultsSerializer},
        parameters=[IDEMPOTENCY_KEY],
    )
    def post(self, request: Request, slug: str) -> Response:
        """Send a poll. Everyone who can report at each hospital is alerted."""
        region = self.actor.region(slug, Permission.POLL)
        return self.created(lambda: self._ask(region))

    def _ask(self, region: Region) -> dict[str, Any]:
        body, now = self.body(shapes.PollInputSerializer), timezone.now()
        body.setdefault("due_at", now + timedelta(minutes=body.pop("minutes", rules.USUAL_MINUTES)))
        return self.results(
            region, services.create_poll(actor=self.actor, region=region, now=now, **body)
        )


@tagged
class OnePoll(PollView):
    pagination_class = None
    filter_backends = ()

    @extend_schema(responses=shapes.PollResultsSerializer)
    def get(self, request: Request, slug: str, pk: int) -> Response:
        """The totals, and each hospital in this region that was asked, with its answer or null."""
        region = self.actor.region(slug, Permission.VIEW_HISTORY)
        return Response(self.results(region, queries.poll_in(self.actor, region, pk)))


_acts = extend_schema(
    request=None, responses={201: shapes.PollResultsSerializer}, parameters=[IDEMPOTENCY_KEY]
)


@tagged
class Chase(PollView):
    @_acts
    def post(self, request: Request, slug: str, pk: int) -> Response:
        """Remind the hospitals that have not answered, at most once a minute."""
        return self.run(slug, pk, reminders.remind_now)


@tagged
class Close(PollView):
    @_acts
    def post(self, request: Request, slug: str, pk: int) -> Response:
        """Take no more answers, and chase nobody."""
        return self.run(slug, pk, services.close_poll)


def download_view(format: Format) -> type[ApiView]:
    @tagged
    class Download(ApiView):
        pagination_class = None
        filter_backends = ()

        @extend_schema(
            operation_id=f"region_poll_answers_{format}",
            responses={(200, MEDIA_TYPES[format]): OpenApiResponse(OpenApiTypes.BINARY, "A file.")},
        )
        def get(self, request: Request, slug: str, pk: int) -> StreamingHttpResponse:
            """A row for each hospital asked. A workbook also has the totals and every answer."""
            region = self.actor.region(slug, Permission.VIEW_HISTORY)
            poll = queries.poll_in(self.actor, region, pk)
            asked_at = poll.asked_at.astimezone(region.zone)
            name = f"{'drill' * poll.drill} {slug[:60]} poll {pk} {asked_at:%Y-%m-%d %H%M}"
            sheets = exports.poll_sheets(self.actor, region, poll, timezone.now())
            return download(*sheets, name=name, format=format)

    return Download


@tagged
class FacilityPolls(ApiView):
    queryset = PolledHospital.objects.none()
    filterset_class = FacilityPollFilter

    @extend_schema(responses=shapes.FacilityPollSerializer(many=True))
    def get(self, request: Request, code: str) -> Response:
        """The open polls that this hospital was asked. Drills are under `drill=true`."""
        facility, now = self.actor.facility(code, Permission.VIEW_HISTORY), timezone.now()
        rows = queries.polls_asked_of(self.actor, facility)
        return self.listed(rows, lambda row: shapes.facility_poll_json(row, now))


@tagged
class Answers(ApiView):
    filter_backends = ()

    @extend_schema(responses=shapes.PollAnswerSerializer(many=True))
    def get(self, request: Request, code: str, pk: int) -> Response:
        """This hospital’s answers. The one that stands is first."""
        row = self._row(code, pk, Permission.VIEW_HISTORY)
        answers = history_of(self.actor, row.facility, PollAnswer.objects).filter(poll=pk)
        return self.listed(answers, lambda each: shapes.answer_json(each, row.poll, row.facility))

    @extend_schema(
        request=shapes.PollAnswerInputSerializer,
        responses={201: shapes.PollAnswerSerializer},
        parameters=[IDEMPOTENCY_KEY],
    )
    def post(self, request: Request, code: str, pk: int) -> Response:
        """Answer, or replace the whole of an earlier answer. A question left out is unanswered."""
        row = self._row(code, pk, Permission.REPORT)
        return self.created(lambda: self._answer(row))

    def _row(self, code: str, pk: int, permission: Permission) -> PolledHospital:
        facility = self.actor.facility(code, permission)
        return get_object_or_404(queries.polls_asked_of(self.actor, facility), poll=pk)

    def _answer(self, row: PolledHospital) -> dict[str, Any]:
        body, poll, facility = self.body(shapes.PollAnswerInputSerializer), row.poll, row.facility
        try:
            rules.read_answer(poll.questions, body["values"])
        except rules.PollError as error:
            by_key = {key: [said] for key, said in error.problems.items()}
            raise serializers.ValidationError({"values": by_key}) from error
        now = timezone.now()
        stored = services.answer_poll(
            actor=self.actor, poll=poll, facility=facility, now=now, **body
        )
        return shapes.answer_json(stored, poll, facility)
