"""Receiving an upload, and moving it from step to step. The importers write the journal."""

import hashlib
import secrets
from collections.abc import Mapping
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet

from exchange.uploads.columns import inspect_upload, remember_mapping
from exchange.uploads.kinds import UploadKind
from exchange.uploads.models import Upload, UploadContent
from facilities.access import Actor
from facilities.db.idempotency import digest
from facilities.db.queueing import queue_on_commit
from facilities.models import Person, Place, at_place

KEPT_FOR = timedelta(days=1)
MOST_WAITING = 5
Step = Upload.Step


def uploads_of(actor: Actor, now: datetime) -> QuerySet[Upload]:
    own = Upload.objects.filter(person=actor.person, created_at__gt=now - KEPT_FOR)
    return own.select_related("region", "facility__region").order_by("-pk")


def receive_upload(
    *,
    actor: Actor,
    place: Place,
    kind: UploadKind,
    name: str,
    data: bytes,
    showing: str,
    now: datetime,
) -> Upload:
    """Inspect and store a new upload.

    `showing` is the form's idempotency key: the same bytes with the same key return the first
    upload.
    """
    actor.require(kind.permission, place)
    assert actor.person
    sent = (place.get_absolute_url(), kind.key, hashlib.sha256(data).hexdigest())
    upload = Upload(
        key=digest(actor.person.pk, showing or secrets.token_hex(), sent)[:32],
        person=actor.person,
        kind=kind.key,
        name=name,
        size=len(data),
        created_at=now,
        **at_place(place),
    )
    inspect_upload(upload, data)  # outside the transaction, since a workbook takes a while to open
    with transaction.atomic():
        Person.objects.select_for_update(no_key=True).get(pk=actor.person.pk)
        own = uploads_of(actor, now)
        if duplicate := own.filter(key=upload.key).first():
            return duplicate
        if own.exclude(step__in=Upload.ENDED).count() >= MOST_WAITING:
            raise ValidationError(
                f"You have {MOST_WAITING} uploads waiting. Finish or discard one of them first."
            )
        Upload.objects.filter(key=upload.key).delete()  # expired, and not yet swept
        upload.save()
        UploadContent.objects.create(upload=upload, file=data)
    return upload


def reinspect_upload(*, upload: Upload, sheet: str, encoding: str) -> None:
    """Guess the columns afresh, from another sheet or in another encoding."""
    upload.answers = {"sheet": sheet, "encoding": encoding}
    inspect_upload(
        upload, bytes(UploadContent.objects.values_list("file", flat=True).get(upload=upload))
    )
    seen = ("answers", "survey", "mapping", "remembered", "asked", "error")
    _editable(upload).update(step=Step.COLUMNS, **{name: getattr(upload, name) for name in seen})


@transaction.atomic
def confirm_columns(
    *, upload: Upload, mapping: Mapping[str, str], answers: Mapping[str, str], now: datetime
) -> None:
    if _queue(_editable(upload), upload, now, step=Step.CHECKING, mapping=mapping, answers=answers):
        remember_mapping(upload, mapping)


@transaction.atomic
def apply(*, upload: Upload, revision: int, skip_invalid: bool, now: datetime) -> bool:
    """Queue a previewed upload to be applied, and return whether this call queued it.

    A second click, or one on an outdated `revision`, matches no preview and returns False.
    """
    shown = Upload.objects.filter(pk=upload.pk, step=Step.PREVIEW, revision=revision)
    return _queue(shown, upload, now, step=Step.APPLYING, skip_invalid=skip_invalid)


@transaction.atomic
def discard(*, upload: Upload) -> None:
    held = Upload.objects.select_for_update().filter(pk=upload.pk).first()
    if held and held.has_begun:
        raise ValidationError("The import has begun, and cannot be stopped.")
    if held and held.step == Step.DONE:
        raise ValidationError("This file has already been imported.")
    Upload.objects.filter(pk=upload.pk).delete()


def purge_old_uploads(*, now: datetime) -> None:
    old = Upload.objects.filter(created_at__lte=now - KEPT_FOR)
    idle = old.filter(Q(leased_until=None) | Q(leased_until__lte=now))
    if idle.exists():
        idle.delete()


def _editable(upload: Upload) -> QuerySet[Upload]:
    return Upload.objects.filter(pk=upload.pk, step__in=(Step.COLUMNS, Step.PREVIEW))


def _queue(row: QuerySet[Upload], upload: Upload, now: datetime, **values: object) -> bool:
    moved = row.update(queued_at=now, attempts=0, stage="", done=0, total=0, error="", **values)
    if moved and not upload.is_small:
        queue_on_commit("regional.tasks.run_uploads")
    return bool(moved)
