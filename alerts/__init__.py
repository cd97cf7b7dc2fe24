"""Alerts and notifications: subscriptions, the outbox, its channels and the inbox."""

import surgeboard.compat  # noqa: F401
