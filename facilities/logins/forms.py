"""Allauth's login and password forms, with Surgeboard's labels and messages."""

from collections.abc import Callable
from typing import Any

from allauth.account import forms as allauth
from allauth.core import context
from allauth.mfa.base import forms as mfa
from allauth.mfa.totp.forms import ActivateTOTPForm
from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone

from facilities.logins.credentials import (
    check_code_throttled,
    check_password_throttled,
    mark_code_used,
)
from facilities.models import Person

PENDING_KEY = "two_step_key"
_WORDS = {
    "login": ("Username or email", ""),
    "password": ("Password", ""),
    "oldpassword": ("Current password", ""),
    "password1": ("New password", "At least 12 characters"),
    "password2": ("New password again", ""),
    "code": ("Code", "Six digits from your authenticator app, or one of your recovery codes"),
}


class RewordedForm(forms.Form):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name, field in self.fields.items():
            field.widget.attrs.pop("placeholder", None)
            field.label, field.help_text = _WORDS.get(name, (field.label, ""))
        next(iter(self.fields.values())).widget.attrs["autofocus"] = not self.is_bound


class LoginForm(RewordedForm, allauth.LoginForm):  # type: ignore[misc]
    pass


class ChangePasswordForm(RewordedForm, allauth.ChangePasswordForm):  # type: ignore[misc]
    def clean_oldpassword(self) -> str:
        given: str = self.cleaned_data["oldpassword"]
        if not check_password_throttled(
            context.request,
            self.user.username,
            lambda: self.user.check_password(given),
            timezone.now(),
        ):
            raise ValidationError("This is not your current password.")
        return given


class PasswordAgainForm(RewordedForm, allauth.ReauthenticateForm):  # type: ignore[misc]
    pass


class ResetPasswordForm(RewordedForm, allauth.ResetPasswordForm):  # type: ignore[misc]
    pass


class ChoosePasswordForm(RewordedForm, allauth.ResetPasswordKeyForm):  # type: ignore[misc]
    pass


class _Code(RewordedForm):
    user: Person

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["code"].widget.attrs["inputmode"] = "numeric"

    def clean_code(self) -> str:
        check: Callable[[], str] = super().clean_code  # type: ignore[misc]
        code, now = str(self.cleaned_data["code"]), timezone.now()

        def is_right() -> bool:
            try:
                check()
            except ValidationError as error:
                if error.code != "incorrect_code":
                    raise
                return False
            return mark_code_used(self.user, code, now)

        if not check_code_throttled(context.request, self.user, is_right, now):
            raise ValidationError("This code is wrong, or has been used. Try the app’s next one.")
        return code


class CodeForm(_Code, mfa.AuthenticateForm):  # type: ignore[misc]
    pass


class CodeAgainForm(_Code, mfa.ReauthenticateForm):  # type: ignore[misc]
    pass


class FirstCodeForm(_Code, ActivateTOTPForm):  # type: ignore[misc]
    secret: str

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        # Allauth makes a new key at each showing. A phone reloads the page on the way back from
        # the app, which by then holds the old one.
        self.secret = context.request.session.setdefault(PENDING_KEY, self.secret)
        self.fields["code"].help_text = "Six digits"
        self.fields["code"].widget.attrs["autofocus"] = False  # the QR code comes first
