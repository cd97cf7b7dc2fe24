"""Each ED's state at a past moment: its score, its specialties and any disaster."""

from collections import defaultdict
from datetime import UTC, datetime

from django.db.models import (
    DateTimeField,
    ExpressionWrapper,
    F,
    Max,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    Value,
)
from django.db.models.functions import Coalesce

from edimpact.models import (
    FACILITY_KEY,
    PLACE,
    CurrentEd,
    ImpactScore,
    InternalDisaster,
    SpecialtyReport,
)
from edimpact.queries import EdStatuses, pack_periods
from edimpact.rules.specialties import Specialty, SpecialtyPeriod, apply_period
from facilities.clock_skew import TOLERANCE
from facilities.db.expressions import IdList, one_id_per_value
from facilities.models import Facility, JournalEntry
from facilities.past import first_id_per_facility, reported_by_then
from facilities.schedule import DAY

_BEFORE_ANY_REPORT = datetime(1900, 1, 1, tzinfo=UTC)  # before any report


class PastEds(EdStatuses):
    """Many facilities' ED statuses at a past moment, read in five queries.

    `impact_since` is left empty, since no board shows it.
    """

    def __init__(self, facilities: QuerySet[Facility], at: datetime) -> None:
        self._now, self._nothing = at, CurrentEd()
        self._rows = rows = defaultdict[int, CurrentEd](CurrentEd)
        stood = reported_by_then(ImpactScore.objects, at).filter(
            Q(superseded=False) | Q(correction__reported_at__gt=at), misdated=False
        )
        scores = first_id_per_facility(stood.order_by("-observed_at", PLACE.desc()), facilities)
        for score in ImpactScore.objects.filter(pk__in=scores).select_related("reported_by"):
            score.superseded = False
            rows[score.facility_id].impact = score

        disasters = reported_by_then(InternalDisaster.objects, at).filter(
            facility__in=facilities.values("pk")
        )
        for disaster in disasters.exclude(ended_at__lte=at).select_related("reported_by"):
            disaster.ended_at = disaster.ended_by = None
            rows[disaster.facility_id].disaster = disaster

        periods: dict[tuple[int, str], list[SpecialtyPeriod]] = defaultdict(list)
        for report in _reports_in_effect(facilities, at):
            key = report.facility_id, report.specialty
            periods[key] = apply_period(periods[key], report.spell, report.reported_at)
        for (pk, specialty), kept in periods.items():
            rows[pk].specialties[specialty] = pack_periods(kept)
        self._lists = _lists(at)


def _reports_in_effect(facilities: QuerySet[Facility], at: datetime) -> QuerySet[SpecialtyReport]:
    """Return the specialty reports that still matter at `at`, in the order they were made.

    For each specialty, these start with the last report that took effect at once.
    """
    made = reported_by_then(SpecialtyReport.objects, at)
    replacing = _immediate(made).filter(observed_at__gt=OuterRef("observed_at"))
    # One that was made earlier, by a fast clock, replaces nothing.
    too_early = ExpressionWrapper(OuterRef("reported_at") + TOLERANCE, DateTimeField())
    replacing = replacing.exclude(pk__lt=OuterRef("pk"), observed_at__gt=too_early)
    recent = _same_specialty(made).filter(observed_at__gte=OuterRef("replaced_before"))
    # For NOT EXISTS, PostgreSQL would hash the specialty's whole history.
    replaced_by = Subquery(replacing.order_by("observed_at").values("pk")[:1])
    standing = recent.alias(replaced_by=replaced_by).filter(replaced_by=None)
    each_specialty = SpecialtyReport.objects.filter(
        pk__in=one_id_per_value(SpecialtyReport, "specialty", facilities)
    )
    found = each_specialty.alias(replaced_before=_replaced_before(at)).values_list(
        IdList(standing), flat=True
    )
    ids = [pk for some in found for pk in some or ()]
    return SpecialtyReport.objects.filter(pk__in=ids).order_by("id")


def _same_specialty(reports: QuerySet[SpecialtyReport]) -> QuerySet[SpecialtyReport]:
    """Filter reports to the outer query's facility and specialty."""
    keyed = reports.alias(key=FACILITY_KEY)
    return keyed.filter(key=OuterRef("facility"), specialty=OuterRef("specialty"))


def _immediate(reports: QuerySet[SpecialtyReport]) -> QuerySet[SpecialtyReport]:
    """Filter reports to those of the outer query's facility and specialty that began at once."""
    return _same_specialty(reports).filter(begin__lte=F("reported_at"), misdated=False)


def _replaced_before(at: datetime) -> Coalesce:
    """Return a moment before which all reports of the outer row's specialty had been replaced.

    The last immediate report may come from a fast clock that no sweep noticed, and so replace
    nothing. The moment is therefore that of one which is at least a day older.
    """
    made = _immediate(SpecialtyReport.objects.filter(reported_at__lte=at)).order_by("-observed_at")
    day_before = ExpressionWrapper(OuterRef("observed_at") - DAY, DateTimeField())
    older = made.filter(observed_at__lte=day_before).values("observed_at")[:1]
    last = made.filter(observed_at__lte=at).values(older=Subquery(older))[:1]
    return Coalesce(Subquery(last), Value(_BEFORE_ANY_REPORT))


def _lists(at: datetime) -> dict[int, tuple[Specialty, ...]]:
    """Return each region's own specialty list at `at`. Each journal entry holds a whole list."""
    changes = JournalEntry.objects.filter(action="specialties.listed", at__lte=at)
    last = changes.values("region").annotate(last=Max("id")).values("last")
    return {
        pk: tuple(Specialty(**each) for each in data["specialties"])
        for pk, data in JournalEntry.objects.filter(pk__in=last).values_list("region", "data")
    }
