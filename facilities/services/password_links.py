"""The link with which a person sets their password."""

from allauth.account.adapter import get_adapter
from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str

from facilities.access import Actor
from facilities.models import Person


def set_password_link(person: Person, maker: Actor | None = None) -> str:
    """Return a link that works once, for three days, and only while its maker manages the person.

    With no maker, it works only while the person's roles stay the same.
    """
    tokens = default_token_generator
    token = tokens.make_token_by(maker, person) if maker else tokens.make_token(person)
    key = f"{user_pk_to_url_str(person)}-{token}"
    return str(get_adapter().get_reset_password_from_key_url(key))
