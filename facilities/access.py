"""Permissions: who is acting, and what they may see and do. Every query for a place starts here."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import Literal
from zoneinfo import ZoneInfo

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from facilities.db.compiled_queries import compiled_query
from facilities.models import Facility, FormerRole, Grant, Person, Place, Region, at_place
from facilities.roles import ROLES, Permission, Role

Via = Literal["page", "api", "command", "system"]


class Actor:
    """A person with their roles, or the installation itself when there is no person."""

    def __init__(self, person: Person | None, via: Via) -> None:
        self.person = person
        self.via = via

    @classmethod
    def operator(cls) -> "Actor":
        """Return the actor for someone who runs a command on the server."""
        return cls(None, "command")

    @classmethod
    def system(cls) -> "Actor":
        return cls(None, "system")

    @property
    def unrestricted(self) -> bool:
        return self.person is None or self.person.is_superuser

    @cached_property
    def grants(self) -> list[Grant]:
        if self.person is None:
            return []
        held = _grants_of(self.person.pk)
        for grant in held:
            grant.person = self.person
        return held

    @property
    def zone(self) -> ZoneInfo:
        """Return the zone of the first place with a role, for times that belong to no facility."""
        return self.grants[0].place.zone if self.grants else ZoneInfo("UTC")

    def may(self, permission: Permission, place: Place) -> bool:
        if self.unrestricted:
            return True
        facility_ids, paths = self._reach[permission]
        if isinstance(place, Region):
            return place.path.startswith(paths)
        return place.pk in facility_ids or place.region.path.startswith(paths)

    def require(self, permission: Permission, place: Place) -> None:
        if not self.may(permission, place):
            raise PermissionDenied(f"Your role does not allow this at {place}.")

    def require_administrator(self) -> None:
        if not self.unrestricted:
            raise PermissionDenied("Only the site administrator can do this.")

    def facilities(self, permission: Permission = Permission.VIEW_STATUS) -> QuerySet[Facility]:
        everything = Facility.objects.select_related("region")
        if self.unrestricted:
            return everything
        facility_ids, paths = self._reach[permission]
        return everything.filter(Q(pk__in=facility_ids) | _under(paths, "region__path"))

    def regions(self, permission: Permission = Permission.VIEW_STATUS) -> QuerySet[Region]:
        if self.unrestricted:
            return Region.objects.all()
        return Region.objects.filter(_under(self._reach[permission][1], "path"))

    def facility(self, code: str, permission: Permission) -> Facility:
        """Return a facility. Raise a 404 if it is out of view, or a 403 if the role falls short."""
        # Their own hospital came with their roles.
        own = (grant.facility for grant in self.grants if grant.facility)
        facility = copy(next((each for each in own if each.code == code), None))
        facility = facility or get_object_or_404(self.facilities(), code=code)
        self.require(permission, facility)
        return facility

    def region(self, slug: str, permission: Permission) -> Region:
        region = get_object_or_404(self.regions(), slug=slug)
        self.require(permission, region)
        return region

    def works_at(self, facility: Facility) -> bool:
        return any(grant.facility_id == facility.pk for grant in self.grants)

    def grantable_roles(self, place: Place) -> list[Role]:
        """Return the roles that the actor may give and take away at `place`."""
        fitting = [
            role
            for role in ROLES.values()
            if (role.at_region if isinstance(place, Region) else role.at_facility)
        ]
        if self.unrestricted:
            return fitting
        rank = max(
            (
                grant.definition.rank
                for grant in self.grants
                if Permission.MANAGE in grant.definition.permissions and _covers(grant, place)
            ),
            default=0,
        )
        return [role for role in fitting if role.rank <= rank]

    def manages(self, person: Person) -> bool:
        """Return whether the actor could have given this person every role that they hold.

        Setting someone's password or email hands over all their roles, so nothing less will do. For
        someone with no role left, the last that they held counts.
        """
        if self.unrestricted:
            return True
        grants = current_or_former_roles(person)
        return (
            bool(grants)
            and not person.is_superuser
            and all(grant.definition in self.grantable_roles(grant.place) for grant in grants)
        )

    def may_give_at_once(self, person: Person, place: Place) -> bool:
        """Return whether the person can be given a role at `place` without an invitation.

        A role makes someone visible to all who manage its place. So they must already have a role
        there, or the actor must manage all their roles.
        """
        return self.manages(person) or person.grants.filter(**at_place(place)).exists()

    @cached_property
    def _reach(self) -> dict[Permission, tuple[set[int], tuple[str, ...]]]:
        """Return, for each permission, the facility ids and region paths at which it is held."""
        reach = {}
        for permission in Permission:
            held = [g for g in self.grants if permission in g.definition.permissions]
            paths = {grant.region.path for grant in held if grant.region}
            if permission is Permission.VIEW_STATUS:
                # Neighbors need each other's status.
                paths |= {g.facility.region.path for g in held if g.facility and g.facility.active}
            reach[permission] = ({g.facility_id for g in held if g.facility_id}, tuple(paths))
        return reach


def current_or_former_roles(person: Person) -> Sequence[Grant | FormerRole]:
    """Return the roles that decide who manages a person: those held, or else the last one lost."""
    former = FormerRole.objects.filter(person=person).select_related("facility__region", "region")
    return Actor(person, "system").grants or list(former)


def person_of(request: HttpRequest) -> Person:
    if not isinstance(request.user, Person):
        raise PermissionDenied("Log in first.")
    return request.user


def actor_of(request: HttpRequest, via: Via = "page") -> Actor:
    """Return the logged-in person as an actor. Their roles are read once for the request."""
    actor: Actor = vars(request).setdefault("actor", Actor(person_of(request), via))
    return actor


@compiled_query
def _grants_of(person_id: int) -> QuerySet[Grant]:
    held = Grant.objects.filter(person=person_id)
    return held.select_related("facility__region", "region").order_by("id")


def _under(paths: tuple[str, ...], field: str) -> Q:
    condition = Q(pk__in=[])
    for path in paths:
        condition |= Q(**{f"{field}__startswith": path})
    return condition


def _covers(grant: Grant, place: Place) -> bool:
    if grant.region is None:
        return grant.facility == place
    region = place if isinstance(place, Region) else place.region
    return region.path.startswith(grant.region.path)
