"""The descriptor of the bed tool: the bed plan and its census. Its app is `bscet`."""

from __future__ import annotations

from datetime import datetime
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from django.db.models import QuerySet
from rest_framework.serializers import Field

from bscet.api.totals import BedsSerializer, offer_json
from bscet.models import Census, HouseCount
from bscet.past import PastOffers
from bscet.queries import Offers, house_of
from bscet.rules.census import HOUSE
from bscet.rules.offer import Offer
from bscet.rules.units import UnitCount
from bscet.services.misdated import sweep_misdated_beds
from facilities.access import Actor
from facilities.db.facility_ids import Facilities
from facilities.models import Facility
from facilities.roles import Permission
from facilities.web.download_filters import DownloadRequest
from hospital.history_sheets import WARNINGS, history_sheet, warnings_cell
from hospital.instruments.base import Export, Instrument
from sheets.writing import Cell, Column, Sheet

if TYPE_CHECKING:
    from hospital.status import HospitalStatus


def census(asked: DownloadRequest) -> list[Sheet]:
    def cells(record: Census, zone: ZoneInfo) -> list[Cell]:
        return [record.unit.name, *record.count, warnings_cell(record.warnings)]

    columns = [Column("unit", 24, "@"), *map(Column, UnitCount._fields), WARNINGS]
    return [history_sheet(asked, "Census", Census.objects.select_related("unit"), columns, cells)]


def holds(asked: DownloadRequest) -> list[Sheet]:
    def cells(record: HouseCount, zone: ZoneInfo) -> list[Cell]:
        return [getattr(record, name) for name in HOUSE]

    return [history_sheet(asked, "Holds", HouseCount.objects.all(), [*map(Column, HOUSE)], cells)]


class BedsInstrument(Instrument[Offer | None]):
    """The bed plan and its census.

    It has no column on a board. `hospital.free_beds` weighs a census against other counts.
    """

    key = "beds"
    urls = "bscet.urls"
    home_templates = {"task": "hospital/instruments/beds/_home.html"}
    exports = (
        Export("census", "Census", "Each count of each unit", census),
        Export("holds", "Holds", "Holds and free isolation beds", holds),
    )

    def read(self, facilities: Facilities, now: datetime) -> Offers:
        return Offers(facilities, now)

    def read_past(
        self, facilities: QuerySet[Facility], at: datetime, *, imported: bool
    ) -> PastOffers:
        return PastOffers(facilities, at)

    def blank(self, facility: Facility, now: datetime) -> None:
        return None

    def changes_at(self, status: HospitalStatus) -> datetime | None:
        return status.offer.changes_at if status.offer else None

    def sweep_misdated(self, now: datetime) -> None:
        sweep_misdated_beds(now=now)

    def api_fields(self) -> dict[str, Field[Any, Any, Any, Any]]:
        return {"beds": BedsSerializer(allow_null=True)}

    def api_values(self, status: HospitalStatus, *, named: bool) -> dict[str, object]:
        return {"beds": status.offer and offer_json(status.offer, status.facility)}

    def home_context(self, status: HospitalStatus, actor: Actor) -> dict[str, Any]:
        facility = status.facility
        counts = status.offer and facility.active and actor.may(Permission.REPORT, facility)
        return {"house": house_of(facility, status.now) if counts else None}
