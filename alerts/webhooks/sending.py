"""Sending one webhook message, logging the attempt, and pausing a webhook that keeps failing."""

from datetime import datetime, timedelta
from http import HTTPStatus

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from alerts import channel_threads
from alerts.models import Attempt, Push, Webhook
from alerts.webhooks import queries, services
from alerts.webhooks.http_client import WebhookResponse, post
from alerts.webhooks.journal_consumer import ROLE_LOST
from alerts.webhooks.signing import signed_headers
from facilities.access import Actor

PATIENCE = timedelta(days=3)
ATTEMPTS_KEPT = 20  # of each message


def attempt(push: Push, body: bytes) -> WebhookResponse:
    webhook, now = push.webhook, timezone.now()
    if queries.reader_for(webhook) is None:
        services.pause(actor=Actor.system(), webhook=webhook, because=ROLE_LOST, now=now)
        return WebhookResponse(None, ROLE_LOST)
    keys = [webhook.secret]
    if webhook.old_secret_until and now < webhook.old_secret_until:
        keys.append(webhook.old_secret)
    headers = signed_headers(message_id=push.message_id, body=body, keys=keys, now=now)
    with channel_threads.without_connection():
        answer = post(webhook.url, body, headers, settings.WEBHOOK_ALLOWED_NETWORKS)
    if because := _record(push, answer, now):
        services.pause(actor=Actor.system(), webhook=webhook, because=because, now=now)
    return answer


@transaction.atomic
def _record(push: Push, answer: WebhookResponse, now: datetime) -> str:
    """Log the attempt, and return the reason to pause the webhook, if there is one."""
    webhook = Webhook.objects.select_for_update().filter(pk=push.webhook_id).first()
    if webhook is None:
        return ""
    Attempt.objects.create(push=push, at=now, status=answer.status, outcome=answer.outcome)
    old = push.attempts.values_list("pk", flat=True)[ATTEMPTS_KEPT:]
    Attempt.objects.filter(pk__in=list(old)).delete()
    if not push.test:
        webhook.failing_since = None if answer.taken else webhook.failing_since or now
        webhook.delivered_at = now if answer.taken else webhook.delivered_at
        webhook.save()
    if answer.status == HTTPStatus.GONE:
        return "The receiver answered 410 Gone."
    if webhook.failing_since and now - webhook.failing_since >= PATIENCE:
        return f"Nothing got through for {PATIENCE.days} days."
    return ""
