"""How django-allauth is fitted to Surgeboard."""

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from facilities.models import Person


class AccountAdapter(DefaultAccountAdapter):  # type: ignore[misc]
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def get_reset_password_from_key_url(self, key: str) -> str:
        # Built from the public address, never from the request's Host header.
        person_id, _, token = key.partition("-")
        path = reverse("account_reset_password_from_key", args=[person_id, token])
        return settings.SURGEBOARD_URL + path


def set_password_link(person: Person) -> str:
    """A link that works once, for three days, and only while the person's roles stay the same."""
    key = f"{user_pk_to_url_str(person)}-{default_token_generator.make_token(person)}"
    return AccountAdapter().get_reset_password_from_key_url(key)
