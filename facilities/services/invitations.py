"""Sending, withdrawing, accepting and declining invitations to a role.

Sending an invitation reads no account. Whoever holds its link makes a new account, or accepts
with their own. An email or a username alone never does, since anyone can type those into theirs.
"""

from datetime import datetime
from enum import StrEnum

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.signing import BadSignature, Signer
from django.db import transaction

from facilities import journal
from facilities.access import Actor
from facilities.models import Invitation, Person, Place, at_place
from facilities.roles import Role
from facilities.services.account_emails import mail_invitation
from facilities.services.people import add_person, add_role, lock_people, require_grantable


class InvitationState(StrEnum):
    WAITING = "waiting"
    ACCEPTED = "accepted"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"
    LAPSED = "lapsed"
    VOID = "void"  # its sender may no longer give the role
    REPLACED = "replaced"  # it has been sent again, with a new link


WHY_CLOSED = {
    InvitationState.ACCEPTED: "This invitation has already been accepted.",
    InvitationState.DECLINED: "This invitation was declined.",
    InvitationState.WITHDRAWN: "This invitation was withdrawn.",
    InvitationState.LAPSED: f"This invitation lapsed after {Invitation.LASTS.days} days.",
    InvitationState.VOID: "Whoever sent this invitation can no longer give the role.",
    InvitationState.REPLACED: "This invitation was sent again, and only the newest link works.",
}


def state_of(invitation: Invitation, now: datetime) -> InvitationState:
    if invitation.outcome:
        return InvitationState(invitation.outcome)
    if now >= invitation.lapses_at:
        return InvitationState.LAPSED
    sender = invitation.sent_by
    roles = Actor(sender, "page").grantable_roles(invitation.place)
    stands = invitation.definition in roles and (sender is None or sender.is_active)
    return InvitationState.WAITING if stands else InvitationState.VOID


def read_link(signed: str, now: datetime) -> tuple[Invitation, InvitationState]:
    """Return a signed link's invitation and state. Raise `DoesNotExist` if the link is forged."""
    try:
        pk, times_sent = Signer(salt=Invitation.SIGNER_SALT, sep=".").unsign(signed).split("-")
    except BadSignature:
        raise Invitation.DoesNotExist from None
    invitation = Invitation.objects.get(pk=pk)
    if invitation.times_sent != int(times_sent) and not invitation.outcome:
        return invitation, InvitationState.REPLACED
    return invitation, state_of(invitation, now)


def pending_invitation_for(email: str, now: datetime) -> Invitation | None:
    """Return the newest invitation to this email that can still be accepted."""
    sent = Invitation.objects.filter(email=email, outcome="").exclude(email="")
    newest_first = sent.order_by("-sent_at", "-id")
    return next(
        (each for each in newest_first if state_of(each, now) is InvitationState.WAITING), None
    )


@transaction.atomic
def send_invitation(
    *,
    actor: Actor,
    place: Place,
    role: Role,
    now: datetime,
    full_name: str = "",
    email: str = "",
    username: str = "",
) -> Invitation:
    """Offer a role. An unanswered offer of it to the same person is sent again instead."""
    lock_people()
    require_grantable(actor, role, place)
    email, username = email.lower(), username.lower()
    if not (email or username):
        raise ValidationError({"username": "Give an email, a username or both."})
    same = {"role": role.key, "email": email, "outcome": "", **at_place(place)}
    if not email:
        same |= {"username": username, "full_name": full_name}
    invitation = Invitation.objects.filter(**same).first() or Invitation(**same)
    invitation.full_name, invitation.username = full_name, username
    _send(actor, invitation, now)
    return invitation


@transaction.atomic
def resend(
    *,
    actor: Actor,
    invitation: Invitation,
    now: datetime,
    full_name: str | None = None,
    email: str | None = None,
) -> None:
    """Send an invitation again with any corrections. Its expiry restarts, and old links fail."""
    _lock_to_change(actor, invitation)
    if invitation.outcome == Invitation.Outcome.WITHDRAWN:
        raise ValidationError(WHY_CLOSED[InvitationState.WITHDRAWN])
    if full_name is not None:
        invitation.full_name = full_name
    if email is not None:
        invitation.email = email.lower()
    _send(actor, invitation, now)


@transaction.atomic
def withdraw(*, actor: Actor, invitation: Invitation, now: datetime) -> None:
    _lock_to_change(actor, invitation)
    if invitation.outcome != Invitation.Outcome.WITHDRAWN:
        summary = f"Withdrew the invitation to {invitation}"
        _close(invitation, Invitation.Outcome.WITHDRAWN)
        _log(actor, invitation, "invitation.withdrawn", summary, now)


@transaction.atomic
def accept(*, person: Person, signed: str, now: datetime) -> Invitation:
    """Accept an invitation with an existing account. Nothing else about the account changes."""
    invitation = _lock_to_answer(signed, now)
    if person == invitation.sent_by:
        raise ValidationError("You sent this invitation. Pass its link on.")
    person.refresh_from_db()
    _give(invitation, person, now)
    return invitation


@transaction.atomic
def join(
    *, signed: str, username: str, email: str, full_name: str, password: str | None, now: datetime
) -> Person:
    """Accept an invitation with a new account, which needs no password under single sign-on."""
    invitation = _lock_to_answer(signed, now)
    person = add_person(username=username, email=email, full_name=full_name)
    if password:
        person.set_password(password)
        person.save(update_fields=["password"])
    _give(invitation, person, now)
    return person


@transaction.atomic
def decline(*, signed: str, now: datetime) -> None:
    """Decline an invitation.

    The journal does not name who declined, which would tell the inviter of their account.
    """
    invitation = _lock_to_answer(signed, now)
    summary = f"The invitation to {invitation} was declined"
    _close(invitation, Invitation.Outcome.DECLINED)
    _log(Actor.system(), invitation, "invitation.declined", summary, now)


def _lock_to_change(actor: Actor, invitation: Invitation) -> None:
    lock_people()
    invitation.refresh_from_db()
    require_grantable(actor, invitation.definition, invitation.place)
    if invitation.outcome == Invitation.Outcome.ACCEPTED:
        raise ValidationError(WHY_CLOSED[InvitationState.ACCEPTED])


def _lock_to_answer(signed: str, now: datetime) -> Invitation:
    lock_people()
    invitation, state = read_link(signed, now)
    if state is not InvitationState.WAITING:
        raise ValidationError(WHY_CLOSED[state])
    return invitation


def _send(actor: Actor, invitation: Invitation, now: datetime) -> None:
    invitation.sent_by, invitation.sent_at, invitation.outcome = actor.person, now, ""
    invitation.times_sent += 1
    invitation.mailed = bool(settings.MAIL_SERVER and invitation.email)
    invitation.clean_fields(exclude=["facility", "region", "sent_by"])
    invitation.save()
    again = " again" if invitation.times_sent > 1 else ""
    summary = f"Invited {invitation}{again} to be a {invitation.definition.label.lower()}"
    _log(actor, invitation, "invitation.sent", summary, now)
    if invitation.mailed:
        mail_invitation(invitation)


def _give(invitation: Invitation, person: Person, now: datetime) -> None:
    sender = Actor(invitation.sent_by, "page") if invitation.sent_by else Actor.operator()
    add_role(sender, person, invitation.definition, invitation.place, now)
    summary = f"{person} ({person.username}) accepted the invitation to {invitation}"
    _close(invitation, Invitation.Outcome.ACCEPTED)
    _log(Actor(person, "page"), invitation, "invitation.accepted", summary, now)


def _close(invitation: Invitation, outcome: str) -> None:
    invitation.outcome = outcome
    invitation.save(update_fields=["outcome"])


def _log(actor: Actor, invitation: Invitation, action: str, summary: str, now: datetime) -> None:
    data = {"invitation": invitation.pk, "role": invitation.role, "email": invitation.email}
    journal.log(actor, invitation.place, action, summary, data, now)
