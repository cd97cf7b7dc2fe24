"""Queries for each facility's ED status: its impact score, specialties and internal disaster."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

from django.db.models import QuerySet

from edimpact.models import CurrentEd, ImpactScore, InternalDisaster, SpecialtyList, SpecialtyReport
from edimpact.rules import timing
from edimpact.rules.specialties import (
    STARTS_WITH,
    Availability,
    Specialty,
    SpecialtyPeriod,
    apply_period,
    availability,
)
from facilities.access import Actor
from facilities.clock_skew import is_future_dated
from facilities.db.compiled_queries import compiled_query
from facilities.db.corruption import DAMAGED
from facilities.db.facility_ids import Facilities, FacilityIds, ids_of
from facilities.models import Facility, Region


@dataclass(frozen=True)
class EdStatus:
    facility: Facility
    current: CurrentEd
    listed: tuple[Specialty, ...]
    now: datetime

    @property
    def impact(self) -> ImpactScore | None:
        return self.current.impact

    @property
    def disaster(self) -> InternalDisaster | None:
        return self.current.disaster

    @cached_property
    def overdue_at(self) -> datetime | None:
        if self.impact is None:
            return None
        hours = self.facility.region.ed_impact_hours
        return timing.overdue_at(self.impact.observed_at, self.facility.schedule, hours)

    @property
    def misdated(self) -> bool:
        """Whether the score was dated while the server's clock was fast."""
        score = self.impact
        return bool(score and (score.misdated or is_future_dated(score.observed_at, self.now)))

    @property
    def stale(self) -> bool:
        return self.misdated or (self.overdue_at is not None and self.overdue_at <= self.now)

    @property
    def fresh_impact(self) -> ImpactScore | None:
        return None if self.stale else self.impact

    @cached_property
    def specialties(self) -> list[Availability]:
        stored = self.current.specialties
        return [
            availability(s, unpack_periods(stored.get(s.key, ())), self.now) for s in self.listed
        ]

    @property
    def unusual_specialties(self) -> list[Availability]:
        return [each for each in self.specialties if each.unusual]

    @property
    def changes_at(self) -> datetime | None:
        moments = [self.overdue_at]
        for each in self.specialties:
            moments += [each.current and each.current.end, each.planned and each.planned.begin]
        return min((moment for moment in moments if moment and moment > self.now), default=None)


class EdStatuses:
    """The EDs of many facilities, read in two queries."""

    def __init__(self, facilities: Facilities, now: datetime) -> None:
        self._now = now
        self._rows = {row.facility_id: row for row in _current_eds(ids_of(facilities))}
        self._lists = _lists(_specialty_lists())
        self._nothing = CurrentEd()

    def of(self, facility: Facility) -> EdStatus:
        current = self._rows.get(facility.pk, self._nothing)
        return EdStatus(facility, current, _nearest(self._lists, facility.region), self._now)


@compiled_query
def _current_eds(ids: FacilityIds) -> QuerySet[CurrentEd]:
    rows = CurrentEd.objects.filter(facility__in=ids)
    return rows.select_related("impact__reported_by", "disaster__reported_by")


@compiled_query
def _specialty_lists() -> QuerySet[SpecialtyList]:
    return SpecialtyList.objects.all()


def ed_of(facility: Facility, now: datetime) -> EdStatus:
    """Return one facility's ED status. Damaged specialties are rebuilt, so its forms still open."""
    ed = EdStatuses([facility.pk], now).of(facility)
    ed.current.specialties = readable_specialties(ed.current)
    return ed


def specialties_of(region: Region) -> tuple[Specialty, ...]:
    return _nearest(_lists(SpecialtyList.objects.filter(region__in=region.lineage)), region)


def open_disasters(facilities: QuerySet[Facility]) -> list[InternalDisaster]:
    found = InternalDisaster.objects.filter(ended_at=None, facility__in=facilities.values("pk"))
    return list(found.select_related("facility").order_by("-observed_at"))


def readable_periods(current: CurrentEd) -> dict[str, list[SpecialtyPeriod]]:
    """Return the periods by specialty, rebuilt from the reports if the stored ones are damaged."""
    with suppress(*DAMAGED):
        return {key: unpack_periods(stored) for key, stored in current.specialties.items()}
    spells: dict[str, list[SpecialtyPeriod]] = {}
    for report in SpecialtyReport.objects.filter(facility=current.facility_id).order_by("pk"):
        before = spells.get(report.specialty, ())
        spells[report.specialty] = apply_period(before, report.spell, report.reported_at)
    return spells


def readable_specialties(current: CurrentEd) -> dict[str, list[list[Any]]]:
    return {key: pack_periods(spells) for key, spells in readable_periods(current).items()}


def pack_periods(spells: Iterable[SpecialtyPeriod]) -> list[list[Any]]:
    """Serialize periods for a JSON field. The `misdated` flag is stored only if it is set."""
    return [
        [status, *(at and at.isoformat() for at in times), *([True] if misdated else [])]
        for status, *times, misdated in spells
    ]


def unpack_periods(stored: Iterable[list[Any]]) -> list[SpecialtyPeriod]:
    moment = datetime.fromisoformat
    return [
        SpecialtyPeriod(status, moment(begin), end and moment(end), moment(observed_at), *mark)
        for status, begin, end, observed_at, *mark in stored
    ]


def _lists(stored: Iterable[SpecialtyList]) -> dict[int, tuple[Specialty, ...]]:
    return {each.region_id: tuple(map(Specialty._make, each.entries)) for each in stored}


def _nearest(lists: Mapping[int, tuple[Specialty, ...]], region: Region) -> tuple[Specialty, ...]:
    return next((lists[pk] for pk in reversed(region.lineage) if pk in lists), STARTS_WITH)


def disasters_for(actor: Actor, region: Region) -> list[InternalDisaster]:
    """Return the open disasters to show above a region's boards.

    These are all that the actor may see under the same top-level region.
    """
    top = f"/{region.lineage[0]}/"
    return open_disasters(actor.facilities().filter(active=True, region__path__startswith=top))
