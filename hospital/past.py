"""Hospitals' statuses as they stood at an earlier moment, from what had been reported by then."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import cast

from django.db.models import Exists, OuterRef, Q, QuerySet

from facilities.models import ActiveSpan, Facility, JournalEntry, Region
from hospital.instruments.registry import INSTRUMENTS
from hospital.status import HospitalStatus, read_isolated, status_from
from surge.past import PastWorksheets

# Before it joined, a hospital is listed for this long after each of its imported worksheets.
IMPORTED_LASTS = timedelta(days=7)


def past_statuses(
    facilities: QuerySet[Facility], at: datetime, *, imported: bool = True
) -> list[HospitalStatus]:
    """Return the statuses at `at` of the facilities active then, in a fixed number of queries.

    With `imported`, worksheets that came later from a file are shown too, and marked.
    """
    spans = ActiveSpan.objects.filter(facility=OuterRef("pk"), began_at__lte=at)
    active = Exists(spans.exclude(ended_at__lte=at))
    listed = facilities.filter(Q(active) | ~Exists(spans) if imported else active)
    found = list(listed.annotate(was_active=active))
    regions = regions_as_of({each.region for each in found}, at)
    for facility in found:
        facility.region, facility.active = regions[facility.region_id], True

    def read(some: Sequence[Facility], rows: QuerySet[Facility]) -> Iterator[HospitalStatus]:
        readers = {each.key: each.read_past(rows, at, imported=imported) for each in INSTRUMENTS}
        worksheets = cast(PastWorksheets, readers["worksheet"])
        for status in (status_from(readers, facility) for facility in some):
            from_a_file = status.facility.pk in worksheets.imported
            yield replace(status, imported=True) if from_a_file else status

    return [
        status
        for facility, status in zip(found, read_isolated(found, listed, read, at), strict=True)
        if facility.was_active
        or ((report := status.worksheet.report) and at - report.observed_at <= IMPORTED_LASTS)
    ]


def regions_as_of(wanted: Iterable[Region], at: datetime) -> dict[int, Region]:
    """Return by id the regions and their ancestors, with their settings as they were at `at`."""
    ids = {pk for region in wanted for pk in region.lineage}
    regions = {region.pk: region for region in Region.objects.filter(pk__in=ids)}
    children = defaultdict(list)
    for region in regions.values():
        children[region.parent_id].append(region)

    def pass_down(parent: Region) -> None:
        for child in children[parent.pk]:
            if child.follows_parent:
                vars(child).update({name: getattr(parent, name) for name in Region.INHERITED})
                pass_down(child)

    changes = JournalEntry.objects.filter(region__in=ids, action="region.changed", at__gt=at)
    for pk, changed in changes.order_by("-id").values_list("region", "data"):
        for name in changed.keys() & {*Region.INHERITED, "follows_parent"}:
            field = next(each for each in Region._meta.fields if each.name == name)
            setattr(regions[pk], name, field.to_python(changed[name][0]))
        pass_down(regions[pk])
    return regions
