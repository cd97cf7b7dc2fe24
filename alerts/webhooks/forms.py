"""The form that adds a webhook."""

from django import forms
from django.utils.html import format_html

from facilities.changes.actions import KINDS
from facilities.web.forms.base import Form


class WebhookForm(Form):
    name = forms.CharField(help_text="Such as “County dispatch”")
    url = forms.CharField(
        label="Address",
        max_length=2000,
        help_text="It starts with https://. Only its host is shown again.",
        widget=forms.URLInput(attrs={"autocomplete": "off"}),
    )
    kinds = forms.MultipleChoiceField(
        label="Changes to send",
        choices=[
            (kind.key, format_html("<span><b>{}</b><br>{}</span>", kind.label, kind.means))
            for kind in KINDS
        ],
        initial=["status"],
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one."},
    )
