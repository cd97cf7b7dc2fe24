"""The django-allauth account adapter."""

from contextlib import suppress
from ipaddress import ip_address
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from django.conf import settings
from django.db import transaction
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone

from facilities.access import person_of
from facilities.logins import session_expiry, throttle
from facilities.logins.audit import log_own_action
from facilities.logins.credentials import check_password_throttled
from facilities.models import Person


class AccountAdapter(DefaultAccountAdapter):  # type: ignore[misc]
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def get_client_ip(self, request: HttpRequest) -> str:
        """Behind a proxy, return the last forwarded address. A caller can forge the others."""
        forwarded = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()
        if settings.SECURE_PROXY_SSL_HEADER:
            with suppress(ValueError):
                return str(ip_address(forwarded.partition("%")[0]))
        return str(request.META.get("REMOTE_ADDR", ""))

    def authenticate(self, request: HttpRequest, **credentials: str) -> Person | None:
        check, found = super().authenticate, None

        def is_right() -> bool:
            nonlocal found
            found = check(request, **credentials)
            return found is not None

        name = credentials.get("username") or credentials.get("email", "")
        check_password_throttled(request, name, is_right, timezone.now())
        return found

    def post_login(self, request: HttpRequest, user: Person, **options: Any) -> Any:
        now, response = timezone.now(), super().post_login(request, user, **options)
        session_expiry.start_session(request, now)
        throttle.remember_browser(request, response, user)
        how = " by single sign-on" if "single_sign_on" in (options["signal_kwargs"] or {}) else ""
        code = " with a two-step code" if user.has_two_step else ""
        log_own_action(request, user, "login.began", f"{user} logged in{how}{code}", now)
        return response

    def logout(self, request: HttpRequest) -> None:
        person = person_of(request) if request.user.is_authenticated else None
        super().logout(request)
        if person:
            log_own_action(request, person, "login.ended", f"{person} logged out", timezone.now())

    def is_reauthentication_required(self, **options: Any) -> bool:
        just_logged_in = session_expiry.is_recently_authenticated(self.request, timezone.now())
        return not just_logged_in and super().is_reauthentication_required(**options)

    @transaction.atomic
    def set_password(self, user: Person, password: str) -> None:
        user.set_password(password)
        user.save(update_fields=["password"])  # the whole row could undo a deactivation
        summary = f"{user} chose a new password"
        log_own_action(self.request, user, "password.changed", summary, timezone.now())

    def send_password_reset_mail(self, user: Person, email: str, context: dict[str, Any]) -> None:
        # Past the limit the page says the same, and the links already sent still work.
        if throttle.allows(throttle.reset_mail_limit(user), timezone.now()):
            super().send_password_reset_mail(user, email, context)

    def get_reset_password_from_key_url(self, key: str) -> str:
        # Built from the public address, never from the request's Host header.
        person_id, _, token = key.partition("-")
        path = reverse("account_reset_password_from_key", args=[person_id, token])
        return settings.SURGEBOARD_URL + path
