"""The four surge levels, who may activate each, and how often each requires a status update."""

from datetime import timedelta
from typing import NamedTuple

from facilities.roles import Permission


class Level(NamedTuple):
    number: int
    name: str
    scope: str
    means: str
    needs: Permission  # to enter it, and to leave it
    tone: str
    clinical: str  # the statewide status that usually goes with it

    @property
    def activator(self) -> str:
        return "supervisor" if self.needs is Permission.ACTIVATE else "health officer"

    @property
    def has_command_center(self) -> bool:
        return self.number >= COMMAND_CENTER_FROM

    @property
    def is_highest(self) -> bool:
        return self.number == max(LEVELS)

    @property
    def updates_each_shift(self) -> bool:
        """Whether the status is due once a shift at this level, instead of every hour."""
        return self.is_highest

    def announcement(self, drill: bool) -> str:
        said = f"Attention please. Code Triage: {self.name}."
        return f"DRILL. {said} This is a drill." if drill else said


_LOCAL, _WIDER = Permission.ACTIVATE, Permission.ACTIVATE_REGION
LEVELS = {
    level.number: level
    for level in (
        Level(1, "Level I", "Local", "The ED is under strain", _LOCAL, "yellow", "level_1"),
        Level(
            *(2, "Level II", "Operational area", "Several agencies must work together"),
            *(_LOCAL, "orange", "level_2"),
        ),
        Level(
            3, "Level III", "Regional", "Regional or state help is needed", _WIDER, "red", "level_2"
        ),
        Level(
            4,
            "Level IV",
            "Region or state",
            "Altered or austere care is needed",
            _WIDER,
            "red",
            "full",
        ),
    )
}
COMMAND_CENTER_FROM = 2  # and from this level the region's coordinators are told
HOURLY = timedelta(hours=1)
SHIFT_HOURS = 8


def permission_needed(before: int, after: int) -> Permission:
    """Return the permission needed to change between two levels, where 0 means no level."""
    return LEVELS[max(before, after, 1)].needs


def update_interval(level: int, shift_hours: int) -> timedelta | None:
    """Return how often the status must be renewed at a level, or None if no level is active."""
    if not level:
        return None
    return timedelta(hours=shift_hours) if LEVELS[level].updates_each_shift else HOURLY


def name_of(level: int) -> str:
    return LEVELS[level].name if level else "No level"
