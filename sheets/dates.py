"""Parsing dates and times in their usual formats. The order of day and month is never guessed."""

import calendar
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import Literal, NamedTuple, get_args

from sheets.problems import SheetError, quote

DateOrder = Literal["mdy", "dmy", "ymd"]
DATE_ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)
# What a stamp such as 2025-11-15T00:00:00Z stands for.
Midnight = Literal["date", "moment"]
MIDNIGHTS: tuple[Midnight, ...] = get_args(Midnight)

_YEARS = range(1900, 2200)
_EXCEL_EPOCH = date(1899, 12, 30)
_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_MONTHS = {name[:end]: n for n, name in enumerate(_MONTH_NAMES, 1) for end in (3, 4, None)}
_LONGEST = 80

_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_SERIAL = re.compile(r"([0-9]{5})(?:[.,]([0-9]+))?")
_COMPACT = re.compile(r"([0-9]{4})([0-9]{2})([0-9]{2})")
_NUMERIC = re.compile(r"([0-9]{1,4})[-/. ] ?([0-9]{1,2})[-/. ] ?([0-9]{1,4})\.?")
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?"
_MONTH = r"(?P<month>[a-z]{3,9})"
_YEAR = r"(?P<year>[0-9]{4}|[0-9]{2})"
_NAMED = [
    re.compile(f"{_DAY}[-/., ]*{_MONTH}[-/., ]*{_YEAR}"),
    re.compile(f"{_MONTH}[-/., ]*{_DAY}[-/., ]+{_YEAR}"),
    re.compile(f"(?P<year>[0-9]{{4}})[-/., ]*{_MONTH}[-/., ]*{_DAY}"),
]
_WITH_TIME = re.compile(r"(.*?[0-9])(?:t|,? (?:at )?)([0-9]{1,2}(?:[:h][0-9]{2}| ?[ap]\.?m).*)")
_TIME = re.compile(
    r"(?P<hour>[0-9]{1,2})(?:(?:[:.]| ?h ?)?(?P<minute>[0-9]{2})"
    r"(?::(?P<second>[0-9]{2})(?:[.,](?P<part>[0-9]+))?)?)?(?: ?h)?"
    r"(?: ?(?P<half>[ap])\.? ?m\.?)?"
    r"(?: ?(?P<offset>z|utc|gmt|[-+][0-9]{2}(?::?[0-9]{2})?))?"
)
_FRACTION = re.compile(r"0[.,]([0-9]{3,})")


class ParsedMoment(NamedTuple):
    """The date and time parsed from a cell. The time has a zone only if the cell gave one."""

    date: date | None
    time: time | None


def infer_date_order(cells: Iterable[str]) -> DateOrder:
    """Return the order of day, month and year that fits all of a column's numeric dates.

    Raise SheetError if the dates conflict, or are ambiguous, as 11/07/2025 is alone.
    """
    fitting, narrowed_by = set(DATE_ORDERS), ""
    readings: dict[str, dict[DateOrder, date]] = {}
    firsts, lasts = set(), set()
    for cell in dict.fromkeys(cells):
        numbers = _NUMERIC.fullmatch(_split(cell)[0])
        if not numbers or len(numbers[1]) > 2:
            continue
        read = {order: day for order in DATE_ORDERS if (day := _numeric(numbers, order))}
        if not read:
            continue  # wrong in any order, so it is a fault of its row alone
        if fitting.isdisjoint(read):
            raise SheetError(
                f"The dates {quote(narrowed_by)} and {quote(cell)} have day and month in "
                "different orders.",
                "date_order",
            )
        if not fitting <= read.keys():
            fitting, narrowed_by = fitting & read.keys(), cell
        readings[cell] = read
        firsts.add(numbers[1])
        lasts.add(numbers[3])
    # 13/11/25 and 14/11/25 are also dates in 2013 and 2014, but days change faster than years.
    if len(fitting) > 1 and len(firsts) > len(lasts):
        fitting.discard("ymd")
    for cell, read in readings.items():
        days = sorted({read[order] for order in fitting})
        if len(days) > 1:
            either = " or ".join(f"{day:%B} {day.day}, {day.year}" for day in days)
            raise SheetError(
                f"The date {quote(cell)} could be {either}, and no other date settles it.",
                "date_order",
            )
    return next(order for order in DATE_ORDERS if order in fitting)


@lru_cache(maxsize=4096)
def parse_moment(text: str, order: DateOrder) -> ParsedMoment:
    """Parse a date, a time or both. Both are None if the text is not recognized."""
    if serial := _SERIAL.fullmatch(text):
        clock = _time_of_day(serial[2]) if serial[2] and serial[2].strip("0") else None
        return ParsedMoment(_EXCEL_EPOCH + timedelta(days=int(serial[1])), clock)
    day_text, time_text = _split(text)
    day = _date(day_text, order)
    clock = _time(time_text or day_text)
    if day and not time_text:
        return ParsedMoment(day, None)
    if clock and (day or not time_text):
        return ParsedMoment(day, clock)
    return ParsedMoment(None, None)


def parse_date(text: str, order: DateOrder, zone: tzinfo, midnight: Midnight = "moment") -> date:
    """Parse a date in `zone`. A timestamp with an offset may fall on another day there."""
    day, clock = parse_moment(text, order)
    if day is None:
        raise ValueError("Use a real date, such as 2025-11-07.")
    if clock and clock.tzinfo and not (midnight == "date" and _is_midnight(clock)):
        return datetime.combine(day, clock).astimezone(zone).date()
    return day


def could_be_plain_dates(cells: Iterable[str], order: DateOrder) -> bool:
    """Return whether a column has timestamps with an offset, and all of them are at midnight.

    Programs write a plain date as midnight UTC, which is the evening before in America.
    """
    clocks = (parse_moment(cell, order).time for cell in set(cells))
    stamped = [clock for clock in clocks if clock and clock.tzinfo]
    return bool(stamped) and all(map(_is_midnight, stamped))


def _is_midnight(clock: time) -> bool:
    return clock.replace(tzinfo=None) == time()


def parse_datetime(text: str, order: DateOrder, zone: tzinfo, *, on: date | None) -> datetime:
    """Parse a date and time, and return it in UTC.

    A time with no offset is in `zone`, and a time with no date is on the day `on`.
    """
    day, clock = parse_moment(text, order)
    day = day or on
    if day is None or clock is None:
        raise ValueError("Use a date and time, such as 2025-11-07 10:05.")
    moment = datetime.combine(day, clock, clock.tzinfo or zone)
    if moment.utcoffset() != moment.replace(fold=1).utcoffset():
        raise ValueError("The clocks changed at this time. Add its offset, such as -05:00.")
    return moment.astimezone(UTC)


def _split(text: str) -> tuple[str, str]:
    if len(text) > _LONGEST:
        return "", ""
    text = _WEEKDAY.sub("", text.lower())
    both = _WITH_TIME.fullmatch(text)
    return (both[1], both[2]) if both else (text, "")


def _date(text: str, order: DateOrder) -> date | None:
    if numbers := _NUMERIC.fullmatch(text) or _COMPACT.fullmatch(text):
        return _numeric(numbers, "ymd" if len(numbers[1]) == 4 else order)
    for pattern in _NAMED:
        if (named := pattern.fullmatch(text)) and named["month"] in _MONTHS:
            return _real_date(named["year"], _MONTHS[named["month"]], int(named["day"]))
    return None


def _numeric(numbers: re.Match[str], order: DateOrder) -> date | None:
    parts = dict(zip(order, numbers.groups(), strict=True))
    return _real_date(parts["y"], int(parts["m"]), int(parts["d"]))


def _real_date(digits: str, month: int, day: int) -> date | None:
    year = int(digits) + (2000 if len(digits) == 2 else 0)
    if year in _YEARS and 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]:
        return date(year, month, day)
    return None


def _time(text: str) -> time | None:
    if fraction := _FRACTION.fullmatch(text):
        return _time_of_day(fraction[1])
    said = _TIME.fullmatch(text)
    if not said:
        return None
    hour = int(said["hour"])
    if said["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if said["half"] == "p" else 0)
    offset = "Z" if said["offset"] in ("z", "utc", "gmt") else said["offset"] or ""
    seconds = f"{said['second'] or '00'}.{said['part'] or '0'}"
    with suppress(ValueError):
        return time.fromisoformat(f"{hour:02}:{said['minute'] or '00'}:{seconds}{offset}")
    return None


def _time_of_day(decimals: str) -> time:
    """Convert the decimals of a fraction of a day, which is how Excel stores a time."""
    seconds = min(round(float(f"0.{decimals}") * 86_400), 86_399)
    return time(seconds // 3600, seconds // 60 % 60, seconds % 60)
