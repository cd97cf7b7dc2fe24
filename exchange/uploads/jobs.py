"""Checking and applying uploads. Each run holds a lease, so one that dies is retried."""

import logging
import secrets
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from exchange.uploads.importers import data_version, run_importer
from exchange.uploads.kinds import kinds_at
from exchange.uploads.models import SMALL_BYTES, Upload, UploadContent
from exchange.uploads.results import pack_problems, summarize
from facilities import journal
from facilities.db.outages import OUTAGES
from facilities.importing.outcome import ImportOutcome
from sheets.problems import Problem, SheetError

logger = logging.getLogger(__name__)

LEASE = timedelta(minutes=3)  # renewed with each step of progress
MOST_ATTEMPTS = 3
Step = Upload.Step

_OUTDATED = "Nothing was imported: what is stored has changed since the preview. Here is a new one."
_PARTLY = "If any rows were stored, importing the file again adds only the rest."
_RESUMED = "The import was interrupted and taken up again. Rows stored before count as unchanged."


class _LeaseLostError(Exception):
    """The upload was discarded, or another run has taken it over."""


def process_waiting_uploads() -> None:
    """Process the waiting uploads one at a time, so that the worker stays free for alerts."""
    while upload := _claim_next(timezone.now()):
        _run(upload)


def process_if_small(upload: Upload) -> None:
    if upload.is_small and upload.step in Upload.WORKING:
        now = timezone.now()
        if claimed := _claim(_unclaimed(now).filter(pk=upload.pk), now):
            _run(claimed)


def large_upload_is_running(now: datetime) -> bool:
    running = Upload.objects.filter(step__in=Upload.WORKING, leased_until__gt=now)
    return running.filter(size__gt=SMALL_BYTES).exists()


def _unclaimed(now: datetime) -> QuerySet[Upload]:
    free = Q(leased_until=None) | Q(leased_until__lte=now)
    return Upload.objects.filter(free, step__in=Upload.WORKING).order_by("queued_at", "pk")


def _claim_next(now: datetime) -> Upload | None:
    # Asked first without a transaction, which on SQLite would wait for the running import.
    if large_upload_is_running(now) or not _unclaimed(now).exists():
        return None
    with transaction.atomic():
        journal.lock_cursor("uploads")
        return None if large_upload_is_running(now) else _claim(_unclaimed(now), now)


def _claim(candidates: QuerySet[Upload], now: datetime) -> Upload | None:
    if not candidates.exists():
        return None
    with transaction.atomic():
        upload = candidates.select_for_update(skip_locked=True).first()
        if upload:
            upload.attempts += 1
            upload.lease, upload.leased_until = secrets.token_hex(16), now + LEASE
            upload.stage, upload.done, upload.total = "Reading the file", 0, 0
            upload.save()
        return upload


def _run(upload: Upload) -> None:
    def progress(stage: str, done: int, total: int) -> None:
        # In an importer's own transaction nobody sees this, and the page keeps its last stage.
        # It still locks the row, which keeps other runs off when the lease cannot be renewed.
        until = timezone.now() + LEASE
        if not _while_leased(upload).update(
            stage=stage, done=done, total=total, leased_until=until
        ):
            raise _LeaseLostError

    if upload.attempts > MOST_ATTEMPTS:
        _fail(upload, f"It was interrupted {MOST_ATTEMPTS} times. Split the file, and try again.")
        return
    version = data_version(upload)
    try:
        data = bytes(UploadContent.objects.values_list("file", flat=True).get(upload=upload))
        outcome = run_importer(upload, data, progress=progress, now=timezone.now())
    except (_LeaseLostError, UploadContent.DoesNotExist):
        return
    except SheetError as error:
        asked = sorted({*upload.asked, error.setting or "mapping"})
        _finish(upload, Step.COLUMNS, error=str(error), asked=asked)
    except ValidationError as error:
        _fail(upload, " ".join(error.messages))
    except PermissionDenied as error:
        _fail(upload, str(error))
    except OUTAGES:
        raise  # the lease runs out, and the upload is retried
    except Exception:
        logger.exception("Upload %s could not be imported", upload.pk)
        _fail(upload, "Something went wrong on the server. Its log has the cause.")
    else:
        _report(upload, outcome, version)


def _report(upload: Upload, outcome: ImportOutcome, version: str) -> None:
    applying = upload.step == Step.APPLYING
    if applying and upload.attempts > 1:
        outcome.notes.insert(0, _RESUMED)
    stored = applying and outcome.acceptable
    _finish(
        upload,
        Step.DONE if stored else Step.PREVIEW,
        outcome.problems,
        result=summarize(outcome, kinds_at(upload.place)[upload.kind]) | {"version": version},
        revision=upload.revision + 1,
        error=_OUTDATED if applying and not stored else "",
    )


def _fail(upload: Upload, reason: str) -> None:
    said = f"{reason} {_PARTLY}" if upload.step == Step.APPLYING else reason
    _finish(upload, Step.FAILED, error=said, result={})


@transaction.atomic
def _finish(
    upload: Upload, step: str, problems: list[Problem] | None = None, **values: Any
) -> None:
    if _while_leased(upload).update(step=step, lease="", leased_until=None, **values):
        dropped = {"file": b""} if step in Upload.ENDED else {}
        UploadContent.objects.filter(upload=upload).update(
            problems=pack_problems(problems or []), **dropped
        )


def _while_leased(upload: Upload) -> QuerySet[Upload]:
    return Upload.objects.filter(pk=upload.pk, lease=upload.lease)
