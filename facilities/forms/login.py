"""Allauth's forms, in Surgeboard's words."""

from typing import Any

from allauth.account import forms as allauth
from django import forms

_WORDS = {
    "login": ("Username or email", ""),
    "password": ("Password", ""),
    "oldpassword": ("Current password", ""),
    "password1": ("New password", "At least 12 characters"),
    "password2": ("New password again", ""),
}


class Reworded(forms.Form):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name, field in self.fields.items():
            field.widget.attrs.pop("placeholder", None)
            field.label, field.help_text = _WORDS.get(name, (field.label, ""))
        next(iter(self.fields.values())).widget.attrs["autofocus"] = not self.is_bound


class LoginForm(Reworded, allauth.LoginForm):  # type: ignore[misc]
    pass


class ChangePasswordForm(Reworded, allauth.ChangePasswordForm):  # type: ignore[misc]
    pass


class ResetPasswordForm(Reworded, allauth.ResetPasswordForm):  # type: ignore[misc]
    pass


class ChoosePasswordForm(Reworded, allauth.ResetPasswordKeyForm):  # type: ignore[misc]
    pass
