"""The beds that each hospital offered at a past moment, from its plan and counts at that time."""

from collections import defaultdict
from datetime import datetime

from django.db.models import Case, OuterRef, QuerySet, Subquery, When

from bscet.models import BedPlan, Census, HouseCount, Service, Unit
from bscet.queries import Offers, state_of
from bscet.rules.census import HOUSE
from bscet.rules.offer import Offer, reserve, unit_digests
from facilities.models import Facility, JournalEntry
from facilities.past import changes_since, reported_by_then
from facilities.timestamped_values import TimestampedValue

_CHANGES = (
    *("service.changed", "unit.added", "unit.changed", "unit.removed"),
    *("unit.opened", "unit.closed"),
)


class PastOffers(Offers):
    """Many facilities' bed offers at a past moment, read in five queries."""

    def __init__(self, facilities: QuerySet[Facility], at: datetime) -> None:
        self._now = at
        plans = BedPlan.objects.filter(facility__in=facilities.values("pk"))
        planned = plans.values("facility")
        self._plans: dict[int, _Plan] = defaultdict(_Plan)
        for service in Service.objects.filter(facility__in=planned):
            self._plans[service.facility_id].services[service.pk] = service
        for unit in _counted_as_then(Unit.objects.filter(facility__in=planned), at):
            self._plans[unit.facility_id].units[unit.pk] = unit
        for entry in changes_since(planned, _CHANGES, at):
            self._plans[entry.facility_id or 0].undo(entry)
        self._houses = _houses(plans, at)

    def of(self, facility: Facility) -> Offer | None:
        plan = self._plans.get(facility.pk)
        units = [state_of(unit, self._now) for unit in plan.in_plan()] if plan else []
        if not units:
            return None
        return Offer(
            unit_digests(units), self._houses.get(facility.pk, {}), reserve(units), self._now
        )


class _Plan:
    """One hospital's services and units, which are rolled back in memory and never saved."""

    def __init__(self) -> None:
        self.services: dict[int, Service] = {}
        self.units: dict[int, Unit] = {}

    def undo(self, entry: JournalEntry) -> None:
        kind, _, did = entry.action.partition(".")
        changed = dict(entry.data)
        pk = changed.pop("id")
        if did == "changed":
            record = self.services[pk] if kind == "service" else self.units[pk]
            vars(record).update({field: old for field, (old, _) in changed.items()})
        elif did in ("added", "removed"):
            self.units[pk].active = did == "removed"
        else:
            unit = self.units[pk]
            unit.is_open, unit.openings = did == "closed", unit.openings - 1

    def in_plan(self) -> list[Unit]:
        units = [unit for unit in self.units.values() if unit.active]
        for unit in units:
            unit.service = self.services[unit.service_id]
            if unit.census is None and not unit.openings:
                unit.is_open = unit.service.tier == 1
        return sorted(units, key=lambda unit: (unit.service.tier, unit.service_id, unit.pk))


def _counted_as_then(units: QuerySet[Unit], at: datetime) -> list[Unit]:
    made = reported_by_then(Census.objects, at).filter(misdated=False)
    own = made.filter(unit=OuterRef("pk")).values("pk")[:1]
    last = units.filter(census__isnull=False).order_by().annotate(last=Subquery(own))
    counts = {each.unit_id: each for each in Census.objects.filter(pk__in=last.values("last"))}
    found = list(units)
    for unit in found:
        unit.census = counts.get(unit.pk)
    return found


def _houses(plans: QuerySet[BedPlan], at: datetime) -> dict[int, dict[str, TimestampedValue]]:
    own = reported_by_then(HouseCount.objects, at).filter(
        facility=OuterRef("facility"), misdated=False
    )
    counts = {name: own.filter(**{f"{name}__isnull": False}) for name in HOUSE}
    probes = [
        Case(When(house__has_key=name, then=Subquery(counts[name].values(part)[:1])))
        for name in HOUSE
        for part in (name, "observed_at")
    ]
    return {
        pk: {
            name: TimestampedValue(value, observed_at)
            for name, value, observed_at in zip(HOUSE, row[::2], row[1::2], strict=True)
            if observed_at
        }
        for pk, *row in plans.values_list("facility", *probes)
    }
