from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import CommandError, CommandParser
from django.db import transaction
from django.utils import timezone

from facilities.access import Actor
from facilities.management.base import DatabaseCommand
from facilities.models import Place
from facilities.roles import ROLES
from facilities.services.people import MAY_BE_ANOTHER, add_with_role, has_code, make_password_link


class Command(DatabaseCommand):
    help = "Create a person or give them another role, and print a link that sets their password."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", help="the username")
        parser.add_argument("--role", required=True, choices=list(ROLES))
        place = parser.add_mutually_exclusive_group(required=True)
        place.add_argument("--facility", metavar="CODE")
        place.add_argument("--region", metavar="SLUG")
        parser.add_argument("--email", default="")
        parser.add_argument("--full-name", default="")
        parser.add_argument(
            "--administrator", action="store_true", help="also make them a site administrator"
        )
        parser.add_argument(
            "--same-person",
            action="store_true",
            help="the account with this username is theirs, though it has no email or another name",
        )

    @transaction.atomic
    def handle(self, *args: Any, **options: Any) -> None:
        actor, now, role = Actor.operator(), timezone.now(), ROLES[options["role"]]
        place = _place(actor, code=options["facility"], slug=options["region"])
        try:
            person = add_with_role(
                actor=actor,
                place=place,
                role=role,
                username=options["name"],
                email=options["email"],
                full_name=options["full_name"],
                administrator=options["administrator"],
                same_person=options["same_person"],
                now=now,
            )
        except ValidationError as error:
            if has_code(error, MAY_BE_ANOTHER):
                advice = "Choose another, or add --same-person if the account is theirs."
                raise CommandError(f"{error.messages[0]} {advice}") from error
            raise
        self.stdout.write(f"{person.username} is a {role.label.lower()} at {place}.")
        self.stdout.write("This link sets their password. It works once, for three days:")
        self.stdout.write(make_password_link(actor=actor, person=person, now=now))


def _place(actor: Actor, *, code: str | None, slug: str | None) -> Place:
    if code is not None:
        if facility := actor.facilities().filter(code=code).first():
            return facility
        raise CommandError(f"No facility has the code {code}.")
    if region := actor.regions().filter(slug=slug).first():
        return region
    raise CommandError(f"No region has the slug {slug}.")
