"""Descriptions of the data that a change to the plan would delete, for confirmation prompts."""

from collections.abc import Iterable, Iterator, Sequence

from bscet.queries import House
from bscet.readiness import ReadinessSheets
from bscet.rules.sheets import SHEETS, Row, has_entries, isolation_rooms
from bscet.rules.units import UnitState
from facilities.wording import count_noun, join_with_and


class Losses:
    def __init__(self, house: House) -> None:
        self.house, self._sheets = house, ReadinessSheets(house.facility, house.units)

    def rooms(self, unit: UnitState) -> dict[str, Row]:
        """Return the unit's isolation rooms by id, or an empty dict if none has any entries."""
        record = self._sheets.record(SHEETS["isolation"])
        rooms = isolation_rooms(unit.id, unit.aiir_beds, record.rows if record else ())
        return rooms if any(map(has_entries, rooms.values())) else {}

    def of_unit(self, unit: UnitState) -> str:
        """Describe what removing the unit would lose, or return "" if it is easily re-entered."""
        lost = list(self._losses_of(unit))
        return (
            f"Removing {unit.name} cannot be undone. It takes away {join_with_and(lost)}."
            if lost
            else ""
        )

    def of_service(self, units: Sequence[UnitState]) -> str:
        named = ", ".join(f"{u.name} ({count_noun(u.max_capacity, 'bed')})" for u in units)
        how_many = count_noun(len(units), "unit")
        return f"Removing {units[0].service.name} also removes {how_many}: {named}."

    def _losses_of(self, unit: UnitState) -> Iterator[str]:
        if unit.count and unit.open_beds:
            yield f"its {count_noun(unit.open_beds, 'open bed')}"
        if self._sheets.readiness_of(unit).approved:
            yield "its approval for use"
        for sheet in SHEETS.values():
            if sheet.scope == "area" and self._sheets.record(sheet, str(unit.id)):
                yield f"its {sheet.title.lower()} sheet"
        if has_entries(self._sheets.rows(SHEETS["catalog"]).get(f"u{unit.id}", {})):
            yield "its uses in the expansion catalog"
        if rooms := self.rooms(unit):
            yield f"its {rooms_in_words(rooms.values())}"


def rooms_in_words(rooms: Iterable[Row]) -> str:
    names = ", ".join(room["room"] for room in rooms if room.get("room"))
    return f"isolation rooms ({names})" if names else "isolation rooms"


def room_label(room: Row) -> str:
    details = ", ".join(filter(None, [room.get("status"), room.get("notes")]))
    name = room.get("room") or "A bed with no room entered"
    return f"{name} ({details})" if details else str(name)
