"""The released names of the rules that are in `hospital.rules.free_beds`."""

from hospital.rules.free_beds import SAME_SITTING, SOURCES, Figure, Free, free_beds, from_worksheet

__all__ = ["SAME_SITTING", "SOURCES", "Figure", "Free", "free_beds", "from_worksheet"]
