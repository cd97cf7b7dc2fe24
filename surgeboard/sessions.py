"""Django's database sessions, made to withstand a malformed cookie and a full disk."""

import logging

from django.contrib.sessions.backends import db
from django.contrib.sessions.backends.base import UpdateError

from facilities.db import disk_space
from facilities.db.outages import OUTAGES

logger = logging.getLogger(__name__)


class SessionStore(db.SessionStore):
    # Django signs a session with its class's name, so this keeps the name of the one it extends.

    def _validate_session_key(self, key: str | None) -> bool:
        """PostgreSQL refuses even to look up a key that holds a NUL."""
        return key is not None and len(key) >= 8 and key.isascii() and key.isalnum()

    def save(self, must_create: bool = False) -> None:
        """A page that is ready is still shown if the time of its use cannot be stored."""
        try:
            super().save(must_create)
        except UpdateError as error:
            if not isinstance(cause := error.__context__, OUTAGES):
                raise
            disk_space.note(cause)
            logger.warning("Could not update a session: %s", cause)
