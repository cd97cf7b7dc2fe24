"""Reminders of a missing worksheet: to the reporters, then supervisors, then coordinators."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from typing import NamedTuple

from django.db import transaction
from django.db.models import Q
from django.urls import reverse

from alerts.services import Message, send
from facilities import clock_skew, fault_isolation, wording
from facilities.access import Actor
from facilities.models import Facility, Person
from facilities.queries import StaffDirectory
from facilities.roles import SUPERVISOR
from facilities.schedule import Collection
from surge import reminder_schedule
from surge.misdated import sweep_misdated_worksheets
from surge.models import Reminder
from surge.queries import WorksheetStatus, WorksheetStatuses

Step = Reminder.Step
KEPT_FOR = timedelta(days=3)


@dataclass(frozen=True)
class MissingReport:
    """A facility that has not reported a collection that is due."""

    facility: Facility
    collection: Collection
    due_at: datetime

    @property
    def worksheet(self) -> str:
        return f"{wording.format_time(self.due_at, self.facility.zone)} worksheet"


class _DueStep(NamedTuple):
    """One reminder step that has fallen due, and its recipients."""

    silent: MissingReport
    step: Step
    moment: datetime
    people: list[Person]
    times: int  # how often it was already sent, too early


class _Checked(NamedTuple):
    """The reminder steps that are due for a facility, and when the next may fall due."""

    facility: Facility
    steps: list[_DueStep]
    next_step_at: datetime


def send_due_reminders(*, now: datetime) -> None:
    """Send whatever is due and unsent. Running it twice, or late, sends nothing twice.

    A step that was taken before its time is taken again, as when a region moves a collection
    later. One that was taken at or after its time is not.
    """
    _clear_future_sent_times(now)
    sweep_misdated_worksheets(now=now)
    position = reminder_schedule.consume_journal()
    ids = reminder_schedule.due_ids(now)
    facilities = list(Actor.system().facilities().filter(pk__in=ids, active=True))
    checked = fault_isolation.run_isolated(
        "chase_worksheets", facilities, partial(_check, now=now)
    ).results
    steps = {each.facility: each.steps for each in checked if each.steps}
    take = partial(_send_steps, steps=steps, now=now)
    unsent = fault_isolation.run_isolated("chase_worksheets.sending", steps, take).failures
    # A facility that failed, or a crash before this line, leaves it due for the next sweep.
    reminder_schedule.store(
        {each.facility.pk: each.next_step_at for each in checked if each.facility not in unsent},
        inactive=set(ids) - {facility.pk for facility in facilities},
        position=position,
        now=now,
    )


def _check(facilities: Sequence[Facility], now: datetime) -> list[_Checked]:
    asked = Facility.objects.filter(pk__in=[facility.pk for facility in facilities])
    found = WorksheetStatuses(asked, now)
    statuses = {facility: found.of(facility) for facility in facilities}
    silent = [
        MissingReport(facility, status.expectation.current, status.expectation.due_at)
        for facility, status in statuses.items()
        if status.due
    ]
    steps = {}
    if silent:
        staff, taken = StaffDirectory(each.facility for each in silent), _sent_steps(silent)
        steps = {each.facility: list(_steps_due(each, staff, taken, now)) for each in silent}
    return [
        _Checked(facility, steps.get(facility, []), _next_step_at(facility, status, now))
        for facility, status in statuses.items()
    ]


def _next_step_at(facility: Facility, status: WorksheetStatus, now: datetime) -> datetime:
    schedule, current = facility.schedule, status.expectation.current
    moments = [schedule.due_at(current.next)]
    if status.is_owed:
        due_at = status.expectation.due_at
        moments += [due_at, schedule.overdue_at(current), schedule.escalates_at(current)]
    return min(moment for moment in moments if moment > now)


@transaction.atomic
def _send_steps(
    facilities: Sequence[Facility], steps: dict[Facility, list[_DueStep]], now: datetime
) -> None:
    due = [each for facility in facilities for each in steps[facility]]
    send(messages=[*_to_hospitals(due), *_to_coordinators(due)], now=now)
    _record_sent(due, now)


def _clear_future_sent_times(now: datetime) -> None:
    """Clear `sent_at` where a fast clock put it in the future, so that the step is sent again."""
    early = Reminder.objects.filter(sent_at__gt=now + clock_skew.TOLERANCE)
    if early.order_by("sent_at").values_list("sent_at").first():  # the order picks the index
        early.update(sent_at=None)


def _sent_steps(
    silent: list[MissingReport],
) -> dict[tuple[int, Collection, int], tuple[datetime | None, int]]:
    collections = Q()
    for collection in {each.collection for each in silent}:
        collections |= Q(**collection._asdict())
    ids = [each.facility.pk for each in silent]
    rows = Reminder.objects.filter(collections, facility__in=ids).values_list(
        "facility", "date", "period", "step", "sent_at", "times"
    )
    return {
        (pk, Collection(day, period), step): (sent_at, times)
        for pk, day, period, step, sent_at, times in rows
    }


def _steps_due(
    silent: MissingReport,
    staff: StaffDirectory,
    taken: dict[tuple[int, Collection, int], tuple[datetime | None, int]],
    now: datetime,
) -> Iterator[_DueStep]:
    facility, collection, schedule = silent.facility, silent.collection, silent.facility.schedule
    for step, moment, people in (
        (Step.REPORTERS, silent.due_at, staff.reporters(facility)),
        (Step.SUPERVISORS, schedule.overdue_at(collection), staff.at(facility, SUPERVISOR)),
        (Step.COORDINATORS, schedule.escalates_at(collection), staff.coordinators(facility)),
    ):
        sent_at, times = taken.get((facility.pk, collection, step), (None, 0))
        if people and moment <= now and (sent_at is None or sent_at < moment):
            yield _DueStep(silent, step, moment, people, times)


def _record_sent(due: list[_DueStep], now: datetime) -> None:
    rows = [
        Reminder(
            facility_id=each.silent.facility.pk,
            **each.silent.collection._asdict(),
            step=each.step,
            sent_at=now,
            times=each.times + 1,
        )
        for each in due
    ]
    Reminder.objects.bulk_create(
        rows,
        update_conflicts=True,
        unique_fields=["date", "period", "facility", "step"],
        update_fields=["sent_at", "times"],
        batch_size=1000,
    )
    Reminder.objects.filter(date__lt=(now - KEPT_FOR).date()).delete()


def _key(occasion: str, times: int) -> str:
    return f"{occasion}:{times + 1}" if times else occasion


def _to_hospitals(due: list[_DueStep]) -> Iterator[Message]:
    for silent, step, _, people, times in due:
        occasion = _key(f"{silent.facility.pk}:{silent.collection}", times)
        if step == Step.REPORTERS:
            yield _reminder(silent, people, f"worksheet.due:{occasion}")
        elif step == Step.SUPERVISORS:
            yield _overdue(silent, people, f"worksheet.overdue:{occasion}")


def _to_coordinators(due: list[_DueStep]) -> Iterator[Message]:
    # A region that spans time zones reaches the same collection at several moments.
    lists: dict[tuple[Person, Collection, str], list[_DueStep]] = defaultdict(list)
    for each in due:
        if each.step == Step.COORDINATORS:
            for person in each.people:
                lists[person, each.silent.collection, f"{each.moment:%H%M}"].append(each)
    for (person, collection, at), late in lists.items():
        # A hospital that a fault kept off the first list gets onto a second, with its own key.
        first = min(each.silent.facility.pk for each in late)
        occasion = _key(f"{person.pk}:{collection}:{at}:{first}", max(each.times for each in late))
        yield _missing_list([each.silent for each in late], person, f"worksheet.missing:{occasion}")


def _reminder(silent: MissingReport, people: list[Person], key: str) -> Message:
    return Message(
        key,
        subject=f"{silent.facility}: the {silent.worksheet} is due",
        body=(
            f"The {silent.worksheet} of {wording.format_day(silent.collection.date)} is due for "
            f"{silent.facility}. It takes about a minute."
        ),
        link=_form_link(silent.facility),
        link_text="Check in",
        people=people,
    )


def _overdue(silent: MissingReport, people: list[Person], key: str) -> Message:
    return Message(
        key,
        subject=f"Overdue: the {silent.worksheet} for {silent.facility}",
        body=(
            f"{silent.facility} has not reported the {silent.worksheet} of "
            f"{wording.format_day(silent.collection.date)}. The region’s board shows it as overdue."
        ),
        link=_form_link(silent.facility),
        link_text="Check in",
        people=people,
    )


def _missing_list(late: list[MissingReport], person: Person, key: str) -> Message:
    first = late[0]
    lines = [", ".join(filter(None, [each.facility.name, each.facility.phone])) for each in late]
    return Message(
        key,
        subject=f"Not reported: {wording.count_noun(len(late), 'hospital')}, {first.worksheet}",
        body=(
            f"No {first.worksheet} of {wording.format_day(first.collection.date)} "
            "has come from:\n\n" + "\n".join(f"- {line}" for line in lines)
        ),
        link=reverse("boards") + "?show=overdue",
        link_text="See who is overdue now",
        people=[person],
    )


def _form_link(facility: Facility) -> str:
    return reverse("check_in", args=[facility.code])
