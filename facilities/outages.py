"""A database that is busy or out of reach, which is worth another try."""

from django.db import InterfaceError, OperationalError

OUTAGES = (OperationalError, InterfaceError)
RETRY_AFTER = {"Retry-After": "10"}
