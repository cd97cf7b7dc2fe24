import re
from typing import Any

from django.core.management import CommandError, CommandParser
from django.utils import timezone

from facilities.access import Actor
from facilities.importing.columns import LAYOUT
from facilities.importing.outcome import ImportOutcome, Progress
from facilities.importing.registry import import_facilities
from facilities.locations.zone_lookup import parse_zone
from facilities.management.import_command import ImportCommand
from sheets.table import Table


class Command(ImportCommand):
    help = "Add or update facilities from an xlsx or CSV file, and add the region if it is new."
    layout = LAYOUT
    noun = ("facility", "facilities")

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--region", required=True, metavar="SLUG", help="where they belong")
        parser.add_argument(
            "--time-zone", metavar="TZ", help="for new facilities whose zone is not in the file"
        )

    def run_import(
        self, table: Table, progress: Progress, options: dict[str, Any]
    ) -> ImportOutcome:
        if not re.fullmatch(r"[-\w]+", options["region"], re.ASCII):
            raise CommandError("--region: Use letters, digits and hyphens, as in new-york.")
        try:
            time_zone = options["time_zone"] and parse_zone(options["time_zone"])
        except ValueError as error:
            raise CommandError(f"--time-zone: {error}") from error
        return import_facilities(
            actor=Actor.operator(),
            table=table,
            region_slug=options["region"],
            time_zone=time_zone,
            dry_run=options["dry_run"],
            skip_invalid=options["skip_invalid"],
            progress=progress,
            now=timezone.now(),
        )
