"""The demo as it stands in the database, which visitors may have changed."""

from collections.abc import Iterator
from datetime import timedelta

from django.db.models import Q

from facilities.access import Actor
from facilities.models import Facility, Person, Record, Region
from facilities.queries import StaffDirectory
from facilities.roles import Role
from facilities.schedule import Collection
from surgeboard.demo.hospitals import HOSPITALS, REGION_SLUG, Hospital
from surgeboard.demo.logins import USERNAMES
from surgeboard.demo.pressure import HISTORY_DAYS, dice


class Stage:
    def __init__(self) -> None:
        self.region = Region.objects.get(slug=REGION_SLUG)
        self.started_on = self.region.created_at.astimezone(self.region.zone).date() + timedelta(
            days=HISTORY_DAYS
        )
        active = Actor.system().facilities().filter(active=True)
        self._facilities = active.in_bulk([each.code for each in HOSPITALS], field_name="code")
        self._staff = StaffDirectory(self._facilities.values())
        visitors = Person.objects.filter(Q(username__in=USERNAMES) | Q(last_login__isnull=False))
        self._visitors = set(visitors.values_list("pk", flat=True))

    def facility(self, code: str) -> Facility:
        return self._facilities[code]

    def hospitals(self) -> Iterator[tuple[Hospital, Facility]]:
        """Yield the invented hospitals that are still active, and none that a visitor added."""
        for hospital in HOSPITALS:
            if facility := self._facilities.get(hospital.code):
                yield hospital, facility

    def on_duty(self, facility: Facility, role: Role, shift: object) -> Actor:
        """Return a member of staff to act as.

        It is never a visitor's account, so that what visitors report can be told apart.
        """
        staff = (each for each in self._staff.at(facility, role) if each.pk not in self._visitors)
        people = sorted(staff, key=lambda person: person.username)
        if not people:
            return Actor.system()
        return Actor(dice("duty", facility.code, shift).choice(people), "page")

    def visited(self, kind: type[Record], facility: Facility, collection: Collection) -> bool:
        """Return whether a visitor has made such a report there since the collection opened."""
        return kind._default_manager.filter(
            facility=facility,
            reported_by__in=self._visitors,
            reported_at__gte=facility.schedule.opens_at(collection),
        ).exists()

    def by_a_visitor(self, record: Record) -> bool:
        return record.reported_by_id in self._visitors

    def is_visitors(self, record: Record, collection: Collection) -> bool:
        """Return whether a visitor made this report since the collection opened."""
        if not self.by_a_visitor(record):
            return False
        return record.reported_at >= record.facility.schedule.opens_at(collection)
