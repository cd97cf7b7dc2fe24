"""Taking rooms off the isolation sheet when the plan gives a unit fewer."""

from collections.abc import Collection
from datetime import datetime

from bscet.models import SheetRecord, Unit
from bscet.rules.sheets import has_entries, isolation_rooms


def remove_rooms(unit: Unit, down_to: int, chosen: Collection[str], now: datetime) -> list[str]:
    """Mark a unit's excess isolation rooms as removed, and return their ids.

    The `chosen` rooms go first, then those with no entries, then the last. The caller must hold the
    facility's lock.
    """
    record = SheetRecord.objects.filter(facility=unit.facility_id, sheet="isolation").first()
    if record is None:
        return []
    rooms = isolation_rooms(unit.pk, unit.aiir_beds, record.rows)
    if not any(map(has_entries, rooms.values())):
        return []
    most_wanted = sorted(rooms, key=lambda key: (key in chosen, not has_entries(rooms[key])))
    going = most_wanted[down_to:]
    stored = {row["id"]: row for row in record.rows}
    stored |= {key: rooms[key] | {"id": key, "removed": True} for key in going}
    record.rows, record.changed_at = list(stored.values()), now
    record.save()
    return going
