"""Queries for places, people, roles, invitations and the journal."""

from collections import defaultdict
from collections.abc import Iterable
from heapq import nlargest
from typing import Any, TypeVar

from django.db.models import Manager, OuterRef, Q, QuerySet, Subquery

from facilities.access import Actor
from facilities.db.expressions import IdList, NoIndex
from facilities.models import (
    Facility,
    FormerRole,
    Grant,
    Invitation,
    JournalEntry,
    Person,
    Place,
    Record,
    Region,
)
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
_MOST_MERGED = 5000  # journal entries of each place that are merged in memory


def facilities_in(actor: Actor, region: Region) -> QuerySet[Facility]:
    """Return the facilities in a region and below it, active or not."""
    return actor.facilities().filter(region__path__startswith=region.path)


def ancestors(actor: Actor, region: Region) -> list[Region]:
    """Return the regions above this one that the actor can see, from the top down."""
    above = region.lineage[:-1]
    return list(actor.regions().filter(pk__in=above).order_by("path")) if above else []


def home_facility(actor: Actor) -> Facility | None:
    """Return the first active hospital that the actor works at."""
    held = (grant.facility for grant in actor.grants)
    return next((facility for facility in held if facility and facility.active), None)


def home_region(actor: Actor) -> Region | None:
    """Return the widest region that the actor has a role in, or else their hospital's."""
    if held := [grant.region for grant in actor.grants if grant.region]:
        return min(held, key=lambda region: len(region.lineage))
    facility = home_facility(actor)
    return facility.region if facility else actor.regions().filter(parent=None).first()


def journal_of(actor: Actor, place: Place, newest: int | None = None) -> QuerySet[JournalEntry]:
    """Return a place's entries, the newest first. Those past the `newest` may be left out."""
    actor.require(Permission.MANAGE, place)
    if newest and newest <= _MOST_MERGED:
        entries = JournalEntry.objects.filter(pk__in=_newest_entry_ids(actor, place, newest))
    elif isinstance(place, Facility):
        entries = JournalEntry.objects.filter(facility=place)
    else:
        # They are read by id. By their places' indexes, all would be read and then sorted.
        entries = JournalEntry.objects.alias(
            at_facility=NoIndex("facility"), at_region=NoIndex("region")
        ).filter(
            Q(at_facility__in=facilities_in(actor, place).values("pk"))
            | Q(at_region__in=place.branch().values("pk"))
        )
    return entries.select_related("person", "facility", "region").order_by("-id")


def _newest_entry_ids(actor: Actor, place: Place, count: int) -> list[int]:
    """Merge the newest entries of each place, where one query would sort all of their entries."""
    sources: dict[str, QuerySet[Any]]
    if isinstance(place, Facility):
        sources = {"facility": Facility.objects.filter(pk=place.pk)}
    else:
        sources = {"facility": facilities_in(actor, place), "region": place.branch()}
    ids: list[int] = []
    for field, places in sources.items():
        # Given an equality, PostgreSQL may walk the primary key in search of a quiet place's rows.
        same = {f"{field}__{end}": OuterRef("pk") for end in ("gte", "lte")}
        own = JournalEntry.objects.filter(**same).order_by(f"-{field}_id", "-id")
        last_ids = places.order_by().values_list(Subquery(own.values("pk")[:1]), "pk")
        busiest = nlargest(count, (row for row in last_ids if row[0]))
        if len(busiest) == count:  # their last entries alone are enough, so none older is needed
            own = own.filter(pk__gte=busiest[-1][0])
        chosen = places.model.objects.filter(pk__in=[pk for _, pk in busiest]).order_by()
        for some in chosen.values_list(IdList(own[:count]), flat=True):
            ids += some or ()
    return nlargest(count, ids)


def grants_at(actor: Actor, place: Place) -> QuerySet[Grant]:
    """Return the roles held at a facility, or anywhere in a region."""
    grants = Grant.objects.filter(_within(actor, place))
    grants = grants.select_related("person", "facility__region", "region")
    return grants.order_by("person__full_name", "person__username", "id")


def grants_in_reach(actor: Actor) -> QuerySet[Grant]:
    return Grant.objects.filter(_managed_by(actor)).select_related("person")


def invitations_at(actor: Actor, place: Place) -> QuerySet[Invitation]:
    """Return a place's waiting, lapsed and declined invitations, the newest first."""
    listed = ["", Invitation.Outcome.DECLINED]
    found = Invitation.objects.filter(_within(actor, place), outcome__in=listed)
    return found.select_related("facility__region", "region", "sent_by").order_by("-sent_at", "-id")


def invitations_in_reach(actor: Actor) -> QuerySet[Invitation]:
    found = Invitation.objects.filter(_managed_by(actor))
    return found.select_related("facility__region", "region", "sent_by")


def people_with_no_role(actor: Actor, place: Place | None = None) -> QuerySet[Person]:
    """Return the people with no role whose last was at `place`, the active ones first.

    With no `place` it returns all of them, which only an administrator may ask for.
    """
    found = Person.objects.filter(grants=None)
    if place is None:
        actor.require_administrator()
    else:
        found = found.filter(former_role__in=FormerRole.objects.filter(_within(actor, place)))
    found = found.select_related("former_role__facility", "former_role__region")
    return found.order_by("-is_active", "full_name", "username")


def people_in_reach(actor: Actor) -> QuerySet[Person]:
    """Return the people whose role, or else last role, is at a place that the actor manages."""
    if actor.unrestricted:
        return Person.objects.all()
    here = _managed_by(actor)
    holding = Grant.objects.filter(here).values("person")
    left = FormerRole.objects.filter(here, person__grants=None).values("person")
    return Person.objects.filter(Q(pk__in=holding) | Q(pk__in=left))


def people_by_login_name(*logins: str) -> Q:
    """Return a filter for people whose username or email is one of `logins`. Either logs in."""
    condition = Q(pk__in=[])
    for login in filter(None, logins):
        condition |= Q(username__iexact=login) | Q(email__iexact=login)
    return condition


def _within(actor: Actor, place: Place) -> Q:
    """Return a filter for rows at a facility or anywhere in a region. The actor must manage it."""
    actor.require(Permission.MANAGE, place)
    if isinstance(place, Facility):
        return Q(facility=place)
    return Q(region__in=place.branch()) | Q(facility__in=facilities_in(actor, place))


def _managed_by(actor: Actor) -> Q:
    regions, facilities = actor.regions(Permission.MANAGE), actor.facilities(Permission.MANAGE)
    return Q(region__in=regions) | Q(facility__in=facilities)


def history_of(actor: Actor, facility: Facility, records: Manager[R]) -> QuerySet[R]:
    """Return a facility's reports of one kind, the newest first."""
    actor.require(Permission.VIEW_HISTORY, facility)
    mine = records.filter(facility=facility).select_related("reported_by")
    return mine.order_by("-observed_at", "-id")


class StaffDirectory:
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
        """Return the people who are reminded to report."""
        return self.at(facility, REPORTER) or self.at(facility, BED_MANAGER, SUPERVISOR)

    def coordinators(self, facility: Facility) -> list[Person]:
        """Return the coordinators over a facility, or else the health officers."""
        found = self.over(facility, COORDINATOR) or self.over(facility, HEALTH_OFFICER)
        return list(dict.fromkeys(found))

    def over(self, facility: Facility, *roles: Role) -> list[Person]:
        """Return the people who hold one of the roles in the facility's region, or above it."""
        return [
            person
            for region_id in facility.region.lineage
            for role in roles
            for person in self._held.get((None, region_id, role.key), [])
        ]


def active_facilities_in(actor: Actor, region: Region) -> QuerySet[Facility]:
    return facilities_in(actor, region).filter(active=True)
