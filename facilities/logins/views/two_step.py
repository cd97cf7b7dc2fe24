"""Allauth's two-step pages, with the journal and Surgeboard's rules added."""

from typing import Any

from allauth.account.adapter import get_adapter
from allauth.account.decorators import reauthentication_required
from allauth.account.views import ReauthenticateView
from allauth.mfa.base import views as base
from allauth.mfa.models import Authenticator
from allauth.mfa.recovery_codes import views as recovery
from allauth.mfa.totp import views as totp
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.views import redirect_to_login
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from facilities.access import actor_of, person_of
from facilities.logins import forms, session_expiry, two_step
from facilities.logins.audit import log_own_action
from facilities.validation_errors import errors_as_messages
from facilities.web.forms.session_drafts import preserving_draft


@require_safe
def overview(request: HttpRequest) -> HttpResponse:
    codes = Authenticator.objects.filter(user=request.user, type="recovery_codes").first()
    context = {
        "required": two_step.is_required(actor_of(request)),
        "codes_left": len(codes.wrap().get_unused_codes()) if codes else 0,
    }
    return render(request, "mfa/index.html", context)


class AuthenticateView(base.AuthenticateView):  # type: ignore[misc]
    form_class = forms.CodeForm

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if "code" not in request.POST:  # allauth would take it for a security key's answer
            return redirect(request.path)
        return super().post(request, *args, **kwargs)


class ReauthenticateCodeView(base.ReauthenticateView):  # type: ignore[misc]
    form_class = forms.CodeAgainForm


class ReauthenticatePasswordView(ReauthenticateView):  # type: ignore[misc]
    form_class = forms.PasswordAgainForm


class SetUpView(totp.ActivateTOTPView):  # type: ignore[misc]
    form_class = forms.FirstCodeForm

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        person = person_of(request)
        if person.has_two_step:
            return redirect("mfa_index")
        if not person.has_usable_password() and not session_expiry.is_recently_authenticated(
            request, timezone.now()
        ):
            # With single sign-on alone, only a new login can show who is at the keyboard.
            with preserving_draft(request):
                get_adapter().logout(request)
            messages.info(request, "Log in again to set up two-step login.")
            return redirect_to_login(request.path)
        return super().dispatch(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> Any:
        required = two_step.is_required(actor_of(self.request))
        return super().get_context_data(**kwargs) | {"required": required}

    def form_valid(self, form: forms.FirstCodeForm) -> Any:
        person = person_of(self.request)
        with transaction.atomic():
            response = super().form_valid(form)
            two_step.record_added(person=person, now=timezone.now())
        del self.request.session[forms.PENDING_KEY]
        update_session_auth_hash(self.request, person)
        return response


class RenewCodesView(recovery.GenerateRecoveryCodesView):  # type: ignore[misc]
    @transaction.atomic
    def form_valid(self, form: Any) -> Any:
        person = person_of(self.request)
        summary = f"{person} made new recovery codes"
        log_own_action(self.request, person, "two_step.renewed", summary, timezone.now())
        return super().form_valid(form)


@require_http_methods(["GET", "POST"])
@reauthentication_required(app="allauth.mfa")  # type: ignore[untyped-decorator]
def turn_off(request: HttpRequest) -> HttpResponse:
    actor, person = actor_of(request), person_of(request)
    if not person.has_two_step:
        return redirect("mfa_index")
    if request.method == "GET":
        context = {"required": two_step.is_required(actor)}
        return render(request, "mfa/totp/deactivate_form.html", context)
    with errors_as_messages(request):
        two_step.remove(actor=actor, person=person, now=timezone.now())
        update_session_auth_hash(request, person)
        messages.success(request, "Your app and recovery codes no longer work.")
    return redirect("mfa_index")
