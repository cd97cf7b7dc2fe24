"""A request that is sent twice is carried out once."""

import hashlib
from collections.abc import Callable
from datetime import datetime, timedelta

from django.db import transaction

from facilities.models import Person, Receipt

REMEMBERED_FOR = timedelta(days=30)


class KeyReusedError(Exception):
    """The key was first used for a different request."""


def digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


@transaction.atomic
def once(
    *, person: Person, key: str, request: object, act: Callable[[], str], now: datetime
) -> str:
    """Return the answer of `act`, calling it only the first time that this key is seen.

    A twin that arrives meanwhile waits on the receipt's unique index. If `act` raises, the
    receipt is rolled back with it, and the key can be used again.
    """
    fingerprint = digest(request)
    receipt, first = Receipt.objects.get_or_create(
        person=person, key=digest(key), defaults={"fingerprint": fingerprint, "created_at": now}
    )
    if first:
        receipt.answer = act()
        receipt.save(update_fields=["answer"])
    elif receipt.fingerprint != fingerprint:
        raise KeyReusedError
    return receipt.answer
