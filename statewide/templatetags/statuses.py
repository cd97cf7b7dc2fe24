"""A facility's statuses in the few words that a board has room for."""

from collections.abc import Iterable

from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString

from statewide.rules.standing import Shown, Standing
from statewide.rules.terms import LABELS

register = template.Library()

_ON_BOARDS = ("clinical", "facility_status", "security")


@register.filter
def any_reported(rows: Iterable[Shown]) -> bool:
    return any(shown.observed_at for shown in rows)


@register.filter
def usual(standing: Standing) -> SafeString:
    """What stands beside any exceptions. "Normal" is said only of what was reported as normal."""
    unknown = [LABELS[key].lower() for key in _ON_BOARDS if key not in standing.held]
    if len(unknown) == len(_ON_BOARDS):
        return format_html('<span class="none">{}</span>', "Not reported")
    said = ""
    if not standing.exceptions:
        said = "Was normal" if any(map(standing.is_stale, _ON_BOARDS)) else "Normal"
    missing = format_html("<small>No {} status</small>", " or ".join(unknown)) if unknown else ""
    return format_html("<span>{}</span>{}", said, missing)
