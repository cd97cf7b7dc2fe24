from collections.abc import Iterable, Iterator
from datetime import datetime

from django import template
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe

from bscet.rules.offer import Offer
from facilities.wording import age, counted
from hospital.carried import TYPES, Available
from hospital.rows import Layout, gap, row
from hospital.status import HospitalStatus

register = template.Library()
register.filter(gap)

_ON_BOARDS = {"beds_adult_icu": "ICU", "beds_medsurg": "med-surg"}


@register.simple_tag(takes_context=True)
def hospital_rows(context: template.Context, statuses: Iterable[HospitalStatus]) -> SafeString:
    components, past = bool(context.get("components")), bool(context.get("past"))
    here, below = Layout(components, False, past), Layout(components, components, past)
    place, now = context["place"].pk, context["now"]
    return mark_safe(
        "".join(row(s, here if s.facility.region_id == place else below, now) for s in statuses)
    )


@register.filter
def beds(status: HospitalStatus, now: datetime | None = None) -> SafeString:
    """Adult ICU and med-surg beds, with the age of the older count, or a gap for it."""
    known = {name: found for key, name in _ON_BOARDS.items() if (found := status.available(key))}
    if not known:
        said = "Census stale" if status.offer and status.offer.stale else "Not reported"
        return format_html('<span class="none">{}</span>', said)
    counts = format_html_join(
        ", ",
        '<span class="whole">{} {}</span>',
        ((each.beds, name) for name, each in known.items()),
    )
    if any(each.stale for each in known.values()):
        counts = format_html('<span class="none">Was {}</span>', counts)
    source = "Census, " * all(each.from_census for each in known.values())
    oldest = min(each.observed_at for each in known.values())
    notes = "".join(f", {note}" for note in _left_out(known, status.offer))
    old = age(oldest, now) if now else gap(oldest, "age")
    return format_html("{}<small>{}{}{}</small>", counts, source, old, notes)


def _left_out(known: dict[str, Available], offer: Offer | None) -> Iterator[str]:
    if offer is None:
        return
    # A type with no fresh count at all has no figure, and would otherwise pass unmentioned.
    uncounted = sum(
        known[name].uncounted if name in known else offer.types[TYPES[key]].units
        for key, name in _ON_BOARDS.items()
        if TYPES[key] in offer.types
    )
    if uncounted and any(each.from_census for each in known.values()):
        yield f"{counted(uncounted, 'unit')} not counted"
    yield from (each.holds_note for each in known.values() if each.holds_note)
