"""Messages that were queued before the outbox had priorities."""

import pytest
from django.core.management import call_command
from django.utils import timezone

from alerts import outbox
from alerts.models import EMAIL, Delivery, Priority
from hospital.tasks import watch_journal
from surge.reminders import send_due_reminders
from tests.alerts.telling import heard, set_status
from tests.cast import at


@pytest.mark.django_db(transaction=True)
def test_they_go_out_in_order_after_the_upgrade_and_an_extension_is_announced(
    hospital, next_door, neighbor, coordinator, dispatcher, mail_server, request, monkeypatch
):
    send_due_reminders(now=timezone.now())
    request.getfixturevalue("records")
    watch_journal()
    mails = Delivery.objects.filter(channel=EMAIL)
    as_written = dict(mails.values_list("pk", "priority"))

    call_command("migrate", "alerts", "0005", verbosity=0)
    call_command("migrate", verbosity=0)
    monkeypatch.setattr(outbox, "MAIL_SENDERS", 1)  # so that the order of arrival is exact
    outbox.deliver(EMAIL, timezone.now)

    assert dict(mails.values_list("pk", "priority")) == as_written
    sent = [int(mail["Message-ID"][1:].partition(".")[0]) for mail in mail_server.messages]
    order = [as_written[pk] for pk in sent]
    assert (order, set(order)) == (sorted(order), set(Priority))
    assert set(mails.values_list("state", flat=True)) <= {"sent", "dropped"}

    set_status(hospital, diversion="full", diversion_until=at("13:00"))
    assert heard(dispatcher, "diversion")[-1].endswith("13:00 EST (extended)")
