"""Chasing the current collection: the reporters, then the supervisors, then the coordinators."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from django.urls import reverse

from alerts.services import Message, send, unsent
from facilities import wording
from facilities.access import Actor
from facilities.models import Facility, Person
from facilities.queries import Staff
from facilities.roles import SUPERVISOR
from facilities.schedule import Collection
from surge.queries import WorksheetStatuses

# A message's key, and how to write it if that key is still unused.
Draft = tuple[str, Callable[[str], Message]]


@dataclass(frozen=True)
class Silent:
    """A facility that has not reported a collection that is due."""

    facility: Facility
    collection: Collection
    due_at: datetime

    @property
    def worksheet(self) -> str:
        return f"{wording.clock(self.due_at, self.facility.zone)} worksheet"


def chase(*, now: datetime) -> None:
    """Send whatever is due and unsent. Running it twice, or late, sends nothing twice."""
    facilities = Actor.system().facilities().filter(active=True)
    statuses = WorksheetStatuses(facilities, now)
    silent = [
        Silent(facility, status.expectation.current, status.expectation.due_at)
        for facility in facilities
        if (status := statuses.of(facility)).due
    ]
    staff = Staff(each.facility for each in silent)
    drafts = dict([*_to_hospitals(silent, staff, now), *_to_coordinators(silent, staff, now)])
    send(messages=[drafts[key](key) for key in unsent(drafts)], now=now)


def _to_hospitals(silent: list[Silent], staff: Staff, now: datetime) -> Iterator[Draft]:
    for each in silent:
        facility, occasion = each.facility, f"{each.facility.pk}:{each.collection}"
        if people := staff.reporters(facility):
            yield f"worksheet.due:{occasion}", partial(_reminder, each, people)
        supervisors = staff.at(facility, SUPERVISOR)
        if supervisors and now >= facility.schedule.overdue_at(each.collection):
            yield f"worksheet.overdue:{occasion}", partial(_overdue, each, supervisors)


def _to_coordinators(silent: list[Silent], staff: Staff, now: datetime) -> Iterator[Draft]:
    # A region that spans time zones reaches the same collection at several moments.
    lists: dict[tuple[Person, Collection, str], list[Silent]] = defaultdict(list)
    for each in silent:
        facility = each.facility
        moment = facility.schedule.escalates_at(each.collection)
        if now >= moment:
            for person in staff.coordinators(facility):
                lists[person, each.collection, f"{moment:%H%M}"].append(each)
    for (person, collection, at), late in lists.items():
        yield f"worksheet.missing:{person.pk}:{collection}:{at}", partial(_list, late, person)


def _reminder(silent: Silent, people: list[Person], key: str) -> Message:
    return Message(
        key,
        subject=f"{silent.facility}: the {silent.worksheet} is due",
        body=(
            f"The {silent.worksheet} of {wording.day(silent.collection.date)} is due for "
            f"{silent.facility}. It takes about a minute."
        ),
        link=_form_link(silent.facility),
        link_text="Check in",
        people=people,
    )


def _overdue(silent: Silent, people: list[Person], key: str) -> Message:
    return Message(
        key,
        subject=f"Overdue: the {silent.worksheet} for {silent.facility}",
        body=(
            f"{silent.facility} has not reported the {silent.worksheet} of "
            f"{wording.day(silent.collection.date)}. The region’s board shows it as overdue."
        ),
        link=_form_link(silent.facility),
        link_text="Check in",
        people=people,
    )


def _list(late: list[Silent], person: Person, key: str) -> Message:
    first = late[0]
    lines = [", ".join(filter(None, [each.facility.name, each.facility.phone])) for each in late]
    return Message(
        key,
        subject=f"Not reported: {wording.counted(len(late), 'hospital')}, {first.worksheet}",
        body=(
            f"No {first.worksheet} of {wording.day(first.collection.date)} has come from:\n\n"
            + "\n".join(f"- {line}" for line in lines)
        ),
        link=reverse("boards") + "?show=overdue",
        link_text="See who is overdue now",
        people=[person],
    )


def _form_link(facility: Facility) -> str:
    return reverse("check_in", args=[facility.code])
