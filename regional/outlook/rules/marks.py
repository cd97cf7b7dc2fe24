"""When a forecast is likely to reach orange or red, by the worksheet's own bands."""

from collections.abc import Sequence

from regional.outlook.rules.method import Forecast
from surge.rules.tables import COMPONENTS, Color

OCCUPANCIES = {c.key: c for c in COMPONENTS if c.key.endswith("_volume")}
RANKS = {None: 0, Color.ORANGE: 1, Color.RED: 2}
# An alert stands until the forecast is this far below the edge, as a share of half its range.
EASED_BY = 0.5


def likely_color(component: str, percent: float) -> Color | None:
    """Return orange or red if the forecast is in that band, or else None.

    A forecast is the middle of its outcomes, so it has at least even odds of reaching its band.
    """
    color = OCCUPANCIES[component].bands.color(round(10 * percent), 1000)
    return color if color in RANKS else None


def worst(*colors: Color | None) -> Color | None:
    return max(colors, key=RANKS.__getitem__, default=None)


def severity(marks: Sequence[Color | None]) -> int:
    """Return a number that sorts hospitals by their worst color, and then by all their colors."""
    return 10 * RANKS[worst(*marks)] + sum(RANKS[mark] for mark in marks)


def worst_of(severity: int) -> Color | None:
    return next(color for color, rank in RANKS.items() if rank == severity // 10)


def color_to_announce(
    component: str, forecasts: Sequence[Forecast], told: Color | None
) -> Color | None:
    """Return the color to alert on, given the one last announced.

    It rises at once but falls with hysteresis, so a forecast that hovers at a band's edge alerts
    only once.
    """
    marked = worst(*(likely_color(component, each.percent) for each in forecasts))
    near = (each.percent + EASED_BY * (each.high - each.percent) for each in forecasts)
    possible = worst(*(likely_color(component, percent) for percent in near))
    return worst(marked, min(told, possible, key=RANKS.__getitem__))
