from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any

from django import forms
from django.http import QueryDict

from edimpact.queries import ed_of
from edimpact.rules.scorecard import (
    COUNTS,
    DISPATCH_CODES,
    DISRUPTIONS,
    Figures,
    Score,
    doubts,
    score,
)
from edimpact.rules.specialties import Specialty
from facilities.counts import parse_count
from facilities.forms.base import Form
from facilities.forms.fields import CommentField, CountField, MomentField, explained
from facilities.models import Facility


class ImpactForm(Form):
    codes = DISPATCH_CODES
    # The field that stands in for each of these when it is left blank.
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
        self.last = ed_of(facility, now).impact
        for name, (label, means) in COUNTS.items():
            self.fields[name] = CountField(
                label=label, help_text=means, required=name not in self.shared
            )
        if self.last:
            # A disruption lasts until someone says that it is over.
            self.initial = {"ed_beds": self.last.ed_beds, "disruptions": self.last.disruptions}
            self.initial["disruptions_seen"] = " ".join(self.last.disruptions)

    def rows(self) -> list[tuple[forms.BoundField, int | None]]:
        names = [name for name in COUNTS if name not in self.shared]
        return [(self[name], getattr(self.last, name, None)) for name in names]

    @property
    def figures(self) -> Figures | None:
        typed = typed_figures(self.data, self.shared) if self.is_bound else None
        if typed is None:
            return None
        causes = {*typed.disruptions} ^ {*self._changed_by_others(typed)}
        return typed._replace(disruptions=tuple(c for c in DISRUPTIONS if c in causes))

    @property
    def score(self) -> Score | None:
        return score(self.figures) if self.figures else None

    def clean(self) -> None:
        typed = typed_figures(self.data, self.shared)
        if self.errors or typed is None:
            return
        found = list(doubts(typed, self.last.ed_beds if self.last else None))
        for cause in self._changed_by_others(typed):
            did = "ended" if cause in typed.disruptions else "declared"
            said = (
                f"Someone {did} the disruption “{DISRUPTIONS[cause]}” after you opened this page. "
                "Your score will keep that change."
            )
            found.append({"field": "disruptions", "code": "changed_meanwhile", "message": said})
        self.doubts = found

    def _changed_by_others(self, typed: Figures) -> list[str]:
        """The boxes that were left as the page opened, and that no longer match what stands."""
        if self.last is None or "disruptions_seen" not in self.data:
            return []
        seen, standing = self.data["disruptions_seen"].split(), self.last.disruptions
        return [
            cause
            for cause in DISRUPTIONS
            if (cause in typed.disruptions) == (cause in seen) != (cause in standing)
        ]


class SpecialtyForm(Form):
    status = forms.ChoiceField(widget=forms.RadioSelect)
    begin = MomentField(required=False, help_text="Blank is now. A later time plans the change.")
    end = MomentField(required=False, help_text="After this it shows as expired, until updated")

    def __init__(self, data: Any, *, specialty: Specialty) -> None:
        super().__init__(data)
        self.fields["status"].choices = list(specialty.statuses.items())  # type: ignore[attr-defined]


class NewSpecialtyForm(Form):
    name = forms.CharField(max_length=50, help_text="Such as MRI or Cath lab")
    kind = forms.ChoiceField(
        initial="service",
        widget=forms.RadioSelect,
        choices=[
            ("service", explained("A service", "It is open or closed")),
            ("plan", explained("A plan", "It is activated or not")),
        ],
    )


class DisasterForm(Form):
    cause = CommentField(label="What has happened", help_text="Everyone who is told will read this")
    confirm = forms.BooleanField(
        label="This hospital can take no 9-1-1 patients",
        error_messages={"required": "Tick this to confirm the declaration."},
    )


class EndDisasterForm(Form):
    seen = forms.IntegerField(widget=forms.HiddenInput, required=False)


def typed_figures(data: Any, shared: Mapping[str, str]) -> Figures | None:
    """The figures as typed, once all of them can be read."""
    with suppress(ValueError):
        counts = [
            parse_count(data.get(name, "").strip() or data.get(shared.get(name))) for name in COUNTS
        ]
        causes = data.getlist("disruptions") if isinstance(data, QueryDict) else ()
        return Figures._make([*counts, tuple(causes)])
    return None
