"""The base class of the management commands that import one hospital's data."""

from typing import Any

from django.core.management import CommandError, CommandParser
from django.utils import timezone

from facilities.access import Actor
from facilities.management.import_command import ImportCommand


class HospitalImportCommand(ImportCommand):
    """An import whose rows all belong to one hospital."""

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--facility", required=True, metavar="CODE", help="the hospital")

    def arguments(self, options: dict[str, Any]) -> dict[str, Any]:
        actor, code = Actor.operator(), options["facility"]
        facility = actor.facilities().filter(code=code).first()
        if facility is None:
            raise CommandError(f"No facility has the code {code}.")
        return {
            "actor": actor,
            "facility": facility,
            "dry_run": options["dry_run"],
            "skip_invalid": options["skip_invalid"],
            "now": timezone.now(),
        }
