"""Alerts that need more than one instrument, or that the clock alone can cause.

A status is worked out once, with no lock, for both its alerts and its snapshot. Only a hospital
that has something to announce is locked. `diversion_alerts`, `overdue_alerts` and `surge.triggers`
in this package word the alerts.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import datetime
from math import ceil

from django.utils import timezone

from alerts.services import send
from alerts.services.events import announce
from facilities import fault_isolation, journal
from facilities.access import Actor
from facilities.fault_isolation import IsolationResult
from facilities.models import Facility, JournalEntry
from facilities.models.faults import Fault
from facilities.queries import StaffDirectory
from hospital.alert_state import alert_state, unannounced
from hospital.diversion_alerts import diversion_event
from hospital.instruments.registry import INSTRUMENTS
from hospital.overdue_alerts import overdue_events, overdue_reminders
from hospital.snapshots import services as snapshots
from hospital.snapshots.queries import unswept
from hospital.snapshots.services import active_facilities, read_statuses
from hospital.status import HospitalStatus
from hospital.surge.triggers import (
    announce_triggers,
    facilities_with_triggers,
    with_new_recommendation,
)

# A sweep locks one facility at a time, which costs over ten times as much as a batch. If more than
# this many have news, as when a country's collection becomes overdue, it locks a few at a time.
LOCKED_SINGLY = 100
BATCH = 50  # the most that it then locks, for about 20 ms
READ_AT_ONCE = 1000
# A follower leaves any more snapshots to the sweep, so that a backlog delays no later alert.
STORED_AT_ONCE = 300
_CURSOR = "conditions"
_READING, _ALERTS, _TRIGGERS = "watch_journal", "watch_journal.alerts", "watch_journal.triggers"
_TRIGGERING = (
    "delay.",
    "census.",
    "unit.",
    "service.",
    "worksheet.",
    "facility.changed",
    "surge_plan.",
)


def watch_journal(*, now: datetime) -> None:
    """Announce what reports have changed, and then store the snapshots that they outdated."""
    to_store: dict[int, HospitalStatus] = {}

    def follow_up(
        watched: set[int],
        triggering: set[int],
        others: Sequence[int],
        failed: Mapping[str, set[int]],
    ) -> None:
        ids = watched | triggering | set(others[: STORED_AT_ONCE - len(to_store)])
        found = _read(_READING, ids, now, complete=False)
        states = {pk: alert_state(found[pk]) for pk in found.keys() & watched}
        changed = unannounced(states) | failed.get(_ALERTS, set())
        _announce_locked(_ALERTS, changed, found, now, batch=1, complete=False)
        due = _triggers_to_check(triggering, found, now) | failed.get(_TRIGGERS, set())
        _trigger_locked(_TRIGGERS, due, now, complete=False)
        for pk, status in found.items():
            if pk in to_store or len(to_store) < STORED_AT_ONCE:
                to_store[pk] = status

    def handle(entries: Sequence[JournalEntry]) -> None:
        def ids(matters: Callable[[JournalEntry], bool]) -> set[int]:
            return {each.facility_id for each in entries if each.facility_id and matters(each)}

        others = sorted(ids(lambda entry: not _is_history(entry)))
        follow_up(ids(_may_alert), ids(_may_trigger), others, {})

    journal.consume_at_least_once(_CURSOR, handle, batch=journal.BATCH)
    if failed := _failed_before():
        follow_up(set[int]().union(*failed.values()), set(), [], failed)
    snapshots.store_after_reports(list(to_store.values()))


def watch_clock(*, now: datetime) -> None:
    """Send the alerts and reminders of each status that no sweep has seen, and store it.

    A status is new when the clock has outdated its snapshot or a write has changed its stamp. If
    its snapshot is already stored and shows nothing new or overdue, it is not worked out again.
    """

    def remind(some: Sequence[Facility]) -> None:
        staff = StaffDirectory(some)
        messages = [each for facility in some for each in overdue_reminders(late[facility], staff)]
        send(messages=messages, now=now)

    pending = unswept(active_facilities(), now)
    stored = {pk: snapshot for pk, snapshot in pending.items() if snapshot}
    with_news = unannounced({pk: each.alert_state for pk, each in stored.items()})
    with_news |= {pk for pk, each in stored.items() if each.alert_state.overdue}  # for reminders
    wanted = (pending.keys() - stored.keys()) | with_news
    found = _read("watch_clock", wanted, now)

    changed = unannounced({pk: alert_state(each) for pk, each in found.items()})
    batch = min(ceil(len(changed) / LOCKED_SINGLY), BATCH)
    failed = _announce_locked("watch_clock.alerts", changed, found, now, batch=batch)
    _watch_triggers(now)
    late = {each.facility: each for each in found.values() if each.overdue}
    reminded: IsolationResult[Facility, None] = fault_isolation.run_isolated(
        "watch_clock.reminders", late, remind
    )

    failed |= {facility.pk for facility in reminded.failures} | (wanted - found.keys())
    snapshots.mark_swept([snapshot for pk, snapshot in stored.items() if pk not in failed])
    new = [each for pk, each in found.items() if pk not in stored]
    snapshots.store_after_sweep(new, swept=found.keys() - failed)


def _watch_triggers(now: datetime) -> None:
    """Check each standing recommendation, since the figures behind it go stale with the clock."""
    ids = set(facilities_with_triggers())
    found = _read("watch_clock.recommended", ids, now)
    _trigger_locked("watch_clock.triggers", _triggers_to_check(ids, found, now), now)


def _triggers_to_check(
    ids: set[int], found: Mapping[int, HospitalStatus], now: datetime
) -> set[int]:
    """Return those of the facilities whose recommended level may have changed.

    That includes each whose status could not be read, since a trigger needs only part of it.
    """
    unread = active_facilities().filter(pk__in=ids - found.keys()).values_list("pk", flat=True)
    return {*unread, *with_new_recommendation([found[pk] for pk in ids & found.keys()], now)}


def _failed_before() -> dict[str, set[int]]:
    """Return the ids of the facilities for which a step of the follower last failed, by step."""
    failed = defaultdict(set)
    faults = Fault.objects.filter(job__in=[_READING, _ALERTS, _TRIGGERS])
    for job, pk in faults.values_list("job", "subject_id"):
        failed[job].add(pk)
    return failed


def _read(
    job: str, ids: Collection[int], now: datetime, *, complete: bool = True
) -> dict[int, HospitalStatus]:
    """Return the statuses by id. One that cannot be read is left out, and stored as a fault."""
    outcome = fault_isolation.run_isolated(
        job,
        _facilities(ids),
        lambda some: read_statuses(some, now),
        batch=READ_AT_ONCE,
        complete=complete,
    )
    return {each.facility.pk: each for each in outcome.results}


def _announce_locked(
    job: str,
    ids: Collection[int],
    found: Mapping[int, HospitalStatus],
    now: datetime,
    *,
    batch: int,
    complete: bool = True,
) -> set[int]:
    """Announce how these facilities stand under their locks. Return the ids of any that failed."""

    def run(some: Sequence[Facility]) -> None:
        held = list(active_facilities().filter(pk__in=[facility.pk for facility in some]))
        # By a clock read before the wait, an expiry announced meanwhile would be taken back.
        moment = max(now, timezone.now())
        standing, outdated = [], []
        for facility in held:
            status = found.get(facility.pk)
            if status and status.facility.stamp == facility.stamp and moment < status.changes_at:
                standing.append(status)
            else:
                outdated.append(facility)
        if outdated:
            standing += read_statuses(outdated, moment)
        events = [*map(diversion_event, standing), *overdue_events(standing)]
        announce(actor=Actor.system(), events=events, now=moment)

    outcome: IsolationResult[Facility, None] = fault_isolation.run_isolated(
        job, _facilities(ids), run, lock=True, batch=batch, complete=complete
    )
    return {facility.pk for facility in outcome.failures}


def _trigger_locked(
    job: str, ids: Collection[int], now: datetime, *, complete: bool = True
) -> None:
    def run(one: Facility) -> None:
        held = Facility.objects.filter(pk=one.pk).select_related("region")
        announce_triggers(held, max(now, timezone.now()))

    fault_isolation.run_each_isolated(job, _facilities(ids), run, lock=True, complete=complete)


def _facilities(ids: Collection[int]) -> list[Facility]:
    return list(Facility.objects.filter(pk__in=ids).only("name", "stamp").order_by("pk"))


def _may_alert(entry: JournalEntry) -> bool:
    watched = any(entry.action.startswith(each.watched_actions) for each in INSTRUMENTS)
    return watched and not entry.data.get("imported")


def _may_trigger(entry: JournalEntry) -> bool:
    return entry.action.startswith(_TRIGGERING) and not _is_history(entry)


def _is_history(entry: JournalEntry) -> bool:
    """Return whether it is an imported worksheet. An imported census may be the present one."""
    return entry.action.startswith("worksheet.") and bool(entry.data.get("imported"))
