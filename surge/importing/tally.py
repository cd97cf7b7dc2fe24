"""Counting the worksheets that an import adds and changes, for its summary and preview."""

from collections.abc import Sequence
from heapq import nsmallest
from operator import attrgetter, itemgetter

from facilities.importing.outcome import EXAMPLES, ExampleRow, FieldChange, ImportOutcome
from facilities.wording import count_noun
from surge.importing.superseded import Superseded
from surge.models import Worksheet
from surge.rules.tables import COUNTS

Made = tuple[int, Worksheet]  # a row's number, and what it became
WARNED = 20  # rows whose warnings are given in full


class ImportTally:
    def __init__(self) -> None:
        self.added = self.changed = self._incomplete = self._unlikely = 0
        self._first_added: list[Made] = []
        self._first_changed: list[Made] = []
        self._first_unlikely: list[Made] = []
        self._overruling: list[str] = []

    def count(self, made: Sequence[Made]) -> None:
        added = [each for each in made if not each[1].corrects_id]
        changed = [each for each in made if each[1].corrects_id]
        self.added += len(added)
        self.changed += len(changed)
        self._incomplete += sum(None in worksheet.counts for _, worksheet in made)
        unlikely = [each for each in made if each[1].warnings]
        self._unlikely += len(unlikely)
        self._first_unlikely = nsmallest(WARNED, self._first_unlikely + unlikely, key=itemgetter(0))
        self._first_added = nsmallest(EXAMPLES, self._first_added + added, key=itemgetter(0))
        self._first_changed = nsmallest(EXAMPLES, self._first_changed + changed, key=itemgetter(0))
        earlier = Superseded({w.facility_id for _, w in changed}, {w.date for _, w in changed})
        self._overruling += [_name(w) for _, w in changed if earlier.overrules_a_person(w)]

    def write_into(self, outcome: ImportOutcome) -> None:
        outcome.added, outcome.changed = self.added, self.changed
        examples = (
            ExampleRow(row, _name(worksheet), _changes(worksheet))
            for row, worksheet in self._first_added + self._first_changed
        )
        outcome.examples = sorted(examples, key=attrgetter("row"))

    def notes(self) -> list[str]:
        def note(said: str, number: int) -> list[str]:
            return [f"{said}: {count_noun(number, 'worksheet')}."] if number else []

        return [
            *note("Replacing figures that a person reported", len(self._overruling)),
            *(f"  {name}" for name in self._overruling),
            *note("Incomplete, so with no overall color", self._incomplete),
            *note("With a warning of unlikely counts", self._unlikely),
            *(_warning(*each) for each in self._first_unlikely),
            *([f"  And {self._unlikely - WARNED:,} more."] if self._unlikely > WARNED else []),
        ]


def _warning(row: int, worksheet: Worksheet) -> str:
    said = " ".join(warning["message"] for warning in worksheet.warnings)
    return f"  Row {row}, {_name(worksheet)}: {said}"


def _name(worksheet: Worksheet) -> str:
    return f"{worksheet.facility} ({worksheet.facility.code}), {worksheet}"


def _changes(worksheet: Worksheet) -> tuple[FieldChange, ...]:
    if (before := worksheet.corrects) is None:
        return ()
    changes = [
        FieldChange(COUNTS[name].label, "" if old is None else f"{old:,}", f"{new:,}")
        for name, new in worksheet.counts._asdict().items()
        if (old := before.counts.get(name)) != new
    ]
    if before.observed_at != worksheet.observed_at:
        zone = worksheet.facility.zone
        times = (f"{w.observed_at.astimezone(zone):%H:%M:%S %Z}" for w in (before, worksheet))
        changes.append(FieldChange("Counted at", *times))
    return tuple(changes)
