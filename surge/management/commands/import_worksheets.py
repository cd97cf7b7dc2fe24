from typing import Any

from django.core.management import CommandError, CommandParser
from django.db import Error
from django.utils import timezone

from facilities.access import Actor
from facilities.importing.outcome import ImportOutcome, Progress
from facilities.management.import_command import ImportCommand
from facilities.schedule import AM, PM
from sheets.dates import DATE_ORDERS, MIDNIGHTS
from sheets.table import Table
from surge.importing.worksheets import LAYOUT, import_worksheets


class Command(ImportCommand):
    help = "Load worksheet history from CSV or Excel. Nobody is alerted."
    layout = LAYOUT
    noun = ("worksheet", "worksheets")

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--period", type=str.lower, choices=[AM, PM], help="for rows that give no period"
        )
        parser.add_argument(
            "--region", metavar="SLUG", help="where to match codes that differ in leading zeros"
        )
        parser.add_argument(
            "--date-order",
            type=str.lower,
            choices=DATE_ORDERS,
            help="how to read 01/02/2025, if the file's other dates do not settle it",
        )
        parser.add_argument(
            "--midnight",
            type=str.lower,
            choices=MIDNIGHTS,
            help="whether 2025-11-15T00:00:00Z is a plain date or a moment",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            super().handle(*args, **options)
        except (KeyboardInterrupt, Error) as error:
            if not (notes := getattr(error, "__notes__", None)):
                raise
            cause = f"The database failed: {error}" if isinstance(error, Error) else "Interrupted."
            raise CommandError("\n".join([cause, *notes])) from error

    def run_import(
        self, table: Table, progress: Progress, options: dict[str, Any]
    ) -> ImportOutcome:
        actor, slug = Actor.operator(), options["region"]
        region = actor.regions().filter(slug=slug).first() if slug else None
        if slug and region is None:
            raise CommandError(f"No region has the slug {slug}.")
        return import_worksheets(
            actor=actor,
            table=table,
            region=region,
            period=options["period"],
            date_order=options["date_order"],
            midnight=options["midnight"],
            dry_run=options["dry_run"],
            skip_invalid=options["skip_invalid"],
            progress=progress,
            now=timezone.now(),
        )
