"""The journal consumer that marks outlooks as due when their history changes."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from facilities import fault_isolation
from facilities.models import Facility, JournalEntry, Region
from facilities.schedule import AM, PM
from regional.models import Outlook

CURSOR = "outlook"
NO_COLLECTION = "9999-12-31:pm"  # something changed, but nothing that was learned from
_MARKED = ["due_at", "changed_from", "imported", "turn"]


class HistoryChange(NamedTuple):
    since: str
    imported: bool


def consume_journal(*, now: datetime) -> None:
    fault_isolation.consume_journal(
        "look_ahead.journal", CURSOR, lambda entries: _handle(entries, now)
    )


def _handle(entries: Sequence[JournalEntry], now: datetime) -> None:
    entries = [e for e in entries if e.action.startswith(("worksheet.", "facility.changed"))]
    facilities = Facility.objects.select_related("region").in_bulk(
        {entry.facility_id for entry in entries if entry.facility_id}
    )
    hospitals: dict[int, HistoryChange] = {}
    regions: dict[int, HistoryChange] = {}
    for entry in entries:
        facility = facilities[entry.facility_id or 0]
        above = facility.region.lineage
        if entry.action.startswith("worksheet."):
            scheduled = entry.data["period"] in (AM, PM)
            since = f"{entry.data['date']}:{entry.data['period']}" if scheduled else NO_COLLECTION
            change = HistoryChange(since, bool(entry.data.get("imported")))
            _add(hospitals, [facility.pk], change)
            _add(regions, above if scheduled else [], change)
        else:
            _add(hospitals, [facility.pk], HistoryChange(NO_COLLECTION, imported=False))
            if {"region", "active"} & set(entry.data):
                change = HistoryChange(str(facility.schedule.current(entry.at)), imported=False)
                _add(regions, [*above, *_was_under(entry)], change)
    _mark("facility", hospitals, now)
    _mark("region", regions, now)


def _was_under(entry: JournalEntry) -> list[int]:
    moved = entry.data.get("region")
    if not isinstance(moved, list) or not moved[0]:
        return []
    return [pk for region in Region.objects.filter(slug=moved[0]) for pk in region.lineage]


def _add(changes: dict[int, HistoryChange], ids: Sequence[int], change: HistoryChange) -> None:
    for pk in ids:
        known = changes.get(pk, change)
        changes[pk] = HistoryChange(
            min(known.since, change.since), known.imported and change.imported
        )


def _mark(field: str, changes: dict[int, HistoryChange], now: datetime) -> None:
    """Mark these places' outlooks as due.

    The caller holds the cursor's lock, which every writer of outlooks takes first.
    """
    stored = Outlook.objects.filter(**{f"{field}__in": changes}).values_list(field, *_MARKED)
    before = {pk: rest for pk, *rest in stored}
    marked = []
    for pk, change in changes.items():
        due_at, since, imported, turn = before.get(pk, (None, "", False, 0))
        was_due = due_at is not None and due_at <= now
        marked.append(
            Outlook(
                **{f"{field}_id": pk},
                due_at=due_at if was_due else now,
                changed_from=min(since or NO_COLLECTION, change.since),
                imported=change.imported and (imported or not was_due),
                turn=turn + 1,
            )
        )
    Outlook.objects.bulk_create(
        marked, update_conflicts=True, unique_fields=[field], update_fields=_MARKED
    )
