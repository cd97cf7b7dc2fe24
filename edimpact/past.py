"""How each ED stood at an earlier moment: its score, its specialties and any disaster."""

from collections import defaultdict
from datetime import datetime

from django.db.models import DateTimeField, Exists, ExpressionWrapper, F, Max, OuterRef, Q, QuerySet

from edimpact.models import PLACE, CurrentEd, ImpactScore, InternalDisaster, SpecialtyReport
from edimpact.queries import EdStatuses, pack
from edimpact.rules.specialties import Specialty, Spell, after
from facilities.clock_skew import TOLERANCE
from facilities.models import Facility, JournalEntry
from facilities.past import known, newest_each


class PastEds(EdStatuses):
    """Read in four queries. No board shows `impact_since`, and it is left empty."""

    def __init__(self, facilities: QuerySet[Facility], at: datetime) -> None:
        self._now, self._nothing = at, CurrentEd()
        self._rows = rows = defaultdict[int, CurrentEd](CurrentEd)
        stood = known(ImpactScore.objects, at).filter(
            Q(superseded=False) | Q(correction__reported_at__gt=at), misdated=False
        )
        scores = newest_each(stood.order_by("-observed_at", PLACE.desc()), facilities)
        for score in ImpactScore.objects.filter(pk__in=scores).select_related("reported_by"):
            score.superseded = False
            rows[score.facility_id].impact = score

        disasters = known(InternalDisaster.objects, at).filter(facility__in=facilities.values("pk"))
        for disaster in disasters.exclude(ended_at__lte=at).select_related("reported_by"):
            disaster.ended_at = disaster.ended_by = None
            rows[disaster.facility_id].disaster = disaster

        spells: dict[tuple[int, str], list[Spell]] = defaultdict(list)
        for report in _still_telling(facilities, at):
            key = report.facility_id, report.specialty
            spells[key] = after(spells[key], report.spell, report.reported_at)
        for (pk, specialty), kept in spells.items():
            rows[pk].specialties[specialty] = pack(kept)
        self._lists = _lists(at)


def _still_telling(facilities: QuerySet[Facility], at: datetime) -> QuerySet[SpecialtyReport]:
    """Each specialty's reports from the last one that took effect at once, as they were made."""
    made = known(SpecialtyReport.objects, at)
    replacing = made.filter(
        facility=OuterRef("facility"),
        specialty=OuterRef("specialty"),
        observed_at__gt=OuterRef("observed_at"),
        begin__lte=F("reported_at"),
        misdated=False,
    )
    # One that was made earlier, by a fast clock, replaces nothing.
    too_early = ExpressionWrapper(OuterRef("reported_at") + TOLERANCE, DateTimeField())
    replacing = replacing.exclude(pk__lt=OuterRef("pk"), observed_at__gt=too_early)
    return made.filter(~Exists(replacing), facility__in=facilities.values("pk")).order_by("id")


def _lists(at: datetime) -> dict[int, tuple[Specialty, ...]]:
    """The regions' own lists. Each change of one holds the whole of it."""
    changes = JournalEntry.objects.filter(action="specialties.listed", at__lte=at)
    last = changes.values("region").annotate(last=Max("id")).values("last")
    return {
        pk: tuple(Specialty(**each) for each in data["specialties"])
        for pk, data in JournalEntry.objects.filter(pk__in=last).values_list("region", "data")
    }
