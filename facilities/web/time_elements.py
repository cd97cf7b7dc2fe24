"""Times that the browser keeps current, for HTML that is rendered without a clock.

Each element's own text is a date and a time, which stay true without JavaScript.
`static/live/times.js` rewords them as `facilities.wording` would. They carry what it needs of the
time zone, since a browser's own zone data may be old, and abbreviates some zones differently.
"""

from datetime import UTC, datetime, time
from zoneinfo import ZoneInfo

from django.utils.html import format_html
from django.utils.safestring import SafeString

from facilities import wording


def age_element(moment: datetime, zone: ZoneInfo) -> SafeString:
    """Return an element that the browser words as `wording.format_age` does."""
    said = wording.format_datetime(moment, zone)
    return format_html('<time datetime="{}" data-age>{}</time>', _iso(moment), said)


def near_element(moment: datetime, zone: ZoneInfo) -> SafeString:
    """Return an element that the browser words as `wording.format_short_time` does."""
    local = moment.astimezone(zone)
    first = datetime.combine(local.date(), time.min, zone)
    # An hour is repeated before midnight where the clocks go back then.
    last = datetime.combine(local.date(), time(23, 59, 59), zone)
    return format_html(
        '<time datetime="{}" data-near="{}" data-weekday="{}" data-day="{} {}">{}</time>',
        _iso(moment),
        wording.format_time(moment, zone),
        f"{local:%a}",
        int(first.timestamp()),
        int(max(last.timestamp(), last.replace(fold=1).timestamp())) + 1,
        wording.format_datetime(moment, zone),
    )


def as_of_element(now: datetime, zone: ZoneInfo) -> SafeString:
    """Return the time of day, which the browser moves on whenever the server confirms the page."""
    local = now.astimezone(zone)
    return format_html(
        '<time datetime="{}" data-as-of="{}">{}</time>',
        local.isoformat(timespec="minutes"),
        local.tzname(),
        wording.format_time(now, zone),
    )


def _iso(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%S}Z"
