from typing import Any

from django.core.management import CommandError, CommandParser
from django.utils import timezone

from facilities.access import Actor
from facilities.logins import two_step
from facilities.management.base import DatabaseCommand
from facilities.models import Person


class Command(DatabaseCommand):
    help = "Forget a person's authenticator app and recovery codes, and end their logins."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", help="the username")

    def handle(self, *args: Any, **options: Any) -> None:
        person = Person.objects.filter(username__iexact=options["name"]).first()
        if person is None:
            raise CommandError(f"Nobody has the username {options['name']}.")
        two_step.remove(actor=Actor.operator(), person=person, now=timezone.now())
        self.stdout.write(f"Reset the two-step login of {person}.")
