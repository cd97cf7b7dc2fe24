"""Earlier versions of corrected worksheets, which an import must not silently restore."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date, datetime
from functools import cached_property

from facilities.models import JournalEntry
from surge.models import Worksheet
from surge.rules.tables import Counts


class Superseded:
    def __init__(self, facility_ids: Iterable[int], dates: Collection[date]) -> None:
        self._facility_ids = list(facility_ids)
        self._versions = Worksheet.objects.none()
        if dates:
            self._versions = Worksheet.objects.filter(
                facility__in=self._facility_ids, date__range=(min(dates), max(dates))
            )
        self._by_id: dict[int, Worksheet] = self._versions.filter(superseded=True).in_bulk()

    def by_a_person(self, worksheet: Worksheet) -> bool:
        """Return whether a person reported the worksheet, as opposed to importing it.

        `reported_by` alone cannot tell, since an upload in the browser sets it to the uploader.
        """
        return worksheet.reported_by_id is not None and worksheet.pk not in self._uploaded

    @cached_property
    def _uploaded(self) -> set[int]:
        entries = JournalEntry.objects.filter(
            action__in=("worksheet.reported", "worksheet.corrected"),
            at__in=self._versions.exclude(reported_by=None).values("reported_at"),
            facility__in=self._facility_ids,
            data__imported=True,
        )
        return set(entries.values_list("data__id", flat=True))

    def before(self, worksheet: Worksheet) -> Iterator[Worksheet]:
        """Yield a worksheet's earlier versions, the newest first."""
        while worksheet.corrects_id in self._by_id:
            worksheet = self._by_id[worksheet.corrects_id]
            yield worksheet

    def already_corrected(
        self, standing: Worksheet, counts: Counts, observed_at: datetime | None
    ) -> bool:
        """Return whether a row repeats a version that was imported, or that a person corrected.

        The second kind is a row that agreed with a person's report, and so was never stored.
        """
        person_since = self.by_a_person(standing)
        for version in self.before(standing):
            by_person = self.by_a_person(version)
            if (person_since or not by_person) and adds_nothing(version, counts, observed_at):
                return True
            person_since |= by_person
        return False

    def overrules_a_person(self, correction: Worksheet) -> bool:
        """Return whether a correction changes a figure that a person reported.

        Other imports may have carried that figure forward since.
        """
        assert correction.corrects is not None
        versions = [correction.corrects, *self.before(correction.corrects)]
        reported = next((each for each in versions if self.by_a_person(each)), None)
        return reported is not None and any(
            getattr(reported, name) == getattr(versions[0], name) != getattr(correction, name)
            for name in (*Counts._fields, "observed_at")
            if getattr(reported, name) is not None
        )


def adds_nothing(worksheet: Worksheet, counts: Counts, observed_at: datetime | None) -> bool:
    same_time = observed_at in (None, worksheet.observed_at)
    return same_time and counts.over(worksheet.counts) == worksheet.counts
