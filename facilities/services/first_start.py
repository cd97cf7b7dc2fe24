"""First-time setup, which creates the administrator and the first region."""

from datetime import datetime

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils.crypto import salted_hmac

from facilities.access import Actor
from facilities.models import Person, Region
from facilities.roles import COORDINATOR
from facilities.services.people import add_person, add_with_role, lock_people
from facilities.services.regions import add_region


def setup_key() -> str | None:
    """Return the secret in the set-up link, or None once anyone has an account."""
    if Person.objects.exists():
        return None
    return salted_hmac("surgeboard.first_start", "", algorithm="sha256").hexdigest()[:32]


def setup_link() -> str | None:
    key = setup_key()
    return key and settings.SURGEBOARD_URL + reverse("first_start", args=[key])


@transaction.atomic
def set_up(
    *,
    full_name: str,
    username: str,
    email: str,
    password: str,
    region_name: str,
    time_zone: str,
    now: datetime,
) -> tuple[Person, Region]:
    """Create the administrator, as coordinator of the first region."""
    lock_people()
    if setup_key() is None:
        raise ValidationError("Surgeboard has already been set up.")
    person = add_person(username=username, email=email, full_name=full_name)
    person.is_superuser = True
    person.set_password(password)
    person.save()
    actor = Actor(person, "page")
    # Hospitals may have been imported before anyone had an account.
    region = Region.objects.filter(parent=None, name__iexact=region_name).first() or add_region(
        actor=actor, name=region_name, parent=None, time_zone=time_zone, now=now
    )
    add_with_role(actor=actor, place=region, role=COORDINATOR, username=person.username, now=now)
    return person, region
