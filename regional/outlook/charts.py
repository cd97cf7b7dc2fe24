"""Charts of the last two weeks as they were reported, followed by the forecast."""

from collections.abc import Sequence

from facilities.schedule import Collection
from facilities.web.charts import (
    Chart,
    ChartSeries,
    collection_label,
    collections_until,
    dates_of,
    in_periods_of,
)
from regional.outlook.rules.forecaster import ForecastPoint, Occupancy
from regional.outlook.rules.marks import OCCUPANCIES
from surge.charts import OCCUPANCY as COLORS
from surge.rules.scoring import Reading, read_component
from surge.rules.tables import Component

SPAN = 34  # collections: two weeks, and three days
Reported = dict[Collection, dict[str, Reading]]


def span_of(points: Sequence[ForecastPoint]) -> list[Collection]:
    return collections_until(max(point.collection for point in points), SPAN)


def readings(history: Sequence[Occupancy]) -> Reported:
    reported: Reported = {}
    for collection, key, patients, capacity, _ in history:
        reported.setdefault(collection, {})[key] = read_component(
            OCCUPANCIES[key], patients, capacity
        )
    return reported


def outlook_charts(points: Sequence[ForecastPoint], reported: Reported) -> list[Chart]:
    return [
        _chart(component, span_of(points), ahead, reported)
        for key, component in OCCUPANCIES.items()
        if (ahead := [point for point in points if point.component == key])
    ]


def _chart(
    component: Component,
    span: list[Collection],
    points: Sequence[ForecastPoint],
    reported: Reported,
) -> Chart:
    key, bands = component.key, component.bands
    ahead = {point.collection: point.forecast for point in points}
    past = {
        collection: float(percent)
        for collection, found in reported.items()
        if key in found and (percent := found[key].percent) is not None
    }
    dates, span = dates_of(span), in_periods_of(span, [*ahead, *past])
    series: list[ChartSeries] = [
        {"label": "Reported", "values": [past.get(c) for c in span], "color": COLORS[key]},
        {
            "label": "Forecast and range",
            "values": [ahead[c].percent if c in ahead else None for c in span],
            "ranges": [(ahead[c].low, ahead[c].high) if c in ahead else None for c in span],
            "color": COLORS[key],
        },
    ]
    drawn = [*past.values(), *(edge for each in ahead.values() for edge in each)]
    low = max(min(*drawn, bands.orange_from) - 1, 0) // 10 * 10
    high = (max(*drawn, bands.red_above) // 10 + 1) * 10
    marks: dict[str, float] = {"orange": bands.orange_from}
    if high - low <= 70:  # on a longer axis the two labels would collide
        marks["red"] = bands.red_above
    return {
        "key": key,
        "title": component.label,
        "dates": dates,
        "kind": "line",
        "labels": [collection_label(collection) for collection in span],
        "series": series,
        "unit": "%",
        "limits": (low, high),
        "marks": marks,
    }
