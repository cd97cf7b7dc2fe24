from alerts.models.outbox import EMAIL, INBOX, Acknowledgment, Delivery, Notice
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
    "Condition",
    "Delivery",
    "Notice",
    "Push",
    "Subscription",
    "Webhook",
]
