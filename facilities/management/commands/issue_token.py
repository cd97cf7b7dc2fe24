from typing import Any

from django.core.management import CommandError, CommandParser
from django.utils import timezone

from facilities.access import Actor
from facilities.management.base import DatabaseCommand
from facilities.models import Person
from facilities.services.tokens import issue_token


class Command(DatabaseCommand):
    help = "Make an API token for a person, and print it as the last line."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", help="the username")
        parser.add_argument("--label", default="Command line", help="what the token is for")
        parser.add_argument("--read-only", action="store_true", help="it can change nothing")
        parser.add_argument("--days", type=int, help="it expires after this many (default: never)")

    def handle(self, *args: Any, **options: Any) -> None:
        person = Person.objects.filter(username__iexact=options["name"]).first()
        if person is None:
            raise CommandError(f"Nobody has the username {options['name']}.")
        token = issue_token(
            actor=Actor.operator(),
            person=person,
            name=options["label"],
            read_only=options["read_only"],
            days=options["days"],
            now=timezone.now(),
        )
        self.stdout.write(token)
