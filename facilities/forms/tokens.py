"""The form that makes an API token."""

from django import forms

from facilities.web.forms.base import Form
from facilities.web.forms.fields import choice_label


class TokenForm(Form):
    name = forms.CharField(label="What the token is for", max_length=100)
    scope = forms.ChoiceField(
        label="What it may do",
        widget=forms.RadioSelect,
        initial="read",
        choices=[
            ("read", choice_label("Read only", "For a dashboard, a feed or an export")),
            ("write", choice_label("Read and report", "All that you can do, as for a bed system")),
        ],
        error_messages={"required": "Choose what the token may do."},
    )
    days = forms.TypedChoiceField(
        label="When it expires",
        help_text="The program is refused from then on, with no warning.",
        widget=forms.RadioSelect,
        initial="never",
        choices=[
            ("7", "In 7 days"),
            ("90", "In 90 days"),
            ("365", "In a year"),
            ("never", "Never"),
        ],
        coerce=lambda chosen: None if chosen == "never" else int(chosen),
        error_messages={"required": "Choose when the token expires."},
    )
