"""The models of displays, outlooks, roll-ups and subscriptions to situation reports."""

from regional.models.displays import Display
from regional.models.outlook import Outlook, OutlookTally
from regional.models.rollups import PendingRollup, Rollup
from regional.models.situation import SituationReader

__all__ = [
    "Display",
    "Outlook",
    "OutlookTally",
    "PendingRollup",
    "Rollup",
    "SituationReader",
]
