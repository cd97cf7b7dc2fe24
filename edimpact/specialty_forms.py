"""The forms that report a specialty, and add one to a region's list."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from django import forms
from django.utils import timezone

from edimpact.rules.specialties import Availability, Specialty, SpecialtyPeriod
from edimpact.specialty_wording import describe_availability, describe_period
from facilities.models import Facility
from facilities.web.forms.base import ChangesForm, Form
from facilities.web.forms.fields import MomentField, choice_label

_TIMES = ("begin", "end")


class SpecialtyForm(ChangesForm):
    """A form that reports one specialty.

    Its initial values are the planned change if there is one, or else the current status.
    """

    status = forms.ChoiceField(
        widget=forms.RadioSelect,
        help_text="If you change this, the old status’s times below are dropped.",
        error_messages={"required": "Choose how it stands now."},
    )
    begin = MomentField(
        label="From", required=False, help_text="Blank is now. A later time plans the change."
    )
    end = MomentField(
        label="Until", required=False, help_text="After this it shows as expired, until updated."
    )

    def __init__(self, data: Any, *, specialty: Specialty) -> None:
        super().__init__(data)
        self.fields["status"].choices = list(specialty.statuses.items())  # type: ignore[attr-defined]
        self._period: SpecialtyPeriod | None = None
        self._plan = ""

    def open_at(self, facility: Facility, read: Callable[[], Availability], now: datetime) -> None:
        """Set the initial values from the facility's status. Its time zone must be active."""
        self._now, stored = now, read()
        self._period = period = stored.planned or (None if stored.expired else stored.current)
        if stored.planned:
            self._plan = describe_period(stored.specialty, stored.planned, facility.zone, now)
        if period is None:
            self.fields["status"].help_text = ""
        times = {name: _to_the_minute(getattr(period, name, None)) for name in _TIMES}
        self.open_on({"status": period.status if period else None, **times})
        name = stored.specialty.name
        self.rely_on(lambda: {name: describe_availability(read(), facility.zone)}, lock=facility)

    def clean(self) -> None:
        if self.errors or not self._plan:
            return
        begin = self.report()["begin"]
        if begin is None or begin <= self._now:
            said = f"This takes effect now, and cancels the plan: {self._plan}."
            self.doubts = [{"field": "begin", "code": "cancels_plan", "message": said}]

    def report(self) -> dict[str, Any]:
        """Return the arguments for `report_specialty`.

        An unedited time keeps its stored value if the status is the same, and is dropped otherwise.
        """
        report = self.answers()
        kept = self._period if self._period and self._period.status == report["status"] else None
        untouched = (name for name in _TIMES if self._period and name not in self.changed_data)
        return report | {name: getattr(kept, name, None) for name in untouched}


class NewSpecialtyForm(Form):
    name = forms.CharField(max_length=50, help_text="Such as MRI or Cath lab")
    kind = forms.ChoiceField(
        initial="service",
        widget=forms.RadioSelect,
        choices=[
            ("service", choice_label("A service", "It is open or closed")),
            ("plan", choice_label("A plan", "It is activated or not")),
        ],
    )


def _to_the_minute(moment: datetime | None) -> datetime | None:
    return moment and timezone.localtime(moment).replace(second=0, microsecond=0)
