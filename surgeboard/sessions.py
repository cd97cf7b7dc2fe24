"""Django's database sessions, made to withstand a malformed cookie and a full disk."""

import logging
from datetime import datetime

from django.contrib.sessions.backends import db
from django.contrib.sessions.backends.base import UpdateError
from django.contrib.sessions.models import Session
from django.db.models import QuerySet
from django.utils import timezone

from facilities.db import disk_space
from facilities.db.compiled_queries import compiled_query
from facilities.db.outages import OUTAGES

logger = logging.getLogger(__name__)


@compiled_query
def _unexpired(key: str, now: datetime) -> QuerySet[Session]:
    return Session.objects.filter(session_key=key, expire_date__gt=now)


class SessionStore(db.SessionStore):
    # Django signs a session with its class's name, so this keeps the name of the one it extends.

    def _validate_session_key(self, key: str | None) -> bool:
        """Accept only letters and digits. PostgreSQL refuses even to look up a key with a NUL."""
        return key is not None and len(key) >= 8 and key.isascii() and key.isalnum()

    def _get_session_from_db(self) -> Session | None:
        """Look up the session as Django does, with compiled SQL, since every request does so."""
        if self.session_key and (found := _unexpired(self.session_key, timezone.now())):
            return found[0]
        self._session_key = None
        return None

    def save(self, must_create: bool = False) -> None:
        """Save the session, but let a finished page be shown if the database is out or full."""
        try:
            super().save(must_create)
        except UpdateError as error:
            if not isinstance(cause := error.__context__, OUTAGES):
                raise
            disk_space.record_write_failure(cause)
            logger.warning("Could not update a session: %s", cause)
