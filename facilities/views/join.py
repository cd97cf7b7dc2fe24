"""Pages for the person who holds an invitation's link."""

from typing import Any

from allauth.account.authentication import get_authentication_records
from allauth.account.utils import perform_login
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from facilities.access import person_of
from facilities.forms.invitations import AcceptForm, JoinForm
from facilities.logins import identities, session_expiry, sso_invitations
from facilities.models import Invitation, Person, Region
from facilities.services import invitations as services
from facilities.services.invitations import InvitationState
from facilities.web.forms.base import SaveResult, save, save_button


@login_not_required
def join(request: HttpRequest, signed: str) -> HttpResponse:
    """Show an invitation, and accept it on POST.

    A GET changes nothing, because mail scanners open every link.
    """
    invitation, state = _read(signed)
    answer = _with_own_account if request.user.is_authenticated else _with_new_account
    return answer(request, signed, invitation, state)


@login_not_required
@require_POST
def decline(request: HttpRequest, signed: str) -> HttpResponse:
    _, state = _read(signed)
    page = reverse("join", args=[signed])

    def act() -> SaveResult:
        if state is not InvitationState.DECLINED:
            services.decline(signed=signed, now=timezone.now())
        return SaveResult(page, "You have declined.")

    return save_button(request, act=act, back_to=page)


def _with_own_account(
    request: HttpRequest, signed: str, invitation: Invitation, state: InvitationState
) -> HttpResponse:
    """Accept an invitation as the logged-in person.

    They must prove who they are, or a passer-by could accept at an open workstation.
    """
    me, now = person_of(request), timezone.now()
    is_fresh = session_expiry.is_recently_authenticated(request, now)
    # Single sign-on does not replace a password here. It would also open an account that someone
    # else made with this email, and whose password they know.
    gave_password = "password" in [
        each["method"] for each in get_authentication_records(request, me)
    ]
    needs_password = me.has_usable_password() and not (is_fresh and gave_password)
    needs_login = not me.has_usable_password() and not is_fresh
    form = AcceptForm(_sent(request), me, needs_password=needs_password)

    def act() -> SaveResult:
        if needs_login:
            raise ValidationError("Log in again to accept.")
        services.accept(person=me, signed=signed, now=now)
        return _welcome(invitation)

    context = {"form": form, "tokens": me.api_tokens.all(), "needs_login": needs_login}
    return save(request, form, act=act) or _page(request, signed, invitation, state, **context)


def _with_new_account(
    request: HttpRequest, signed: str, invitation: Invitation, state: InvitationState
) -> HttpResponse:
    now = timezone.now()
    identity = sso_invitations.identity_at(request, now)
    verified = identity.verified_email if identity else ""
    form = JoinForm(_sent(request), invitation, verified)
    joined: list[Person] = []

    def act() -> SaveResult:
        answers: dict[str, Any] = {"email": verified, "password": None} | form.answers()
        person = services.join(signed=signed, now=now, **answers)
        if identity:
            identities.person_for(identity=identity, now=now)
        joined.append(person)
        return _welcome(invitation)

    response = save(request, form, act=act)
    if response and joined:
        sso_invitations.forget(request)
        request.session.set_expiry(0)
        how = {"single_sign_on": True} if identity else {}
        perform_login(request, joined[0], signal_kwargs=how)
    return response or _page(request, signed, invitation, state, form=form, verified=verified)


def _read(signed: str) -> tuple[Invitation, InvitationState]:
    try:
        return services.read_link(signed, timezone.now())
    except Invitation.DoesNotExist:
        raise Http404 from None


def _sent(request: HttpRequest) -> object:
    return request.POST if request.method == "POST" else None


def _welcome(invitation: Invitation) -> SaveResult:
    role = invitation.definition.label.lower()
    return SaveResult(reverse("start"), f"You are now a {role} at {invitation.place}.")


def _page(
    request: HttpRequest,
    signed: str,
    invitation: Invitation,
    state: InvitationState,
    **context: object,
) -> HttpResponse:
    if state is not InvitationState.WAITING:
        closed = {"state": state, "why": services.WHY_CLOSED[state]}
        return render(request, "facilities/join_closed.html", closed)
    place = invitation.place
    context |= {
        "invitation": invitation,
        "signed": signed,
        "needs_two_step": (place if isinstance(place, Region) else place.region).needs_two_step,
    }
    return render(request, "facilities/join.html", context)
