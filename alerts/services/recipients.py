"""Adding and removing outside agencies and Apprise addresses, and sending test messages."""

from datetime import datetime, timedelta
from uuid import uuid4

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction

from alerts import apprise_client
from alerts.models import EMAIL, Agency, AppriseAddress, Delivery
from alerts.queries import notices_with_prefix
from alerts.services.sending import Message, Recipient, send
from facilities import journal
from facilities.access import Actor
from facilities.models import Person, Region
from facilities.roles import Permission

TEST = "test:"
TESTS_AN_HOUR = 60


@transaction.atomic
def add_agency(
    *,
    actor: Actor,
    region: Region,
    name: str,
    email: str,
    now: datetime,
    phone: str = "",
    dispatches: bool = False,
) -> Agency:
    actor.require(Permission.MANAGE, region)
    agency = Agency(
        region=region, name=name, email=email.lower(), phone=phone, dispatches=dispatches
    )
    agency.full_clean()
    if region.agencies.filter(email=agency.email, active=True).exists():
        raise ValidationError({"email": "An agency on this list already has this email."})
    agency.save()
    data = {"name": name, "email": agency.email}
    journal.log(actor, region, "agency.added", f"Added the agency {agency}", data, now)
    return agency


@transaction.atomic
def mark_dispatching(*, actor: Actor, agency: Agency, dispatches: bool, now: datetime) -> None:
    actor.require(Permission.MANAGE, agency.region)
    if Agency.objects.filter(pk=agency.pk, dispatches=not dispatches).update(dispatches=dispatches):
        summary = (
            f"The agency {agency} is {'now' if dispatches else 'no longer'} told of surge levels"
        )
        journal.log(actor, agency.region, "agency.marked", summary, {"name": agency.name}, now)


@transaction.atomic
def remove_agency(*, actor: Actor, agency: Agency, now: datetime) -> None:
    actor.require(Permission.MANAGE, agency.region)
    if Agency.objects.filter(pk=agency.pk, active=True).update(active=False):
        summary = f"Removed the agency {agency}"
        journal.log(actor, agency.region, "agency.removed", summary, {"name": agency.name}, now)


@transaction.atomic
def add_address(
    *, actor: Actor, name: str, url: str, owner: Recipient, now: datetime
) -> AppriseAddress:
    """Add an Apprise address for a person or an agency.

    Only the administrator may, because an address can make the server connect to any host.
    """
    actor.require_administrator()
    service = apprise_client.service_of(url)
    if service is None:
        raise ValidationError({"url": "Give one address that Apprise knows, such as slack://…"})
    address = AppriseAddress(name=name, url=url, service=service)
    setattr(address, "person" if isinstance(owner, Person) else "agency", owner)
    address.clean_fields(exclude=["person", "agency"])
    address.save()
    summary = f"Added the {address.service} address “{address}” for {owner}"
    journal.log(actor, None, "address.added", summary, {}, now)
    return address


@transaction.atomic
def remove_address(*, actor: Actor, address: AppriseAddress, now: datetime) -> None:
    actor.require_administrator()
    unsent = [Delivery.State.WAITING, Delivery.State.FAILED]
    Delivery.objects.filter(channel=address.channel, state__in=unsent).update(
        state=Delivery.State.DROPPED, last_error="The address was removed."
    )
    journal.log(actor, None, "address.removed", f"Removed the address “{address}”", {}, now)
    address.delete()


def send_test(*, actor: Actor, recipient: Recipient, channel: str, now: datetime) -> None:
    if isinstance(recipient, Agency):
        actor.require(Permission.MANAGE, recipient.region)
    elif recipient != actor.person:
        actor.require_administrator()
    if not (recipient.active if isinstance(recipient, Agency) else recipient.is_active):
        raise ValidationError(f"{recipient} is no longer active, and gets no messages.")
    if channel == EMAIL and not (settings.MAIL_SERVER and recipient.email):
        raise ValidationError("Mail is off." if recipient.email else "There is no email to test.")
    mine = f"{TEST}{actor.person.pk if actor.person else 0}:"
    recent = notices_with_prefix(mine).filter(created_at__gt=now - timedelta(hours=1))
    if recent.count() >= TESTS_AN_HOUR:
        raise ValidationError(f"You can send {TESTS_AN_HOUR} tests in an hour. Try again later.")
    message = Message(
        key=f"{mine}{uuid4()}",
        subject="Test from Surgeboard",
        body=f"{actor.person or 'The operator'} sent this test to {recipient}.",
        people=[recipient] if isinstance(recipient, Person) else [],
        agencies=[recipient] if isinstance(recipient, Agency) else [],
        only=channel,
    )
    send(messages=[message], now=now)
