"""A region's roll-ups over time."""

from collections.abc import Mapping, Sequence

from facilities.charts import Chart, Series, dates_of, in_periods_of, label
from facilities.schedule import Collection
from regional.models import Rollup
from regional.queries import totals_of
from surge.charts import occupancy_charts
from surge.rules.tables import Color


def trend_charts(span: Sequence[Collection], rollups: Mapping[Collection, Rollup]) -> list[Chart]:
    dates, span = dates_of(span), in_periods_of(span, (c for c in rollups if rollups[c].reporting))
    if not span:
        return []

    def counted(name: str) -> list[float | None]:
        return [rollups[c].colors[name] if c in rollups else None for c in span]

    series: list[Series] = [
        {"label": color.capitalize(), "values": counted(color), "color": color}
        for color in reversed(Color)
    ]
    if any(counted("incomplete")):
        series.append({"label": "Incomplete", "values": counted("incomplete"), "color": "muted"})
    silent = [len(rollups[c].timeliness["missing"]) if c in rollups else None for c in span]
    series.append({"label": "Not reported", "values": list(silent), "color": "line"})
    colors: Chart = {
        "key": "colors",
        "title": "Hospitals by surge indicator",
        "dates": dates,
        "kind": "stack",
        "labels": [label(collection) for collection in span],
        "series": series,
    }
    readings = {c: [total.reading for total in totals_of(r)] for c, r in rollups.items()}
    return [colors, *occupancy_charts(span, dates, readings)]
