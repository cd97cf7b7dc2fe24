from typing import Any

from django.core.management import CommandParser

from bscet.importing.census import LAYOUT, import_census
from bscet.importing.command import HospitalImportCommand
from facilities.importing.outcome import ImportOutcome, Progress
from sheets.dates import DATE_ORDERS
from sheets.table import Table


class Command(HospitalImportCommand):
    help = "Load a census of a hospital's units from an xlsx or CSV file. Nobody is alerted."
    layout = LAYOUT
    noun = ("census", "censuses")

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--date-order",
            type=str.lower,
            choices=DATE_ORDERS,
            help="how to read 01/02/2025, if the file's other dates do not settle it",
        )

    def run_import(
        self, table: Table, progress: Progress, options: dict[str, Any]
    ) -> ImportOutcome:
        order = options["date_order"]
        return import_census(
            table=table, date_order=order, progress=progress, **self.arguments(options)
        )
