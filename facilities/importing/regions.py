"""Which region each imported facility goes in. Regions that are new are made here."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import datetime

from facilities.access import Actor
from facilities.models import Region
from facilities.services.regions import add_region
from sheets.problems import quote, sample

DEFAULT_ZONE = "America/New_York"


class RegionResolver:
    """Finds or creates the region that a file is imported into, and its sub-regions by name."""

    def __init__(self, *, actor: Actor, slug: str, time_zone: str | None, now: datetime) -> None:
        self._actor, self._slug, self._time_zone, self._now = actor, slug, time_zone, now
        self.top = actor.regions().filter(slug=slug).first()
        self.notes: list[str] = []
        self._named: dict[str, list[Region]] = defaultdict(list)
        if self.top:
            for region in self.top.branch().exclude(pk=self.top.pk):
                self._named[region.name.casefold()].append(region)

    def find(self, name: str) -> Region | None:
        """Return the sub-region of this name, or with no name the top region, if it exists yet."""
        if not name or self.top is None:
            return self.top
        found = self._named.get(name.casefold(), [])
        found = [region for region in found if region.parent_id == self.top.pk] or found
        if len(found) > 1:
            raise ValueError(f"{self.top} has {len(found)} sub-regions named {quote(name)}.")
        return found[0] if found else None

    def add_missing(self, members: Iterable[tuple[str, str | None]]) -> None:
        """Make the regions that facilities need, given the sub-region and time zone of each."""
        zones: dict[str, list[str | None]] = defaultdict(list)
        spellings: dict[str, str] = {}
        for name, zone in members:
            zones[spellings.setdefault(name.casefold(), name)].append(zone)
        if zones and self.top is None:
            self._add_top(self._zone_for(zone for each in zones.values() for zone in each))
        new = [name for name in zones if self.find(name) is None]
        for name in new:
            assert self.top
            self._named[name.casefold()].append(
                add_region(
                    actor=self._actor,
                    name=name,
                    parent=self.top,
                    time_zone=self._zone_for(zones[name]) or self.top.time_zone,
                    now=self._now,
                )
            )
        if new:
            self.notes.append(f"New sub-regions: {sample(sorted(new), 20)}.")

    def _add_top(self, zone: str | None) -> None:
        words = self._slug.replace("_", " ").replace("-", " ").strip() or self._slug
        self.top = add_region(
            actor=self._actor,
            name=words.upper() if len(words) <= 2 else words.title(),
            slug=self._slug,
            parent=None,
            time_zone=zone or DEFAULT_ZONE,
            now=self._now,
        )
        self.notes.append(f"New region: {self.top} ({self._slug}), in {self.top.time_zone}.")
        if zone is None:
            self.notes.append(
                f"No time zone or coordinates were given, so {DEFAULT_ZONE} is assumed. "
                "Collections and reminders follow it."
            )

    def _zone_for(self, zones: Iterable[str | None]) -> str | None:
        known = Counter(sorted(zone for zone in zones if zone))
        return self._time_zone or (known.most_common(1)[0][0] if known else None)
