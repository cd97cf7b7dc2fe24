"""The search behind a page that refreshes, which reads in full only the hospitals that it shows."""

from collections.abc import Callable, Iterable
from datetime import datetime

from django.db.models import QuerySet

from facilities.db.idempotency import digest
from facilities.models import Facility
from hospital.snapshots.queries import derive, first_change
from hospital.status import HospitalStatus, statuses
from incidents.find_bed.search import BedQuery, BedSearchResult, Candidate, Verdict, judge, rank

Either = Candidate | Verdict


def search(
    facilities: QuerySet[Facility],
    question: BedQuery,
    now: datetime,
    shown: Callable[[BedSearchResult[Either]], Iterable[Either]],
) -> tuple[BedSearchResult[Either], datetime]:
    """Return the search result, and when the clock outdates it.

    Each hospital that `shown` yields is read in full, as a `Candidate`.

    The others are ranked by cached verdicts. A hospital may turn out to have changed when it is
    read in full, so the ranking is repeated until every one that is shown has been read.
    """

    def verdict(status: HospitalStatus) -> Verdict | None:
        each = judge(status, question, now)
        # Whether a specialty closes soon changes with the clock, while the status does not.
        if any(s.planned or (s.current and s.current.end) for s in each.specialties):
            return None
        pk = status.facility.pk
        return Verdict(
            pk, each.by_name, each.barred, each.clear, each.miles, each.beds, each.option
        )

    start = question.start and (
        question.start.pk,
        question.start.latitude,
        question.start.longitude,
    )
    name = f"find_bed.{digest(question.bed_type, [*question.specialties.items()], start)}"
    verdicts = derive(facilities, name, verdict, now)
    judged: dict[int, Either] = {pk: each.value for pk, each in verdicts.items() if each.value}
    unread = verdicts.keys() - judged.keys()
    while True:
        if unread:
            found = statuses(Facility.objects.filter(pk__in=unread).select_related("region"), now)
            judged |= {status.facility.pk: judge(status, question, now) for status in found}
        answer = rank(judged.values(), question)
        unread = {each.facility_id for each in shown(answer) if isinstance(each, Verdict)}
        if not unread:
            return answer, first_change(verdicts.values(), now)
