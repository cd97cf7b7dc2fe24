"""When each facility's reminders must next be looked at, so that a sweep reads only those.

A facility with nothing to send stays so until its next step falls due, the clock goes back, or the
journal records a change to it, its region or its staff. `ReminderSchedule` stores that interval.
It decides only who is looked at: `surge.reminders` decides what is sent, and looking is harmless.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import datetime

from django.db import transaction
from django.db.models import Max, Q

from facilities import journal
from facilities.models import Facility, JournalEntry, Region
from surge.models import ReminderSchedule

CURSOR = "reminders"
# The actions that can change who is owed a reminder, or when.
_ACTIONS = (
    *("facility.added", "facility.changed", "region.changed"),
    *("role.granted", "role.revoked", "person.deactivated", "person.reactivated"),
    *("worksheet.reported", "worksheet.corrected"),
)


def consume_journal() -> int:
    """Make each facility that has changed due at once. Return the position that was reached."""
    newest, position = journal.newest_position(), journal.position_of(CURSOR)
    # These have no row yet, as after an upgrade.
    last = ReminderSchedule.objects.aggregate(last=Max("facility"))["last"] or 0
    ids = set(Facility.objects.filter(pk__gt=last, active=True).values_list("pk", flat=True))
    if position >= newest and not ids:
        return position
    ids |= _changed(position, newest)
    with transaction.atomic():
        cursor = journal.lock_cursor(CURSOR)
        invalidate(ids)
        cursor.position = max(cursor.position, newest)
        cursor.save()
    return cursor.position


def invalidate(facility_ids: Iterable[int]) -> None:
    """Have the next sweep look at these facilities."""
    ReminderSchedule.objects.bulk_create(
        [ReminderSchedule(facility_id=pk) for pk in sorted(facility_ids)],
        update_conflicts=True,
        unique_fields=["facility"],
        update_fields=["due_at"],
        batch_size=1000,
    )


def due_ids(now: datetime) -> list[int]:
    """Return the ids of the facilities that are due a check, or were last checked in the future."""
    # PostgreSQL reads the whole table for an OR of these if its statistics are old.
    first, *others = (
        ReminderSchedule.objects.filter(condition).values_list("facility", flat=True)
        for condition in (Q(due_at=None), Q(due_at__lte=now), Q(checked_at__gt=now))
    )
    return list(first.union(*others))


def store(
    next_steps: Mapping[int, datetime], *, inactive: Collection[int], position: int, now: datetime
) -> None:
    """Record when each facility is next due, as it was read with the journal at `position`."""
    if not (next_steps or inactive):
        return
    by_moment = defaultdict(list)
    for pk, moment in next_steps.items():
        by_moment[moment].append(pk)
    with transaction.atomic():
        # Another sweep has read further, perhaps a change that makes these times wrong.
        if journal.lock_cursor(CURSOR).position != position:
            return
        for moment, ids in by_moment.items():
            ReminderSchedule.objects.filter(facility__in=ids).update(due_at=moment, checked_at=now)
        ReminderSchedule.objects.filter(facility__in=inactive).delete()


def _changed(after: int, through: int) -> set[int]:
    if not after:  # the first run need not read the whole journal
        return set(Facility.objects.values_list("pk", flat=True))
    entries = JournalEntry.objects.filter(position__gt=after, position__lte=through)
    # The action is checked here, or the planner might read all history through that index.
    rows = entries.values_list("action", "facility", "region").distinct()
    places = [(facility, region) for action, facility, region in rows if action in _ACTIONS]
    ids = {facility for facility, _ in places if facility}
    for region in Region.objects.filter(pk__in={region for _, region in places if region}):
        ids.update(Facility.objects.filter(region__in=region.branch()).values_list("pk", flat=True))
    return ids
