"""The descriptor of the surge plan and its levels, whose app is `surgeplan`."""

from __future__ import annotations

from datetime import datetime
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.serializers import Field

from facilities.access import Actor
from facilities.db.facility_ids import Facilities
from facilities.models import Facility
from facilities.web.api.fields import local_time as api_time
from facilities.web.download_filters import DownloadRequest
from hospital.history_sheets import history_sheet
from hospital.instruments.base import Export, Filter, Instrument
from sheets.writing import Cell, Column, Sheet
from surgeplan.models import DelayReport, LevelChange
from surgeplan.past import PastLevels
from surgeplan.queries import SurgeLevel, SurgeLevels, running_activations_for
from surgeplan.rules.triggers import DELAYS

if TYPE_CHECKING:
    from hospital.status import HospitalStatus


def activations(asked: DownloadRequest) -> list[Sheet]:
    def cells(change: LevelChange, zone: ZoneInfo) -> list[Cell]:
        name = str(change) if change.level else "Stood down"
        return [change.level, name, change.reason, change.commander, change.activation_id]

    columns = [
        *(Column("level"), Column("level_name", 16), Column("reason", 50)),
        *(Column("commander", 22), Column("incident")),
    ]
    real = LevelChange.objects.filter(activation__drill=False)
    return [history_sheet(asked, "Surge levels", real, columns, cells)]


def delays(asked: DownloadRequest) -> list[Sheet]:
    def cells(report: DelayReport, zone: ZoneInfo) -> list[Cell]:
        return [getattr(report, name) for name in DELAYS]

    columns = [Column(f"{name}_minutes") for name in DELAYS]
    return [history_sheet(asked, "Delays", DelayReport.objects.all(), columns, cells)]


class SurgePlanInstrument(Instrument[SurgeLevel]):
    """The surge plan's level, which a board shows as a tag in its Status column.

    Its triggers are in `hospital.surge`.
    """

    key = "surge"
    urls = "surgeplan.urls"
    watched_actions = ("level.changed",)
    board_filters = {"surge": Filter("Surge plan active", lambda status: bool(status.surge.active))}
    home_templates = {"banner": "hospital/instruments/surge_plan/_home.html"}
    exports = (
        Export("activations", "Surge levels", "Each change, without drills", activations),
        Export("delays", "Delays", "Triage and ambulance delays, in minutes", delays),
    )

    def read(self, facilities: Facilities, now: datetime) -> SurgeLevels:
        return SurgeLevels(facilities)

    def read_past(
        self, facilities: QuerySet[Facility], at: datetime, *, imported: bool
    ) -> PastLevels:
        return PastLevels(facilities, at)

    def blank(self, facility: Facility, now: datetime) -> SurgeLevel:
        return SurgeLevel()

    def api_fields(self) -> dict[str, Field[Any, Any, Any, Any]]:
        return {
            "surge_level": serializers.IntegerField(
                allow_null=True, help_text="1 to 4, or 0 once stood down. Never a drill’s."
            ),
            "surge_level_since": serializers.DateTimeField(allow_null=True),
        }

    def api_values(self, status: HospitalStatus, *, named: bool) -> dict[str, object]:
        since = api_time(status.surge.since, status.facility)
        return {"surge_level": status.surge.number, "surge_level_since": since}

    def home_context(self, status: HospitalStatus, actor: Actor) -> dict[str, Any]:
        return {"running": running_activations_for(actor, status.facility)}
