"""Run as a script: queue two pages for an Apprise address and a backlog of mail, or list them."""

import json
import os
import sys

import django


def queue(url):
    from django.utils import timezone

    from alerts.services import Message, send
    from facilities.management.base import migrate
    from tests.alerts.telling import give_pager, list_agency
    from tests.cast import make_region

    migrate()
    agency = list_agency(make_region("Empire"))
    channel = give_pager(agency, url).channel
    pages = [Message(key, key, "News.", agencies=[agency], only=channel) for key in "ab"]
    mails = Message("mails", "News", "News.", emails=[f"{n}@example.org" for n in range(5000)])
    send(messages=[*pages, mails], now=timezone.now())


def tried():
    from alerts.models import Delivery

    rows = Delivery.objects.filter(attempts__gt=0).values_list("channel", "state")
    print(json.dumps([[channel.partition(":")[0], state] for channel, state in rows]))


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "surgeboard.settings"
    django.setup()
    {"queue": queue, "tried": tried}[sys.argv[1]](*sys.argv[2:])
