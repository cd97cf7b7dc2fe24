"""The check-in: the instruments' forms on one page, with each shared figure asked for once."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any, cast

from edimpact.queries import ed_of
from edimpact.rules.scorecard import ImpactFigures
from facilities.models import Facility
from facilities.plausibility import PlausibilityWarning
from facilities.web.forms.base import Form
from facilities.wording import format_short_time
from hospital.instruments.ed_impact import SharedImpactForm
from hospital.instruments.registry import check_in_parts
from hospital.instruments.statewide import confirmed_at
from hospital.shared_figures import SHARED
from hospital.status import disaster_contradictions
from statewide.forms import StatusForm
from surge.forms import WorksheetForm
from surge.rules.tables import Counts

# A change of status that has waited longer to be sent may no longer hold. As in static/saving.js.
CHANGES_HOLD_FOR = timedelta(minutes=15)


class CheckIn:
    """The forms of a check-in, with the plausibility warnings that compare one with another."""

    def __init__(self, data: Any, *, facility: Facility, now: datetime) -> None:
        self.forms: dict[str, Form] = {}  # by their instruments' keys
        self.sections: list[tuple[str, Form]] = []  # each template, with its form
        for key, part in check_in_parts().items():
            form = part.form(data, facility=facility, now=now, earlier=self.forms)
            if form is not None:
                self.forms[key] = form
                self.sections += [(part.template, form)] if part.template else []
        self.parts = tuple(self.forms.values())
        self.worksheet = cast(WorksheetForm, self.forms["worksheet"])
        self.impact = cast(SharedImpactForm, self.forms["ed_impact"])
        self.status = cast(StatusForm, self.forms["status"])
        if all([form.is_valid() for form in self.parts]) and self.impact.figures:  # noqa: C419
            # The worksheet has already warned about a figure that the two share.
            same = [name for name in SHARED if self.impact.cleaned_data[name] is None]
            self.impact.doubts = [
                *(warning for warning in self.impact.doubts if warning["field"] not in same),
                *_against_worksheet(self.impact.figures, self.worksheet.entry().counts),
                *disaster_contradictions(self.status.after, ed_of(facility, now)),
                *_waited_too_long(self.status),
            ]

    @property
    def confirmed_at(self) -> datetime | None:
        return confirmed_at(self.status)

    @property
    def has_errors(self) -> bool:
        return any(form.errors for form in self.parts)

    def answers(self) -> dict[str, Any]:
        """Return what `record_check_in` takes. Every form must be valid."""
        parts = check_in_parts()
        return {key: parts[key].answer(form) for key, form in self.forms.items()}

    def saved_message(self, stored: Mapping[str, Any]) -> str:
        """Say what `record_check_in` stored."""
        parts, facility = check_in_parts(), self.worksheet.facility
        said, notes = [], []
        for key, form in self.forms.items():
            said += parts[key].summary(stored[key], facility)
            notes += parts[key].notes(form, stored[key])
        return " ".join([f"{'. '.join(said)}.", *notes])


def _waited_too_long(status: StatusForm) -> Iterator[PlausibilityWarning]:
    pressed = status.submitted_at(status.now)
    if status.report and status.now - pressed > CHANGES_HOLD_FOR:
        since = format_short_time(pressed, status.now, status.facility.zone)
        said = (
            f"This has waited since {since} to be sent. "
            "Its change of status will take effect now, so check that it still holds."
        )
        yield {"field": next(iter(status.report)), "code": "waited", "message": said}


def _against_worksheet(figures: ImpactFigures, counts: Counts) -> Iterator[PlausibilityWarning]:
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
