"""How each ED stood at an earlier moment: its score, its specialties and any disaster."""

from collections import defaultdict
from datetime import datetime

from django.db.models import Exists, F, OuterRef, QuerySet

from edimpact.models import (
    CurrentEd,
    ImpactScore,
    InternalDisaster,
    SpecialtyList,
    SpecialtyReport,
)
from edimpact.queries import EdStatuses, pack
from edimpact.rules.specialties import KINDS, STARTS_WITH, Specialty, Spell, after
from facilities.models import Facility, JournalEntry
from facilities.past import known, newest_each


class PastEds(EdStatuses):
    """Read in five queries at most. No board shows `impact_since`, and it is left empty."""

    def __init__(self, facilities: QuerySet[Facility], at: datetime) -> None:
        self._now, self._nothing = at, CurrentEd()
        self._rows = rows = defaultdict[int, CurrentEd](CurrentEd)
        scores = newest_each(known(ImpactScore.objects, at), facilities)
        for score in ImpactScore.objects.filter(pk__in=scores).select_related("reported_by"):
            rows[score.facility_id].impact = score

        disasters = known(InternalDisaster.objects, at).filter(facility__in=facilities.values("pk"))
        for disaster in disasters.exclude(ended_at__lte=at).select_related("reported_by"):
            disaster.ended_at = disaster.ended_by = None
            rows[disaster.facility_id].disaster = disaster

        spells: dict[tuple[int, str], list[Spell]] = defaultdict(list)
        named = {specialty.name: specialty for specialty in STARTS_WITH}
        for report in _still_telling(facilities, at):
            key = report.facility_id, report.specialty
            spell = Spell(report.status, report.begin, report.end, report.observed_at)
            spells[key] = after(spells[key], spell, report.reported_at)
            kind = next(kind for kind, statuses in KINDS.items() if report.status in statuses)
            named[report.name] = Specialty(report.specialty, report.name, kind)
        for (pk, specialty), kept in spells.items():
            rows[pk].specialties[specialty] = pack(kept)
        self._lists = _lists(named, at)


def _still_telling(facilities: QuerySet[Facility], at: datetime) -> QuerySet[SpecialtyReport]:
    """Each specialty's reports from the last one that took effect at once, as they were made."""
    made = known(SpecialtyReport.objects, at)
    replacing = made.filter(
        facility=OuterRef("facility"),
        specialty=OuterRef("specialty"),
        observed_at__gt=OuterRef("observed_at"),
        begin__lte=F("reported_at"),
    )
    return made.filter(~Exists(replacing), facility__in=facilities.values("pk")).order_by("id")


def _lists(reported: dict[str, Specialty], at: datetime) -> dict[int, tuple[Specialty, ...]]:
    """The regions' own lists, by making their changes again. Only a summary says what one was."""
    today = {
        each.region_id: {entry[1]: Specialty._make(entry) for entry in each.entries}
        for each in SpecialtyList.objects.all()
    }
    names: dict[int, list[str]] = {}
    changes = JournalEntry.objects.filter(region__in=today, action="specialties.listed", at__lte=at)
    for change in changes.select_related("region").order_by("id"):
        assert change.region
        nearest = (names[pk] for pk in reversed(change.region.lineage) if pk in names)
        listed = next(nearest, [specialty.name for specialty in STARTS_WITH])
        verb, *words = change.summary.split(" ")
        name = " ".join(words[:-3])  # "Added MRI to the specialties"
        kept = [each for each in listed if each != name]
        names[change.region.pk] = [*kept, name] if verb == "Added" else kept
    # One that has been removed since, and that nobody had reported, showed on no board.
    return {pk: tuple(filter(None, map((reported | today[pk]).get, names[pk]))) for pk in names}
