"""The demo as it stands in the database, which visitors may have changed."""

from collections.abc import Iterator
from datetime import timedelta

from facilities.access import Actor
from facilities.models import Facility, Region
from facilities.queries import Staff
from facilities.roles import Role
from surgeboard.demo.hospitals import HOSPITALS, REGION_SLUG, Hospital
from surgeboard.demo.pressure import HISTORY_DAYS, dice


class Stage:
    def __init__(self) -> None:
        self.region = Region.objects.get(slug=REGION_SLUG)
        self.started_on = self.region.created_at.astimezone(self.region.zone).date() + timedelta(
            days=HISTORY_DAYS
        )
        active = Actor.system().facilities().filter(active=True)
        self._facilities = active.in_bulk([each.code for each in HOSPITALS], field_name="code")
        self._staff = Staff(self._facilities.values())

    def hospitals(self) -> Iterator[tuple[Hospital, Facility]]:
        """The invented hospitals that are still active. One that a visitor added is theirs."""
        for hospital in HOSPITALS:
            if facility := self._facilities.get(hospital.code):
                yield hospital, facility

    def on_duty(self, facility: Facility, role: Role, shift: object) -> Actor:
        people = sorted(self._staff.at(facility, role), key=lambda person: person.username)
        if not people:
            return Actor.system()
        return Actor(dice("duty", facility.code, shift).choice(people), "page")
