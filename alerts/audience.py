"""Who hears of what at which facility."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from django.db.models import Prefetch, Q

from alerts.kinds import STARTS_WITH, Kind
from alerts.models import Subscription
from facilities.access import Actor
from facilities.models import Facility, Grant, Person, Place

Key = tuple[int | None, int | None]  # a facility's id, or a region's


class Wish(NamedTuple):
    place: Place
    levels: dict[str, int]
    muted: Collection[str] = ()
    chosen: bool = False  # False while it is what the person's role starts with


def wishes(grants: Iterable[Grant], subscriptions: Iterable[Subscription]) -> dict[Key, Wish]:
    """One person's wishes, by place. Of two roles at a place, the one that hears more counts."""
    found: dict[Key, Wish] = {}
    for grant in grants:
        levels = found.setdefault(
            (grant.facility_id, grant.region_id), Wish(grant.place, {})
        ).levels
        for kind, level in STARTS_WITH[grant.role].items():
            levels[kind] = min(level, levels.get(kind, level))
    for each in subscriptions:
        key = (each.facility_id, each.region_id)
        # A kind that was added after the choice was made starts as the role has it.
        levels = (found[key].levels if key in found else {}) | each.levels
        found[key] = Wish(each.place, levels, each.muted, chosen=True)
    return found


def wishes_of(actor: Actor) -> dict[Key, Wish]:
    chosen = Subscription.objects.filter(person=actor.person)
    return wishes(actor.grants, chosen.select_related("facility__region", "region"))


def in_force(actor: Actor, place: Place) -> Wish:
    found = wishes_of(actor)
    return _merged(place, [found[key] for key in _keys(place) if key in found])


def follows(actor: Actor, facility: Facility, kind: Kind) -> bool:
    """Return whether a person has a role or a choice through which such alerts can reach them."""
    near = _keys(facility)
    roles = [grant.role for grant in actor.grants if (grant.facility_id, grant.region_id) in near]
    return actor.may(kind.needs, facility) and (
        any(kind.key in STARTS_WITH[role] for role in roles)
        or any(wish.chosen for key, wish in wishes_of(actor).items() if key in near)
    )


def _keys(place: Place) -> list[Key]:
    """The place and the regions above it, the nearest first."""
    own: list[Key] = [(place.pk, None)] if isinstance(place, Facility) else []
    region = place.region if isinstance(place, Facility) else place
    return [*own, *((None, pk) for pk in reversed(region.lineage))]


def _merged(place: Place, nearest_first: Sequence[Wish]) -> Wish:
    """A choice for a nearer place replaces the wider ones. A nearer role only adds."""
    levels: dict[str, int] = {}
    for wish in nearest_first:
        for kind, level in wish.levels.items():
            levels[kind] = min(filter(None, [level, levels.get(kind)]), default=0)
        if wish.chosen:
            break
    # Turning off a region's email must not silence one's own hospital.
    return Wish(place, levels, nearest_first[0].muted if nearest_first else ())


class Audience:
    """The active people who follow some facilities, read in a fixed number of queries."""

    def __init__(self, facilities: Sequence[Facility]) -> None:
        regions = {pk for facility in facilities for pk in facility.region.lineage}
        near = Q(facility__in=facilities) | Q(region__in=regions)
        people = Person.objects.filter(
            Q(pk__in=Grant.objects.filter(near).values("person"))
            | Q(pk__in=Subscription.objects.filter(near).values("person")),
            is_active=True,
        )
        grants = Grant.objects.select_related("facility__region", "region")
        chosen = Subscription.objects.select_related("facility", "region")
        people = people.prefetch_related(Prefetch("grants", grants))
        people = people.prefetch_related(Prefetch("subscriptions", chosen))
        self._at: dict[Key, list[tuple[Actor, Wish]]] = defaultdict(list)
        for person in people:
            actor = Actor(person, "system")
            actor.grants = list(person.grants.all())
            for key, wish in wishes(actor.grants, person.subscriptions.all()).items():
                self._at[key].append((actor, wish))

    def of(self, facility: Facility, kind: Kind, rank: int) -> dict[Person, Collection[str]]:
        """Those who hear of an event of this rank, each with the channels that they have muted."""
        held: dict[Actor, list[Wish]] = defaultdict(list)
        for key in _keys(facility):
            for actor, wish in self._at.get(key, ()):
                held[actor].append(wish)
        return {
            actor.person: wish.muted
            for actor, found in held.items()
            if actor.person
            and 0 < (wish := _merged(facility, found)).levels.get(kind.key, 0) <= rank
            and actor.may(kind.needs, facility)
        }
