from typing import Any

from django import forms

from facilities.access import Actor
from facilities.forms.base import Form
from facilities.forms.fields import ClockField, CountField, TimeZoneField
from facilities.models import Facility, Region
from facilities.roles import Permission
from facilities.services.registry import REGISTRAR_FIELDS


class SettingsForm(Form):
    """Opens on a record's values, and gives back only those that the person changed.

    A page left open then cannot undo what someone else changed meanwhile.
    """

    def open_on(self, record: object) -> None:
        for name, field in self.fields.items():
            if hasattr(record, name):
                self.initial[name] = getattr(record, name)
                field.show_hidden_initial = True

    def changes(self) -> dict[str, Any]:
        return {name: value for name, value in self.answers().items() if name in self.changed_data}


class FacilityForm(SettingsForm):
    name = forms.CharField(label="Hospital name")
    code = forms.CharField(help_text="The number or short name that files and the API know it by")
    region = forms.ModelChoiceField(Region.objects.none(), empty_label=None)
    time_zone = TimeZoneField()
    phone = forms.CharField(required=False, help_text="The number to call about beds")
    address = forms.CharField(required=False)
    city = forms.CharField(required=False)
    state = forms.CharField(required=False)
    zip = forms.CharField(label="ZIP code", required=False)
    county = forms.CharField(required=False)
    latitude = forms.FloatField(required=False, widget=forms.TextInput)
    longitude = forms.FloatField(required=False, widget=forms.TextInput)
    licensed_beds = CountField(required=False)
    trauma_level = forms.CharField(required=False)
    active = forms.BooleanField(
        required=False, help_text="An inactive hospital is not on the board and gets no reminders"
    )

    def __init__(self, data: Any, *, actor: Actor, place: Facility | Region) -> None:
        super().__init__(data)
        regions = actor.regions(Permission.REGISTER)
        self.fields["region"].queryset = regions  # type: ignore[attr-defined]
        if isinstance(place, Region):
            self.initial = {"region": place, "time_zone": place.time_zone}
            del self.fields["active"]
            return
        if not actor.may(Permission.REGISTER, place):
            for name in REGISTRAR_FIELDS:
                del self.fields[name]
        self.open_on(place)


class NewRegionForm(Form):
    name = forms.CharField(label="Region name")
    time_zone = TimeZoneField(help_text="New hospitals start with it. Each can have its own.")


class RegionForm(SettingsForm, NewRegionForm):
    follows_parent = forms.BooleanField(required=False)
    am_time = ClockField(label="AM collection", help_text="In each hospital’s own time zone")
    pm_time = ClockField(label="PM collection")
    overdue_minutes = CountField(
        label="Minutes until overdue", help_text="The board then says so, and supervisors are told"
    )
    escalate_minutes = CountField(
        label="Minutes until coordinators are told",
        help_text="Also counted from the collection time",
    )

    def __init__(self, data: Any, *, region: Region) -> None:
        super().__init__(data)
        if region.parent:
            self.fields["follows_parent"].label = f"Use the times and delays of {region.parent}"
        else:
            del self.fields["follows_parent"]
        self.open_on(region)

    def clean(self) -> None:
        if self.cleaned_data.get("follows_parent") and set(self.changed_data) & {*Region.INHERITED}:
            self.add_error("follows_parent", "Clear this box to give the region times of its own.")
