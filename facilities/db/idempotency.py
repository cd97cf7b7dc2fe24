"""Idempotency keys: a request that is sent twice is carried out once."""

import hashlib
from collections.abc import Callable
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet

from facilities.db.bulk_insert import insert_unless_duplicate, update_by_pk
from facilities.db.compiled_queries import compiled_query
from facilities.models import Person, Receipt

RECEIPT_LIFETIME = timedelta(days=30)


class KeyReusedError(Exception):
    """The key was first used for a different request."""


def digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


@transaction.atomic
def run_idempotently(
    *, person: Person, key: str, request: object, act: Callable[[], str], now: datetime
) -> str:
    """Return the result of `act`, calling it only the first time that this key is seen.

    A concurrent duplicate waits on the receipt's unique index. If `act` raises, the receipt is
    rolled back with it, and the key can be used again.
    """
    receipt = Receipt(person=person, key=digest(key), fingerprint=digest(request), created_at=now)
    if not insert_unless_duplicate(receipt):
        if earlier := find_receipt(person, key):
            if earlier.fingerprint != receipt.fingerprint:
                raise KeyReusedError
            return earlier.answer
        receipt.save()  # The sweep has just deleted the earlier one, which had expired.
    answer = act()
    update_by_pk(Receipt, [receipt.pk], answer=answer)
    return answer


def find_receipt(person: Person, key: str) -> Receipt | None:
    return next(iter(_receipts(person.pk, digest(key))), None)


@compiled_query
def _receipts(person_id: int, hashed_key: str) -> QuerySet[Receipt]:
    return Receipt.objects.filter(person=person_id, key=hashed_key)
