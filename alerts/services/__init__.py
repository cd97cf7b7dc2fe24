"""The writes of the alerts app."""

from alerts.services.sending import Message, send, unsent

__all__ = ["Message", "send", "unsent"]
