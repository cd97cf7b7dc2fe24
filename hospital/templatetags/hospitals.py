from datetime import datetime

from django import template
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from facilities.wording import age
from hospital.status import HospitalStatus

register = template.Library()

_ON_BOARDS = {"beds_adult_icu": "ICU", "beds_medsurg": "med-surg"}


@register.filter
def beds(status: HospitalStatus, now: datetime) -> SafeString:
    """Adult ICU and med-surg beds, with the age of the older count."""
    known = {name: found for key, name in _ON_BOARDS.items() if (found := status.available(key))}
    if not known:
        return format_html('<span class="none">{}</span>', "Not reported")
    counts = format_html_join(
        ", ",
        '<span class="whole">{} {}</span>',
        ((each.beds, name) for name, each in known.items()),
    )
    if any(each.stale for each in known.values()):
        counts = format_html('<span class="none">Was {}</span>', counts)
    source = "Census, " * all(each.from_census for each in known.values())
    oldest = min(each.observed_at for each in known.values())
    return format_html("{}<small>{}{}</small>", counts, source, age(oldest, now))
