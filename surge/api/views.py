"""The API's routes for worksheets and their color ranges."""

from typing import Any

from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from facilities.models import Facility
from facilities.roles import Permission
from facilities.web.api.filters import DateRangeFilter, StrictBooleanFilter
from facilities.web.api.views import IDEMPOTENCY_KEY, ApiView
from surge import queries
from surge.api.serializers import (
    CapacitiesSerializer,
    RangesSerializer,
    WorksheetInputSerializer,
    WorksheetSerializer,
    ranges_json,
    worksheet_json,
)
from surge.drafting import WorksheetEntry, correction_of
from surge.misdated import MISDATED
from surge.models import PERIODS, Worksheet
from surge.queries import WorksheetSummary
from surge.rules.ranges import number_table
from surge.rules.tables import Counts
from surge.services import record_worksheet


class WorksheetFilter(DateRangeFilter):
    period = filters.ChoiceFilter(choices=PERIODS)
    history = StrictBooleanFilter(
        method=lambda worksheets, name, value: worksheets, help_text="Include superseded records."
    )

    def filter_queryset(self, queryset: Any) -> Any:
        found = super().filter_queryset(queryset)
        return found if self.form.cleaned_data["history"] else found.filter(superseded=False)


@extend_schema(tags=["Worksheets"])
class Worksheets(ApiView):
    queryset = Worksheet.objects.none()
    filterset_class = WorksheetFilter

    @extend_schema(responses=WorksheetSerializer(many=True))
    def get(self, request: Request, code: str) -> Response:
        """A facility’s worksheets, the newest first."""
        facility = self.actor.facility(code, Permission.VIEW_HISTORY)
        return self.listed(
            queries.worksheets(self.actor, facility),
            lambda worksheet: worksheet_json(WorksheetSummary.of(worksheet), facility),
        )

    @extend_schema(
        request=WorksheetInputSerializer,
        responses={201: WorksheetSerializer},
        parameters=[IDEMPOTENCY_KEY],
    )
    def post(self, request: Request, code: str) -> Response:
        """Report a worksheet. A second one for the same collection corrects the first."""
        facility = self.actor.facility(code, Permission.REPORT)
        return self.created(lambda: self._record(facility))

    def _record(self, facility: Facility) -> dict[str, object]:
        values = self.body(WorksheetInputSerializer)
        counts = Counts(*(values.pop(name) for name in Counts._fields))
        corrects = values.pop("corrects", None)
        entry = WorksheetEntry(facility, counts=counts, **values)
        if corrects:
            entry = correction_of(_corrected(entry, corrects), counts, entry.observed_at)
        worksheet = record_worksheet(actor=self.actor, entry=entry, now=timezone.now())
        return worksheet_json(WorksheetSummary.of(worksheet), facility)


def _corrected(entry: WorksheetEntry, pk: int) -> Worksheet:
    found = entry.facility.worksheets.filter(pk=pk).first()
    if found is None:
        said = "This facility has no such worksheet."
    elif found.period != entry.period or entry.date not in (None, found.date):
        said = f"That is the {found}, which is not the date and period given."
    elif found.superseded:
        said = "That worksheet has been corrected since. Correct the one that stands."
    elif found.misdated:
        said = MISDATED
    else:
        return found
    raise ValidationError({"corrects": [said]})


@extend_schema(tags=["Worksheets"])
class WorksheetRanges(ApiView):
    filter_backends = ()
    query_names = tuple(CapacitiesSerializer().fields)

    @extend_schema(parameters=[CapacitiesSerializer], responses=RangesSerializer(many=True))
    def get(self, request: Request, code: str) -> Response:
        """Each color’s band as whole counts. Both ends are null where a band holds none."""
        facility = self.actor.facility(code, Permission.VIEW_STATUS)
        asked = CapacitiesSerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        capacities = Counts(**asked.validated_data).over(queries.last_capacities(facility))
        rows = [ranges_json(ranges) for ranges in number_table(capacities)]
        return Response({"results": rows, "next": None})
