"""The journal, with every time in the zone of the place that it was asked for."""

from collections.abc import Iterator

from django.db.models import F, Max, Min

from facilities.db.batches import in_id_order
from facilities.db.expressions import NoIndex
from facilities.models import JournalEntry
from facilities.queries import journal_of
from facilities.templatetags.display import changes
from facilities.web.download_filters import DownloadRequest
from hospital.history_sheets import CHUNK, HOSPITAL, name_of, time_column
from sheets.writing import Cell, Column, Sheet

_COLUMNS = (
    *(time_column("at"), Column("summary", 60), Column("changes", 40), Column("person", 22)),
    *(Column("via", 11), Column("on_behalf"), *HOSPITAL, Column("region", 20)),
    *(Column("action", 26), Column("drill"), Column("time_zone", 21)),
)


def journal(asked: DownloadRequest) -> list[Sheet]:
    zone = asked.place.zone
    entries = journal_of(asked.actor, asked.place)
    dated = entries.alias(moment=NoIndex("at")).filter(asked.within("moment", zone))

    def rows() -> Iterator[list[Cell]]:
        first, last = _id_range(asked)
        for entry in in_id_order(dated, first=first, last=last, size=CHUNK):
            facility = entry.facility
            yield [
                entry.at.astimezone(zone),
                entry.summary,
                "; ".join(f"{name}: {old} → {new}" for name, old, new in changes(entry)),
                name_of(entry.person),
                entry.via,
                entry.on_behalf,
                *((facility.code, facility.name) if facility else (None, None)),
                entry.region.name if entry.region else None,
                entry.action,
                entry.action.startswith("drill."),
                zone.key,
            ]

    return [Sheet("Journal", _COLUMNS, rows(), frozen_columns=1)]


def _id_range(asked: DownloadRequest) -> tuple[int, int]:
    """Return bounds for the ids of the dates' entries. Entries written later are left out."""
    entries = JournalEntry.objects.all()
    if not (asked.date_from or asked.date_to):
        return 1, entries.aggregate(last=Max("id"))["last"] or 0
    # The sum keeps PostgreSQL from walking the primary key until it meets the dates.
    ids = F("id") + 0
    found = entries.filter(asked.within("at", asked.place.zone)).aggregate(a=Min(ids), z=Max(ids))
    return found["a"] or 1, found["z"] or 0
