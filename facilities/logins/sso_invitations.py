"""Single sign-on for someone who has an invitation but no account yet."""

from datetime import datetime

from django.db.models import Q
from django.http import HttpRequest
from django.urls import Resolver404, resolve

from facilities.logins.oidc import Identity
from facilities.models import Person
from facilities.queries import people_by_login_name
from facilities.services.invitations import pending_invitation_for

_KEY = "newcomer"
_SECONDS = 600


def lead_to_invitation(
    request: HttpRequest, identity: Identity, then: str | None, now: datetime
) -> str | None:
    """Return the path of the invitation for an identity that has no account, if there is one.

    That is the invitation that they came from, or else the newest sent to their email. The session
    keeps their identity for that page, where accepting creates the account.
    """
    email = identity.verified_email.lower()
    linked = Q(sso_identity=f"{identity.issuer} {identity.subject}")
    if not email or not identity.verified_email.isascii():
        return None
    if Person.objects.filter(linked | people_by_login_name(email)).exists():
        return None
    if then and _is_invitation(then):
        page = then
    elif invitation := pending_invitation_for(email, now):
        page = invitation.get_absolute_url()
    else:
        return None
    request.session[_KEY] = {"identity": identity, "page": page, "at": now.timestamp()}
    return page


def identity_at(request: HttpRequest, now: datetime) -> Identity | None:
    """Return the identity that `lead_to_invitation` stored for this page, unless it has expired."""
    kept = request.session.get(_KEY)
    if kept and kept["page"] == request.path and now.timestamp() - kept["at"] <= _SECONDS:
        return Identity(*kept["identity"])
    return None


def forget(request: HttpRequest) -> None:
    request.session.pop(_KEY, None)


def _is_invitation(path: str) -> bool:
    try:
        return resolve(path).url_name == "join"
    except Resolver404:
        return False
