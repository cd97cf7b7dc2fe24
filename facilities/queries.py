from collections import defaultdict
from collections.abc import Iterable
from typing import TypeVar

from django.db.models import Manager, Q, QuerySet

from facilities.access import Actor
from facilities.models import Facility, Grant, JournalEntry, Person, Place, Record, Region
from facilities.roles import (
    BED_MANAGER,
    COORDINATOR,
    HEALTH_OFFICER,
    REPORTER,
    SUPERVISOR,
    Permission,
    Role,
)

R = TypeVar("R", bound=Record)


def members(actor: Actor, region: Region) -> QuerySet[Facility]:
    """The facilities in a region and below it, active or not."""
    return actor.facilities().filter(region__path__startswith=region.path)


def ancestors(actor: Actor, region: Region) -> list[Region]:
    """The regions above this one that the actor can see, from the top down."""
    above = region.lineage[:-1]
    return list(actor.regions().filter(pk__in=above).order_by("path")) if above else []


def home_facility(actor: Actor) -> Facility | None:
    """The first active hospital that the actor works at."""
    held = (grant.facility for grant in actor.grants)
    return next((facility for facility in held if facility and facility.active), None)


def home_region(actor: Actor) -> Region | None:
    """The widest region that the actor has a role in, or else their hospital's."""
    if held := [grant.region for grant in actor.grants if grant.region]:
        return min(held, key=lambda region: len(region.lineage))
    facility = home_facility(actor)
    return facility.region if facility else actor.regions().filter(parent=None).first()


def journal_of(actor: Actor, place: Place) -> QuerySet[JournalEntry]:
    actor.require(Permission.MANAGE, place)
    entries = JournalEntry.objects.select_related("person", "facility", "region").order_by("-id")
    if isinstance(place, Facility):
        return entries.filter(facility=place)
    return entries.filter(Q(region__in=place.branch()) | Q(facility__in=members(actor, place)))


def grants_at(actor: Actor, place: Place) -> QuerySet[Grant]:
    """The roles held at a facility, or anywhere in a region."""
    actor.require(Permission.MANAGE, place)
    grants = Grant.objects.select_related("person", "facility__region", "region")
    grants = grants.order_by("person__full_name", "person__username", "id")
    if isinstance(place, Facility):
        return grants.filter(facility=place)
    return grants.filter(Q(region__in=place.branch()) | Q(facility__in=members(actor, place)))


def people_in_reach(actor: Actor) -> QuerySet[Person]:
    """Those who hold a role at a place that the actor manages."""
    if actor.unrestricted:
        return Person.objects.all()
    grants = Grant.objects.filter(
        Q(region__in=actor.regions(Permission.MANAGE))
        | Q(facility__in=actor.facilities(Permission.MANAGE))
    )
    return Person.objects.filter(pk__in=grants.values("person"))


def history_of(actor: Actor, facility: Facility, records: Manager[R]) -> QuerySet[R]:
    """A facility's reports of one kind, the newest first."""
    actor.require(Permission.VIEW_HISTORY, facility)
    mine = records.filter(facility=facility).select_related("reported_by")
    return mine.order_by("-observed_at", "-id")


class Staff:
    """The active people who hold roles at some facilities or above them, read in one query."""

    def __init__(self, facilities: Iterable[Facility]) -> None:
        facility_ids, region_ids = set(), set()
        for facility in facilities:
            facility_ids.add(facility.pk)
            region_ids.update(facility.region.lineage)
        self._held: dict[tuple[int | None, int | None, str], list[Person]] = defaultdict(list)
        grants = Grant.objects.filter(Q(facility__in=facility_ids) | Q(region__in=region_ids))
        for grant in grants.filter(person__is_active=True).select_related("person"):
            self._held[grant.facility_id, grant.region_id, grant.role].append(grant.person)

    def at(self, facility: Facility, *roles: Role) -> list[Person]:
        return [p for role in roles for p in self._held.get((facility.pk, None, role.key), [])]

    def reporters(self, facility: Facility) -> list[Person]:
        """Those who are reminded to report."""
        return self.at(facility, REPORTER) or self.at(facility, BED_MANAGER, SUPERVISOR)

    def coordinators(self, facility: Facility) -> list[Person]:
        """Those who answer for it in the region: its coordinators, or else its health officers."""
        found = self.over(facility, COORDINATOR) or self.over(facility, HEALTH_OFFICER)
        return list(dict.fromkeys(found))

    def over(self, facility: Facility, *roles: Role) -> list[Person]:
        """Those who hold one of the roles in the facility's region, or in any above it."""
        return [
            person
            for region_id in facility.region.lineage
            for role in roles
            for person in self._held.get((None, region_id, role.key), [])
        ]
