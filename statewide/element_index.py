"""A sparse index of which status reports hold which elements.

A report holds only some elements, so finding the last report of a seldom reported one would
otherwise read a facility's whole history. `ElementMark` has the rule that the index keeps.
"""

from datetime import datetime, timedelta

from django.db.models import OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Least

from facilities.db.compiled_queries import compiled_query
from statewide.models import ElementMark, StatusReport
from statewide.rules.terms import LABELS

# A longer span stores fewer marks, and leaves more reports to be read under each.
SPAN = timedelta(days=14)


def index_report(report: StatusReport) -> None:
    """Store the marks that a new report needs. Whatever stores a report must call this."""
    at = report.observed_at
    covered = _covered(report.facility_id, at - SPAN, at, report.reported_at)
    if lacking := report.stored.keys() - set(covered):
        ElementMark.objects.bulk_create(_mark(report, key) for key in sorted(lacking))


@compiled_query
def _covered(
    facility_id: int, earliest: datetime, observed_at: datetime, reported_at: datetime
) -> QuerySet[ElementMark, str]:
    """Return the elements that have a mark which covers a report with these times."""
    marks = ElementMark.objects.filter(
        facility=facility_id,
        element__in=list(LABELS),  # with each one named, the index serves the range of times too
        observed_at__range=(earliest, observed_at),
        until__gte=observed_at,
        reported_at__lte=reported_at,
    )
    return marks.values_list("element", flat=True)


def _mark(report: StatusReport, key: str) -> ElementMark:
    return ElementMark(
        facility_id=report.facility_id,
        element=key,
        observed_at=report.observed_at,
        reported_at=report.reported_at,
        until=report.observed_at + SPAN,
    )


def holding(key: str, *, observed_by: datetime, known_at: datetime | None = None) -> Q:
    """Return a filter for the reports that hold an element and were observed by some moment.

    It is for a subquery that takes the newest of them, within a query of facilities or of rows
    that share their ids. With `known_at`, that subquery must also leave out later reports.
    """
    marks = ElementMark.objects.filter(
        facility=OuterRef(OuterRef("pk")), element=key, observed_at__lte=observed_by
    )
    if known_at:
        marks = marks.filter(reported_at__lte=known_at)
    # One bound, since SQLite would start its scan from just one of two.
    bound = marks.order_by("-observed_at").values(bound=Least("until", Value(observed_by)))
    return Q(observed_at__lte=Subquery(bound[:1]), stored__has_key=key)


def reports_holding(facility_id: int, key: str) -> Q:
    """Return a filter for a facility's reports that hold an element."""
    marks = ElementMark.objects.filter(facility=facility_id, element=key).order_by("observed_at")
    return Q(
        observed_at__gte=Subquery(marks.values("observed_at")[:1]),
        observed_at__lte=Subquery(marks.reverse().values("until")[:1]),
        stored__has_key=key,
    )
