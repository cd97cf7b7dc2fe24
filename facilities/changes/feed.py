"""The change feed: which journal entries an actor may see, and how much of each."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from django.conf import settings
from django.db.models import Q, QuerySet
from django.db.models.fields.json import KT

from facilities.access import Actor
from facilities.changes.actions import KIND_OF, ON_THE_BOARD
from facilities.db.expressions import NoIndex
from facilities.models import Facility, JournalEntry, Place, Region
from facilities.roles import Permission


class ChangesPage(NamedTuple):
    changes: list[dict[str, Any]]
    reached: int  # the position to go on from
    more: bool


def visible_entries(actor: Actor, places: Iterable[Place] = ()) -> QuerySet[JournalEntry]:
    """Return the entries that the actor may see, limited to those within each of `places`."""
    allowed = _held(actor, Permission.VIEW_STATUS) & Q(named__in=ON_THE_BOARD)
    for needs in {kind.needs for kind in KIND_OF.values()}:
        actions = [action for action, kind in KIND_OF.items() if kind.needs is needs]
        allowed |= _held(actor, needs) & Q(named__in=actions)
    allowed |= _left(actor.regions(Permission.VIEW_STATUS))
    # The feed is read by position. An index of places or actions would lead through all history.
    entries = JournalEntry.objects.alias(
        named=NoIndex("action"),
        at_facility=NoIndex("facility"),
        at_region=NoIndex("region"),
        old_region=KT("data__region__0"),
    )
    return entries.filter(allowed, *map(_within, places))


def read_changes(
    actor: Actor, entries: QuerySet[JournalEntry], *, after: int, through: int, limit: int
) -> ChangesPage:
    """Return a page of the changes that follow the position `after`.

    `through` is the newest position, read beforehand, so that an empty page can advance to it.
    """
    unread = entries.filter(position__gt=after, position__lte=through).order_by("position")
    found = list(unread.select_related("person", "facility__region", "region")[: limit + 1])
    changes = [_shown(actor, entry) for entry in found[:limit]]
    more = len(found) > limit
    return ChangesPage(changes, changes[-1]["id"] if more else through, more)


def _held(actor: Actor, permission: Permission) -> Q:
    if actor.unrestricted:
        return Q()
    return _at(actor.facilities(permission), actor.regions(permission))


def _within(place: Place) -> Q:
    if isinstance(place, Facility):
        return Q(at_facility=place.pk)
    members = Facility.objects.filter(region__in=place.branch())
    return _at(members, place.branch()) | _left(place.branch())


def _at(facilities: QuerySet[Facility], regions: QuerySet[Region]) -> Q:
    return Q(at_facility__in=facilities.values("pk")) | Q(at_region__in=regions.values("pk"))


def _left(regions: QuerySet[Region]) -> Q:
    """Match a hospital's move out of these regions, so that clients drop its last status."""
    return Q(named="facility.changed", old_region__in=regions.values("slug"))


def _shown(actor: Actor, entry: JournalEntry) -> dict[str, Any]:
    kind, facility = KIND_OF[entry.action], entry.facility
    place, home = facility or entry.region, facility.region if facility else entry.region
    region = home and home.slug
    route = f"facilities/{facility.code}" if facility else f"regions/{region}"
    if facility and not actor.may(Permission.VIEW_STATUS, facility):
        # The facility has moved out of the actor's view, so its new region is withheld.
        region = entry.data.get("region", [None])[0]
        route = f"regions/{region}"
    status_url = None
    if region and entry.action in ON_THE_BOARD:
        status_url = f"{settings.SURGEBOARD_URL}/api/v1/{route}/status/"
    # Even the action is withheld: read from the start, it would list past disasters.
    bare = {
        "id": entry.position,
        "at": entry.at,
        "kind": "status",
        "action": "status.changed",
        "facility": facility and facility.code,
        "region": region,
        "status_url": status_url,
        "summary": None,
        "by": None,
        "data": None,
    }
    if not (actor.may(kind.needs, place) if place else actor.unrestricted):
        return bare
    return bare | {
        "kind": kind.key,
        "action": entry.action,
        "summary": entry.summary,
        "by": entry.person and entry.person.username,
        "data": entry.data,
    }
