"""The bed tool's models: the plan, the census and the committee's records."""

from bscet.models.census import Census, CensusRound, HouseCount, TrendPoint
from bscet.models.committee import Meeting, SheetRecord
from bscet.models.plan import BedPlan, Service, Unit

__all__ = [
    "BedPlan",
    "Census",
    "CensusRound",
    "HouseCount",
    "Meeting",
    "Service",
    "SheetRecord",
    "TrendPoint",
    "Unit",
]
