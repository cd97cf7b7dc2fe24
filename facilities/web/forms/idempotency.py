"""The idempotency key that every form carries, and the receipt that its save leaves."""

import json
import secrets
from collections.abc import Callable
from datetime import timedelta
from typing import NamedTuple

from allauth.core import context
from django.http import HttpRequest, QueryDict
from django.utils import timezone

from facilities import wording
from facilities.access import person_of
from facilities.db.idempotency import digest, find_receipt, run_idempotently
from facilities.models import Receipt

KEY_FIELD = "showing"
KEY_ENDING = "key_ending"  # on a request, what `facilities.web.former_codes` adds to its new keys
AGE_FIELD = "typed_seconds_ago"
WAIT_FIELD = "saved_seconds_ago"
# These differ between two sendings of the same answers.
_NOT_ANSWERS = ("csrfmiddlewaretoken", "confirmed", AGE_FIELD, WAIT_FIELD)


class StoredResponse(NamedTuple):
    """The redirect and message that a save answered with. A repeat gets the same."""

    then: str
    message: str
    age: str = ""  # set on a repeat that comes a minute or more later

    @property
    def words(self) -> str:
        if not self.age:
            return self.message
        return f"This was already done {self.age}, and was not repeated. {self.message}"


def new_key() -> str:
    """Return a new key. It starts with the person's id, which tells whose a draft is."""
    user = getattr(context.request, "user", None)
    ending = getattr(context.request, KEY_ENDING, "")
    return f"{getattr(user, 'pk', None) or ''}.{secrets.token_hex(16)}{ending}"


def owner_of(data: QueryDict) -> str:
    """Return the id of the person for whom the form was opened, or "" if that is not known."""
    owner, dot, _ = data.get(KEY_FIELD, "").partition(".")
    return owner if dot else ""


def leaves_receipt(request: HttpRequest, key: str) -> bool:
    return bool(key) and request.user.is_authenticated


def receipt_for(request: HttpRequest, path: str, key: str) -> Receipt | None:
    if not leaves_receipt(request, key):
        return None
    return find_receipt(person_of(request), digest(path, key))


def has_same_data(request: HttpRequest, receipt: Receipt) -> bool:
    return receipt.fingerprint == digest(_answers(request.POST))


def stored_response(receipt: Receipt) -> StoredResponse:
    then, message = json.loads(receipt.answer)
    now = timezone.now()
    recent = now - receipt.created_at < timedelta(minutes=1)
    return StoredResponse(
        then, message, "" if recent else wording.format_age(receipt.created_at, now)
    )


def save_idempotently(
    request: HttpRequest, key: str, act: Callable[[], tuple[str, str]]
) -> StoredResponse:
    """Call `act` once for this key. Raise `KeyReusedError` if it was used for other answers."""
    if not leaves_receipt(request, key):
        return StoredResponse(*act())
    answer = run_idempotently(
        person=person_of(request),
        key=digest(request.path, key),
        request=_answers(request.POST),
        act=lambda: json.dumps(act()),
        now=timezone.now(),
    )
    return StoredResponse(*json.loads(answer))


def button_key(sent: QueryDict) -> str:
    """Return an idempotency key for one button, since buttons in one form share the form's key."""
    return digest(_answers(sent)) if sent.get(KEY_FIELD) else ""


def _answers(sent: QueryDict) -> list[tuple[str, list[str]]]:
    return sorted(item for item in sent.lists() if item[0] not in _NOT_ANSWERS)
