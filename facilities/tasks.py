"""The Celery task that deletes expired receipts, rate limit counters and sessions."""

from celery import shared_task
from django.contrib.sessions.models import Session
from django.utils import timezone

from facilities.db.idempotency import RECEIPT_LIFETIME
from facilities.models import Attempts, Receipt


@shared_task
def forget_expired() -> None:
    now = timezone.now()
    Receipt.objects.filter(created_at__lt=now - RECEIPT_LIFETIME).delete()
    Attempts.objects.filter(until__lt=now).delete()
    Session.objects.filter(expire_date__lt=now).delete()
