from alerts.models.outbox import EMAIL, INBOX, Acknowledgment, Delivery, Notice
from alerts.models.recipients import APPRISE, Agency, AppriseAddress
from alerts.models.subscriptions import Condition, Subscription

__all__ = [
    "APPRISE",
    "EMAIL",
    "INBOX",
    "Acknowledgment",
    "Agency",
    "AppriseAddress",
    "Condition",
    "Delivery",
    "Notice",
    "Subscription",
]
