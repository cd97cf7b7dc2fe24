"""The form for a bed search, which the page and the API share."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict

from edimpact.models import SpecialtyList
from edimpact.queries import specialties_of
from edimpact.rules.specialties import Specialty
from facilities.access import Actor
from facilities.models import Facility, Region
from facilities.queries import home_facility
from facilities.web.forms.fields import CountField
from incidents.find_bed.rules.needs import ALWAYS_ASKED, BED_TYPES
from incidents.find_bed.search import BedQuery

NOWHERE = "/"  # No code can be this. An empty value would drop out of the page's address.


class QuestionForm(forms.Form):
    bed_type = forms.ChoiceField(choices=[(key, each.label) for key, each in BED_TYPES.items()])
    patients = CountField(error_messages={"required": "Enter the number of patients."})
    start = forms.CharField(label="Starting from", required=False, widget=forms.Select)
    specialty = forms.MultipleChoiceField(
        label="Specialties needed", required=False, widget=forms.CheckboxSelectMultiple
    )

    def __init__(self, query: QueryDict, actor: Actor, region: Region) -> None:
        given, home = query.copy(), home_facility(actor)
        given.setdefault("bed_type", BedQuery.bed_type)
        given.setdefault("patients", str(BedQuery.patients))
        given.setdefault("start", home.code if home else NOWHERE)
        super().__init__(given, use_required_attribute=False)
        self._actor, self._region = actor, region
        self._specialties = _specialties(region)
        self.fields["specialty"].choices = self._specialties.items()  # type: ignore[attr-defined]
        for name, keys in ("bed_type", BED_TYPES), ("specialty", self._specialties):
            hint = f"Use one of: {', '.join(keys)}.".replace("%", "%%")
            self.fields[name].error_messages |= {"invalid_choice": hint, "required": hint}

    def offer_starts(self) -> None:
        """Fill in the choices of starting hospital.

        Only a full page needs the list, which is long in a large region.
        """
        near = self._actor.facilities().filter(active=True, region__in=self._region.branch())
        chosen = self._actor.facilities().filter(code=self.data["start"].replace("\0", ""))
        found = (near | chosen).values_list("code", "name", "city")
        self.fields["start"].widget.choices = [
            (NOWHERE, "No hospital"),
            *((code, f"{name}, {city}" if city else name) for code, name, city in found),
        ]

    def clean_patients(self) -> int:
        patients: int = self.cleaned_data["patients"]
        if not patients:
            raise ValidationError("Enter 1 or more.")
        return patients

    def clean_start(self) -> Facility | None:
        code = self.cleaned_data["start"]
        if code in ("", NOWHERE):
            return None
        if found := self._actor.facilities().filter(code=code).first():
            return found
        raise ValidationError("No hospital that you may see has this code.")

    def clean(self) -> dict[str, Any] | None:
        for name in ("bed_type", "patients", "start"):
            if len(self.data.getlist(name)) > 1:  # type: ignore[attr-defined]
                self.add_error(name, "Give only one.")
        return super().clean()

    def question(self) -> BedQuery:
        given = self.cleaned_data
        asked = {key: name for key, name in self._specialties.items() if key in given["specialty"]}
        return BedQuery(given["bed_type"], given["patients"], asked, given["start"])


def _specialties(region: Region) -> dict[str, str]:
    """Return by key the names of the specialties that the region or any below it lists.

    Those in `ALWAYS_ASKED` are included too.
    """
    below = SpecialtyList.objects.filter(region__in=region.branch()).order_by("region__path")
    entries = [Specialty._make(entry) for each in below for entry in each.entries]
    listed = [*specialties_of(region), *entries]
    return ALWAYS_ASKED | {each.key: each.name for each in listed if each.kind == "service"}
