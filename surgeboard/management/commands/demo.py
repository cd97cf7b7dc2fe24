from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.utils import timezone

from facilities.access import Actor
from facilities.models import Person
from facilities.services.tokens import issue_token
from regional.displays.services import add_display
from surgeboard.celery import app
from surgeboard.demo.build import build_demo
from surgeboard.demo.logins import LOGINS, PASSWORD
from surgeboard.embedded.command import ServerCommand
from surgeboard.embedded.web import LOOPBACK, Address


class Command(ServerCommand):
    help = "Serve an invented region from a temporary folder, and print a login for each role."

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.DEMO:
            raise CommandError("The demo must not run on real data. Start it with: surgeboard demo")
        self.serve(Address(LOOPBACK, options["port"]))

    def prepare(self, address: Address) -> list[str]:
        self.say("Inventing a region and its last 60 days...")
        now = timezone.now()
        region = build_demo(now)
        coordinator = Person.objects.get(username="coordinator")
        token = issue_token(actor=Actor.operator(), person=coordinator, name="Demo", now=now)
        wall = add_display(actor=Actor.operator(), place=region, name="Demo", now=now)
        app.control.purge()  # hundreds of requests for roll-ups that the build has already made
        return [
            "",
            f"The demo is at {address.url}",
            "Everything in it is invented, and is erased when it stops.",
            "",
            f"Log in as any of these, with the password {PASSWORD}",
            *(f"  {login.username:<13}{login.role:<16}{login.does}" for login in LOGINS),
            "",
            "The wall display needs no login:",
            f"  {wall}",
            "",
            "Or call the API with the coordinator's token:",
            f"  curl -H 'Authorization: Bearer {token}' \\",
            f"    {address.url}/api/v1/regions/{region.slug}/status/",
        ]
