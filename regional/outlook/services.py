"""Working out the outlooks that are due, in short turns that keep no report or alert waiting."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import F, QuerySet

from facilities import fault_isolation, journal
from facilities.db.bulk_insert import insert
from facilities.db.locks import alone_at
from facilities.db.pacing import Pace
from facilities.models import Facility, JournalCursor
from regional.models import Outlook, OutlookTally, PendingRollup
from regional.outlook import history
from regional.outlook.alerting import announce_outlooks
from regional.outlook.journal_consumer import CURSOR, follow_journal
from regional.outlook.rules.forecaster import Forecaster, Occupancy, next_due
from regional.outlook.rules.marks import OCCUPANCIES, severity, worst
from surge.models import RunningImport

BATCH = 100  # outlooks stored in one transaction
RELEARNED = 4  # of which so many may need their whole history
TURN_SECONDS = 5.0  # after which other tasks get the worker
# A region waits for its roll-ups, but no longer than this while reports keep coming.
PATIENCE = timedelta(minutes=5)

Read = Callable[[history.After], Iterable[tuple[int, Occupancy]]]
_JOB = "look_ahead"
_RESULTS = ["due_at", "changed_from", "imported", "turn", "computed_at", "worksheet_id", "rank"]


def refresh_outlooks(*, now: datetime, seconds: float = TURN_SECONDS) -> bool:
    """Work for about so many seconds, and return whether more is waiting."""
    with alone_at("outlook") as alone:
        pace, until = Pace(), time.monotonic() + seconds
        failed: list[Outlook] = []
        while alone:
            follow_journal(now=now)
            if not (_refresh_hospitals(now, failed) or _refresh_regions(now, failed)):
                fault_isolation.clear(_JOB, apart_from=failed)
                break
            if time.monotonic() >= until:
                return True
            pace.give_way()
    return False


def _due(now: datetime, failed: Sequence[Outlook]) -> QuerySet[Outlook]:
    due = Outlook.objects.filter(due_at__lte=now).order_by("imported", "due_at", "id")
    due = due.exclude(pk__in=[outlook.pk for outlook in failed])
    if RunningImport.objects.filter(expires_at__gt=now).exists():
        return due.filter(imported=False)
    return due


def _refresh_hospitals(now: datetime, failed: list[Outlook]) -> bool:
    def refresh(some: Sequence[Outlook]) -> None:
        # The current worksheet is read before the history, so a report in between shows as newer.
        found = Outlook.objects.select_related("facility__region").annotate(
            current=F("facility__current_worksheet__worksheet")
        )
        by_id = found.in_bulk([outlook.pk for outlook in some])
        for outlook in by_id.values():
            outlook.worksheet_id = outlook.current
        _store(_work_out([by_id[each.pk] for each in some], history.of_hospitals, now), now)

    due = _due(now, failed).filter(region=None).only("facility", "region")[:BATCH]
    failed += fault_isolation.confine(_JOB, due, refresh, complete=False).failures
    return bool(due)


def _refresh_regions(now: datetime, failed: list[Outlook]) -> bool:
    due = list(_due(now, failed).filter(facility=None).values_list("pk", "region__path", "due_at"))
    if not due:
        return False
    # In this order: a roll-up is pending from when its entry is read until it is stored.
    read = dict(JournalCursor.objects.values_list("name", "position"))
    behind = read.get("rollups", 0) < read.get(CURSOR, 0)
    busy = tuple(f"/{pk}/" for pk in set(PendingRollup.objects.values_list("region", flat=True)))
    waiting = {pk for pk, path, _ in due if behind or path.startswith(busy)}
    ids = [pk for pk, _, at in due if pk not in waiting or (at and at <= now - PATIENCE)][:BATCH]

    def refresh(some: Sequence[Outlook]) -> None:
        found = Outlook.objects.filter(pk__in=[outlook.pk for outlook in some])
        outlooks = list(found.select_related("region"))
        unsettled = {each.pk: each.changed_from for each in outlooks if each.pk in waiting}
        worked = _work_out(outlooks, history.of_regions, now)
        for outlook, _ in worked:
            if unsettled.get(outlook.pk):
                outlook.due_at, outlook.changed_from = now, unsettled[outlook.pk]
        _store(worked, now)

    ready = Outlook.objects.filter(pk__in=ids).only("facility", "region")
    failed += fault_isolation.confine(_JOB, ready, refresh, complete=False).failures
    return bool(ids)


def _work_out(
    outlooks: Sequence[Outlook], read: Read, now: datetime
) -> list[tuple[Outlook, Forecaster]]:
    """Go on from what was learned, or start again if something in it has changed."""
    worked: dict[int, tuple[Outlook, Forecaster]] = {}
    relearned = 0
    for outlook in outlooks:
        forecaster = Forecaster.load(outlook.learned)
        if forecaster.read_to is None or "" < outlook.changed_from <= str(forecaster.read_to):
            forecaster, relearned = Forecaster(), relearned + 1
        worked[outlook.place.pk] = outlook, forecaster
        if relearned == RELEARNED:
            break
    for pk, occupancy in read({pk: each.read_to for pk, (_, each) in worked.items()}):
        worked[pk][1].take(occupancy)
    for outlook, forecaster in worked.values():
        _write_into(outlook, forecaster, now)
    return list(worked.values())


def _write_into(outlook: Outlook, forecaster: Forecaster, now: datetime) -> None:
    place = outlook.place
    schedule = place.schedule if isinstance(place, Facility) else place.schedule()
    is_active = not isinstance(place, Facility) or place.active
    outlook.prospects = list(forecaster.prospects(schedule, now)) if is_active else []
    points = [point for prospect in outlook.prospects for point in prospect.points]
    marks = [worst(*(p.likely for p in points if p.component == key)) for key in OCCUPANCIES]
    outlook.rank = severity(marks) if points else None
    # Time alone brings no forecast back, so a place with none waits for its next report.
    outlook.due_at = schedule.due_at(next_due(schedule, now)) if points else None
    outlook.learned, outlook.changed_from, outlook.computed_at = forecaster.dump(), "", now


def _store(worked: Sequence[tuple[Outlook, Forecaster]], now: datetime) -> None:
    if not worked:
        return
    with transaction.atomic():
        journal.take_turn(CURSOR)
        stored = Outlook.objects.filter(pk__in=[outlook.pk for outlook, _ in worked])
        turns = dict(stored.values_list("pk", "turn"))
        worked = [each for each in worked if each[0].turn == turns[each[0].pk]]
        outlooks = [outlook for outlook, _ in worked]
        announce_outlooks([each for each in outlooks if not each.imported], now)
        for outlook in outlooks:
            outlook.turn, outlook.imported = outlook.turn + 1, False
        Outlook.objects.bulk_create(
            outlooks,
            update_conflicts=True,
            unique_fields=["id"],
            update_fields=[*_RESULTS, "prospects", "learned"],
        )
        OutlookTally.objects.filter(outlook__in=outlooks).delete()
        insert(
            [
                OutlookTally(outlook_id=outlook.pk, component=key, days_ahead=days, **asdict(tally))
                for outlook, forecaster in worked
                for (key, days), tally in forecaster.record.items()
            ]
        )
