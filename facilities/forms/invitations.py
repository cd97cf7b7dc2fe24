"""Forms for sending an invitation, and for answering one."""

from typing import Any

from allauth.account.adapter import get_adapter
from django import forms
from django.core.exceptions import ValidationError

from facilities.access import Actor
from facilities.forms.people import InvitationForm, NewAccountForm, PersonForm
from facilities.models import Invitation, Person, Place, at_place
from facilities.plausibility import PlausibilityWarning
from facilities.queries import people_by_login_name, people_in_reach
from facilities.roles import ROLES
from facilities.services.people import TAKEN, has_code
from facilities.web.forms.base import ChangesForm, Form


class MatchingInvitationForm(InvitationForm):
    """An invitation form that asks for confirmation if it matches an existing account.

    It matches only accounts that the inviter may give a role without an invitation.
    """

    matched: Person | None = None

    def __init__(self, data: Any, *, actor: Actor, place: Place) -> None:
        super().__init__(data, roles=actor.grantable_roles(place))
        self._actor, self._place = actor, place

    def clean(self) -> None:
        super().clean()
        if self.errors:
            return
        given = self.cleaned_data
        by_email, by_name = self._match(given["email"]), self._match(given["username"])
        if by_email and by_name and by_email != by_name:
            said = f"This username belongs to {by_name}, but the email belongs to {by_email}."
            raise ValidationError({"username": said})
        self.matched = by_email or by_name
        if self.matched:
            self._ask_about(self.matched, "email" if by_email else "username")

    def _match(self, login: str) -> Person | None:
        found = people_in_reach(self._actor).filter(people_by_login_name(login)).first()
        return found if found and self._actor.may_give_at_once(found, self._place) else None

    def _ask_about(self, person: Person, field: str) -> None:
        role, email = ROLES[self.cleaned_data["role"]], self.cleaned_data["email"].lower()
        whose = f"This {field} belongs to {person}"
        a_role = f"a {role.label.lower()} at {self._place}"
        if not person.is_active:
            said = f"{whose}, who has been deactivated. To bring them back, reactivate them first."
            raise ValidationError({field: said})
        if person.grants.filter(role=role.key, **at_place(self._place)).exists():
            raise ValidationError({field: f"{whose}, who is already {a_role}."})
        unused = f" {email} will not be added." if email not in ("", person.email) else ""
        message = (
            f"{whose} ({person.username}, {person.email or 'no email'}). "
            f"Make them {a_role}?{unused} If you mean someone else, change the {field}."
        )
        self.doubts = [PlausibilityWarning(field=field, code="existing_account", message=message)]


class ResendForm(ChangesForm, PersonForm):
    def __init__(self, data: Any, invitation: Invitation) -> None:
        super().__init__(data)
        self.fields["email"].help_text = ""
        self.open_on({"full_name": invitation.full_name, "email": invitation.email})


class JoinForm(NewAccountForm):
    """The form that accepts an invitation with a new account.

    If single sign-on has verified an email, it asks for no email and no password.
    """

    def __init__(self, data: Any, invitation: Invitation, verified_email: str = "") -> None:
        initial = {
            "full_name": invitation.full_name,
            "email": invitation.email,
            "username": invitation.username or invitation.email,
        }
        super().__init__(data, initial=initial)
        self.fields["username"].help_text = "" if verified_email else "What you will log in with"
        if verified_email:
            for name in ("email", "password", "password_again"):
                del self.fields[name]

    def refuse(self, error: ValidationError) -> None:
        super().refuse(error)
        if has_code(error, TAKEN):
            self.add_error(None, "If that account is yours, choose Log in to accept.")


class AcceptForm(Form):
    """The form that accepts an invitation with an existing account.

    The password shows that the account is this person's, and not just open on their screen.
    """

    password = forms.CharField(
        label="Your password",
        strip=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "current-password"}),
    )

    def __init__(self, data: Any, person: Person, *, needs_password: bool) -> None:
        super().__init__(data)
        self._person = person
        if not needs_password:
            del self.fields["password"]

    def clean_password(self) -> None:
        if not get_adapter().reauthenticate(self._person, self.cleaned_data["password"]):
            raise ValidationError("This is not your password.")
