"""Works out which people receive each kind of alert about a facility."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from operator import attrgetter
from typing import NamedTuple

from django.db.models import Q, QuerySet

from alerts.kinds import STARTS_WITH, AlertKind
from alerts.models import Subscription
from facilities.access import Actor
from facilities.db.compiled_queries import compiled_query
from facilities.models import Facility, Grant, Person, Place

Key = tuple[int | None, int | None]  # a facility's id, or a region's


class AlertPreference(NamedTuple):
    place: Place
    levels: dict[str, int]
    muted: Collection[str] = ()
    chosen: bool = False  # False while the levels are the defaults of the person's role


def merge_preferences(
    grants: Iterable[Grant], subscriptions: Iterable[Subscription]
) -> dict[Key, AlertPreference]:
    """Return one person's alert preferences by place.

    Of two roles at one place, the one that receives more alerts counts.
    """
    found: dict[Key, AlertPreference] = {}
    for grant in grants:
        levels = found.setdefault(
            (grant.facility_id, grant.region_id), AlertPreference(grant.place, {})
        ).levels
        for kind, level in STARTS_WITH[grant.role].items():
            levels[kind] = min(level, levels.get(kind, level))
    for each in subscriptions:
        key = (each.facility_id, each.region_id)
        # A kind that was added after the person subscribed takes the role's default.
        levels = (found[key].levels if key in found else {}) | each.levels
        found[key] = AlertPreference(each.place, levels, each.muted, chosen=True)
    return found


def preferences_of(actor: Actor) -> dict[Key, AlertPreference]:
    chosen = Subscription.objects.filter(person=actor.person)
    return merge_preferences(actor.grants, chosen.select_related("facility__region", "region"))


def effective_preference(actor: Actor, place: Place) -> AlertPreference:
    found = preferences_of(actor)
    return _merged(place, [found[key] for key in _keys(place) if key in found])


def follows(actor: Actor, facility: Facility, kind: AlertKind) -> bool:
    """Return whether a person has a role or a choice through which such alerts can reach them."""
    near = _keys(facility)
    roles = [grant.role for grant in actor.grants if (grant.facility_id, grant.region_id) in near]
    return actor.may(kind.needs, facility) and (
        any(kind.key in STARTS_WITH[role] for role in roles)
        or any(wish.chosen for key, wish in preferences_of(actor).items() if key in near)
    )


def _keys(place: Place) -> list[Key]:
    """Return the keys of the place and of the regions above it, the nearest first."""
    own: list[Key] = [(place.pk, None)] if isinstance(place, Facility) else []
    region = place.region if isinstance(place, Facility) else place
    return [*own, *((None, pk) for pk in reversed(region.lineage))]


def _merged(place: Place, nearest_first: Sequence[AlertPreference]) -> AlertPreference:
    """Merge preferences: a choice for a nearer place replaces wider ones, and a role only adds."""
    levels: dict[str, int] = {}
    for wish in nearest_first:
        for kind, level in wish.levels.items():
            levels[kind] = min(filter(None, [level, levels.get(kind)]), default=0)
        if wish.chosen:
            break
    # Turning off a region's email must not silence one's own hospital.
    return AlertPreference(place, levels, nearest_first[0].muted if nearest_first else ())


class Audience:
    """The active people who follow some facilities, read in a fixed number of queries."""

    def __init__(self, facilities: Sequence[Facility]) -> None:
        facility_ids = list({facility.pk for facility in facilities})
        region_ids = list({pk for facility in facilities for pk in facility.region.lineage})
        grants: dict[Person, list[Grant]] = defaultdict(list)
        chosen: dict[Person, list[Subscription]] = defaultdict(list)
        for grant in _grants_of_followers(facility_ids, region_ids):
            grants[grant.person].append(grant)
        for subscription in _subscriptions_of_followers(facility_ids, region_ids):
            chosen[subscription.person].append(subscription)
        self._at: dict[Key, list[tuple[Actor, AlertPreference]]] = defaultdict(list)
        for person in sorted({*grants, *chosen}, key=attrgetter("username")):
            actor = Actor(person, "system")
            actor.grants = grants[person]
            for key, wish in merge_preferences(actor.grants, chosen[person]).items():
                self._at[key].append((actor, wish))

    def of(self, facility: Facility, kind: AlertKind, rank: int) -> dict[Person, Collection[str]]:
        """Return who receives an event of this rank, with the channels that each has muted."""
        held: dict[Actor, list[AlertPreference]] = defaultdict(list)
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


@compiled_query
def _grants_of_followers(facility_ids: list[int], region_ids: list[int]) -> QuerySet[Grant]:
    held = Grant.objects.filter(_of_followers(facility_ids, region_ids))
    return held.select_related("person", "facility__region", "region")


@compiled_query
def _subscriptions_of_followers(
    facility_ids: list[int], region_ids: list[int]
) -> QuerySet[Subscription]:
    chosen = Subscription.objects.filter(_of_followers(facility_ids, region_ids))
    return chosen.select_related("person", "facility", "region")


def _of_followers(facility_ids: list[int], region_ids: list[int]) -> Q:
    """Match the rows of each active person who has a role or a subscription at these places."""
    near = Q(facility__in=facility_ids) | Q(region__in=region_ids)
    # With OR in place of the union, PostgreSQL would go through every person.
    with_role = Grant.objects.filter(near).values("person")
    subscribed = Subscription.objects.filter(near).values("person")
    return Q(person__in=with_role.union(subscribed), person__is_active=True)
