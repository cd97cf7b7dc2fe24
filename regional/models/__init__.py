from regional.models.displays import Display
from regional.models.outlook import Outlook, OutlookTally
from regional.models.polls import Poll, PollAnswer, PolledHospital
from regional.models.rollups import PendingRollup, Rollup
from regional.models.situation import SituationReader
from regional.models.uploads import ColumnChoice, Upload, UploadContent

__all__ = [
    "ColumnChoice",
    "Display",
    "Outlook",
    "OutlookTally",
    "PendingRollup",
    "Poll",
    "PollAnswer",
    "PolledHospital",
    "Rollup",
    "SituationReader",
    "Upload",
    "UploadContent",
]
