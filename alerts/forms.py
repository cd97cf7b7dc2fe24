"""Forms for subscriptions, agencies and Apprise addresses."""

from typing import Any

from django import forms

from alerts.audience import AlertPreference
from alerts.kinds import KINDS
from alerts.models import APPRISE, EMAIL, Agency
from facilities.models import Person
from facilities.web.forms.base import ChangesForm, Form


class SubscriptionForm(ChangesForm):
    def __init__(self, data: Any, *, wish: AlertPreference, has_pager: bool) -> None:
        super().__init__(data)
        for kind in KINDS:
            self.fields[kind.key] = forms.TypedChoiceField(
                label=kind.label,
                help_text=kind.means,
                choices=[(0, "Off"), *kind.levels.items()],
                coerce=int,
            )
        offered = {EMAIL: "Also by email"}
        if has_pager:
            offered[APPRISE] = "Also by chat, SMS or pager"
        for channel, label in offered.items():
            self.fields[channel] = forms.BooleanField(label=label, required=False)
        self.open_on(
            {kind.key: wish.levels.get(kind.key, 0) for kind in KINDS}
            | {channel: channel not in wish.muted for channel in offered}
        )

    def levels(self) -> dict[str, int]:
        return {kind.key: self.cleaned_data[kind.key] for kind in KINDS}

    def muted(self) -> list[str]:
        return [channel for channel in (EMAIL, APPRISE) if self.cleaned_data.get(channel) is False]


class AgencyForm(Form):
    name = forms.CharField(help_text="Such as the EMS agency, public health or a dispatch center")
    email = forms.EmailField(help_text="A mailbox that is watched day and night")
    phone = forms.CharField(required=False, help_text="To call if they do not acknowledge")
    dispatches = forms.BooleanField(
        label="It dispatches ambulances",
        required=False,
        help_text="It is then told of surge levels too",
    )


class SecretInput(forms.TextInput):
    """A text input that never renders its value. A password input would attract a saved login."""

    def format_value(self, value: Any) -> None:
        return None


class AddressForm(Form):
    name = forms.CharField(help_text="Such as “Duty pager”")
    url = forms.CharField(
        label="Apprise address",
        max_length=2000,
        help_text="Such as workflows://… for Microsoft Teams, slack://… or twilio://… for SMS. "
        "It is not shown again.",
        widget=SecretInput(attrs={"autocomplete": "off"}),
    )
    username = forms.CharField(
        label="For the person with this username",
        required=False,
        help_text="It gets their reminders and the alerts that they subscribe to",
    )
    agency = forms.ModelChoiceField(
        Agency.objects.filter(active=True),
        label="Or for this agency",
        required=False,
        empty_label="No agency",
    )

    def clean(self) -> None:
        username, agency = self.cleaned_data.get("username"), self.cleaned_data.get("agency")
        person = Person.objects.filter(username__iexact=username).first() if username else None
        if bool(username) == bool(agency):
            self.add_error("username", "Name one person or one agency.")
        elif username and not person:
            self.add_error("username", "Nobody has this username.")
        elif person and not person.is_active:
            self.add_error("username", f"{person} has been deactivated, and gets no messages.")
        self.cleaned_data["owner"] = person or agency
