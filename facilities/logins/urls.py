from allauth.mfa.recovery_codes.views import view_recovery_codes
from django.urls import include, path
from django.views.generic import RedirectView

from facilities.logins.views import sso, two_step

# Allauth finds these by name.
_two_step = [
    path("", two_step.overview, name="mfa_index"),
    path("code/", two_step.AuthenticateView.as_view(), name="mfa_authenticate"),
    path("confirm/", two_step.ReauthenticateCodeView.as_view(), name="mfa_reauthenticate"),
    path("set-up/", two_step.SetUpView.as_view(), name="mfa_activate_totp"),
    path("turn-off/", two_step.turn_off, name="mfa_deactivate_totp"),
    path("recovery-codes/", view_recovery_codes, name="mfa_view_recovery_codes"),
    path(
        "recovery-codes/new/", two_step.RenewCodesView.as_view(), name="mfa_generate_recovery_codes"
    ),
]

urlpatterns = [
    # Allauth's own page for this would change an address without a journal entry.
    path("email/", RedirectView.as_view(pattern_name="account")),
    # Its own would let a passer-by give a password to someone who has only single sign-on.
    path("password/set/", RedirectView.as_view(pattern_name="account_reset_password")),
    path("reauthenticate/", two_step.ReauthenticatePasswordView.as_view()),
    path("two-step/", include(_two_step)),
    path("sso/", sso.start_login, name="sso"),
    path("sso/callback/", sso.callback, name="sso_callback"),
    path("", include("allauth.account.urls")),
]
