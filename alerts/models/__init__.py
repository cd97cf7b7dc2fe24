"""The models of the alerts app."""

from alerts.models.outbox import EMAIL, INBOX, Acknowledgment, Caveat, Delivery, Notice, Priority
from alerts.models.recipients import APPRISE, Agency, AppriseAddress
from alerts.models.subscriptions import Condition, Subscription
from alerts.models.webhooks import WEBHOOK, Attempt, Push, Webhook

__all__ = [
    "APPRISE",
    "EMAIL",
    "INBOX",
    "WEBHOOK",
    "Acknowledgment",
    "Agency",
    "AppriseAddress",
    "Attempt",
    "Caveat",
    "Condition",
    "Delivery",
    "Notice",
    "Priority",
    "Push",
    "Subscription",
    "Webhook",
]
