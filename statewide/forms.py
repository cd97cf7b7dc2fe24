from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError

from facilities import wording
from facilities.forms.base import ChangesForm, Form
from facilities.forms.fields import CommentField, CountField, explained
from facilities.models import Facility
from statewide.queries import standing_of
from statewide.rules.changes import DIVERSION_LASTS
from statewide.rules.contradictions import contradictions
from statewide.rules.standing import Shown, Standing
from statewide.rules.terms import (
    BEDS,
    COMPANIONS,
    CORE,
    ELEMENTS,
    LABELS,
    MCI,
    USUAL_SERVICES,
    Element,
)
from statewide.services import settled

ENDS = [(hours, f"In {wording.counted(hours, 'hour')}") for hours in (1, 2, 4, 8, 12, 24)]


class ServicesField(forms.MultipleChoiceField):
    widget = forms.CheckboxSelectMultiple(attrs={"class": "ticks"})

    def valid_value(self, value: str) -> bool:
        """Any name will do: the list may have changed since the page was opened."""
        return super().valid_value(value) or (value.isprintable() and len(value) <= 60)


class Block(NamedTuple):
    shown: Shown
    field: forms.BoundField
    companions: list[forms.BoundField]
    unfolded: bool


class StatusForm(ChangesForm):
    """Some or all of the statuses. Only those that the person changes are reported."""

    seen = forms.IntegerField(widget=forms.HiddenInput, required=False)
    diversion_services = ServicesField(label="Services on special diversion", required=False)
    other_services = forms.CharField(
        required=False, max_length=200, help_text="With commas between them"
    )
    diversion_until = forms.TypedChoiceField(label="Diversion ends", required=False, coerce=int)
    diversion_comment = CommentField(label="Comment for EMS", required=False)
    facility_comment = CommentField(label="What is wrong", required=False)
    emergency_comment = CommentField(label=COMPANIONS["emergency_comment"], required=False)

    def __init__(
        self, data: Any, *, facility: Facility, now: datetime, must_answer: bool = False
    ) -> None:
        """With `must_answer`, a core status that is unknown or has expired needs an answer."""
        super().__init__(data)
        self.facility, self.now = facility, now
        self.standing = standing = standing_of(facility, now)
        self.report: dict[str, Any] = {}
        self.after = standing.values  # as they would stand once this is saved
        values = {key: standing.value(key) for key in (*ELEMENTS, *COMPANIONS)}
        del values["diversion_until"]
        if standing.expired:
            values["diversion"] = None
        for key, element in ELEMENTS.items():
            self.fields[key] = forms.ChoiceField(
                label=element.label,
                choices=[(value, explained(*term[:2])) for value, term in element.terms.items()],
                widget=forms.RadioSelect,
                required=must_answer and key in CORE and values[key] is None,
                error_messages={"required": "Choose how it stands now."},
            )
        _offer_services(self, standing.value("diversion_services") or [])
        _offer_ends(self, standing, facility, now)
        self.open_on(values)
        self.initial["seen"] = standing.last_report

    def blocks(self) -> Iterator[Block]:
        for key, element in ELEMENTS.items():
            names = list(element.companions)
            if key == "diversion":
                names.insert(1, "other_services")
            touched = {*self.errors, *self.changed_data} if self.is_bound else set()
            unfolded = self.fields[key].required or bool(touched & {key, *names})
            yield Block(self.standing.shown(key), self[key], [self[n] for n in names], unfolded)

    def clean(self) -> None:
        if self.errors:
            return
        given = self.cleaned_data
        changed = {key: value for key, value in self.changes().items() if key in LABELS}
        if given["other_services"]:
            changed["diversion_services"] = []
        for key, element in ELEMENTS.items():
            if changed.get(key):
                changed |= {name: given[name] for name in element.companions}
                changed |= _cleared(self, element)
            else:
                changed.pop(key, None)
        self.report = _with_diversion_details(changed, given, self.now)
        try:
            after = self.standing.values | settled(self.standing, self.report, self.now)
        except ValidationError as error:
            self.refuse(error)
        else:
            self.after, self.doubts = after, contradictions(after)


class FullStatusForm(StatusForm):
    still_correct = forms.BooleanField(
        label="The statuses that I have not changed are still correct", required=False
    )


class DiversionForm(ChangesForm):
    """Its buttons name the diversion, so that going on or off takes one tap here."""

    diversion = forms.ChoiceField(choices=[(key, key) for key in ELEMENTS["diversion"].terms])
    diversion_services = ServicesField(label="Services", required=False)
    other_services = StatusForm.base_fields["other_services"]
    diversion_until = forms.TypedChoiceField(
        label="It ends", choices=ENDS, coerce=int, required=False
    )
    diversion_comment = StatusForm.base_fields["diversion_comment"]

    terms = ELEMENTS["diversion"].terms

    def __init__(self, data: Any, *, facility: Facility, now: datetime) -> None:
        super().__init__(data)
        self.now, self.standing = now, standing_of(facility, now)
        self.current = self.standing.shown("diversion")
        self.initial["diversion_services"] = self.standing.value("diversion_services")
        self.open_on({"diversion_comment": self.standing.value("diversion_comment")})
        _offer_services(self, self.initial["diversion_services"] or [])
        # "Extend" must not bring the end nearer unless someone chooses that.
        if (self.standing.value("diversion_until") or now) > now + DIVERSION_LASTS:
            _offer_ends(self, self.standing, facility, now)
        else:
            self.initial["diversion_until"] = 2

    def report(self) -> dict[str, Any]:
        given = self.cleaned_data
        values = {key: value for key, value in given.items() if key in LABELS}
        untouched = "diversion_comment" not in self.changed_data
        if untouched and given["diversion"] == self.current.value:
            del values["diversion_comment"]  # a colleague may have written a newer one
        else:
            values |= _cleared(self, ELEMENTS["diversion"])
        return _with_diversion_details(values, given, self.now)


class CountsForm(Form):
    """Beds or mass casualty capacity. A count that is left blank keeps its value and its age."""

    def __init__(self, data: Any, *, standing: Standing) -> None:
        super().__init__(data)
        self._standing = standing
        for key, label in (BEDS | MCI).items():
            self.fields[key] = CountField(label=label, required=False)

    def bed_rows(self) -> list[tuple[forms.BoundField, Shown]]:
        return [(self[shown.key], shown) for shown in self._standing.beds]

    def mci_rows(self) -> list[tuple[forms.BoundField, Shown]]:
        return [(self[shown.key], shown) for shown in self._standing.mci]

    def report(self) -> dict[str, int]:
        return {key: count for key, count in self.answers().items() if count is not None}


def _cleared(form: Form, element: Element) -> dict[str, str]:
    """Going back to normal drops the comment that the page opened with."""
    if form.cleaned_data[element.key] != element.normal:
        return {}
    comments = (name for name in element.companions if name.endswith("comment"))
    return {name: "" for name in comments if name not in form.changed_data}


def _offer_services(form: Form, current: list[str]) -> None:
    names = dict.fromkeys([*USUAL_SERVICES, *current])
    form.fields["diversion_services"].choices = [(n, n) for n in names]  # type: ignore[attr-defined]


def _offer_ends(form: Form, standing: Standing, facility: Facility, now: datetime) -> None:
    end = standing.value("diversion_until")
    usual = "In 2 hours"
    if end and not standing.expired:
        usual = f"At {wording.near(end, now, facility.zone)}, or in 2 hours if you change its kind"
    choices = [("", usual), *ENDS]
    form.fields["diversion_until"].choices = choices  # type: ignore[attr-defined]


def _with_diversion_details(
    values: dict[str, Any], given: dict[str, Any], now: datetime
) -> dict[str, Any]:
    values = dict(values)
    if "diversion_services" in values:
        others = [name.strip()[:60] for name in given["other_services"].split(",")]
        values["diversion_services"] = [*given["diversion_services"], *filter(None, others)]
    if hours := values.pop("diversion_until", None):
        values["diversion_until"] = now + timedelta(hours=hours)
    return values
