"""Each facility's statuses at a past moment, rebuilt by replaying its reports."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime, timedelta

from django.db.models import Case, OuterRef, QuerySet, When

from facilities.db.expressions import IdList
from facilities.models import Facility
from facilities.past import reported_by_then
from statewide.element_index import holding
from statewide.models import ABOUT_DIVERSION, CurrentStatus, StatusReport, pack_elements
from statewide.queries import StatewideStatuses
from statewide.replay import may_be_a_reopening, replay_reports
from statewide.rules.status import REOPENED

# Most elements are renewed daily. Each of the others is looked for on its own.
RECENT = timedelta(hours=26)
_NEEDED = ("facility", "stored", "observed_at", "reported_at", "reported_by", "misdated")


class PastStatewideStatuses(StatewideStatuses):
    """Many facilities' statuses at a past moment, read in four queries at most.

    Values and their ages are exact. `ElementValue.since` goes back no further than the reports that
    are replayed.
    """

    def __init__(self, facilities: QuerySet[Facility], at: datetime) -> None:
        self._now = at
        made, start = reported_by_then(StatusReport.objects, at).only(*_NEEDED), at - RECENT
        reports: dict[int, list[StatusReport]] = defaultdict(list)
        for report in made.filter(facility__in=facilities.values("pk"), observed_at__gt=start):
            reports[report.facility_id].append(report)
        earlier = _last_report_ids(_lacking(facilities, reports), start, at)
        for report in StatusReport.objects.filter(pk__in=earlier).only(*_NEEDED):
            reports[report.facility_id].append(report)
        self._elements = {pk: pack_elements(replay_reports(own)) for pk, own in reports.items()}


def _lacking(
    facilities: QuerySet[Facility], reports: Mapping[int, list[StatusReport]]
) -> dict[int, set[str]]:
    """Return, by facility, the elements that it has ever reported but that `reports` lack.

    A report that may be an automatic reopening does not count.
    """
    ever = CurrentStatus.objects.filter(facility__in=facilities.values("pk"))
    lacking = {}
    for pk, elements in ever.values_list("facility", "elements"):
        said = (r.stored for r in reports.get(pk, ()) if not may_be_a_reopening(r))
        if keys := set(elements).difference(*said):
            lacking[pk] = keys
    return lacking


def _last_report_ids(lacking: Mapping[int, set[str]], start: datetime, at: datetime) -> set[int]:
    """Return the ids of each element's last report up to `start`, among those known `at`.

    The one before it is added for a diversion's elements, since a reopening needs what it ended.
    """
    own = StatusReport.objects.filter(facility=OuterRef("pk"), reported_at__lte=at)
    own = own.order_by("-observed_at", "-id")
    diversions = own.filter(ABOUT_DIVERSION, observed_at__lte=start)

    def last(key: str) -> IdList:
        if key in REOPENED:
            return IdList(diversions.filter(stored__has_key=key)[:2])
        return IdList(own.filter(holding(key, observed_by=start, known_at=at))[:1])

    keys = sorted(set[str]().union(*lacking.values()))
    probes = [Case(When(elements__has_key=key, then=last(key))) for key in keys]
    rows = CurrentStatus.objects.filter(facility__in=lacking).values_list(*probes)
    return {pk for row in rows for ids in row for pk in ids or ()}
