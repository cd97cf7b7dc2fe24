"""A facility's statuses in the few words that a board has room for."""

from collections.abc import Iterable

from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString

from statewide import wording
from statewide.rules.status import DisplayedElement, StatewideStatus

register = template.Library()


@register.filter
def any_reported(rows: Iterable[DisplayedElement]) -> bool:
    return any(shown.observed_at for shown in rows)


@register.filter
def usual(standing: StatewideStatus) -> SafeString:
    said, missing = wording.usual(standing)
    if said == wording.NOT_REPORTED:
        return format_html('<span class="none">{}</span>', said)
    note = format_html("<small>{}</small>", missing) if missing else ""
    return format_html("<span>{}</span>{}", said, note)
