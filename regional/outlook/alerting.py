"""Alerts that a hospital is likely to reach orange or red."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from alerts.kinds import OUTLOOK
from alerts.services.events import Event, announce, last_states
from facilities import wording
from facilities.access import Actor
from facilities.models import Facility
from facilities.web.url_patterns import place_url
from regional.models import Outlook
from regional.outlook.rules.forecaster import ForecastPoint, SeriesForecast
from regional.outlook.rules.marks import OCCUPANCIES, RANKS, color_to_announce
from surge.rules.tables import Color

CAVEAT = "This is a forecast from past worksheets, not a report. The board shows how things stand."


def announce_outlooks(outlooks: Sequence[Outlook], now: datetime) -> None:
    """Announce the outlooks that have changed, in the transaction that stores them.

    No hospital is locked. Nothing else announces this kind, and the caller holds the outlook's
    cursor, so two announcements of it are already serialized.
    """
    hospitals = {o.facility: o.prospects for o in outlooks if o.facility and o.rank is not None}
    told = last_states(OUTLOOK, [facility.pk for facility in hospitals])
    events = [
        _event(each, prospects, told.get(each.pk, "")) for each, prospects in hospitals.items()
    ]
    if news := [event for event in events if event.state != told.get(event.facility.pk, "")]:
        announce(actor=Actor.system(), events=news, now=now)


def _event(facility: Facility, prospects: Sequence[SeriesForecast], last_state: str) -> Event:
    told = {key: Color(color) for key, color in (p.split(":") for p in last_state.split())}
    points: dict[str, list[ForecastPoint]] = defaultdict(list)
    for prospect in prospects:
        for point in prospect.points:
            points[point.component].append(point)
    # A component with no forecast keeps its last color, so silence never reads as a recovery.
    colors: dict[str, Color | None] = {key: told.get(key) for key in OCCUPANCIES}
    for key, ahead in points.items():
        colors[key] = color_to_announce(key, [point.forecast for point in ahead], told.get(key))
    peaks = [max(ahead, key=lambda point: point.forecast.percent) for ahead in points.values()]
    changes = [
        _change(key, colors[key], told.get(key)) for key in points if colors[key] != told.get(key)
    ]
    return Event(
        facility,
        OUTLOOK,
        state=" ".join(f"{key}:{color}" for key, color in colors.items() if color),
        rank=max(RANKS[colors[key]] for key in points),
        headline=f"forecast for the next 3 days: {', '.join(changes)}",
        detail="\n".join([*map(_line, peaks), "", CAVEAT]),
        link=place_url("outlook", facility),
    )


def _change(component: str, color: Color | None, told: Color | None) -> str:
    label = OCCUPANCIES[component].label
    if RANKS[color] > RANKS[told]:
        return f"{label} is likely to reach {color}"
    return f"{label} is no longer likely to reach {'red' if color else 'orange'}"


def _line(peak: ForecastPoint) -> str:
    (percent, low, high), (day, period) = peak.forecast, peak.collection
    mark = f", likely {peak.likely}" if peak.likely else ""
    return (
        f"{OCCUPANCIES[peak.component].label}: forecast to peak at {percent}% on "
        f"{wording.format_day(day)} {period.upper()}{mark} (80% range {low:.0f} to {high:.0f}%)"
    )
