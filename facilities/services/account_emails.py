"""The emails that tell a person about their own account or invitation."""

from collections.abc import Mapping

from django.conf import settings
from django.core.mail import send_mail
from django.template.loader import render_to_string

from facilities.access import Actor
from facilities.models import Invitation, Person, Place
from facilities.roles import Role
from facilities.services.password_links import set_password_link
from facilities.wording import format_datetime


def mail_invitation(invitation: Invitation) -> None:
    until = format_datetime(invitation.lapses_at, invitation.place.zone)
    subject = f"Your invitation to Surgeboard: {invitation.definition.label}, {invitation.place}"
    _mail(subject, "invitation", {"invitation": invitation, "until": until}, invitation.email)


def mail_first_link(person: Person, role: Role, place: Place) -> None:
    """Tell someone who has no password of their new role."""
    if person.email and not person.has_usable_password():
        mail_link(person, f"Your Surgeboard account for {place}", role=role, place=place)


def mail_link(person: Person, subject: str, **context: object) -> None:
    """Email a person a link that sets their password.

    No manager sees a mailed link, so it outlasts a change in who manages the person.
    """
    link = set_password_link(person, Actor.system())
    context |= {"person": person, "link": link, "site": settings.SURGEBOARD_URL}
    _mail(subject, "password_link", context, person.email)


def mail_old_address(person: Person, old_email: str, changed_by: Person | None) -> None:
    """Tell a person's old address that their email has changed.

    The new address can reset the password, so the account's owner must hear of it.
    """
    context = {"person": person, "by": changed_by}
    _mail("Your email in Surgeboard has changed", "email_changed", context, old_email)


def _mail(subject: str, template: str, context: Mapping[str, object], to: str) -> None:
    send_mail(subject, render_to_string(f"facilities/{template}.txt", context), None, [to])
