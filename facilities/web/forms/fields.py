"""Form fields for counts, dates, times, time zones and comments."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.html import format_html
from django.utils.safestring import SafeString

from facilities.counts import MISSING, parse_count
from facilities.validators import MAX_COMMENT, time_zone_names

US_ZONES = {
    "America/New_York": "Eastern",
    "America/Chicago": "Central",
    "America/Denver": "Mountain",
    "America/Phoenix": "Arizona",
    "America/Los_Angeles": "Pacific",
    "America/Anchorage": "Alaska",
    "Pacific/Honolulu": "Hawaii",
    "America/Puerto_Rico": "Atlantic",
}


class CountField(forms.Field):
    """A field for a count. It is a text input, as type="number" changes when the page scrolls."""

    default_error_messages = {"required": MISSING}

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"inputmode": "numeric", "autocomplete": "off", "class": "count"}

    def to_python(self, value: Any) -> int | None:
        if value is None or not str(value).strip():
            return None
        try:
            return parse_count(value)
        except ValueError as error:
            raise ValidationError(str(error)) from error


class ClockField(forms.TimeField):
    """A time of day, typed as on a chart or as on a clock."""

    widget = forms.TimeInput(format="%H:%M", attrs={"class": "count", "autocomplete": "off"})
    input_formats = ["%H:%M", "%H:%M:%S", "%H%M", "%I:%M%p", "%I%p"]
    default_error_messages = {"invalid": "Enter a time such as 09:30, 1615 or 4:15 pm."}

    def to_python(self, value: Any) -> Any:
        if isinstance(value, str):
            value = value.replace(" ", "").replace(".", "")
            if value.isdigit() and len(value) in (1, 2):
                raise ValidationError(self.error_messages["invalid"])
            if value.isdigit():
                value = value.zfill(4)  # or 130 would be read as 13:00
        return super().to_python(value)


class MomentField(forms.DateTimeField):
    """A day and time as typed at a facility. The view makes its zone the current one."""

    widget = forms.DateTimeInput(format="%Y-%m-%dT%H:%M", attrs={"type": "datetime-local"})

    def to_python(self, value: Any) -> Any:
        try:
            return super().to_python(value)
        except OverflowError as error:
            raise ValidationError(self.error_messages["invalid"]) from error


class CommentField(forms.CharField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=MAX_COMMENT, **options)


def choice_label(term: str, means: str) -> SafeString:
    """Return the label of a choice, with its one-line meaning."""
    return format_html("<b>{}</b> <small>{}</small>", term, means)


class DayField(forms.DateField):
    widget = forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"})


class TimeZoneField(forms.ChoiceField):
    def __init__(self, **options: Any) -> None:
        super().__init__(choices=_zone_choices, **options)


def _zone_choices() -> list[tuple[str, Any]]:
    elsewhere = sorted(time_zone_names() - set(US_ZONES))
    return [
        ("", "Choose a time zone"),
        ("United States", [(name, f"{label} ({name})") for name, label in US_ZONES.items()]),
        ("Others", [(name, name) for name in elsewhere]),
    ]
