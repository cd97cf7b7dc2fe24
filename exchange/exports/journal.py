"""The journal, with every time in the zone of the place that it was asked for."""

from collections.abc import Iterator

from facilities.queries import journal_of
from facilities.templatetags.display import changes
from facilities.web.download_filters import Asked
from hospital.history_sheets import CHUNK, HOSPITAL, name_of, time_column
from sheets.writing import Cell, Column, Sheet

_COLUMNS = (
    *(time_column("at"), Column("summary", 60), Column("changes", 40), Column("person", 22)),
    *(Column("via", 11), Column("on_behalf"), *HOSPITAL, Column("region", 20)),
    *(Column("action", 26), Column("drill"), Column("time_zone", 21)),
)


def journal(asked: Asked) -> list[Sheet]:
    zone = asked.place.zone
    entries = journal_of(asked.actor, asked.place).filter(asked.within("at", zone)).order_by("id")

    def rows() -> Iterator[list[Cell]]:
        for entry in entries.iterator(CHUNK):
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
