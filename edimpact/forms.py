"""Forms for ED impact scores, their corrections and internal disasters."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any

from django import forms
from django.http import QueryDict

from edimpact.models import ImpactScore
from edimpact.queries import ed_of
from edimpact.rules.scorecard import (
    COUNTS,
    DISPATCH_CODES,
    DISRUPTIONS,
    ImpactFigures,
    ImpactResult,
    plausibility_warnings,
    score,
)
from edimpact.specialty_forms import NewSpecialtyForm, SpecialtyForm  # noqa: F401  Released here
from facilities.clock_skew import outranks
from facilities.counts import parse_count
from facilities.models import Facility
from facilities.plausibility import PlausibilityWarning
from facilities.web.forms.base import ChangesForm, Form
from facilities.web.forms.fields import ClockField, CommentField, CountField
from facilities.wording import format_short_time


class ImpactForm(ChangesForm):
    codes = DISPATCH_CODES
    # Maps a count to the field whose value it takes when it is left blank.
    shared: Mapping[str, str] = {}

    disruptions = forms.MultipleChoiceField(
        label="What is disrupted",
        choices=list(DISRUPTIONS.items()),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    disruptions_seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, *, facility: Facility, now: datetime) -> None:
        super().__init__(data)
        self.facility, self.now = facility, now
        self.last = ed_of(facility, now).impact
        for name, (label, means) in COUNTS.items():
            self.fields[name] = CountField(
                label=label, help_text=means, required=name not in self.shared
            )
        if self.last:
            # A disruption lasts until someone says that it is over.
            self.initial["disruptions"] = self.last.disruptions
            self.initial["disruptions_seen"] = " ".join(self.last.disruptions)
        self.open_on({"ed_beds": self._staffed_beds()})

    def _staffed_beds(self) -> int | None:
        return self.last.ed_beds if self.last else None

    def _counted_at(self) -> datetime | None:
        return self.typed_at(self.now)

    def rows(self) -> list[tuple[forms.BoundField, int | None]]:
        names = [name for name in COUNTS if name not in self.shared]
        return [(self[name], getattr(self.last, name, None)) for name in names]

    @property
    def figures(self) -> ImpactFigures | None:
        typed = typed_figures(self.data, self.shared) if self.is_bound else None
        if typed is None:
            return None
        causes = {*typed.disruptions} ^ {*self._changed_by_others(typed)}
        return typed._replace(disruptions=tuple(c for c in DISRUPTIONS if c in causes))

    @property
    def score(self) -> ImpactResult | None:
        return score(self.figures) if self.figures else None

    def clean(self) -> None:
        typed = typed_figures(self.data, self.shared)
        if self.errors or typed is None:
            return
        found = list(plausibility_warnings(typed, self.last.ed_beds if self.last else None))
        for cause in self._changed_by_others(typed):
            did = "ended" if cause in typed.disruptions else "declared"
            said = (
                f"Someone {did} the disruption “{DISRUPTIONS[cause]}” after you opened this page. "
                "Your score will keep that change."
            )
            found.append({"field": "disruptions", "code": "changed_meanwhile", "message": said})
        self.doubts = [*found, *self._not_newest_warnings()]

    def _not_newest_warnings(self) -> Iterator[PlausibilityWarning]:
        last, dated = self.last, self._counted_at()
        if dated and last and not last.misdated and outranks(last.observed_at, dated, self.now):
            own, newer = (
                format_short_time(at, self.now, self.facility.zone)
                for at in (dated, last.observed_at)
            )
            said = f"This ED impact score is dated {own}, so the board will keep that of {newer}."
            yield {"field": "waiting", "code": "not_newest", "message": said}

    def _changed_by_others(self, typed: ImpactFigures) -> list[str]:
        """Return the disruptions that this user left alone and someone else has since changed."""
        if self.last is None or "disruptions_seen" not in self.data:
            return []
        seen, standing = self.data["disruptions_seen"].split(), self.last.disruptions
        return [
            cause
            for cause in DISRUPTIONS
            if (cause in typed.disruptions) == (cause in seen) != (cause in standing)
        ]


class ImpactCorrectionForm(ChangesForm):
    """A form that corrects a stored score, and changes only the fields that the user edits."""

    codes = DISPATCH_CODES

    disruptions = ImpactForm.base_fields["disruptions"]
    observed_at = ClockField(label="Time of the counts", required=False)
    alone = forms.BooleanField(label="Leave the worksheet as it is", required=False)

    def __init__(self, data: Any, *, correcting: ImpactScore, now: datetime) -> None:
        super().__init__(data)
        self.correcting, self.now = correcting, now
        for name, (label, means) in COUNTS.items():
            self.fields[name] = CountField(label=label, help_text=means)
        clock = correcting.facility.schedule.clock(correcting.observed_at)
        stored = {"disruptions": correcting.disruptions, "observed_at": clock}
        self.open_on(correcting.figures._asdict() | stored)

    def rows(self) -> list[tuple[forms.BoundField, None]]:
        return [(self[name], None) for name in COUNTS]

    @property
    def figures(self) -> ImpactFigures | None:
        return typed_figures(self.data, {}) if self.is_bound else self.correcting.figures

    @property
    def score(self) -> ImpactResult | None:
        return score(self.figures) if self.figures else None

    @property
    def timing_is_open(self) -> bool:
        return self.is_bound and "observed_at" in {*self.errors, *self.changed_data}

    def moved_to(self) -> datetime | None:
        clock, before = self.cleaned_data["observed_at"], self.correcting
        if clock in (None, self.initial["observed_at"]):
            return None
        return before.facility.schedule.nearest(clock, before.observed_at, self.now)

    def clean(self) -> None:
        if not self.errors and self.figures:
            self.doubts = list(plausibility_warnings(self.figures, None))


class DisasterForm(Form):
    cause = CommentField(label="What has happened", help_text="Everyone who is told will read this")
    confirm = forms.BooleanField(
        label="This hospital can take no 9-1-1 patients",
        error_messages={"required": "Tick this to confirm the declaration."},
    )


class EndDisasterForm(Form):
    seen = forms.IntegerField(widget=forms.HiddenInput, required=False)


def typed_figures(data: Any, shared: Mapping[str, str]) -> ImpactFigures | None:
    """Return the figures parsed from form data, or None if any count cannot be parsed."""
    with suppress(ValueError):
        counts = [
            parse_count(data.get(name, "").strip() or data.get(shared.get(name))) for name in COUNTS
        ]
        causes = data.getlist("disruptions") if isinstance(data, QueryDict) else ()
        return ImpactFigures._make([*counts, tuple(causes)])
    return None
