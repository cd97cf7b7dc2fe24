"""Template tags and filters for the bed pages: unit bars, unknown figures and sheet cells."""

from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

from django import template
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from bscet.rules.sheets import ReadinessColumn, Row
from bscet.rules.units import BAR_PARTS, BED_TYPES, TIERS, UnitState
from facilities.wording import format_age, format_date, format_datetime

register = template.Library()


@register.simple_tag
def bed_bar(unit: UnitState, widest: int = 0) -> SafeString:
    """Render a unit's bar as SVG, because the content security policy allows no inline widths."""
    parts, start = [], 0
    for name, beds in unit.bar.items():
        if beds:
            parts.append((name, start, beds))
            start += beds
    return format_html(
        '<svg class="beds-bar{}" viewBox="0 0 {} 1" preserveAspectRatio="none" role="img" '
        'aria-label="{}">{}</svg>',
        " stale" * unit.stale,
        max(widest, start, 1),
        ", ".join(f"{beds} {BAR_PARTS[name]}" for name, _, beds in parts) or "No beds",
        format_html_join("", '<rect class="{}" x="{}" width="{}" height="1"/>', parts),
    )


@register.filter
def known(figure: int | None, otherwise: str = "Unknown") -> SafeString:
    if figure is None:
        return format_html('<span class="none">{}</span>', otherwise)
    return format_html("{}", str(figure).replace("-", "\N{MINUS SIGN}"))


@register.filter
def census_age(unit: UnitState, now: datetime) -> str:
    return format_age(unit.observed_at, now) if unit.observed_at else "at an unknown time"


@register.filter
def fresh(line: dict[str, int]) -> int:
    """Return how many of a snapshot line's units have a count that is not stale."""
    return line["counted"] - line["stale"]


@register.filter
def bed_type(key: str) -> str:
    return BED_TYPES[key]


@register.filter
def tier_name(tier: int | str) -> str:
    return f"Tier {tier}: {TIERS[int(tier)].label.lower()}, {TIERS[int(tier)].window.lower()}"


@register.filter
def at(table: dict[Any, Any], key: int) -> Any:
    """Return a tier's line from the live response tool, or from a snapshot with string keys."""
    return table.get(key) or table.get(str(key))


@register.simple_tag
def cell(row: Row, column: ReadinessColumn, zone: ZoneInfo) -> str:
    value = row.get(column.key)
    if isinstance(value, dict):
        return (
            f"{value['by']}, {format_datetime(datetime.fromisoformat(value['at']), zone)}".lstrip(
                ", "
            )
        )
    if column.kind == "date" and value:
        day = date.fromisoformat(value)
        return format_date(day)
    if column.kind in ("tick", "signed"):
        return "Yes" if value else ""
    return "" if value is None else str(value)


@register.filter
def nth(items: list[str], index: int) -> str:
    return items[index]
