from django.utils import timezone

from surge.reminders import chase
from tests.cast import pages_as
from tests.reading import text_of


def test_with_mail_off_a_reminder_waits_in_the_inbox_until_it_is_seen(nurse, neighbor):
    chase(now=timezone.now())
    pages = pages_as(nurse)
    assert "Inbox 1 unread" in text_of(pages.get("/hospitals/0042/"))

    inbox = pages.get("/inbox/")
    assert "New Mercy General: the 10:00 EST worksheet is due" in text_of(inbox)
    assert "St. Anne" not in text_of(inbox)
    assert "unread" not in text_of(pages.get("/hospitals/0042/"))
