"""Adding and changing facilities."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from math import isnan

from django.core.exceptions import ValidationError
from django.db import transaction

from facilities import journal
from facilities.access import Actor
from facilities.db import locks
from facilities.locations.plausibility import Location
from facilities.locations.time_zones import ZoneGuess, ZoneGuesser, same_clock
from facilities.models import ActiveSpan, Facility
from facilities.models.places import FormerCode
from facilities.roles import Permission
from facilities.services.changes import apply_changes, name_fields
from facilities.validators import validate_time_zone

# These decide who sees a hospital and whether it is chased, so they are the region's to change.
REGISTRAR_FIELDS = frozenset({"code", "region", "active"})


@dataclass(frozen=True)
class FacilityChange:
    facility: Facility | None  # None adds one
    values: Mapping[str, object]


@dataclass(frozen=True)
class SavedFacility:
    facility: Facility
    added: bool
    changed: Mapping[str, list[object]]  # [old, new] by field; empty when nothing differed


def save_facility(
    *, actor: Actor, facility: Facility | None, values: Mapping[str, object], now: datetime
) -> Facility:
    [outcome] = save_facilities(actor=actor, changes=[FacilityChange(facility, values)], now=now)
    if isinstance(outcome, ValidationError):
        raise outcome
    return outcome.facility


@transaction.atomic
def save_facilities(
    *, actor: Actor, changes: Sequence[FacilityChange], now: datetime
) -> list[SavedFacility | ValidationError]:
    """Store each valid change, and return what became of each. A facility may appear once.

    A `time_zone` is taken as stated, unless it is blank or comes with `time_zone_assumed`.
    """
    journal.lock_cursor("registry")  # two people must not both find a code free
    standing = locks.lock_facilities(change.facility.pk for change in changes if change.facility)
    codes = [change.values["code"] for change in changes if "code" in change.values]
    taken = set(Facility.objects.filter(code__in=codes).values_list("code", flat=True))

    guesser = ZoneGuesser(actor.facilities())
    assumed = {pk: facility.time_zone_assumed for pk, facility in standing.items()}

    outcomes: list[SavedFacility | ValidationError] = []
    for change in changes:
        facility = standing[change.facility.pk] if change.facility else Facility()
        try:
            outcomes.append(_prepare(actor, facility, change.values, taken, guesser))
        except ValidationError as error:
            outcomes.append(error)
    saved = [outcome for outcome in outcomes if isinstance(outcome, SavedFacility)]
    for each in saved:
        # Stating the zone that was assumed changes nothing that anyone sees, and is still kept.
        if not each.changed and each.facility.time_zone_assumed != assumed[each.facility.pk]:
            each.facility.save(update_fields=["time_zone_assumed"])
    _store(actor, [each for each in saved if each.changed], now)
    return outcomes


def _prepare(
    actor: Actor,
    facility: Facility,
    values: Mapping[str, object],
    taken: set[str],
    guesser: ZoneGuesser,
) -> SavedFacility:
    added = facility.pk is None
    if not added:
        actor.require(Permission.MANAGE, facility)
        if any(getattr(facility, name) != values[name] for name in REGISTRAR_FIELDS & {*values}):
            actor.require(Permission.REGISTER, facility)
    before, values = Location.of(facility, {}), dict(values)
    zone, is_assumed = values.pop("time_zone", None), values.pop("time_zone_assumed", False)
    after = Location.of(facility, values)
    if values.keys() & {"latitude", "longitude"} and after.latitude == after.longitude == 0:
        values |= {"latitude": None, "longitude": None}
    changed = apply_changes(facility, values)
    if added or "region" in changed:
        actor.require(Permission.REGISTER, facility.region)
    facility.clean_fields(exclude=["region", "time_zone"])
    for name in ("latitude", "longitude"):
        if isnan(getattr(facility, name) or 0):  # which passes any test of range
            raise ValidationError({name: "Enter a number."})
    if (facility.latitude is None) != (facility.longitude is None):
        missing = "latitude" if facility.latitude is None else "longitude"
        raise ValidationError({missing: "Give both latitude and longitude, or neither."})
    if zone:
        _check_zone(zone)
        facility.time_zone_assumed = bool(is_assumed)
    elif added or zone is not None:
        facility.time_zone_assumed = True
        guess = guesser.guess(Location.of(facility, {}), facility.region)
        zone = _preferring(facility.region.time_zone, guess)
    elif facility.time_zone_assumed:
        guess = guesser.revise(before, Location.of(facility, {}), facility.region)
        zone = _preferring(facility.time_zone, guess)
    changed |= apply_changes(facility, {"time_zone": zone} if zone else {})
    if "code" in changed:
        if facility.code in taken:
            raise ValidationError({"code": "Another facility has this code."})
        taken.add(facility.code)
    return SavedFacility(facility, added, changed)


def _check_zone(zone: object) -> None:
    try:
        validate_time_zone(str(zone))
    except ValidationError as error:
        raise ValidationError({"time_zone": error.messages}) from error


def _preferring(zone: str, guess: ZoneGuess | None) -> str:
    """Return the guessed zone, or `zone` if there is no guess or both show the same time."""
    return guess.zone if guess and not same_clock(guess.zone, zone) else zone


def _store(actor: Actor, saved: list[SavedFacility], now: datetime) -> None:
    Facility.objects.bulk_create([each.facility for each in saved if each.added], batch_size=500)
    for each in saved:
        if not each.added:
            each.facility.save()
            if "code" in each.changed:
                _retire_code(each.facility, str(each.changed["code"][0]), now)
    switched = [each.facility for each in saved if each.added or "active" in each.changed]
    ActiveSpan.objects.filter(
        facility__in=[facility for facility in switched if not facility.active], ended_at=None
    ).update(ended_at=now)
    ActiveSpan.objects.bulk_create(
        ActiveSpan(facility=facility, began_at=now) for facility in switched if facility.active
    )
    journal.write(
        *(
            journal.build_entry(
                actor=actor,
                place=each.facility,
                action="facility.added" if each.added else "facility.changed",
                summary=_summary(each),
                data=each.changed,
                now=now,
            )
            for each in saved
        )
    )


def _retire_code(facility: Facility, code: str, now: datetime) -> None:
    facility.former_codes.filter(code=facility.code).delete()
    FormerCode.objects.update_or_create(facility=facility, code=code, defaults={"retired_at": now})


def _summary(saved: SavedFacility) -> str:
    if saved.added:
        return f"Added {saved.facility}"
    if list(saved.changed) == ["active"]:
        return "Reactivated the hospital" if saved.facility.active else "Deactivated the hospital"
    return f"Changed the hospital’s {name_fields(saved.changed)}"
