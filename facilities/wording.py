"""Times and ages as people read them, in pages and messages alike."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from facilities.clock_skew import from_the_future


def clock(moment: datetime, zone: ZoneInfo) -> str:
    """10:05 EST"""
    return f"{moment.astimezone(zone):%H:%M %Z}"


def day(value: date) -> str:
    """Mon, Dec 21"""
    return f"{value:%a, %b} {value.day}"


def full_date(value: date) -> str:
    """Dec 21, 2026"""
    return f"{value:%b} {value.day}, {value.year}"


def day_and_clock(moment: datetime, zone: ZoneInfo) -> str:
    """Dec 21, 2026, 10:05 EST"""
    return f"{full_date(moment.astimezone(zone))}, {clock(moment, zone)}"


def near(moment: datetime, now: datetime, zone: ZoneInfo) -> str:
    """The time alone if it is today, and otherwise with its day."""
    local = moment.astimezone(zone)
    if local.date() == now.astimezone(zone).date():
        return clock(moment, zone)
    if abs(moment - now) < timedelta(days=6):
        return f"{local:%a} {clock(moment, zone)}"
    return day_and_clock(moment, zone)


def age(moment: datetime, now: datetime) -> str:
    if from_the_future(moment, now):
        return "at an unknown time"
    minutes = (now - moment) // timedelta(minutes=1)
    if minutes < 1:
        return "just now"
    if minutes < 60:
        return f"{minutes} min ago"
    hours, minutes = divmod(minutes, 60)
    if hours < 3 and minutes:
        return f"{hours} h {minutes} min ago"
    if hours < 48:
        return f"{hours} h ago"
    return f"{hours // 24} days ago"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Sequence[str]) -> str:
    """a, b and c"""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
