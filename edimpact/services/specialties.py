"""Reporting a specialty's availability, and editing a region's list of specialties."""

from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.text import slugify

from edimpact.models import CurrentEd, SpecialtyList, SpecialtyReport
from edimpact.queries import pack_periods, readable_specialties, specialties_of, unpack_periods
from edimpact.rules.specialties import MOST, Specialty, SpecialtyPeriod, apply_period, running_at
from edimpact.specialty_wording import describe_period
from facilities import journal
from facilities.access import Actor
from facilities.db import locks
from facilities.models import Facility, Region
from facilities.reporting import EARLIEST_YEAR, begin_report, observation_time
from facilities.roles import Permission
from facilities.validators import validate_one_line

ED_IMPACT = Specialty("ed_impact", "ED impact status", "")  # listed, but set by scoring alone
LONGEST_KEY = 60
PLANNED_WITHIN = timedelta(days=366)


@transaction.atomic
def report_specialty(
    *,
    actor: Actor,
    facility: Facility,
    specialty: str,
    status: str,
    now: datetime,
    begin: datetime | None = None,
    end: datetime | None = None,
    observed_at: datetime | None = None,
) -> SpecialtyReport:
    """Record a specialty's status.

    `specialty` is a key or a name. If `begin` is omitted and the status is unchanged, the current
    period's begin is kept.
    """
    facility = begin_report(actor, facility)
    listed = _find(specialties_of(facility.region), specialty)
    if status not in listed.statuses:
        raise ValidationError({"status": f"{listed.name} is {' or '.join(listed.statuses)}."})
    current = CurrentEd.objects.get_or_create(facility=facility)[0]
    current.specialties = readable_specialties(current)
    periods = unpack_periods(current.specialties.get(listed.key, ()))
    newest = periods[-1].observed_at if periods and not periods[-1].misdated else None
    at = observation_time(observed_at, now, newest)
    if begin is None:
        goes_on = running_at(periods, at)
        begin = goes_on.begin if goes_on and goes_on.status == status else at
    _check_times(begin, end, at)

    period = SpecialtyPeriod(status, begin, end, at)
    kept = apply_period(periods, period, max(now, at))
    current.specialties[listed.key] = pack_periods(kept)
    current.save(update_fields=["specialties"])
    report = SpecialtyReport.objects.create(
        facility=facility,
        specialty=listed.key,
        name=listed.name,
        status=status,
        begin=begin,
        end=end,
        observed_at=at,
        reported_at=now,
        reported_by=actor.person,
    )
    said = f"{listed.name}: {describe_period(listed, period, facility.zone)}"
    journal.log(actor, facility, "specialty.reported", said, {"id": report.pk}, now)
    return report


@transaction.atomic
def add_specialty(*, actor: Actor, region: Region, name: str, kind: str, now: datetime) -> None:
    listed = _begin_change(actor, region)
    try:
        validate_one_line(name)
    except ValidationError as error:
        raise ValidationError({"name": error.messages}) from error
    key = slugify(name, allow_unicode=True).replace("-", "_")[:LONGEST_KEY]
    if not key:
        raise ValidationError({"name": "Use a name with letters in it."})
    if any(key == s.key or name.casefold() == s.name.casefold() for s in (*listed, ED_IMPACT)):
        raise ValidationError({"name": "This is on the list already."})
    if len(listed) >= MOST:
        raise ValidationError(f"A list holds at most {MOST} specialties.")
    _store(actor, region, [*listed, Specialty(key, name, kind)], f"Added {name} to", now)


@transaction.atomic
def remove_specialty(*, actor: Actor, region: Region, key: str, now: datetime) -> None:
    listed = _begin_change(actor, region)
    if not any(key.casefold() in (s.key.casefold(), s.name.casefold()) for s in listed):
        raise ValidationError({"specialty": "That specialty is no longer on the list."})
    gone = _find(listed, key)
    _store(actor, region, [s for s in listed if s != gone], f"Removed {gone.name} from", now)


def _begin_change(actor: Actor, region: Region) -> tuple[Specialty, ...]:
    actor.require(Permission.MANAGE, region)
    journal.lock_cursor("specialties")
    return specialties_of(region)


def _store(actor: Actor, region: Region, listed: list[Specialty], did: str, now: datetime) -> None:
    SpecialtyList.objects.update_or_create(region=region, defaults={"entries": listed})
    journal.lock_cursor("registry")  # a facility that is joining must not miss its new stamp
    members = Facility.objects.filter(region__in=region.branch()).values_list("pk", flat=True)
    journal.restamp(locks.lock_facilities(members))
    data = {"specialties": [specialty._asdict() for specialty in listed]}
    journal.log(actor, region, "specialties.listed", f"{did} the specialties", data, now)


def _find(listed: tuple[Specialty, ...], wanted: str) -> Specialty:
    for specialty in listed:
        if wanted.casefold() in (specialty.key.casefold(), specialty.name.casefold()):
            return specialty
    if wanted.casefold() in (ED_IMPACT.key, ED_IMPACT.name.casefold()):
        raise ValidationError({"specialty": "The ED impact status is set by scoring the ED."})
    raise ValidationError({"specialty": f"Use one of: {', '.join(s.key for s in listed)}."})


def _check_times(begin: datetime, end: datetime | None, at: datetime) -> None:
    for name, moment in ("begin", begin), ("end", end):
        if moment and not (moment.year >= EARLIEST_YEAR and moment - at <= PLANNED_WITHIN):
            raise ValidationError({name: f"Use a time from {EARLIEST_YEAR} to a year ahead."})
    if end and end <= max(begin, at):
        raise ValidationError({"end": "The end must be later than the begin, and than now."})
