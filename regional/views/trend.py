from datetime import date

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from facilities.access import actor_of
from facilities.charts import collections_until, dates_of
from facilities.roles import Permission
from facilities.schedule import DAY, PM, Collection
from regional import queries
from regional.charts import trend_charts
from surge.charts import OCCUPANCY
from surge.rules.timing import EARLIEST

SPANS = {"14": "2 weeks", "30": "30 days", "90": "90 days", "365": "1 year"}


@require_safe
def trend(request: HttpRequest, slug: str) -> HttpResponse:
    actor = actor_of(request)
    region = actor.region(slug, Permission.VIEW_HISTORY)
    days = request.GET.get("days", "")
    days = days if days in SPANS else "30"
    stored = queries.rollups(actor, region)
    current = region.schedule().current(timezone.now())
    span = collections_until(_last_shown(request.GET.get("until", ""), current), 2 * int(days))
    found = stored.filter(date__range=(span[0].date, span[-1].date))
    rollups = {rollup.collection: rollup for rollup in found if rollup.collection in span}
    reported, first = stored.filter(reporting__gt=0), span[0]
    before = reported.filter(
        Q(date__lt=first.date) | Q(date=first.date, period__lt=first.period)
    ).first()
    charts = trend_charts(span, rollups)
    context = {
        "place": region,
        "days": days,
        "spans": SPANS,
        "dates": dates_of(span),
        "until": span[-1].date if span[-1] < current else None,
        "earlier": first.previous.date if before else None,
        "later": min(span[-1].date + int(days) * DAY, current.date) if span[-1] < current else None,
        "latest": None if charts else before or reported.first(),
        "charts": charts,
        "rows": [
            (rollup, [t for t in queries.totals_of(rollup) if t.reading.component.key in OCCUPANCY])
            for rollup in rollups.values()
        ],
    }
    return render(request, "regional/trend.html", context)


def _last_shown(until: str, current: Collection) -> Collection:
    try:
        return min(Collection(max(date.fromisoformat(until), EARLIEST), PM), current)
    except ValueError:
        return current
