"""The check-in: three instruments' forms on one page, with each shared figure asked for once."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from django import forms

from edimpact.forms import ImpactForm
from edimpact.queries import ed_of
from edimpact.rules.scorecard import Figures
from facilities.models import Facility
from facilities.plausibility import Doubt
from facilities.wording import near
from hospital.shared_figures import SHARED
from hospital.status import against_disaster
from statewide.forms import StatusForm
from surge.forms import WorksheetForm
from surge.rules.tables import COUNTS, Counts

# A change of status that has waited longer to be sent may no longer hold. As in static/saving.js.
CHANGES_HOLD_FOR = timedelta(minutes=15)


class SharedImpactForm(ImpactForm):
    shared = SHARED

    def __init__(self, data: Any, *, worksheet: WorksheetForm) -> None:
        self._worksheet, self._spaces = worksheet, worksheet.initial["ed_spaces"]
        super().__init__(data, facility=worksheet.facility, now=worksheet.now)
        for name, other in SHARED.items():
            self.fields[name].help_text += f". Blank means the same as “{COUNTS[other].label}”."

    def _staffed_beds(self) -> int | None:
        """They stay split from the ED's spaces only if they were split the last time."""
        beds = super()._staffed_beds()
        return None if beds == self._spaces else beds

    def _counted_at(self) -> datetime | None:
        return self._worksheet.entry().observed_at if self._worksheet.is_valid() else None

    def split_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in SHARED]

    @property
    def is_split(self) -> bool:
        return any(field.value() not in (None, "") for field in self.split_fields())


class CheckIn:
    def __init__(self, data: Any, *, facility: Facility, now: datetime) -> None:
        self.worksheet = WorksheetForm(data, facility=facility, now=now, in_check_in=True)
        # The worksheet's copy has any capacity that a colleague changed meanwhile.
        shared = self.worksheet.data if self.worksheet.is_bound else None
        self.impact = SharedImpactForm(shared, worksheet=self.worksheet)
        self.status = StatusForm(data, facility=facility, now=now, must_answer=True)
        self.parts = self.worksheet, self.impact, self.status
        if all([form.is_valid() for form in self.parts]) and self.impact.figures:  # noqa: C419
            # The worksheet has asked about a figure that the two share.
            same = [name for name in SHARED if self.impact.cleaned_data[name] is None]
            self.impact.doubts = [
                *(doubt for doubt in self.impact.doubts if doubt["field"] not in same),
                *_against_worksheet(self.impact.figures, self.worksheet.entry().counts),
                *against_disaster(self.status.after, ed_of(facility, now)),
                *_waited_too_long(self.status),
            ]

    @property
    def confirmed_at(self) -> datetime | None:
        """Unchanged statuses were confirmed when Save was pressed, however late that arrives."""
        pressed = self.status.submitted_at(self.status.now)
        return None if self.status.report or pressed == self.status.now else pressed

    @property
    def has_errors(self) -> bool:
        return any(form.errors for form in self.parts)


def _waited_too_long(status: StatusForm) -> Iterator[Doubt]:
    pressed = status.submitted_at(status.now)
    if status.report and status.now - pressed > CHANGES_HOLD_FOR:
        said = (
            f"This has waited since {near(pressed, status.now, status.facility.zone)} to be sent. "
            "Its change of status will take effect now, so check that it still holds."
        )
        yield {"field": next(iter(status.report)), "code": "waited", "message": said}


def _against_worksheet(figures: Figures, counts: Counts) -> Iterator[Doubt]:
    spaces, boarding, patients = (
        counts.get(name) or 0 for name in ("ed_spaces", "ed_boarding", "ed_occupied")
    )
    if figures.ed_beds > spaces:
        said = f"Staffed ED beds: {figures.ed_beds} is more than the {spaces} ED spaces."
        yield {"field": "ed_beds", "code": "above_spaces", "message": said}
    if figures.boarders < boarding:
        said = f"Awaiting placement: {figures.boarders} is fewer than the {boarding} boarders."
        yield {"field": "boarders", "code": "below_boarders", "message": said}
    if figures.critical > patients:
        said = f"Critical ED patients: {figures.critical} is more than the {patients} ED patients."
        yield {"field": "critical", "code": "above_occupied", "message": said}
