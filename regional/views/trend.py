from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from facilities.access import actor_of
from facilities.charts import collections_until
from facilities.roles import Permission
from regional import queries
from regional.charts import trend_charts
from surge.charts import OCCUPANCY

SPANS = {"14": "2 weeks", "30": "30 days", "90": "90 days", "365": "1 year"}


@require_safe
def trend(request: HttpRequest, slug: str) -> HttpResponse:
    actor = actor_of(request)
    region = actor.region(slug, Permission.VIEW_HISTORY)
    days = request.GET.get("days", "")
    days = days if days in SPANS else "30"
    stored = queries.rollups(actor, region)
    span = collections_until(region.schedule().current(timezone.now()), 2 * int(days))
    newest = stored.filter(reporting__gt=0).first()
    if newest and newest.collection < span[0]:  # all that there is was imported from long ago
        span = collections_until(newest.collection, len(span))
    found = stored.filter(date__range=(span[0].date, span[-1].date))
    rollups = {rollup.collection: rollup for rollup in found if rollup.collection in span}
    context = {
        "place": region,
        "days": days,
        "spans": SPANS,
        "charts": trend_charts(span, rollups) if newest else [],
        "rows": [
            (rollup, [t for t in queries.totals_of(rollup) if t.reading.component.key in OCCUPANCY])
            for rollup in rollups.values()
        ],
    }
    return render(request, "regional/trend.html", context)
