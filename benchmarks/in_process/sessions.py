"""Logging people in without their passwords, whose hashing would take minutes."""

from collections.abc import Sequence

from django.conf import settings
from django.db import transaction
from django.test import Client

from facilities.models import Person


@transaction.atomic
def log_in(usernames: Sequence[str]) -> list[str]:
    """Return the Cookie header of a new session for each."""
    people = Person.objects.in_bulk(usernames, field_name="username")
    cookies, name = [], settings.SESSION_COOKIE_NAME
    for username in usernames:
        client = Client()
        client.force_login(people[username])
        cookies.append(f"{name}={client.cookies[name].value}")
    return cookies
