"""Specialties in words, for forms and the journal."""

from datetime import datetime
from zoneinfo import ZoneInfo

from edimpact.rules.specialties import Availability, Specialty, SpecialtyPeriod
from facilities import wording


def describe_period(
    specialty: Specialty, spell: SpecialtyPeriod, zone: ZoneInfo, now: datetime | None = None
) -> str:
    """Describe a period, as in "closed from 13:00 EST until 18:00 EST".

    Without `now`, each time includes its date.
    """

    def time(moment: datetime) -> str:
        return (
            wording.format_short_time(moment, now, zone)
            if now
            else wording.format_datetime(moment, zone)
        )

    begin = f" from {time(spell.begin)}" if spell.begin > (now or spell.observed_at) else ""
    end = f" until {time(spell.end)}" if spell.end else ""
    return f"{specialty.statuses[spell.status].lower()}{begin}{end}"


def describe_availability(each: Availability, zone: ZoneInfo, now: datetime | None = None) -> str:
    said = "not reported"
    if each.current:
        said = describe_period(each.specialty, each.current, zone, now)
    if each.expired and now:
        said = f"was {said}, and is unconfirmed"
    if each.planned:
        said += f". Planned: {describe_period(each.specialty, each.planned, zone, now)}"
    return said[0].upper() + said[1:]
