"""What a forecast learns from: standing AM and PM worksheets, and for a region its roll-ups."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date

from django.db.models import Q

from facilities.models import Facility, Place
from facilities.schedule import AM, PM, Collection
from regional.models import Rollup
from regional.outlook.rules.forecaster import Occupancy
from regional.outlook.rules.marks import OCCUPANCIES
from surge.models import Worksheet

# By a place's id, the collection to read on from. None reads all its history.
After = Mapping[int, Collection | None]

_COUNTS = [name for each in OCCUPANCIES.values() for name in (each.count, each.capacity)]


def place_history(place: Place, after: Collection | None = None) -> list[Occupancy]:
    read = hospital_histories if isinstance(place, Facility) else region_histories
    return [occupancy for _, occupancy in read({place.pk: after})]


def hospital_histories(after: After) -> Iterator[tuple[int, Occupancy]]:
    """Yield each hospital's id and occupancies in order of collection, from one query."""
    rows = Worksheet.objects.filter(_later("facility", after), superseded=False).values_list(
        "facility", "date", "period", *_COUNTS
    )
    # Sorted here, because SQLite would walk every hospital's worksheets to get them in order.
    for pk, day, period, *counts in sorted(row for row in rows if row[2] in (AM, PM)):
        collection = Collection(day, period)
        for key, patients, capacity in zip(OCCUPANCIES, counts[::2], counts[1::2], strict=True):
            if patients is not None and capacity is not None:
                yield pk, Occupancy(collection, key, patients, capacity)


def region_histories(after: After) -> Iterator[tuple[int, Occupancy]]:
    rollups = Rollup.objects.filter(_later("region", after), reporting__gt=0)
    rows = rollups.order_by("region", "date", "period")
    for pk, day, period, totals in rows.values_list("region", "date", "period", "occupancy"):
        for key in OCCUPANCIES:
            if (total := totals[key])["facilities"]:
                counts = total["count"], total["capacity"], total["facilities"]
                yield pk, Occupancy(Collection(day, period), key, *counts)


def _later(field: str, after: After) -> Q:
    starts = defaultdict(list)
    for pk, collection in after.items():
        starts[collection.next if collection else Collection(date.min, AM)].append(pk)
    wanted = Q(pk__in=[])
    for (day, period), ids in starts.items():
        since = Q(date__gte=day) if day > date.min else Q()
        if period == PM:
            since &= ~Q(date=day, period=AM)
        wanted |= Q(**{f"{field}__in": ids}) & since
    return wanted
