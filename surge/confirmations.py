"""What the worksheet form asks a person to confirm: unlikely counts or times, and conflicts."""

from collections.abc import Iterator
from datetime import datetime

from facilities import wording
from facilities.clock_skew import outranks
from facilities.plausibility import PlausibilityWarning
from facilities.schedule import Collection
from facilities.web.forms.conflicts import Conflict
from surge.drafting import WorksheetEntry, timing_of
from surge.models import Worksheet
from surge.rules.plausibility import plausibility_warnings
from surge.rules.tables import CAPACITIES, COUNTS
from surge.timeline import load_timelines

BESIDE = "Will be added as an unscheduled report, and replace nothing."


def entry_warnings(
    entry: WorksheetEntry,
    collection: Collection | None,
    *,
    correcting: Worksheet | None,
    overwriting: Worksheet | None,
    meant_as_newest: bool,
    now: datetime,
) -> list[PlausibilityWarning]:
    """Return the warnings that the user must confirm before the entry is saved.

    `correcting` is the worksheet that the person chose to correct. `overwriting` is one that a
    back-fill would correct, which they may not know of.
    """
    facility, timing = entry.facility, timing_of(entry, now)
    timeline = load_timelines([facility.pk], [timing.date])[facility.pk]
    replaced = correcting or overwriting
    taken_at = entry.observed_at or (replaced or timing).observed_at
    found = plausibility_warnings(
        entry.counts, timeline.counts_before(taken_at, apart_from=replaced)
    )
    if overwriting and overwriting.counts != entry.counts:
        when = wording.format_time(overwriting.reported_at, facility.zone)
        who = overwriting.reported_by or "An import"
        said = f"{who} already reported the {overwriting} at {when}. Saving will correct it."
        found.append({"field": "ed_occupied", "code": "already_reported", "message": said})
    on_board = timeline.newest if meant_as_newest else None
    return [*found, *_time_warnings(entry, collection, taken_at, on_board, now)]


def _time_warnings(
    entry: WorksheetEntry,
    collection: Collection | None,
    taken_at: datetime,
    on_board: Worksheet | None,
    now: datetime,
) -> Iterator[PlausibilityWarning]:
    zone = entry.facility.zone
    when = wording.format_short_time(taken_at, now, zone)
    opens_at = entry.facility.schedule.opens_at(collection) if collection else None
    if entry.observed_at and opens_at and taken_at < opens_at:
        said = f"{when} is before this collection opened. For the afternoon, add “pm”."
        yield {"field": "observed_at", "code": "before_collection", "message": said}
    elif on_board and outranks(on_board.observed_at, taken_at, now):
        newer = wording.format_short_time(on_board.observed_at, now, zone)
        said = f"These counts are dated {when}, so the board will keep those of {newer}."
        yield {"field": "observed_at", "code": "not_newest", "message": said}


def collection_taken(latest: Worksheet, conflict: Conflict) -> Conflict:
    """Reword the conflict for when `latest` was reported for the form's own collection."""
    name = f"{latest}: "
    was = conflict.was.removeprefix(name) if conflict.was.startswith(name) else "Not in yet"
    label = f"{latest.period.upper()} worksheet"
    return Conflict(label, was, conflict.now.removeprefix(name), BESIDE)


def summary_of(worksheet: Worksheet) -> str:
    """Describe a worksheet in the words that an open form compares to find a conflict."""
    who = worksheet.reported_by or "a file"
    when = wording.format_time(worksheet.reported_at, worksheet.facility.zone)
    counts = ", ".join(
        f"{term.label} {count}"
        for name, term in COUNTS.items()
        if name not in CAPACITIES and (count := worksheet.counts.get(name)) is not None
    )
    return f"{worksheet}: From {who} at {when}. {counts}."
