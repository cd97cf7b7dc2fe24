"""Views that redirect to the single sign-on provider and handle its callback."""

import logging

from allauth.account.utils import get_next_redirect_url, perform_login
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_GET

from facilities.logins import oidc, sso_invitations
from facilities.logins.config import OidcProvider
from facilities.logins.identities import person_for

logger = logging.getLogger(__name__)
_PENDING = "single_sign_on"
_SECONDS = 600
_FAILED = "Single sign-on did not work. Try again, or log in with your password."
_UNKNOWN = (
    "No active Surgeboard account matches that login. "
    "Ask your supervisor or coordinator to invite you with your work email."
)


@login_not_required
@require_GET  # a link, because the CSP's form-action would stop a form's redirect to the provider
def start_login(request: HttpRequest) -> HttpResponse:
    provider, attempt, then = (
        _provider(),
        oidc.AuthorizationRequest.new(),
        get_next_redirect_url(request),
    )
    if request.user.is_authenticated:
        return HttpResponseRedirect(then or reverse("start"))
    try:
        url = oidc.login_url(provider, attempt, _callback())
    except oidc.ProviderError as error:
        logger.error("Single sign-on could not start. %s", error)
        return _refuse(request, _FAILED, then)
    request.session[_PENDING] = [attempt, then, timezone.now().timestamp()]
    return HttpResponseRedirect(url)


@login_not_required
@require_GET
def callback(request: HttpRequest) -> HttpResponse:
    provider, now = _provider(), timezone.now()
    if _PENDING not in request.session:
        return _refuse(request, _FAILED, None)
    kept, then, left_at = request.session.pop(_PENDING)
    attempt, code = oidc.AuthorizationRequest(*kept), request.GET.get("code")
    is_ours = constant_time_compare(request.GET.get("state", ""), attempt.state)
    if not is_ours or now.timestamp() - left_at > _SECONDS:
        return _refuse(request, _FAILED, then)
    try:
        if not code:
            raise oidc.ProviderError(f"It answered {request.GET.get('error', '')[:50]!r}.")
        identity = oidc.identify(provider, attempt, _callback(), code)
    except oidc.ProviderError as error:
        logger.error("Single sign-on failed. %s", error)
        return _refuse(request, _FAILED, then)
    person = person_for(identity=identity, now=now)
    if person is None:
        if invitation := sso_invitations.lead_to_invitation(request, identity, then, now):
            return HttpResponseRedirect(invitation)
        email = identity.verified_email or "none"
        logger.warning("Single sign-on matched nobody. Its verified email: %s", email)
        return _refuse(request, _UNKNOWN, then)
    request.session.set_expiry(0)
    # Allauth goes on to ask for a two-step code, as it does after a password.
    response: HttpResponse = perform_login(
        request, person, redirect_url=then, signal_kwargs={"single_sign_on": True}
    )
    return response


def _provider() -> OidcProvider:
    if settings.SSO_PROVIDER is None:
        raise Http404
    return settings.SSO_PROVIDER


def _callback() -> str:
    return settings.SURGEBOARD_URL + reverse("sso_callback")


def _refuse(request: HttpRequest, why: str, then: str | None) -> HttpResponse:
    messages.error(request, why)
    return HttpResponseRedirect(reverse("account_login", query={"next": then} if then else None))
